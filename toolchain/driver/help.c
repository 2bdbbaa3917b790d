/* What patcc says about itself, and where it is installed. */
#include "toolchain/driver/options.h"

#include <llvm/Config/llvm-config.h>
#include <stdlib.h>
#include <string.h>

static const char help[] =
    "usage: patcc [OPTION...] FILE...\n"
    "\n"
    "Compiles C (.c) and assembly (.s, .S) for Patmos, and links them with objects (.o) and\n"
    "archives (.a) into an ELF executable.\n"
    "\n"
    "  -o FILE            the output (default a.out)\n"
    "  -c, -S, -E         stop at an object, at assembly, or after the preprocessor\n"
    "  -O0 to -O3, -Os    how hard to optimise\n"
    "  -mdual-issue       use both slots of a bundle (default -msingle-issue)\n"
    "  -I DIR, -D NAME[=VALUE], -U NAME, -include FILE, -M..., -W..., -f..., -std=...\n"
    "                     as for any C compiler\n"
    "  -l NAME, -L DIR    link libNAME.a, and look for it in DIR; -lsd is the SD card library\n"
    "  -nostartfiles      leave out the start-up code\n"
    "  -nostdlib          leave out the C library too\n"
    "  -Wl,FLAG,...       for the linker, as are -Xlinker and -Xgold: --defsym NAME=VALUE,\n"
    "                     --section-start NAME=ADDRESS, -e SYMBOL, -u SYMBOL\n"
    "  -mpatmos-...       patmos-clang's flags for the caches and the stacks\n"
    "  -fpatmos-emit-asm  write the assembly of the whole linked program\n"
    "  -d, --disassemble  list the code of ELF executables\n"
    "  -v                 show the commands that are run\n"
    "  --help, --version, -print-sysroot\n"
    "\n"
    "examples:\n"
    "  patcc -O2 -o hello.elf hello.c && sdcosim run hello.elf\n"
    "  patcc -O2 -mdual-issue -o logger.elf logger.c -lsd\n"
    "  patcc -O2 -c driver.c && patcc -O2 -o app.elf app.c driver.o\n"
    "  patcc --disassemble hello.elf\n";

const char *sysroot_path(const char *below) {
  char *prefix = realpath("/proc/self/exe", NULL);
  if (!prefix) fatal("cannot find my own location: is /proc mounted?");
  for (int level = 0; level < 2; level++) {
    char *slash = strrchr(prefix, '/');
    if (slash) *slash = '\0';
  }
  const char *path = string_format("%s/lib/sdcosim/patmos%s%s", prefix, *below ? "/" : "", below);
  free(prefix);
  return path;
}

bool options_answer(const char *flag) {
  if (string_among(flag, "--help -help -h"))
    fputs(help, stdout);
  else if (strcmp(flag, "--version") == 0)
    puts("patcc " SDCOSIM_VERSION " (LLVM " LLVM_VERSION_STRING ")");
  else if (strcmp(flag, "-dumpversion") == 0)
    puts(SDCOSIM_VERSION);
  else if (strcmp(flag, "-dumpmachine") == 0)
    puts("patmos-unknown-unknown-elf");
  else if (string_among(flag, "-print-sysroot --print-sysroot"))
    puts(sysroot_path(""));
  else
    return false;
  return true;
}
