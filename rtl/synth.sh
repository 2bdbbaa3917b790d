#!/bin/bash
# Estimates a module's area on the DE2-115's Cyclone IV E, and fails if it holds a latch.
#
#   synth.sh MODULE OUTPUT.json LOG [-DMACRO=VALUE...] SOURCE...
#   synth.sh --table OUTPUT.json...
#
# An empty MODULE stands for the top one. Missing modules are sought beside the last source.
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

# A Yosys script cannot quote a path, so folders get links with plain names.
work=$(mktemp -d /tmp/synth.XXXXXX)
trap 'rm -rf "$work"' EXIT
last=${!#}
ln -s "$(dirname "$(realpath "$last")")" "$work/theirs"
ln -s "$(dirname "$(realpath "$0")")" "$work/ours"

# Nor can Yosys read a byte-order mark.
case $(od -An -N2 -tx1 "$last") in
  ' ff fe' | ' fe ff') iconv -f UTF-16 -t UTF-8 "$last" > "$work/${last##*/}" ;;
  ' ef bb') tail -c +4 "$last" > "$work/${last##*/}" ;;
esac
if [[ -f $work/${last##*/} ]]; then set -- "${@:1:$#-1}" "$work/${last##*/}"; fi

# Yosys 0.23 cannot rename its own M9K cells to Quartus's, which a count does not need, so the step
# that picks block RAMs is spelled out here. `memory_unpack` makes `stat` count memory bits.
top=${module:+-top $module}
script="
  hierarchy -libdir $work/theirs -libdir $work/ours/sd -libdir $work/ours/soc ${top:--auto-top}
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

if ! complaint=$(yosys -q -x synth_intel -l "$log" -f 'verilog -sv' -p "$script" "$@" 2>&1); then
  if [[ ${complaint,,} == *latch* ]]; then
    complaint=$(tr -d "\\\\" < "$log" |
      sed -n "s/.*Latch inferred for signal .\([^']*\)'.*/\1 is a latch/p" | grep . ||
      echo "$complaint")
  fi
  echo "$complaint" >&2
  echo "${module:-$last} does not pass synthesis; Yosys's log is $log" >&2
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
