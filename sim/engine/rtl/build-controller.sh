#!/bin/bash
# Builds both models of the chip round a user's SD controller.
#
#   build-controller.sh FILE.sv OUTPUT-FOLDER [RUNTIME.o]
#
# The controller is the file's top module. Other modules and include files are sought beside it.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
file=$1 output=$2 runtime=${3:-}
work=$(mktemp -d)
trap 'wait; rm -rf "$work"' EXIT

fail() {
  echo "CONTROLLER=$file: $*" >&2
  exit 1
}

[[ -f $file && -r $file ]] || fail "there is no such file to read"
command -v verilator > /dev/null || fail "building a controller needs Verilator and g++"

source=$file
if [[ $(od -An -N2 -tx1 "$file") =~ (ff fe|fe ff) ]]; then
  source=$work/$(basename "$file")
  iconv -f UTF-16 -t UTF-8 "$file" > "$source"
fi
arguments=("$source" -y "$(dirname "$file")" -Wno-fatal -Werror-PINMISSING)

verilator --xml-only --xml-output "$work/design.xml" --Mdir "$work" --no-timing \
  --timescale 1ps/1ps "$here/../../../rtl/patmos/ocp_pkg.sv" "${arguments[@]}" 2> "$work/log" ||
  { cat "$work/log" >&2; fail "Verilator cannot read it"; }
module=$(sed -n 's/.*<module .* origName="\([^"]*\)" topModule="1".*/\1/p' "$work/design.xml")
[[ $module && $(wc -l <<< "$module") == 1 ]] ||
  fail "it must have one top module, but has: $(xargs <<< "${module:-none}")"

if [[ ! $runtime ]]; then
  runtime=$work/runtime.o
  "$here/build-model.sh" runtime "$runtime"
fi

build() {
  "$here/build-model.sh" "$1" "$work/$1.so" "$runtime" "$work/$1" "$module" "${arguments[@]}"
}
build probed 2> "$work/log" &
probed=$!
build plain || fail "the chip cannot be built round $module; it needs the ports of sd_host_ctrl"
wait $probed || { cat "$work/log" >&2; fail "the probes cannot be built round $module"; }

# Only now, so that a failed build leaves the last good one.
mkdir -p "$output"
mv -f "$work/plain.so" "$work/probed.so" "$output"
