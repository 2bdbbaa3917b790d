#!/bin/sh
# Builds the committed tree in a clone, deletes the clone, and then uses both the package and a
# plain installation from it. Nothing outside a temporary folder changes.
set -eu

top=$(git rev-parse --show-toplevel)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
git clone --quiet "file://$top" "$work/clone"
make -C "$work/clone" install deb PREFIX="$work/prefix"
dpkg-deb --extract "$work"/clone/build/sdcosim_*.deb "$work/package"
rm -rf "$work/clone"
"$top/tests/install/use.sh" "$work/prefix"
"$top/tests/install/use.sh" "$work/package/usr"
