/* Lists retired bundles, one a line: cycle, address, function, instruction and effects. */
#ifndef SIM_OBSERVE_INSN_TRACE_H
#define SIM_OBSERVE_INSN_TRACE_H

#include <stdio.h>

#include "sim/board/program.h"
#include "sim/observe/retired.h"

/* The caller owns the file and checks it for errors. `program` may be null. */
typedef struct {
  FILE *file;
  const Program *program;
  uint8_t predicates; /* after the bundle before; 0 at first */
} InsnTrace;

/* Writes the line that names the columns. */
InsnTrace insn_trace_begin(FILE *file, const Program *program);

void insn_trace_add(InsnTrace *trace, const Retired *bundle);

/* "method_cache", "load" and so on. */
const char *stall_kind_name(StallKind kind);

#endif
