repo a 'outputs = _: { n = 1; };'
A='inputs.a.url = "git+file://'"$ROOT"'/a";'
repo none 'outputs = _: { };'
nix flake lock ./none
ls none

flake top "$A outputs = { a, ... }: { inherit (a) n; };"
nix eval ./top#n
cp top/flake.lock good.lock
for version in 4 5 6 8; do
  sed "s/\"version\": 7/\"version\": $version/" good.lock >top/flake.lock
  nix flake lock ./top
  grep '"version"' top/flake.lock
done
nix flake update --flake ./top
grep '"version"' top/flake.lock
printf '<<<<<<< ours\n=======\n>>>>>>> theirs\n' >top/flake.lock
nix flake update --flake ./top
cat top/flake.lock
tr -d ' \n' <good.lock >top/flake.lock
nix flake update --flake ./top
wc -l <top/flake.lock

cp good.lock top/flake.lock
for input in 'b.url = "'"$SERVER"'/missing.tar.gz"' 'b.follows = "c"' 'b.follows = "b"'; do
  flake top "$A inputs.$input; outputs = _: { };"
  nix flake lock ./top
  cmp good.lock top/flake.lock
done

repo remote "$A outputs = { a, ... }: { inherit (a) n; };"
nix eval "git+$SERVER/git/remote#n"
nix eval "git+$SERVER/git/remote#n" --no-write-lock-file
: >remote/flake.lock
nix flake lock ./remote --reference-lock-file missing.lock
cmp good.lock remote/flake.lock
git -C remote rm --quiet --force flake.lock
echo flake.lock >remote/.gitignore
nix flake lock ./remote
git -C remote status --short --ignored

echo '# Dirty' >>a/flake.nix
flake dirty "$A outputs = { a, ... }: { inherit (a) n; };"
nix flake lock ./dirty
nix flake update --flake ./dirty
nix eval ./dirty#n
ls dirty
nix flake lock ./dirty --allow-dirty-locks
cat dirty/flake.lock
