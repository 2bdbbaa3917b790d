#!/bin/sh
# Usage: install-packages.sh SET...
# Installs the Debian packages of the named sets (see packages.txt) that this machine lacks.
set -eu

wanted=$(for set in "$@"; do sed -n "s/^$set: //p" "$(dirname "$0")/packages.txt"; done)

if ! command -v dpkg-query >/dev/null; then
  # shellcheck disable=SC2086 # one word per package
  echo "This is not Debian; make sure that you have the equivalents of:" $wanted >&2
  exit 0
fi

missing=
for package in $wanted; do
  status=$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) || true
  [ "$status" = installed ] || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

as_root=
if [ "$(id -u)" -ne 0 ]; then
  if ! command -v sudo >/dev/null; then
    echo "Some Debian packages are missing. As root, run: apt-get install$missing" >&2
    exit 1
  fi
  as_root=sudo
fi

echo "Installing the missing Debian packages:$missing"
$as_root apt-get update -qq
# shellcheck disable=SC2086 # one word per package
$as_root env DEBIAN_FRONTEND=noninteractive \
  apt-get install -y -qq --no-install-recommends -o DPkg::Lock::Timeout=300 $missing
