#!/bin/bash
# Measures every engine on the same work, and the fast engine on long runs. Times are CPU time
# (user and system, with child processes), the least of REPEATS runs.
set -euo pipefail
export LC_ALL=C

bin=${1:?usage: speed.sh FOLDER-WITH-SDCOSIM-AND-PATCC}
repeats=${REPEATS:-3}
compute_source=$(dirname "$0")/../tests/engines/programs/compute.c
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# measure LABEL ENGINE ARGUMENT... prints one row, and leaves the cycle count in $cycles.
measure() {
  local label=$1 engine=$2
  shift 2
  : > "$work/times"
  for _ in $(seq "$repeats"); do
    env time -a -o "$work/times" -f '%U %S %M' \
      "$bin/sdcosim" "$@" --engine "$engine" --json "$work/run.json" > "$work/log" 2>&1 ||
      { cat "$work/log" >&2 && exit 1; }
  done
  cycles=$(sed -n 's/^  "cycles": \([0-9]*\).*/\1/p' "$work/run.json")
  awk -v label="$label" -v engine="$engine" -v cycles="$cycles" '
    NR == 1 || $1 + $2 < seconds { seconds = $1 + $2 }
    $3 > kilobytes { kilobytes = $3 }
    END {
      printf "| %-34s | %-8s | %9.1f | %7.2f | %10s | %7.1f |\n", label, engine, cycles / 1e6,
        seconds, (seconds ? sprintf("%.1f", cycles / 1e6 / seconds) : "-"), kilobytes * 1024 / 1e6
    }' "$work/times"
}

on_every_engine() {
  local label=$1 first=
  shift
  for engine in fast rtl systemc lockstep; do
    measure "$label" "$engine" "$@"
    [ "${first:=$cycles}" = "$cycles" ] ||
      { echo "speed.sh: $engine took $cycles cycles, and fast $first" >&2 && exit 1; }
  done
}

compile() {
  local name=$1
  shift
  "$bin/patcc" -O2 "$@" -o "$work/$name.elf" "$compute_source"
}

compile short -DROUNDS=100
compile long -DROUNDS=4000
compile dual -DROUNDS=4000 -mdual-issue

echo "$(sed -n '/^model name/{s/.*: //p;q}' /proc/cpuinfo), least CPU time of $repeats runs"
echo
echo '| Work                               | Engine   |  M cycles |   CPU s | M cycles/s | Peak MB |'
echo '|------------------------------------|----------|----------:|--------:|-----------:|--------:|'
on_every_engine 'file-write file-read, 256 kB' bench file-write file-read --size 256kB
on_every_engine 'computation, 100 rounds' run "$work/short.elf" --card none
measure 'computation, 4000 rounds' fast run "$work/long.elf" --card none
measure 'the same with dual issue' fast run "$work/dual.elf" --card none
for size in 6.4 16 64; do
  measure "file-read file-write, $size MB" fast bench file-read file-write --size "${size}MB"
done
measure 'the same, simple driver, 2 MB' fast bench file-read file-write --size 2MB --driver simple
