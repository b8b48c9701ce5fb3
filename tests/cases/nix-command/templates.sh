flake source 'outputs = _: { templates = {
  default = { path = ./plain; description = "Plain"; };
  rich = { path = ./rich; description = "Rich"; welcomeText = "Welcome"; }; }; };'
flake source/plain 'outputs = _: { };'
flake source/rich 'description = "Rich"; outputs = _: { };'
mkdir source/rich/src
echo main >'source/rich/src/[m]ain'
ln -s src source/rich/link
commit source
nix flake new made/here --template ./source
cat made/here/flake.nix
nix flake new made/here --template ./source
nix flake new nowhere -t ./source#missing
ls
cd made/here
commit .
nix flake init -t ../../source#rich
cat flake.nix link/*
git status --short
mkdir ../default
cd ../default
nix flake init --override-flake templates ../../source
ls
