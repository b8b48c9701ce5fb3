repo a 'inputs.first.follows = ""; inputs.second.follows = ""; outputs = _: {
  packages.x86_64-linux.hello = 1; help.me = 2; };'
echo '{ one.two = 1; other = 2; }' >set.nix
complete() {
  echo "completing: $*"
  NIX_GET_COMPLETIONS=$# command nix "$@" | cut -f 1
}
complete flake sh
complete eval --ap
complete eval ./a#hel
complete eval ./a#help.
complete eval -f set.nix o
complete eval -f set.nix one.t
complete flake update --flake ./a f
complete flake show ./a --override-input s
complete hash file se
