# Bash completion for sdcosim. Every list comes from the program itself.

_sdcosim_words() {
  local program=$1 command=$2 previous=$3 current=$4
  case $previous in
    --set) "$program" keys | sed -n 's/^\([^ ]*\) =.*/\1=/p' && return ;;
    --card) "$program" keys --profiles && return ;;
    --controller) echo spi block && return ;;
  esac
  local help
  help=$("$program" "$command" --help 2>/dev/null)
  if [[ $current == -* ]]; then
    sed -n 's/^  \(-., \)\?\(--[a-z-]*\).*/\2/p' <<<"$help"
  elif [[ $previous == --* ]] && grep -q -e "  $previous [^ ]" <<<"$help"; then
    sed -n "s/^  $previous \([a-z0-9]*|[a-z0-9|]*\)\( .*\)\?\$/\1/p" <<<"$help" | tr '|' ' '
  else
    case $command in
      bench | sweep) echo disk-write disk-read file-write file-read create delete delete-many ;;
      image) [[ $previous != image ]] || echo make list extract check ;;
      regress) "$program" regress --list 2>/dev/null | cut -d@ -f1 | uniq ;;
    esac
  fi
}

_sdcosim() {
  local program=$1 current=$2 previous=$3 words
  if ((COMP_CWORD == 1)); then
    words="--help --version $("$program" --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\).*/\1/p')"
  else
    words=$(_sdcosim_words "$program" "${COMP_WORDS[1]}" "$previous" "$current")
  fi
  mapfile -t COMPREPLY < <(set -f && compgen -W "$words" -- "$current")
  [[ ${COMPREPLY[0]-} != *= ]] || compopt -o nospace 2>/dev/null
}

complete -o default -F _sdcosim sdcosim
