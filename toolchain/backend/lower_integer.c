// Integer arithmetic of any width, on 32-bit words.
#include "toolchain/backend/lower.h"

Value int_constant(int bits, int64_t number) {
  if (bits == 1) return word_value(number & 1 ? ALWAYS : NEVER, 1);
  Value value = new_value(bits);
  for (int i = 0; i < value.count; i++, number >>= 32) value.word[i] = build_constant(number);
  return value;
}

static Reg extend_word(Reg word, int bits, bool is_signed) {
  if (bits == 32) return word;
  if (!is_signed) return build_imm(OP_AND, word, low_mask(bits));
  return build_imm(OP_SRA, build_imm(OP_SL, word, 32 - bits), 32 - bits);
}

Value int_resize(Value value, int bits, bool is_signed) {
  if (bits == value.bits) return value;
  if (bits == 1) return word_value(build_imm(OP_BTEST, value.word[0], 0), 1);
  Value result = new_value(bits);
  for (int i = 0; i < min_int(result.count, value.count); i++) result.word[i] = value.word[i];
  if (bits < value.bits) return result;
  int top = value.count - 1;
  if (value.bits == 1)
    result.word[0] = build_select(value.word[0], build_constant(is_signed ? -1 : 1), R0);
  else
    result.word[top] = extend_word(value.word[top], value.bits - 32 * top, is_signed);
  for (int i = value.count; is_signed && i < result.count; i++)
    result.word[i] = build_imm(OP_SRA, result.word[top], 31);
  return result;
}

static Value fill_words(Value value, bool is_signed) {
  return int_resize(value, 32 * value.count, is_signed);
}

Value int_bitwise(Op op, Value a, Value b) {
  if (a.bits == 1) op = op == OP_AND ? OP_PAND : op == OP_OR ? OP_POR : OP_PXOR;
  Value result = new_value(a.bits);
  for (int i = 0; i < a.count; i++) result.word[i] = build_op(op, a.word[i], b.word[i]);
  return result;
}

Value int_not(Value value) { return int_bitwise(OP_XOR, value, int_constant(value.bits, -1)); }

static Value add_or_subtract(Op op, Value a, Value b) {
  if (a.bits == 1) return int_bitwise(OP_XOR, a, b);
  Value result = new_value(a.bits);
  Reg carry = NEVER;
  for (int i = 0; i < a.count; i++) {
    Reg plain = build_op(op, a.word[i], b.word[i]);
    result.word[i] = i ? build_select(carry, build_imm(op, plain, 1), plain) : plain;
    if (i == a.count - 1) break;
    // Comparing with a running total would keep its old value alive.
    const Insn *def = reg_info(cursor_block()->function, b.word[i])->def;
    Reg addend = def && def->op == OP_PHI ? a.word[i] : b.word[i];
    Reg wrapped = op == OP_ADD ? build_op(OP_CMPULT, plain, addend)
                               : build_op(OP_CMPULT, a.word[i], b.word[i]);
    Reg passes_on = build_imm(OP_CMPEQ, op == OP_ADD ? result.word[i] : plain, 0);
    carry = build_op(OP_POR, wrapped, build_op(OP_PAND, carry, passes_on));
  }
  return result;
}

Value int_add(Value a, Value b) { return add_or_subtract(OP_ADD, a, b); }

Value int_subtract(Value a, Value b) { return add_or_subtract(OP_SUB, a, b); }

Value int_multiply(Value a, Value b) {
  if (a.bits == 1) return int_bitwise(OP_AND, a, b);
  Value sum = new_value(a.bits);
  for (int i = 0; i < a.count; i++) {
    Value low = new_value(a.bits), high = new_value(a.bits);
    for (int j = 0; i + j < a.count; j++) {
      low.word[i + j] = build_op(OP_MUL_LOW, a.word[i], b.word[j]);
      if (i + j + 1 < a.count) high.word[i + j + 1] = build_op(OP_MULU_HIGH, a.word[i], b.word[j]);
    }
    sum = i ? int_add(sum, low) : low;
    if (i + 1 < a.count) sum = int_add(sum, high);
  }
  return sum;
}

// Word `index` of a value that goes on for ever in both directions.
static Reg word_at(Value value, int index, Op shift) {
  if (index >= 0 && index < value.count) return value.word[index];
  return shift == OP_SRA ? build_imm(OP_SRA, value.word[value.count - 1], 31) : R0;
}

