# A store path is a hash of all that goes into it. Change a word, and run again.
let
  script = builtins.toFile "build.sh" "echo hello > $out";
  hello = derivation {
    name = "hello-1.0";
    system = "x86_64-linux";
    builder = "/bin/sh";
    args = [ script ];
  };
in
{
  inherit script;
  inherit (hello) drvPath outPath;
  context = builtins.getContext "${hello}/bin/hello";
}
