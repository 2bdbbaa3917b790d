#!/bin/sh
# Usage: tutorial.sh PREFIX
# Follows the installed tutorial in an empty folder: saves its files and runs its commands.
set -eu

PATH=$1/bin:/usr/bin:/bin
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

awk '
  /^```/ { language = substr($0, 4); file = language == "sh" ? "steps.sh" : ""; next }
  language && !file { file = $2 }
  /^sdcosim view / { $0 = $0 " --save view.gtkw" }
  language { print > file }' "$1/share/doc/sdcosim/docs/tutorial.md"
sh -eux steps.sh > output 2>&1 || { cat output && exit 1; }

for promise in 'clean$' 'broke a rule: clock-too-quick' 'broke no rule: clkdiv=2' '^3 passed'; do
  grep -q "$promise" output || { cat output && echo "expected: $promise" && exit 1; }
done
echo "The tutorial works."
