// Turns the canonical operations of rules.c into ones that Patmos can encode, and picks the few
// special instructions that do the work of two.
#include "toolchain/backend/passes.h"

enum { MAX_COMPARE_IMMEDIATE = 31, OFFSET_WINDOW = 128 };

static void move_immediate_to_register(Insn *insn) {
  insn->src[1] = insn->symbol
                     ? build_value((Insn){.op = OP_ADD, .imm = insn->imm, .symbol = insn->symbol})
                     : build_constant(insn->imm);
  insn->imm = 0;
  insn->symbol = NULL;
}

static void become(Insn *insn, Op op, Reg a, Reg b) {
  insn->op = op;
  insn->src[0] = a;
  insn->src[1] = b;
  insn->src[2] = R0;
  insn->imm = 0;
}

static void legalize_compare(Insn *insn) {
  if (insn->src[1] || (uint32_t)insn->imm <= MAX_COMPARE_IMMEDIATE) return;
  if (insn->imm == MAX_COMPARE_IMMEDIATE + 1 && insn->op != OP_CMPEQ) {
    insn->op = insn->op == OP_CMPLT ? OP_CMPLE : OP_CMPULE;
    insn->imm--;
  } else {
    move_immediate_to_register(insn);
  }
}

// A multiplication takes a constant, two operations and a wait. Up to three operations beat that.
static bool multiply_by_shifts(Insn *insn) {
  Reg x = insn->src[0];
  uint32_t factor = insn->imm;
  if (!factor) return false;
  int twos = __builtin_ctz(factor);
  uint32_t odd = (int32_t)factor >> twos;
  Reg product;
  if (odd == 3 || odd == 5)
    product = build_op(odd == 3 ? OP_SHADD : OP_SHADD2, x, x);
  else if (odd == ~0u)
    product = build_op(OP_SUB, R0, x);
  else if (odd > 1 && is_power_of_two(odd - 1))
    product = build_op(OP_ADD, build_imm(OP_SL, x, __builtin_ctz(odd - 1)), x);
  else if (is_power_of_two(odd + 1))
    product = build_op(OP_SUB, build_imm(OP_SL, x, __builtin_ctz(odd + 1)), x);
  else if (is_power_of_two(1 - odd))
    product = build_op(OP_SUB, x, build_imm(OP_SL, x, __builtin_ctz(1 - odd)));
  else
    return false;
  replace_register(insn->block->function, insn->dst, build_imm(OP_SL, product, twos));
  return true;
}

// Nearby accesses share the base that is built here.
static void legalize_offset(Insn *insn) {
  int size = insn->access.size;
  if (offset_fits(insn->imm, size)) return;
  int32_t offset = insn->imm & (OFFSET_WINDOW * size - 1) & -size;
  if (!insn->src[0] || insn->imm < 0) offset &= OFFSET_WINDOW - 1;
  insn->src[0] = build_imm(OP_ADD, insn->src[0], (uint32_t)insn->imm - offset);
  insn->imm = offset;
}

static void fuse_shift_into_add(Insn *insn) {
  const Function *fn = insn->block->function;
  for (int i = 0; i < 2; i++) {
    const Insn *shift = definition(fn, insn->src[i]);
    if (!has_immediate(shift, OP_SL) || shift->imm < 1 || shift->imm > 2) continue;
    if (shift->block->loop != insn->block->loop) continue;
    insn->op = shift->imm == 1 ? OP_SHADD : OP_SHADD2;
    insn->src[1] = insn->src[!i];
    insn->src[0] = shift->src[0];
    return;
  }
}

static void legalize_complement(Insn *insn) {
  const RegInfo *info = reg_info(insn->block->function, insn->src[0]);
  const Insn *inner = info->def;
  if (inner && inner->op == OP_OR && inner->src[1] && info->uses == 1)
    become(insn, OP_NOR, inner->src[0], inner->src[1]);
  else
    become(insn, OP_NOR, insn->src[0], R0);
}

// Choosing between numbers that differ in one bit, one of them zero, is copying that bit.
static void legalize_select(Insn *insn) {
  uint32_t if_true, if_false;
  const Function *fn = insn->block->function;
  if (!constant_of(fn, insn->src[0], &if_true) || !constant_of(fn, insn->src[1], &if_false) ||
      (if_true && if_false) || !is_power_of_two(if_true | if_false))
    return;
  Reg condition = if_true ? insn->src[2] : -insn->src[2];
  become(insn, OP_BCOPY, R0, R0);
  insn->src[2] = condition;
  insn->imm = __builtin_ctz(if_true | if_false);
}

static void legalize_insn(Insn *insn) {
  const Function *fn = insn->block->function;
  if (is_access(insn)) {
    legalize_offset(insn);
  } else if (is_compare(insn)) {
    legalize_compare(insn);
  } else if (insn->op == OP_SELECT) {
    legalize_select(insn);
  } else if (insn->op >= OP_MUL_LOW && insn->op <= OP_MULU_HIGH) {
    if (!insn->src[1] && !(insn->op == OP_MUL_LOW && multiply_by_shifts(insn)))
      move_immediate_to_register(insn);
  } else if (is_alu(insn)) {
    if (insn->op == OP_ADD) fuse_shift_into_add(insn);
    if (has_immediate(insn, OP_XOR) && insn->imm == -1) legalize_complement(insn);
    // A long immediate takes a whole bundle, so a loop is better off with it in a register.
    if (fn->options->dual_issue && insn->block->loop && is_long(insn) && !is_rematerializable(insn))
      move_immediate_to_register(insn);
  }
}

void legalize(Function *fn) {
  cfg_analyze(fn);
  EACH (block, fn->blocks)
    EACH_INSN (insn, block) {
      EACH_USE (use, insn) *use = resolve(fn, *use);
      cursor_before(insn);
      legalize_insn(insn);
    }
  remove_dead_code(fn);
}
