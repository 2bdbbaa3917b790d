// Algebraic rules for single operations. They lead to one form: a constant is the immediate b,
// subtracting one is adding its negative, and comparisons are ==, < and bit tests, maybe negated.
#include "toolchain/backend/passes.h"

static Reg with_imm(Op op, Reg a, uint32_t imm) {
  return derive((Insn){.op = op, .src = {a}, .imm = (int32_t)imm});
}
static Reg with_reg(Op op, Reg a, Reg b) { return derive((Insn){.op = op, .src = {a, b}}); }
static Reg number(uint32_t value) { return with_imm(OP_ADD, R0, value); }
static Reg truth(bool holds) { return holds ? ALWAYS : NEVER; }

static Reg choice(Reg condition, Reg if_true, Reg if_false) {
  return derive((Insn){.op = OP_SELECT, .src = {if_true, if_false, condition}});
}

static uint32_t evaluate(Op op, uint32_t a, uint32_t b) {
  switch (op) {
  case OP_ADD: return a + b;
  case OP_SUB: return a - b;
  case OP_XOR: return a ^ b;
  case OP_SL: return a << (b & 31);
  case OP_SR: return a >> (b & 31);
  case OP_SRA: return (int32_t)a >> (b & 31);
  case OP_OR: return a | b;
  case OP_AND: return a & b;
  case OP_MUL_LOW: return a * b;
  case OP_MUL_HIGH: return (int64_t)(int32_t)a * (int32_t)b >> 32;
  case OP_MULU_HIGH: return (uint64_t)a * b >> 32;
  case OP_CMPEQ: return a == b;
  case OP_CMPLT: return (int32_t)a < (int32_t)b;
  case OP_CMPULT: return a < b;
  case OP_BTEST: return a >> (b & 31) & 1;
  default: fail("internal error: operation %d has no constant value", op);
  }
}

static Reg constant_result(const Insn *insn, uint32_t a, uint32_t b) {
  uint32_t value = evaluate(insn->op, a, b);
  return is_compare(insn) ? truth(value) : number(value);
}

static bool commutes(Op op) {
  return op == OP_ADD || op == OP_XOR || op == OP_OR || op == OP_AND || op == OP_CMPEQ ||
         (op >= OP_MUL_LOW && op <= OP_MULU_HIGH);
}

// A number or the address of a symbol.
static bool is_literal(const Function *fn, Reg reg) {
  const Insn *def = definition(fn, reg);
  return reg == R0 || (def && def->op == OP_ADD && !def->src[0] && !def->src[1]);
}

static bool is_choice_of_numbers(const Insn *insn, uint32_t values[2]) {
  return insn && insn->op == OP_SELECT &&
         constant_of(insn->block->function, insn->src[0], &values[0]) &&
         constant_of(insn->block->function, insn->src[1], &values[1]);
}

static Reg simplify_logic(Insn *insn) {
  Reg a = insn->src[0], b = insn->src[1];
  if (abs(a) == P0) a = insn->src[1], b = insn->src[0];
  if (insn->op == OP_PXOR) {
    if (abs(b) == P0) return b == ALWAYS ? -a : a;
    return abs(a) == abs(b) ? truth(a != b) : insn->dst;
  }
  Reg neutral = truth(insn->op == OP_PAND);
  if (b == neutral || a == b) return a;
  return b == -neutral || a == -b ? -neutral : insn->dst;
}

static Reg simplify_select(Insn *insn) {
  Reg condition = insn->src[2];
  if (condition == ALWAYS || insn->src[0] == insn->src[1]) return insn->src[0];
  if (condition == NEVER) return insn->src[1];
  return condition < 0 ? choice(-condition, insn->src[1], insn->src[0]) : insn->dst;
}

static Reg simplify_add(Insn *insn, const Insn *inner) {
  if (!insn->imm && !insn->symbol) return insn->src[0];
  if (!inner || inner->op != OP_ADD || inner->src[1] || (inner->symbol && insn->symbol))
    return insn->dst;
  // Two additions side by side are no better than two in a row, unless one is a literal.
  if (inner->src[0] && !insn->symbol && inner->symbol &&
      reg_info(insn->block->function, inner->dst)->uses > 1)
    return insn->dst;
  return derive((Insn){.op = OP_ADD,
                       .src = {inner->src[0]},
                       .imm = (int32_t)((uint32_t)insn->imm + inner->imm),
                       .symbol = insn->symbol ? insn->symbol : inner->symbol});
}

