repo a 'outputs = _: { n = 1; };'
first=$(git -C a rev-parse HEAD)
git -C a branch other
flake a/sub 'outputs = _: { n = 2; };'
commit a
git clone --quiet --bare a bare.git
flake plain 'outputs = _: { n = 3; };'
pack plain
echo text >file.txt
repo top '
  inputs.local.url = "git+file://'"$ROOT"'/a";
  inputs.branch.url = "git+file://'"$ROOT"'/a?ref=other";
  inputs.commit.url = "git+file://'"$ROOT/a?rev=$first"'";
  inputs.folder.url = "git+file://'"$ROOT"'/a?dir=sub";
  inputs.bare.url = "git+file://'"$ROOT"'/bare.git";
  inputs.remote.url = "git+'"$SERVER"'/git/a";
  inputs.remote-branch = { type = "git"; url = "'"$SERVER"'/git/a"; ref = "other"; };
  inputs.remote-commit.url = "git+'"$SERVER/git/a?rev=$first"'";
  inputs.shallow.url = "git+'"$SERVER"'/git/a?shallow=1";
  inputs.modules.url = "git+file://'"$ROOT"'/a?submodules=1";
  inputs.tarball.url = "'"$SERVER"'/plain.tar.gz";
  inputs.file = { url = "'"$SERVER"'/file.txt"; flake = false; };
  inputs.path.url = "path:'"$ROOT"'/plain";
  inputs.relative.url = "path:./inner";
  inputs.data = { url = "./inner"; flake = false; };
  inputs.root.follows = "";
  inputs."é\"".follows = "local";
  outputs = { self, named, ... }@inputs:
    builtins.mapAttrs (_: input: input.n or null) (removeAttrs inputs [ "self" "root" ]);'
flake top/inner 'inputs.up.url = "../other"; outputs = { up, ... }: { n = up.n + 1; };'
flake top/other 'outputs = _: { n = 4; };'
commit top
cd top
nix flake lock
nix flake lock --override-flake named "git+file://$ROOT/a"
cat flake.lock
git status --short
nix eval .#. --json
nix flake metadata
nix flake metadata --json