Value int_shift_by(Op op, Value value, int amount) {
  if (amount == 0) return value;
  Value result = new_value(value.bits);
  if (op != OP_SL) value = fill_words(value, op == OP_SRA);
  int direction = op == OP_SL ? -1 : 1, rest = amount % 32;
  for (int i = 0; i < value.count; i++) {
    int from = i + direction * (amount / 32);
    Reg near = word_at(value, from, op);
    if (rest == 0 || from + direction < 0 || from + direction >= value.count) {
      result.word[i] = build_imm(op, near, rest);
      continue;
    }
    Reg kept = build_imm(op == OP_SL ? OP_SL : OP_SR, near, rest);
    Reg entering = build_imm(op == OP_SL ? OP_SR : OP_SL, value.word[from + direction], 32 - rest);
    result.word[i] = build_op(OP_OR, kept, entering);
  }
  return result;
}

// Shifts by the amount modulo 32, then by whole words for each higher bit of the amount.
Value int_shift(Op op, Value value, Reg amount) {
  if (value.bits == 1) return value;
  Value result = new_value(value.bits);
  if (op != OP_SL) value = fill_words(value, op == OP_SRA);
  int direction = op == OP_SL ? -1 : 1;
  for (int i = 0; i < value.count; i++) {
    if (i + direction < 0 || i + direction >= value.count) {
      result.word[i] = build_op(op, value.word[i], amount);
      continue;
    }
    Op back = op == OP_SL ? OP_SR : OP_SL;
    Reg kept = build_op(op == OP_SL ? OP_SL : OP_SR, value.word[i], amount);
    Reg neighbour = build_imm(back, value.word[i + direction], 1);
    Reg entering = build_op(back, neighbour, build_imm(OP_XOR, amount, 31));
    result.word[i] = build_op(OP_OR, kept, entering);
  }
  for (int words = 1, bit = 5; words < value.count; words *= 2, bit++) {
    Value moved = new_value(result.bits);
    for (int i = 0; i < value.count; i++)
      moved.word[i] = word_at(result, i + direction * words, op);
    result = int_select(build_imm(OP_BTEST, amount, bit), moved, result);
  }
  return result;
}

Value int_select(Reg condition, Value if_true, Value if_false) {
  Value result = {if_true.bits, if_true.count, NEW(Reg, if_true.count)};
  for (int i = 0; i < result.count; i++)
    result.word[i] = build_select(condition, if_true.word[i], if_false.word[i]);
  return result;
}

static Reg is_equal(Value a, Value b) {
  if (a.bits == 1) return -build_op(OP_PXOR, a.word[0], b.word[0]);
  a = fill_words(a, false);
  b = fill_words(b, false);
  if (a.count == 1) return build_op(OP_CMPEQ, a.word[0], b.word[0]);
  Reg difference = R0;
  for (int i = 0; i < a.count; i++)
    difference = build_op(OP_OR, difference, build_op(OP_XOR, a.word[i], b.word[i]));
  return build_imm(OP_CMPEQ, difference, 0);
}

static Reg is_less(Value a, Value b, bool is_signed) {
  a = fill_words(a, is_signed);
  b = fill_words(b, is_signed);
  Reg less = NEVER;
  for (int i = 0; i < a.count; i++) {
    Op op = is_signed && i == a.count - 1 ? OP_CMPLT : OP_CMPULT;
    Reg here = build_op(op, a.word[i], b.word[i]);
    Reg below = i ? build_op(OP_PAND, build_op(OP_CMPEQ, a.word[i], b.word[i]), less) : NEVER;
    less = i ? build_op(OP_POR, here, below) : here;
  }
  return less;
}

Reg int_compare(LLVMIntPredicate predicate, Value a, Value b) {
  bool is_signed = predicate >= LLVMIntSGT;
  switch (predicate) {
  case LLVMIntEQ: return is_equal(a, b);
  case LLVMIntNE: return -is_equal(a, b);
  case LLVMIntULT:
  case LLVMIntSLT: return is_less(a, b, is_signed);
  case LLVMIntUGE:
  case LLVMIntSGE: return -is_less(a, b, is_signed);
  case LLVMIntUGT:
  case LLVMIntSGT: return is_less(b, a, is_signed);
  default: return -is_less(b, a, is_signed);
  }
}

Reg int_sign(Value value) {
  if (value.bits == 1) return value.word[0];
  return build_imm(OP_BTEST, value.word[value.count - 1], (value.bits - 1) % 32);
}