static Reg simplify_and(Insn *insn, const Insn *inner, uint32_t zeros) {
  uint32_t mask = insn->imm;
  if ((mask | zeros) == ~0u) return insn->src[0];
  if (!(mask & ~zeros)) return R0;
  if (has_immediate(inner, OP_AND)) return with_imm(OP_AND, inner->src[0], mask & inner->imm);
  if (has_immediate(inner, OP_SRA) && !(mask & ~low_mask(32 - inner->imm)))
    return with_imm(OP_AND, with_imm(OP_SR, inner->src[0], inner->imm), mask);
  if (mask > 4095 && (mask & ~zeros) <= 4095) insn->imm = (int32_t)(mask & ~zeros);
  return insn->dst;
}

static Reg simplify_shift(Insn *insn, const Insn *inner, const RegInfo *a) {
  int amount = insn->imm &= 31;
  if (amount == 0) return insn->src[0];
  if (insn->op == OP_SRA && a->sign_bits == 32) return insn->src[0];
  if (insn->op == OP_SRA && a->zeros >> 31) return with_imm(OP_SR, insn->src[0], amount);
  if (insn->op != OP_SRA && !evaluate(insn->op, ~a->zeros, amount)) return R0;
  if (has_immediate(inner, insn->op) && (inner->imm + amount < 32 || insn->op == OP_SRA))
    return with_imm(insn->op, inner->src[0], min_int(31, inner->imm + amount));
  if (insn->op == OP_SL && has_immediate(inner, OP_AND) && !(~(uint32_t)inner->imm << amount))
    return with_imm(OP_SL, inner->src[0], amount);
  if (insn->op == OP_SL || !has_immediate(inner, OP_SL) || inner->imm != amount) return insn->dst;
  if (insn->op == OP_SR) return with_imm(OP_AND, inner->src[0], ~0u >> amount);
  bool is_extended = reg_info(insn->block->function, inner->src[0])->sign_bits > amount;
  return is_extended ? inner->src[0] : insn->dst;
}

static Reg simplify_equal(Insn *insn, const Insn *inner, uint32_t zeros) {
  uint32_t value = insn->imm;
  if (value & zeros) return NEVER;
  if (has_immediate(inner, OP_AND) && is_power_of_two(~zeros)) {
    Reg is_set = with_imm(OP_BTEST, inner->src[0], __builtin_ctz(~zeros));
    return value ? is_set : -is_set;
  }
  if (!value && inner && (inner->op == OP_XOR || inner->op == OP_SUB) &&
      reg_info(insn->block->function, inner->dst)->uses == 1)
    return derive((Insn){.op = OP_CMPEQ, .src = {inner->src[0], inner->src[1]}, .imm = inner->imm});
  return insn->dst;
}

static Reg simplify_bit_test(Insn *insn, const Insn *inner, uint32_t zeros) {
  int bit = insn->imm &= 31;
  if (zeros >> bit & 1) return NEVER;
  if (has_immediate(inner, OP_AND) && (uint32_t)inner->imm >> bit & 1)
    return with_imm(OP_BTEST, inner->src[0], bit);
  if (has_immediate(inner, OP_SL) && bit >= inner->imm)
    return with_imm(OP_BTEST, inner->src[0], bit - inner->imm);
  if (has_immediate(inner, OP_SRA) || (has_immediate(inner, OP_SR) && bit + inner->imm < 32))
    return with_imm(OP_BTEST, inner->src[0], min_int(31, bit + inner->imm));
  if (bit == 0 && inner && inner->op == OP_SR && inner->src[1])
    return with_reg(OP_BTEST, inner->src[0], inner->src[1]);
  return insn->dst;
}

static Reg simplify_less(Insn *insn) {
  Reg a = insn->src[0];
  uint32_t limit = insn->imm;
  if (insn->op == OP_CMPULT) {
    if (limit == 1) return with_imm(OP_CMPEQ, a, 0);
    if (limit == 0) return NEVER;
    return ~reg_info(insn->block->function, a)->zeros < limit ? ALWAYS : insn->dst;
  }
  if (limit == 0) return with_imm(OP_BTEST, a, 31);
  return insn->imm == INT32_MIN ? NEVER : insn->dst;
}

