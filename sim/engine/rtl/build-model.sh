#!/bin/bash
# Verilates the chip round an SD controller and links it as a model (see model.h).
#
#   build-model.sh runtime OUTPUT.o
#   build-model.sh plain|probed|coverage OUTPUT.so RUNTIME.o WORK-FOLDER MODULE [VERILATOR-ARG...]
#   build-model.sh unit WORK-FOLDER GLUE.cpp COMPILER-ARGUMENT...     (only the step that compiles)
#
# It takes the sources from the tree that it is in, which may be a checkout or an installed copy.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
top=$(cd "$here/../../.." && pwd)
include=$(verilator --getenv VERILATOR_ROOT)/include

compile() {
  "${CXX:-g++}" -std=c++17 -fPIC -fvisibility=hidden -pthread -I"$top" -isystem "$include" \
    -isystem "$include/vltstd" -include "$here/runtime.h" "$@"
}

# As one unit, the headers are read once and the evaluation is inlined into the glue.
compile_unit() {
  local work=$1 glue=$2
  shift 2
  (cd "$work" && printf '#include "%s"\n' V*.cpp "$glue" > unit.cc)
  compile -I"$work" "$work/unit.cc" "$@"
}

build_model() {
  local variant=$1 output=$2 runtime=$3 work=$4 module=$5
  shift 5
  local options=(--cc --top-module bench_top --timescale 1ps/1ps --no-timing -O3 -fno-split
    --x-assign fast --x-initial unique --output-split 0 -Wno-fatal "-DSD_CONTROLLER=$module")
  local flags
  case $variant in
    plain) flags=(-O2) ;;
    probed) options+=(-DPROBED --trace --assert) flags=(-O2 -DVM_TRACE=1) ;;
    coverage)
      options+=(-DPROBED --trace --assert --coverage-line)
      flags=(-O1 -DVM_TRACE=1 -DVM_COVERAGE=1 "$include/verilated_cov.cpp")
      ;;
  esac
  rm -rf "$work"
  mkdir -p "$work" "$(dirname "$output")"
  work=$(realpath "$work")
  # Verilator takes a file's name to end at the first space, so ours are given from the top.
  (cd "$top" && verilator "${options[@]}" --Mdir "$work" sim/engine/rtl/bench.vlt \
    rtl/patmos/*_pkg.sv -y sim/engine/rtl -y rtl/patmos -y rtl/soc "$@" -y rtl/sd \
    sim/engine/rtl/bench_top.sv)
  compile_unit "$work" sim/engine/rtl/model.cpp "${flags[@]}" -shared -Wl,-z,defs -o "$output" \
    "$runtime"
}

case $1 in
  runtime) compile -O1 -c -o "$2" "$here/runtime.cpp" ;;
  unit) compile_unit "${@:2}" ;;
  *) build_model "$@" ;;
esac
