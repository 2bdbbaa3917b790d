// What the scheduler tells steal.c. A stretch is a run of operations that is scheduled as one: it
// ends with a transfer of control, or before assembly or the end of its block.
#ifndef TOOLCHAIN_BACKEND_SCHEDULE_H
#define TOOLCHAIN_BACKEND_SCHEDULE_H

#include "toolchain/backend/mir.h"

typedef VECTOR(Insn *) Insns;

static inline bool is_transfer(const Insn *insn) {
  return insn->op >= OP_CALL && insn->op != OP_UNREACHABLE;
}

// Whether the two, in this order, may change places.
bool are_independent(Insn *earlier, Insn *later);

// The cycles that one execution of the stretch would take, on average.
double stretch_cycles(const Function *fn, Insns insns);

#endif
