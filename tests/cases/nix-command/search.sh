repo a "outputs = _: $LET"' let
  about = name: description: drv name // { meta = { inherit description; }; };
in {
  packages.${system} = { hello = about "hello-1.0" "Says Hello\nto all"; "a.b" = drv "plain"; };
  legacyPackages.${system} = {
    broken = throw "no";
    hidden.hello = drv "hidden-1";
    python = { recurseForDerivations = true; yaml = about "py-yaml-6.0-rc1" "Reads YAML, é"; };
  };
};'
nix search ./a ^
nix search ./a ^ --json
nix search ./a HELLO
nix search ./a 'he|el' 'a[l]+'
nix search ./a ^ --exclude hello -e '^pla' --json
nix search ./a#hidden hello
nix search ./a#python.yaml é
nix search ./a '^[[:upper:]]+$' -e '^[^H]+$' --json
nix search ./a nothing
nix search ./a nothing --json
nix search ./a
echo "$LET"' { one = drv "one-1"; set.two = drv "two-2"; bad = throw "no"; }' >set.nix
nix search -f set.nix set ^
nix search -f set.nix '' one --json
