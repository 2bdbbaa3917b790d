#!/bin/bash
# Prints the cycles of patcc's code: on the reference programs beside patmos-clang's, and on all
# programs beside the same optimised IR linked at -O0, which turns the back end's optimisations off.
# usage: compare.sh BUILD-FOLDER [PATCC-FLAG...]
set -euo pipefail

build=$1
flags=("${@:2}")
tests=$(dirname "$0")/..
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Links the object with these flags and prints its lines of name, result and cycles.
run() {
  "$build/bin/patcc" "$@" "${flags[@]}" -o "$work/program.elf" "$work/program.o"
  "$build/bin/sdcosim" run --engine fast --card none "$work/program.elf"
}

# Prints rows of name, results agree, and cycles: plain, single issue, dual issue, then theirs.
measure() {
  local source=$1 name result plain single dual rest
  "$build/bin/patcc" -O2 -w -c -o "$work/program.o" "$source"
  run -O0 > "$work/plain"
  run -O2 > "$work/single"
  run -O2 -mdual-issue > "$work/dual"
  paste -d ' ' "$work"/{plain,single,dual} "${@:2}" | while read -r name result plain rest; do
    read -ra rest <<< "$rest"
    for ((i = 1; i < ${#rest[@]}; i += 3)); do
      [[ ${rest[i]} == "$result" ]] || { echo "$name: the results differ" >&2 && exit 1; }
    done
    single=$((16#${rest[2]})) dual=$((16#${rest[5]}))
    echo "$name $((16#$plain)) $single $dual $((16#${rest[8]:-0})) $((16#${rest[11]:-0}))"
  done
}

# Prints cycles and their ratios, and under each ratio its geometric mean.
tabulate() {
  awk -v title="$1" '
    function ratio(column, a, b) { sum[column] += log(a / b); return a / b }
    function mean(column) { return exp(sum[column] / NR) }
    NR == 1 {
      printf "\n%-16s %9s %7s %9s %7s", title, "single", "/plain", "dual", "/single"
      if ($5) printf " %14s %6s %10s %6s", "patmos-clang", "ratio", "its dual", "ratio"
      print ""
    }
    {
      printf "%-16s %9d %7.2f %9d %7.2f", $1, $3, ratio(1, $3, $2), $4, ratio(2, $4, $3)
      if ($5) printf " %14d %6.2f %10d %6.2f", $5, ratio(3, $3, $5), $6, ratio(4, $4, $6)
      print ""
      theirs = $5
    }
    END {
      printf "%-16s %17.3f %17.3f", "geometric mean", mean(1), mean(2)
      if (theirs) printf " %21.3f %17.3f", mean(3), mean(4)
      print ""
    }'
}

for name in storage language; do
  measure "$tests/reference/$name"{.c,.expected,-dual.expected}
done | tabulate reference
for name in algorithms library; do
  measure "$tests/codegen/programs/$name.c" | tabulate "$name.c"
done
