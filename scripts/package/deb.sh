#!/bin/sh
# Usage: deb.sh BUILD VERSION
# Makes BUILD/sdcosim_VERSION_ARCHITECTURE.deb from what has been built.
set -eu

build=$1 version=$2 architecture=$(dpkg --print-architecture)
stage=$build/deb
rm -rf "$stage"
"$(dirname "$0")/install.sh" "$build" "$stage/usr"
mv "$stage/usr/share/doc/sdcosim/LICENSE" "$stage/usr/share/doc/sdcosim/copyright"
gzip -9n "$stage"/usr/share/man/man1/*
strip "$stage"/usr/bin/*

# patcc needs the clang that goes with the LLVM it was linked against.
llvm=$(ldd "$stage/usr/bin/patcc" | sed -n 's/^\s*libLLVM[-.so]*\([0-9]*\).*/\1/p')

mkdir -m 755 "$stage/DEBIAN"
cat > "$stage/DEBIAN/control" <<END
Package: sdcosim
Version: $version
Architecture: $architecture
Maintainer: The sdcosim contributors
Installed-Size: $(du -sk "$stage/usr" | cut -f1)
Depends: libc6, libstdc++6, libelf1, libinih1, libjansson4, libsystemc, zlib1g, libllvm$llvm,
 clang-$llvm, dosfstools, mtools, fdisk, gnuplot-nox | gnuplot
Recommends: gtkwave, make, g++, verilator, libsystemc-dev
Section: electronics
Priority: optional
Description: cycle-accurate SD-card testbench for Patmos
 Runs firmware on a simulated Patmos core that is wired, pin by pin, to a model
 of an SD card. Includes the patcc compiler, an SD driver and a FAT library.
END
dpkg-deb --root-owner-group -Zgzip --build "$stage" "$build/sdcosim_${version}_$architecture.deb"
