#!/bin/bash
# Builds both models of the chip round a user's SD controller.
#
#   build-controller.sh FILE.sv OUTPUT-FOLDER [RUNTIME.o]
#
# The controller is the file's top module. Other modules, packages and include files are sought
# beside it, and then among ours, so it may wrap a built-in controller.
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
file=$1 output=$2 runtime=${3:-}
work=$(mktemp -d /tmp/controller.XXXXXX) # no spaces, whatever TMPDIR is
trap 'wait; rm -rf "$work"' EXIT

fail() {
  echo "CONTROLLER=$file: $*" >&2
  exit 1
}

[[ $file ]] || fail "name the file that holds your controller"
[[ -f $file && -r $file ]] || fail "there is no such file to read"
command -v verilator > /dev/null || fail "building a controller needs Verilator and g++"

"$here/../../../rtl/controller-sources.sh" "$file" "$work" > "$work/sources"
mapfile -t sources < "$work/sources"
arguments=("${sources[@]}" -y "$work/theirs")
rtl=$work/ours

# Verilator's messages, with the paths that the user knows.
show_log() {
  local log
  log=$(< "$work/$1.log")
  log=${log//"${sources[-1]}"/"$file"}
  [[ ! $log ]] || echo "${log//"$work/theirs"/"$(dirname "$file")"}" >&2
}

describe() {
  verilator --xml-only --xml-output "$work/$1.xml" --Mdir "$work" --no-timing --timescale 1ps/1ps \
    -Wno-fatal "$rtl/patmos/ocp_pkg.sv" "${@:2}" -y "$rtl/sd" -y "$rtl/soc" 2> "$work/$1.log" ||
    { show_log "$1"; fail "Verilator cannot read it"; }
}

# Of the top module, which comes first.
ports_of() {
  sed -n '/<\/module>/q; s/^      <var .* name="\([^"]*\)".* dir="\([a-z]*\)".*/\2 \1/p' \
    "$work/$1.xml" | sort
}

describe design "${arguments[@]}"
module=$(sed -n 's/^    <cell .* submodname="\([^"]*\)".*/\1/p' "$work/design.xml")
[[ $module && $(wc -l <<< "$module") == 1 ]] ||
  fail "it must have one top module, but has: $(xargs <<< "${module:-none}")"

describe reference "$rtl/sd/sd_host_ctrl.sv"
missing=$(comm -23 <(ports_of reference) <(ports_of design) | paste -sd,)
extra=$(comm -13 <(ports_of reference) <(ports_of design) | paste -sd,)
[[ ! $missing$extra ]] || fail "$module must have SDHostCtrl's ports, but${missing:+ lacks \
${missing//,/, }}${missing:+${extra:+ and}}${extra:+ has ${extra//,/, }}"

if [[ ! $runtime ]]; then
  runtime=$work/runtime.o
  "$here/build-model.sh" runtime "$runtime"
fi

build() {
  "$here/build-model.sh" "$1" "$work/$1.so" "$runtime" "$work/$1" "$module" "${arguments[@]}" \
    2> "$work/$1.log"
}
build probed &
probed=$!
build plain || { show_log plain; fail "the chip cannot be built round $module"; }
wait $probed || { show_log probed; fail "the probes cannot be built round $module"; }
show_log plain

# Only now, so that a failed build leaves the last good one.
mkdir -p "$output"
mv -f "$work/plain.so" "$work/probed.so" "$output"
