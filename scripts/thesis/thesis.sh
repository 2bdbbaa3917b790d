#!/bin/sh
# Usage: thesis.sh SDCOSIM FOLDER [LARGEST]
# Runs the thesis's experiments with both of our drivers, prints them beside the published times,
# and plots them in FOLDER/thesis.svg. LARGEST leaves out amounts (MB or files) above it.
set -eu

sdcosim=$1 folder=$2 largest=${3:-1024} here=$(dirname "$0")
mkdir -p "$folder"
rm -f "$folder"/*.csv "$folder"/*.dat

# The powers of two up to $1, each followed by the unit $2, as a list for sweep.
amounts() {
  amount=1 list=
  while [ "$amount" -le "$1" ] && [ "$amount" -le "$largest" ]; do
    list="$list$amount${2-}," amount=$((amount * 2))
  done
  echo "$list"
}

measure() {
  name=$1
  shift
  echo "Measuring $name..." >&2
  "$sdcosim" sweep "$@" --driver simple,tuned --strict --csv "$folder/$name.csv" > /dev/null
}

measure disk disk-write disk-read --size "$(amounts 64 MB)"
measure file file-write file-read --size "$(amounts 64 MB)"
measure short create delete-many --count "$(amounts 1024)" --names short
measure long create --count "$(amounts 1024)" --names long
measure delete delete --size "$(amounts 128 MB)"

awk -v folder="$folder" -f "$here/tables.awk" "$here/published.txt" "$folder"/*.csv
cp "$here/plot.gnuplot" "$folder"
(cd "$folder" && gnuplot plot.gnuplot)
echo "The plots are in $folder/thesis.svg."
