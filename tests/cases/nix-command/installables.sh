repo a "outputs = { self }: $LET"' {
  packages.${system} = { default = drv "main"; both = 1; };
  legacyPackages.${system} = { both = 2; old = 3; };
  both = 4; "a.b" = 5; inherit (self) rev; home = builtins.getEnv "GREETING"; };'
flake a/sub 'outputs = _: { n = 6; };'
repo old "outputs = _: $LET"' { defaultPackage.${system} = drv "old"; };'
commit a
nix eval ./a
nix eval ./old
nix eval ./a#both
nix eval ./a#.both
nix eval ./a#old
nix eval './a#"a.b"'
nix eval './a#default^out' --apply 'p: p.name'
nix eval ./a#default.outPath --raw
nix eval ./a#missing
nix eval ./a#both --arg x 1
nix eval ./a/sub#n
nix eval "git+file://$ROOT/a?dir=sub#n"
nix eval "git+$SERVER/git/a#rev"
nix eval path:a/sub#n
GREETING=hello nix eval ./a#home
GREETING=hello nix eval ./a#home --impure
nix eval name#both
nix eval name#both --override-flake name ./a
repo user 'inputs.name.url = "git+file://'"$ROOT"'/a"; outputs = _: { };'
nix eval name#old --inputs-from ./user
cd a
nix eval .#both
nix eval '#both'
nix eval --raw
