#!/bin/bash
# Estimates a module's area on the DE2-115's Cyclone IV E, and fails if it holds a latch.
#
#   synth.sh MODULE OUTPUT.json LOG [-DMACRO=VALUE...] SOURCE...
#   synth.sh --controller OUTPUT.json LOG FILE.sv
#   synth.sh --table OUTPUT.json...
#
# The second form takes the top module of a controller's file, and finds what that needs.
set -euo pipefail

if [[ $1 == --table ]]; then
  shift
  row='%-20s %12s %12s %12s %12s\n'
  # shellcheck disable=SC2059
  printf "$row" '' 'logic cells' flip-flops 'memory bits' 'M9K blocks'
  for file; do
    IFS=':,}' read -r _ cells _ flip_flops _ bits _ blocks < "$file"
    # shellcheck disable=SC2059
    printf "$row" "$(basename "$file" .json)" "$cells" "$flip_flops" "$bits" "$blocks"
  done
  echo "Yosys's estimate for a Cyclone IV E, with no timing closure. None of it has run on a board."
  exit
fi

module=$1 output=$2 log=$3
shift 3
mkdir -p "$(dirname "$output")" "$(dirname "$log")"

if [[ $module == --controller ]]; then
  module=$1 top=
  work=$(mktemp -d /tmp/synth.XXXXXX) # a Yosys script cannot quote a path
  trap 'rm -rf "$work"' EXIT
  "$(dirname "$0")/controller-sources.sh" "$1" "$work" > "$work/sources"
  mapfile -t sources < "$work/sources"
  set -- "$work/ours/patmos/ocp_pkg.sv" "${sources[@]}"
  prelude="verilog_defaults -add -I$work/theirs"
  search="-libdir $work/theirs -libdir $work/ours/sd -libdir $work/ours/soc -auto-top"
else
  top="-top $module" search=$top prelude=
fi

# Yosys 0.23 cannot rename its own M9K cells to Quartus's, which a count does not need, so the step
# that picks block RAMs is spelled out here. `memory_unpack` makes `stat` count memory bits.
script="
  $prelude
  read_verilog -sv $*
  hierarchy $search
  synth_intel -family cycloneive $top -run :coarse
  opt_clean
  select -assert-none t:\$dlatch t:\$adlatch t:\$dlatchsr
  check -assert
  synth_intel -family cycloneive $top -run coarse:map_bram
  memory_unpack; log FIGURES all-memories; stat; memory_collect
  memory_bram -rules +/intel/common/brams_m9k.txt
  memory_unpack; log FIGURES other-memories; stat; memory_collect
  synth_intel -family cycloneive $top -run map_ffram:check
  log FIGURES cells; stat"

if ! complaint=$(yosys -q -x synth_intel -l "$log" -p "$script" 2>&1); then
  if [[ ${complaint,,} == *latch* ]]; then
    complaint=$(tr -d "\\\\" < "$log" |
      sed -n "s/.*Latch inferred for signal .\([^']*\)'.*/\1 is a latch/p" | grep . ||
      echo "$complaint")
  fi
  if [[ ! $top ]]; then
    complaint=${complaint//"${sources[-1]}"/"$module"}
    complaint=${complaint//"$work/theirs"/"$(dirname "$module")"}
  fi
  echo "$complaint" >&2
  echo "$module does not pass synthesis; Yosys's log is $log" >&2
  exit 1
fi

awk '
  $1 == "FIGURES" { part = $2 }
  /Number of memory bits:/ { bits[part] = $NF }
  part == "cells" && NF == 2 { cells[$1] = $2 }
  END {
    printf "{\"logic_cells\":%d,\"flip_flops\":%d,\"memory_bits\":%d,\"m9k_blocks\":%d}\n",
      cells["cycloneive_lcell_comb"], cells["dffeas"],
      bits["all-memories"] - bits["other-memories"], cells["$__M9K_ALTSYNCRAM_SINGLEPORT_FULL"]
  }' "$log" > "$output"
