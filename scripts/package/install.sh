#!/bin/sh
# Usage: install.sh BUILD PREFIX
set -eu

umask 022
mkdir -p -- "$2"
# Folders that exist already, such as /usr/local/bin, keep their owner and mode.
tar -C "$1" -c --mode=u+w,go=rX --owner=0 --group=0 bin include lib share |
  tar -C "$2" -x --no-overwrite-dir --no-same-owner --keep-directory-symlink
