#!/bin/bash
# Runs the reference programs, random ones and scenarios on models that count, lists what they never
# reached in rtl/, and fails if that is more than 5%.
#
#   coverage.sh PREFIX CONTROLLER...
set -euo pipefail

reference=$(realpath "$(dirname "$0")/../reference")
prefix=$(realpath "$1")
shift

rm -rf "$prefix/runs"
mkdir "$prefix/runs"
cd "$prefix/runs"

for program in "$reference"/*.elf; do
  card=none
  if [[ $program == */blockio.elf ]]; then card=ideal; fi
  "$prefix/bin/sdcosim" run "$program" --card $card | cmp - "${program%.elf}.expected"
done
"$prefix/bin/soak" "${COVERAGE_CYCLES:-3e7}" 1
"$prefix/bin/sdcosim" regress --controller block --engine rtl --no-waves 'startup/sd*' startup/mmc \
  'fault/flip-*' 'fault/refuse-*' fault/{no-answer,read-error,removal,host-reset,late-data} \
  'timeout/own-*-too-short' divisor/40-mhz-high-speed 'field/cmd59-*' field/{no-card,low-until-cmd0}

# A controller that nothing above uses must still have its lines counted.
for controller; do
  "$prefix/bin/sdcosim" run "$reference/alu-1.elf" --card none --controller "$controller" |
    cmp - "$reference/alu-1.expected"
done

# A point is a block, or one way through an `if`. The instances of a module share their points.
awk -F '\001' '
  /^C / {
    for (i = 2; i <= NF; i++) { split($i, pair, "\002"); field[pair[1]] = pair[2] }
    if (field["f"] !~ /^rtl\//) next
    point = field["f"] ":" field["l"] ":" field["n"] ": " field["o"]
    hits[point] += substr($0, match($0, /[0-9]+$/))
  }
  END {
    for (point in hits) {
      points++
      if (hits[point]) reached++
      else print point " never reached" | "sort -V"
    }
    close("sort -V")
    printf "Line coverage of rtl/: %d of %d points, %.1f%%\n", reached, points,
      100 * reached / points
    exit 100 * reached < 95 * points
  }' ./*.dat
