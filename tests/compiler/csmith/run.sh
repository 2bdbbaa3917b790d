#!/bin/bash
# Holds patcc against the host's compiler on csmith's random programs.
# usage: run.sh BUILD-FOLDER FIRST-SEED COUNT [MODE...]
# COUNT programs are compared; seeds whose program does not end are passed over. A MODE is patcc's
# flags with any -m flags last, such as "-O2 -mdual-issue". Programs that fail are kept in
# BUILD-FOLDER/csmith.
# CSMITH_FLAGS goes to csmith: "--max-funcs 4" makes smaller programs, which are quicker.
set -euo pipefail

here=$(dirname "$(realpath "$0")")
build=$(realpath "$1")
includes=(-I"$here" -I/usr/include/csmith)
seed=$2
wanted=$3
read -ra csmith_flags <<< "${CSMITH_FLAGS:-}"
modes=("${@:4}")
((${#modes[@]})) || modes=(-O0 -Os -O2 "-O2 -mdual-issue")

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work" # csmith leaves a file where it runs

# Starting the tools costs as much as compiling a program, so several share one executable.
readonly batch_size=20
compared=0 endless=0 failures=0 objects=''

# Writes SEED.c and SEED.expected, and fails if the program does not end. Unions would show the byte
# order, and csmith makes misaligned pointers into packed structures. Without its L, a constant has
# the same width on a 64-bit host.
generate() {
  local status=0
  csmith --seed "$1" --no-unions --no-packed-struct --no-argc --concise "${csmith_flags[@]}" |
    sed -E "s/\b(0x[0-9A-F]+|[0-9]+)(U?)L\b/\1\2/g; s/^int main /int program_$1 /" \
      > "$1.c" || exit 2
  gcc -w -fsigned-char -pipe "${includes[@]}" -D"program_$1=main" -o host "$1.c" || exit 2
  { ./host > "$1.expected" || status=$?; } 2> /dev/null
  ((status == 0)) && return 0
  ((status > 128)) && [[ $(kill -l "$status") == VTALRM ]] && return 1
  echo "seed $1 ends with status $status on the host" && exit 2
}

# agrees MODE SEED... leaves what Patmos printed, or what went wrong, in the file `actual`.
agrees() {
  local flags seeds=("${@:2}") wanted_objects="${1%% -m*} ${*:2}"
  read -ra flags <<< "$1"
  # The -m flags count only at the link, so the objects of the mode before may serve again.
  if [[ $objects != "$wanted_objects" ]]; then
    objects=''
    {
      printf 'int program_%d(void);\n' "${seeds[@]}"
      echo 'int (*volatile next)(void); int main(void) {'
      printf '  next = program_%d, next();\n' "${seeds[@]}"
      echo '}'
    } > main.c
    "$build/bin/patcc" "${flags[@]}" -w "${includes[@]}" -c main.c "${seeds[@]/%/.c}" &> actual ||
      return
    objects=$wanted_objects
  fi
  "$build/bin/patcc" "${flags[@]}" main.o "${seeds[@]/%/.o}" &> actual &&
    "$build/bin/sdcosim" run a.out --engine fast --card none --max-cycles 9000000000 &> actual &&
    cat "${seeds[@]/%/.expected}" | cmp -s - actual
}

# compare MODE SEED... halves a batch that fails until it has the programs at fault.
compare() {
  agrees "$@" && return
  local before=$failures half=$((($# - 1) / 2)) report each
  report=$(head -n 5 actual)
  if ((half > 0)); then
    compare "$1" "${@:2:half}"
    compare "$1" "${@:2+half}"
  fi
  # Together they may just be too large for the memory.
  ((failures > before)) || [[ $half -gt 0 && $report == *"does not fit"* ]] && return
  mkdir -p "$build/csmith"
  for each in "${@:2}"; do
    sed "s/^int program_$each /int main /" "$each.c" > "$build/csmith/$each.c"
  done
  echo "FAILED with $1: seed ${*:2} (kept in $build/csmith) gave: $report"
  failures=$((failures + 1))
}

while ((compared < wanted)); do
  batch=()
  for ((; ${#batch[@]} < batch_size && compared < wanted; seed++)); do
    if generate "$seed"; then
      batch+=("$seed")
      compared=$((compared + 1))
    else
      endless=$((endless + 1))
    fi
  done
  for mode in "${modes[@]}"; do compare "$mode" "${batch[@]}"; done
  rm -f -- *.c *.o *.expected
  echo "csmith: $compared programs in ${#modes[@]} modes, $failures failures" \
    "(seeds $2 to $((seed - 1)); $endless did not end on the host)"
done
((failures == 0))
