#!/bin/bash
# Fills a folder with small, healthy images for the fuzzer to damage.
set -euo pipefail
export LC_ALL=C.UTF-8 MTOOLS_SKIP_CHECK=1
corpus=$1
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$corpus" "$work/files/Folder one/inner"
seq 600 > "$work/files/A long name, with æøå.txt"
seq 300 > "$work/files/Folder one/SHORT.TXT"
seq 3 > "$work/files/Folder one/inner/x"

# seed NAME FAT_BITS KIBIBYTES FIRST_SECTOR SECTORS_TO_KEEP [SFDISK_SCRIPT]
seed() {
  local image=$work/$1
  truncate -s $((4400 * 512)) "$image"
  if [ $# -gt 5 ]; then printf '%b' "$6" | sfdisk -q "$image"; fi
  mkfs.fat --invariant -a -F "$2" -s 1 -r 32 -R 2 --offset "$4" "$image" "$3" > /dev/null 2>&1
  # mtools would take so small a FAT32 volume for FAT12, so the fuzzer must fill that one itself.
  if [ "$2" != 32 ]; then mcopy -s -i "$image@@$(($4 * 512))" "$work"/files/* ::; fi
  head -c $(($5 * 512)) "$image" > "$corpus/$1"
}

seed fat12 12 100 0 24
seed fat16 16 2150 0 56
seed fat32 32 100 0 24
seed primary 12 100 1 24 '1,200,1\n'
seed logical 12 100 4 28 '1,400,5\n2,1,83\n4,200,1\n'
seed gpt 12 100 3 28 'label: gpt\ntable-length: 4\nfirst-lba: 3\n3,200\n'
