#!/bin/bash
# Verilates the chip round an SD controller and links it as a model (see model.h).
#
#   build-model.sh runtime OUTPUT.o
#   build-model.sh plain|probed OUTPUT.so RUNTIME.o WORK-FOLDER MODULE [VERILATOR-ARGUMENT...]
#
# It takes the sources from the tree that it is in, which may be a checkout or an installed copy.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
top=$(cd "$here/../../.." && pwd)
include=$(verilator --getenv VERILATOR_ROOT)/include

compile() {
  "${CXX:-g++}" -std=c++17 -fPIC -fvisibility=hidden -pthread \
    -I"$top" -isystem "$include" -isystem "$include/vltstd" -include "$here/runtime.h" "$@"
}

if [[ $1 == runtime ]]; then
  compile -O1 -c -o "$2" "$here/runtime.cpp"
  exit
fi

variant=$1 output=$2 runtime=$3 work=$4 module=$5
shift 5

sources=("$here/bench.vlt" "$top"/rtl/*/*_pkg.sv "$here/bench_top.sv")
options=(--cc --top-module bench_top --timescale 1ps/1ps --no-timing -O3 --x-assign fast
  --x-initial unique --output-split 0 -y "$top/rtl/patmos" -y "$top/rtl/soc" -y "$top/rtl/sd"
  "-DSD_CONTROLLER=$module")
traced=0
if [[ $variant == probed ]]; then
  options+=(-DPROBED --trace --assert -y "$here")
  traced=1
fi

rm -rf "$work"
mkdir -p "$work" "$(dirname "$output")"
verilator "${options[@]}" --Mdir "$work" "${sources[@]}" "$@"

# As one unit, the headers are read once and the evaluation is inlined into the glue.
(cd "$work" && printf '#include "%s"\n' V*.cpp sim/engine/rtl/model.cpp > unit.cc)
compile -O2 -DVM_TRACE=$traced -I"$work" -shared -Wl,-z,defs -o "$output" "$work/unit.cc" "$runtime"
