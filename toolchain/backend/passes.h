// The passes over the machine IR, in the order in which compile.c runs them.
#ifndef TOOLCHAIN_BACKEND_PASSES_H
#define TOOLCHAIN_BACKEND_PASSES_H

#include "toolchain/backend/mir.h"

// In SSA form.
void combine(Function *fn);           // combine.c: folds, simplifies and shares operations
void drop_unseen_masks(Function *fn); // demand.c
void merge_stores(Function *fn);      // stores.c
void hoist_invariants(Function *fn);  // ssa.c
void reduce_strength(Function *fn);   // induction.c
void legalize(Function *fn);          // legalize.c: makes every operand encodable
void share_values(Function *fn);      // combine.c: only shares
void remove_dead_code(Function *fn);  // ssa.c: also counts uses
void leave_ssa(Function *fn);         // leave_ssa.c

// From virtual to physical registers.
void prepare_calls(Function *fn);                       // frame.c
void allocate_registers(Function *fn, bool predicates); // regalloc.c
void save_predicates(Function *fn);                     // frame.c
void build_frame(Function *fn);                         // frame.c

// On physical registers.
void remove_redundant_moves(Function *fn); // redundancy.c
void simplify_branches(Function *fn);      // branches.c: also turns branches into guards
void record_effects(Function *fn);  // frame.c: tells callers what a call of this function does
void split_for_cache(Function *fn); // split.c
void lay_out_blocks(Function *fn);  // layout.c: after it, blocks have no edges that count
void steal_for_delay_slots(Function *fn);     // steal.c
void schedule(Function *fn);                  // schedule.c
void write_function(Function *fn, FILE *out); // emit.c

// ssa.c
Insn *definition(const Function *fn, Reg reg); // NULL for a physical register
bool constant_of(const Function *fn, Reg reg, uint32_t *value);
bool has_immediate(const Insn *insn, Op op); // is `op` with a plain number as b
bool is_invariant(const Loop *loop, Reg reg);
void replace_register(Function *fn, Reg reg, Reg replacement); // remove_dead_code() completes it
Reg resolve(const Function *fn, Reg reg);

// bits.c: fills in RegInfo.zeros and RegInfo.sign_bits.
void find_known_bits(Function *fn);
void update_known_bits(const Insn *insn);

// rules.c: a simpler register with the value of insn->dst, or that itself. May also change insn.
Reg simplify(Insn *insn);
// combine.c, for the rules: builds an operation before the one being simplified, and simplifies it.
Reg derive(Insn model);

// predicate.c
void find_live_registers(Function *fn);
bool predicate_successors(Block *block);

#endif
