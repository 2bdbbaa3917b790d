#!/bin/bash
# Holds patcc against the host's compiler on csmith's random programs.
# usage: run.sh BUILD-FOLDER FIRST-SEED COUNT [MODE...]
# COUNT programs are compared; seeds whose program does not end are passed over. A MODE is patcc's
# flags, such as "-O2 -mdual-issue". Programs that fail are kept in BUILD-FOLDER/csmith.
set -euo pipefail

here=$(dirname "$(realpath "$0")")
build=$(realpath "$1")
includes=(-I"$here" -I/usr/include/csmith)
seed=$2
wanted=$3
modes=("${@:4}")
((${#modes[@]})) || modes=(-O0 -O2 -Os "-O2 -mdual-issue")

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work" # csmith leaves a file where it runs

# Unions would show the byte order. Without its L, a constant has the same width on a 64-bit host.
generate() {
  csmith --seed "$seed" --no-unions --no-argc --concise |
    sed -E 's/\b(0x[0-9A-F]+|[0-9]+)(U?)L\b/\1\2/g' > program.c
}

# Prints the checksum, or else what went wrong.
on_patmos() {
  local flags
  read -ra flags <<< "$1"
  "$build/bin/patcc" "${flags[@]}" -w "${includes[@]}" -o program.elf program.c 2>&1 &&
    "$build/bin/sdcosim" run program.elf --engine fast --card none --max-cycles 4000000000 2>&1
}

compared=0 endless=0 failures=0
for ((; compared < wanted; seed++)); do
  generate
  gcc -w -fsigned-char -pipe "${includes[@]}" -o host program.c
  status=0
  expected=$(./host) || status=$?
  if ((status > 128)) && [[ $(kill -l "$status") == VTALRM ]]; then
    endless=$((endless + 1))
    continue
  fi
  ((status == 0)) || { echo "seed $seed ends with $status on the host" && exit 2; }
  for mode in "${modes[@]}"; do
    if ! actual=$(on_patmos "$mode") || [[ $actual != "$expected" ]]; then
      mkdir -p "$build/csmith" && cp program.c "$build/csmith/$seed.c"
      echo "seed $seed, $mode: expected $expected, got $actual; see $build/csmith/$seed.c"
      failures=$((failures + 1))
    fi
  done
  compared=$((compared + 1))
  ((compared % 50)) || echo "csmith: $compared programs so far, $failures failures"
done
echo "csmith: $compared programs in ${#modes[@]} modes, $failures failures" \
  "(seeds $2 to $((seed - 1)); $endless did not end on the host)"
((failures == 0))
