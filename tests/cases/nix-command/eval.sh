nix eval --expr '{ a = 1; b = [ 1.5 null "x\n\${" ]; "c d" = x: x; e = map; f = map 1; }'
nix eval --expr '{ a = throw "no"; b = [ { } { } [ ] [ ] ]; c = rec { d = [ 1 ]; e = d; }; }'
nix eval --expr "$LET"' rec { a = drv "a"; b = a; }'
nix eval --expr 'throw "no"'
nix eval --expr '{ a = throw "no"; }' --json
nix eval --expr '{ a.b = [ 1 "é" ]; }' a.b.1 --raw
nix eval --expr '{ a.b = [ 1 "é" ]; }' a --json
nix eval --expr '{ a.b = 1; }' a.c
nix eval --expr '{ a = 1; }' --apply builtins.attrNames
nix eval --expr 1 --raw
nix eval --expr 1 --raw --json
nix eval --expr 1 a b
nix eval --expr 'builtins.getEnv "GREETING"'
GREETING=hello nix eval --impure --expr 'builtins.getEnv "GREETING"'
nix eval --expr builtins.currentSystem
nix eval --impure --system a-b --expr builtins.currentSystem

echo '{ n ? 1, s ? "" }: { inherit n s; here = ./default.nix; }' >default.nix
nix eval --expr 'import ./default.nix'
nix eval --file default.nix
nix eval --file . n
nix eval -f . n --arg n '2 + 3'
nix eval -f . s --argstr s text
nix eval -f . here --json
nix eval -f . here --raw
nix eval -f '<here>' n -I here=.
nix eval -f . --expr 1
echo '{ a = 4; }' | nix eval -f - a

nix eval --expr '{ a = "1\n"; b.c = "2\n"; }' --write-to out
cat out/a out/b/c
nix eval --expr '"x"' --write-to out
nix eval --expr '"x\n"' --write-to file
cat file
nix eval --expr '{ ".." = "x"; }' --write-to dots
nix eval --expr '{ a = 1; }' --write-to number
