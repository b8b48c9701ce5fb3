# Three thousand Python requirements with markers, parsed and compared with a version.
corpus:
let
  lib = import (corpus + "/nixpkgs.lib/lib");
  inherit (import (corpus + "/pyproject.nix/lib") { inherit lib; }) pep440 pep508;
  line =
    n:
    "package-${toString n}[fast,test]>=1.${toString n}.0,!=2.0rc1,<3; "
    + "python_version >= '3.9' and (sys_platform == 'linux' or extra == 'e${toString n}')";
  version = pep440.parseVersion "1.1000.2";
  check = parsed: {
    inherit (parsed) name extras markers;
    fits = lib.all (c: pep440.comparators.${c.op} version c.version) parsed.conditions;
  };
in
builtins.toJSON (map (n: check (pep508.parseString (line n))) (lib.range 1 3000))