static Reg simplify_with_number(Insn *insn) {
  const Function *fn = insn->block->function;
  Reg a = insn->src[0];
  const RegInfo *info = reg_info(fn, a);
  const Insn *inner = info->def;
  uint32_t b = insn->imm, values[2];
  if (insn->op == OP_ADD && (a == R0 || insn->symbol))
    return a ? simplify_add(insn, inner) : b || insn->symbol ? insn->dst : R0;
  if (constant_of(fn, a, &values[0])) return constant_result(insn, values[0], b);
  if (is_choice_of_numbers(inner, values) && (is_compare(insn) || info->uses == 1)) {
    Reg if_true = constant_result(insn, values[0], b),
        if_false = constant_result(insn, values[1], b);
    if (!is_compare(insn)) return choice(inner->src[2], if_true, if_false);
    return if_true == if_false ? if_true : if_true == ALWAYS ? inner->src[2] : -inner->src[2];
  }
  switch (insn->op) {
  case OP_ADD: return simplify_add(insn, inner);
  case OP_SUB: return with_imm(OP_ADD, a, -b);
  case OP_OR:
  case OP_XOR:
    if (insn->op == OP_OR && b == ~0u) return number(b);
    return b & ~info->zeros ? insn->dst : with_imm(OP_ADD, a, b);
  case OP_AND: return simplify_and(insn, inner, info->zeros);
  case OP_SL:
  case OP_SR:
  case OP_SRA: return simplify_shift(insn, inner, info);
  case OP_MUL_LOW:
    return is_power_of_two(b) ? with_imm(OP_SL, a, __builtin_ctz(b)) : b ? insn->dst : R0;
  case OP_MUL_HIGH: return b ? insn->dst : R0;
  case OP_MULU_HIGH:
    if ((uint64_t)~info->zeros * b >> 32 == 0) return R0;
    return is_power_of_two(b) ? with_imm(OP_SR, a, 32 - __builtin_ctz(b)) : insn->dst;
  case OP_CMPEQ: return simplify_equal(insn, inner, info->zeros);
  case OP_BTEST: return simplify_bit_test(insn, inner, info->zeros);
  default: return simplify_less(insn);
  }
}

// a op (p ? x : 0) is (p ? a op x : a), which becomes one guarded operation.
static Reg guard_operation(Insn *insn, Reg a, Reg b) {
  const RegInfo *info = reg_info(insn->block->function, b);
  const Insn *select = info->def;
  if (!select || select->op != OP_SELECT || info->uses != 1 || (select->src[0] && select->src[1]))
    return insn->dst;
  if (select->src[0]) return choice(select->src[2], with_reg(insn->op, a, select->src[0]), a);
  return choice(select->src[2], a, with_reg(insn->op, a, select->src[1]));
}

static Reg simplify_with_registers(Insn *insn) {
  const Function *fn = insn->block->function;
  Op op = insn->op;
  Reg a = insn->src[0], b = insn->src[1];
  uint32_t value;
  if (a == b && (op == OP_AND || op == OP_OR)) return a;
  if (a == b && (op == OP_XOR || op == OP_SUB)) return R0;
  if (a == b && is_compare(insn) && op != OP_BTEST) return truth(op == OP_CMPEQ);
  if ((op == OP_CMPLT || op == OP_CMPULT) && constant_of(fn, a, &value))
    return value == (op == OP_CMPLT ? INT32_MAX : ~0u) ? NEVER : -with_imm(op, b, value + 1);
  if (op == OP_OR && (reg_info(fn, a)->zeros | reg_info(fn, b)->zeros) == ~0u)
    return with_reg(OP_ADD, a, b);
  if (op >= OP_SL && op <= OP_SRA) {
    const Insn *amount = definition(fn, b);
    if (has_immediate(amount, OP_AND) && (amount->imm & 31) == 31)
      return with_reg(op, a, amount->src[0]);
    return a == R0 ? R0 : insn->dst;
  }
  const Insn *negation = definition(fn, b);
  if (op == OP_ADD && negation && negation->op == OP_SUB && !negation->src[0])
    return with_reg(OP_SUB, a, negation->src[1]);
  if (op != OP_ADD && op != OP_SUB && op != OP_OR && op != OP_XOR) return insn->dst;
  Reg result = guard_operation(insn, a, b);
  return result == insn->dst && op != OP_SUB ? guard_operation(insn, b, a) : result;
}

Reg simplify(Insn *insn) {
  const Function *fn = insn->block->function;
  if (insn->op == OP_SELECT) return simplify_select(insn);
  if (insn->op >= OP_PAND) return insn->op <= OP_PXOR ? simplify_logic(insn) : insn->dst;
  Reg a = insn->src[0], b = insn->src[1];
  uint32_t value;
  if (b && commutes(insn->op) && !constant_of(fn, b, &value) &&
      (constant_of(fn, a, &value) ||
       (is_literal(fn, a) != is_literal(fn, b) ? is_literal(fn, a) : a > b))) {
    insn->src[0] = b;
    insn->src[1] = b = a;
  }
  if (b && (insn->op == OP_ADD ? is_literal(fn, b) : constant_of(fn, b, &value)) &&
      !(definition(fn, b)->symbol && is_literal(fn, insn->src[0]) &&
        !constant_of(fn, insn->src[0], &value))) {
    insn->imm = definition(fn, b)->imm;
    insn->symbol = definition(fn, b)->symbol;
    insn->src[1] = R0;
  }
  return insn->src[1] ? simplify_with_registers(insn) : simplify_with_number(insn);
}
