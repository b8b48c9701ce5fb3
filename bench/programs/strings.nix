# Writes a configuration file, escapes it, and counts one letter in it.
let
  inherit (builtins) concatStringsSep genList replaceStrings stringLength substring;

  count =
    letter: text: index: found:
    if index == stringLength text then
      found
    else if substring index 1 text == letter then
      count letter text (index + 1) (found + 1)
    else
      count letter text (index + 1) found;
in
{
  input = 200;
  run =
    size:
    let
      lines = genList (i: "key${toString i} = <${toString (i * i)}>") size;
      text = replaceStrings [ "<" ">" ] [ "&lt;" "&gt;" ] (concatStringsSep "\n" lines);
    in
    stringLength text + count "t" text 0 0;
}
