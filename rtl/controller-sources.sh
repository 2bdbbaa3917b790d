#!/bin/bash
# Prints the files to read for a user's controller: the packages that it uses, in order, and itself.
#
#   controller-sources.sh FILE.sv WORK-FOLDER
#
# Neither Verilator nor Yosys copes with spaces in a path or with UTF-16, and neither looks for a
# package. So the file is copied to WORK-FOLDER, where `theirs` links to its folder and `ours` to
# rtl/.
set -euo pipefail

file=$1 work=$2
ln -s "$(dirname "$(realpath "$file")")" "$work/theirs"
ln -s "$(dirname "$(realpath "$0")")" "$work/ours"

name=$(basename "$file")
copy=$work/${name//[[:space:]]/_}
case $(od -An -N2 -tx1 "$file") in
  ' ff fe' | ' fe ff') iconv -f UTF-16 -t UTF-8 "$file" ;;
  ' ef bb') tail -c +4 "$file" ;;
  *) cat "$file" ;;
esac > "$copy"

packages=()
declare -A seen

# The file of the first package that $1 uses and that is not among `packages`, if there is one.
missing_package() {
  local package path
  package=$(verilator --lint-only --no-timing "$work/ours/patmos/ocp_pkg.sv" "${packages[@]}" "$1" \
    -y "$work/theirs" -y "$work/ours/sd" -y "$work/ours/soc" 2>&1 |
    sed -n "s/.*PKGNODECL.*Package\/class '\([^']*\)'.*/\1/p" | sed -n 1p)
  for path in "$work"/{theirs,ours/sd}/"$package.sv"; do
    [[ -f $path ]] && echo "$path" && return
  done
}

add_packages_of() {
  local package
  while package=$(missing_package "$1") && [[ ! ${seen[$package]:-} ]]; do
    seen[$package]=yes
    add_packages_of "$package"
    packages+=("$package")
  done
}

add_packages_of "$copy"
printf '%s\n' "${packages[@]}" "$copy"
