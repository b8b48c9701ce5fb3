"""What each shell loads in order to ask the command for completions.

A start-up file loads one with `eval "$(nixpoly-nix completion bash)"`, or in fish with `nixpoly-nix
completion fish | source`. The scripts quote each name for the shell, and a name with a control
character is not offered.
"""

# Bash puts a completion on the command line as it is, and a flake chooses its own names. So this
# script quotes each one for the place where it will stand. zsh and fish do that by themselves.
_BASH = r"""_nixpoly_nix() {
  # Split the line as bash would, but expand nothing. Bash will keep the start of the last word, up
  # to an open quote or to a character such as a colon, and replace only the rest.
  local line=${COMP_LINE:0:COMP_POINT} words=() word= quote= started= kept= opened= char next i
  for ((i = 0; i < ${#line}; i++)); do
    char=${line:i:1} next=${line:i+1:1}
    if [[ $char == \\ && ( ! $quote || ( $quote == \" && $next == [\$\`\"\\] ) ) ]]; then
      word+=$next started=1 i=$((i + 1))
    elif [[ $quote ]]; then
      if [[ $char == "$quote" ]]; then quote=; else word+=$char; fi
    elif [[ $char == [\'\"] ]]; then
      quote=$char opened=$word started=1
    elif [[ $char == [[:space:]] ]]; then
      [[ ! $started ]] || words+=("$word")
      word= started= kept=
    else
      [[ $char != @ || $COMP_WORDBREAKS != *@* ]] || kept=$word
      word+=$char started=1
      [[ $char != [:=] || ${COMP_WORDBREAKS-:=} != *"$char"* ]] || kept=$word
    fi
  done
  words+=("$word")
  [[ ! $quote ]] || kept=$opened
  local kind rest quoted
  COMPREPLY=()
  {
    read -r kind
    while IFS=$'\t' read -r word rest; do
      if [[ $kind == filenames && $word != . && -d ${word/#\~\//$HOME/} ]]; then
        word=${word%/}/
        compopt -o nospace 2>/dev/null
      fi
      word=${word#"$kept"} quoted=
      if [[ $word != *[![:alnum:]_./:=@+,~#-]* && $word != \#* ]]; then
        quoted=$word
      elif [[ $quote == \" && $word == *!* ]]; then
        continue # Nothing keeps history expansion out of double quotes.
      else
        for ((i = 0; i < ${#word}; i++)); do
          char=${word:i:1}
          case $quote$char in
            \'\') quoted+="'\\''" ;;
            \"[\$\`\"\\]) quoted+=\\$char ;;
            [\'\"]? | [[:alnum:]_./:=@+,~-]) quoted+=$char ;;
            *) quoted+=\\$char ;;
          esac
        done
      fi
      COMPREPLY+=("$quoted")
    done
  } < <(NIX_GET_COMPLETIONS=$((${#words[@]} - 1)) "${words[@]}" 2>/dev/null)
  [[ $kind != attrs ]] || compopt -o nospace 2>/dev/null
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
