mkdir -p tree/a tree/a.b
echo one >tree/a/file
echo two >tree/a.b/program
chmod +x tree/a.b/program
ln -s a/file tree/link
nix hash path tree tree/a/file
nix hash file tree/a/file tree/link
for flags in --base16 --base32 --base64 "--type md5" "--algo sha1 --format nix32" "--type sha3"; do
  nix hash path tree $flags
done
nix hash path --mode flat tree/a/file
nix hash path --mode git --algo sha1 --format base16 tree --extra-experimental-features git-hashing
echo piped | nix hash file /dev/stdin
nix hash file tree
nix hash path missing
SRI=$(command nix hash file tree/a/file)
HEX=$(command nix hash file tree/a/file --base16)
for format in base16 nix32 base32 base64 sri hex; do
  nix hash convert --to $format "$SRI" "sha256:$HEX"
done
nix hash convert "$HEX"
nix hash convert "$HEX" --hash-algo sha256 --from base16
nix hash convert "$HEX" --hash-algo sha256 --from nix32
nix hash convert "$SRI" --hash-algo sha1
nix hash to-base32 "$SRI"
nix hash to-sri --type sha256 "$HEX"
