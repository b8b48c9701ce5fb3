"""What each shell loads in order to ask the command for completions."""

_BASH = r"""_nixpoly_nix() {
  # Bash splits words at colons and equals signs, which flake references hold.
  local line=${COMP_LINE:0:COMP_POINT} words kind word rest
  read -ra words <<<"$line"
  [[ $line != *[[:space:]] ]] || words+=("")
  local typed=${words[${#words[@]} - 1]}
  local kept=${typed%"${typed##*[:=]}"}
  COMPREPLY=()
  {
    read -r kind
    while IFS=$'\t' read -r word rest; do COMPREPLY+=("${word#"$kept"}"); done
  } < <(NIX_GET_COMPLETIONS=$((${#words[@]} - 1)) "${words[@]}" 2>/dev/null)
  case $kind in
    filenames) compopt -o filenames 2>/dev/null ;;
    attrs) compopt -o nospace 2>/dev/null ;;
  esac
  return 0
}
complete -F _nixpoly_nix nixpoly-nix nix
"""

_ZSH = r"""_nixpoly_nix() {
  local -a lines how
  lines=("${(@f)$(NIX_GET_COMPLETIONS=$((CURRENT - 1)) "${(@Q)words[1,CURRENT]}" 2>/dev/null)}")
  case $lines[1] in
    filenames) how=(-f) ;;
    attrs) how=(-S '') ;;
  esac
  shift lines
  compadd "${how[@]}" -- "${(@)lines%%$'\t'*}"
}
compdef _nixpoly_nix nixpoly-nix nix
"""

_FISH = r"""function _nixpoly_nix
    set -l before (commandline -opc)
    set -l word (commandline -ct)
    env NIX_GET_COMPLETIONS=(count $before) $before "$word" 2>/dev/null | tail -n +2
end
for name in nixpoly-nix nix
    complete --command $name --no-files --arguments '(_nixpoly_nix)'
end
"""

SCRIPTS = {"bash": _BASH, "zsh": _ZSH, "fish": _FISH}
