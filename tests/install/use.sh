#!/bin/sh
# Usage: use.sh PREFIX
# Does what a new user would with an installed sdcosim, in an empty folder.
set -eu

prefix=$1
PATH=$prefix/bin:/usr/bin:/bin
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

expect() {
  grep -q -e "$1" output || { cat output && echo "expected: $1" && exit 1; }
}

cat > 'my app.c' <<'END'
#include <stdio.h>
int main(void) {
  FILE *file = fopen("answer.txt", "w");
  return !file || fprintf(file, "%d\n", 6 * 7) < 0;
}
END
patcc -O2 -o app.elf 'my app.c' -lsd
sdcosim image make card.img
sdcosim run app.elf --card ideal --image card.img --write-back --strict --waves app.fst
sdcosim image extract card.img out
cp out/answer.txt output && expect '^42$'
sdcosim view app.fst --save app.gtkw

patcc -O2 -o my-bench.elf -lsd-bench -lsd
for engine in fast systemc; do
  sdcosim bench file-read --program my-bench.elf --size 4kB --card ideal --engine $engine > output
  expect 'file-read .*verified'
done
sdcosim regress --list > output && expect '^timeout/'

for page in sdcosim sdcosim-bench patcc; do
  zcat -f "$prefix/share/man/man1/$page".1* > output && expect "^$page \\\\- "
done
bash -c '. "$0" && COMP_WORDS=(sdcosim run --engine f) COMP_CWORD=3 &&
         _sdcosim sdcosim f --engine; echo "${COMPREPLY[*]}"' \
  "$prefix/share/bash-completion/completions/sdcosim" > output
expect '^fast$'
echo "The installation in $prefix works."
