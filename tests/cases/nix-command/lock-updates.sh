repo c 'outputs = _: { n = 1; };'
repo d 'outputs = _: { n = 10; };'
repo b 'inputs.c.url = "git+file://'"$ROOT"'/c"; outputs = { c, ... }: { inherit (c) n; };'
repo top '
  inputs.b.url = "git+file://'"$ROOT"'/b";
  inputs.c.url = "git+file://'"$ROOT"'/c";
  outputs = { self, b, c }: { n = [ b.n c.n ]; clean = self ? rev; };'
cd top
nix eval .#n --no-update-lock-file
nix eval .#clean --no-write-lock-file
nix flake lock --output-lock-file ../other.lock
nix flake lock --output-lock-file ../other.lock --commit-lock-file
ls
nix flake lock --commit-lock-file
cat flake.lock
cmp flake.lock ../other.lock
git log -1 --format=%B

repo ../c 'outputs = _: { n = 2; };'
nix flake lock
nix eval .#n --no-update-lock-file
nix flake update b/c nothing
nix eval .#n
nix eval .#n --reference-lock-file ../other.lock
nix eval .#n --override-input c ../d
nix eval .#n
cd ..
nix flake update --flake ./top --commit-lock-file --commit-lock-file-summary 'All inputs'
git -C top log -1 --format=%B
git -C top status --short
nix flake update ./top
nix flake lock ./top --override-input b/c ./d
cat top/flake.lock
nix flake lock ./top --update-input b/c
nix eval ./top#n

flake top 'inputs.b.url = "git+file://'"$ROOT"'/b"; inputs.b.inputs.c.follows = "d";
  inputs.d.url = "git+file://'"$ROOT"'/d"; outputs = { b, ... }: { inherit (b) n; };'
nix eval ./top#n
cat top/flake.lock
nix flake update --flake ./top --commit-lock-file
flake top 'outputs = _: { };'
nix flake lock ./top --commit-lock-file
git -C top log -1 --format=%B
cat top/flake.lock
