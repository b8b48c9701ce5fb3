# Builds a table of records by name, overrides a field of each, and looks every one up.
let
  inherit (builtins) foldl' genList listToAttrs mapAttrs stringLength;
in
{
  input = genList (i: "service${toString i}") 200;
  run =
    names:
    let
      entry = name: {
        inherit name;
        value = {
          port = stringLength name;
          replicas = 1;
        };
      };
      services = listToAttrs (map entry names);
      scaled = mapAttrs (_: service: service // { replicas = service.replicas + 2; }) services;
    in
    foldl' (sum: name: sum + scaled.${name}.port * scaled.${name}.replicas) 0 names;
}
