repo a 'description = "A flake"; outputs = _: { };'
echo gone >a/gone
commit a
flake plain 'outputs = _: { };'
pack plain
for reference in ./a ./plain "$SERVER/plain.tar.gz" "git+$SERVER/git/a" "git+file://$ROOT/a?ref=main"; do
  nix flake metadata "$reference"
  nix flake metadata "$reference" --json
  nix flake prefetch "$reference" --json | sed 's/"__final":true,//' # Nix 2.36 leaves it out.
done
nix flake prefetch ./a
nix flake info name --override-flake name ./a --json
echo '# Dirty' >>a/flake.nix
rm a/gone
nix flake metadata ./a
nix flake metadata ./a --json
nix flake metadata ./missing
