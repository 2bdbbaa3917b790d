#!/bin/bash
# Compiles one part of newlib into a folder of objects.
# usage: build-newlib.sh PATCC NEWLIB-FOLDER PART OUTPUT-FOLDER
set -euo pipefail
shopt -s extglob

patcc=$(realpath "$1")
newlib=$(realpath "$2")
part=$3
rm -rf "$4"
mkdir -p "$4"
cd "$4"

libc=$newlib/libc
libm=$newlib/libm
sources=()

# newlib compiles some files several times: variant NAME FILE MACRO...
variant() {
  printf '#define %s\n' "${@:3}" > "$1.c"
  printf '#include "%s"\n' "$2" >> "$1.c"
  sources+=("$1.c")
}

# Left out are wide-character streams, what needs an operating system, and what
# firmware/runtime has a better version of.
case $part in
  printf)
    for kind in printf scanf; do
      sources+=("$libc/stdio/vf$kind.c")
      variant "vfi$kind" "$libc/stdio/vf$kind.c" INTEGER_ONLY
      variant "svf$kind" "$libc/stdio/vf$kind.c" STRING_ONLY
      variant "svfi$kind" "$libc/stdio/vf$kind.c" INTEGER_ONLY STRING_ONLY
    done
    ;;
  stdio)
    sources=("$libc"/stdio/!(nano-*|remove|vfprintf|vfscanf|*w@(printf|scanf|c|char|s)?(_u)).c)
    ;;
  stdlib)
    sources=("$libc"/stdlib/!(*mallocr|arc4random*|wcsto!(mbs*)|rpmatch|strtodg|strtorx|ldtoa).c)
    for entry in malloc free realloc calloc memalign valloc pvalloc mallinfo malloc_stats \
      malloc_usable_size mallopt; do
      variant "${entry}_r" "$libc/stdlib/mallocr.c" INTERNAL_NEWLIB "DEFINE_${entry^^}"
    done
    ;;
  string)
    sources=("$libc"/string/!(memcpy|memmove|memset|memcmp|bcmp).c "$libc"/ctype/*.c)
    ;;
  system)
    sources=("$libc"/errno/*.c "$libc"/locale/{locale,localeconv,lnumeric,timelocal}.c "$libc"/misc/ffs.c
      "$libc"/reent/!(*64r|execr|fcntlr|getreent|linkr|mkdirr).c "$libc"/signal/*.c
      "$libc"/search/{bsearch,qsort,qsort_r,tdelete,tdestroy,tfind,tsearch,twalk}.c
      "$libc"/syscalls/sys!(execve|fcntl|fork|link|wait).c "$libc"/time/!(clock|wcsftime).c)
    ;;
  math) sources=("$libm"/math/*.c) ;;
  math-common) sources=("$libm"/common/!(isgreater).c) ;;
  math-complex) sources=("$libm"/complex/!(*l).c "$libm"/complex/creal.c) ;;
  *) echo "$0: unknown part $part" >&2 && exit 2 ;;
esac

"$patcc" -c -O2 -w -fno-builtin -D_COMPILING_NEWLIB -DHAVE_RENAME -DHAVE_MMAP=0 -DNO_EXEC \
  -I"$libc/time" -I"$libm/common" \
  "${sources[@]}"
