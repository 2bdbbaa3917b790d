#include "sim/observe/insn_trace.h"

#include <inttypes.h>

#include "toolchain/isa/isa.h"

enum { PLACE_COLUMNS = 24, INSTRUCTION_COLUMNS = 40 };

const char *stall_kind_name(StallKind kind) {
  static const char *const names[STALL_KINDS] = {"none",  "method_cache", "load",
                                                 "store", "stack_cache",  "device"};
  return kind < STALL_KINDS ? names[kind] : "unknown";
}

InsnTrace insn_trace_begin(FILE *file, const Program *program) {
  fprintf(file, "%12s  %-8s  ", "cycle", "address");
  if (program) fprintf(file, "%-*s  ", PLACE_COLUMNS, "function");
  fprintf(file, "%-*s  effects\n", INSTRUCTION_COLUMNS, "instruction");
  return (InsnTrace){.file = file, .program = program};
}

/* Bytes that the store leaves alone show as dots. */
static void print_store(FILE *file, const Retired *bundle) {
  static const char *const areas[] = {"stack", "local", "cached", "bypass"};
  fprintf(file, " %s[%08" PRIx32 "]=", areas[bundle->store.area % 4], bundle->store.address);
  for (int byte = 3; byte >= 0; byte--) {
    if (bundle->store.byte_enables >> byte & 1)
      fprintf(file, "%02" PRIx32, bundle->store.data >> 8 * byte & 0xFF);
    else
      fputs("..", file);
  }
}

static void print_effects(FILE *file, const Retired *bundle, unsigned changed_predicates) {
  for (unsigned slot = 0; slot < 2; slot++)
    if (bundle->rd[slot]) fprintf(file, " r%u=%08" PRIx32, bundle->rd[slot], bundle->value[slot]);
  for (unsigned p = 1; p < 8; p++)
    if (changed_predicates >> p & 1) fprintf(file, " p%u=%u", p, bundle->predicates >> p & 1);
  if (bundle->store.byte_enables) print_store(file, bundle);
  if (bundle->stall)
    fprintf(file, " stall=%" PRIu64 ":%s", bundle->stall, stall_kind_name(bundle->stall_kind));
}

void insn_trace_add(InsnTrace *trace, const Retired *bundle) {
  FILE *file = trace->file;
  fprintf(file, "%12" PRIu64 "  %08" PRIx32 "  ", bundle->cycle, bundle->address);
  if (trace->program)
    fprintf(file, "%-*s  ", PLACE_COLUMNS, program_place(trace->program, bundle->address).text);

  char text[ISA_TEXT_BYTES];
  isa_disassemble(bundle->words[0], bundle->words[1], text);
  unsigned changed = (trace->predicates ^ bundle->predicates) & ~1u;
  trace->predicates = bundle->predicates;
  if (changed || bundle->rd[0] || bundle->rd[1] || bundle->store.byte_enables || bundle->stall) {
    fprintf(file, "%-*s ", INSTRUCTION_COLUMNS, text);
    print_effects(file, bundle, changed);
  } else {
    fputs(text, file);
  }
  fputc('\n', file);
}
