/* Building and running a program, for patcc's tests. */
#ifndef TESTS_COMPILER_RUNNING_H
#define TESTS_COMPILER_RUNNING_H

#include "tests/support/support.h"

static inline const Process *run_on(const char *engine, const char *elf) {
  return RUN(SDCOSIM, "run", elf, "--engine", engine, "--card", "none", "--max-cycles",
             "400000000");
}

/* Returns the path of the executable. */
static inline const char *build(const char *source) {
  RUN_OK(PATCC, "-O2", "-w", "-o", scratch("built.elf"), scratch_text("built.c", source));
  return scratch("built.elf");
}

#endif
