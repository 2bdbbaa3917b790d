// Multiplication, division and floating point.
#include "toolchain/backend/lower.h"

static bool is_signed_word(LLVMValueRef value) {
  if (ir_opcode(value) == LLVMSExt) return ir_bits(LLVMTypeOf(LLVMGetOperand(value, 0))) <= 32;
  return LLVMIsAConstantInt(value) &&
         LLVMConstIntGetSExtValue(value) == (int32_t)LLVMConstIntGetSExtValue(value);
}

Value lower_multiply(Lowering *l, LLVMValueRef inst) {
  Value a = operand(l, inst, 0), b = operand(l, inst, 1);
  if (a.count != 2 || !is_signed_word(LLVMGetOperand(inst, 0)) ||
      !is_signed_word(LLVMGetOperand(inst, 1)))
    return int_multiply(a, b);
  Value product = new_value(a.bits);
  product.word[0] = build_op(OP_MUL_LOW, a.word[0], b.word[0]);
  product.word[1] = build_op(OP_MUL_HIGH, a.word[0], b.word[0]);
  return product;
}

static int ceiling_log2(uint32_t value) { return value <= 1 ? 0 : 32 - __builtin_clz(value - 1); }

// Multiplies by 2^(32 + shift) / divisor, rounded up. That is exact for all dividends below 2^bits
// if the rounding error times 2^bits stays below 2^(32 + shift).
static Reg divide_unsigned(Reg dividend, uint32_t divisor, int bits) {
  int log = ceiling_log2(divisor);
  if (is_power_of_two(divisor)) return build_imm(OP_SR, dividend, log);
  for (int shift = 0; shift < log; shift++) {
    uint64_t scale = 1ull << (32 + shift), factor = scale / divisor + 1;
    if (factor * divisor - scale <= scale >> bits)
      return build_imm(OP_SR, build_imm(OP_MULU_HIGH, dividend, factor), shift);
  }
  // The factor has 33 bits. Its top bit adds the dividend, which is done without overflowing.
  uint32_t factor = (((1ull << log) - divisor) << 32) / divisor + 1;
  Reg high = build_imm(OP_MULU_HIGH, dividend, factor);
  Reg half = build_imm(OP_SR, build_op(OP_SUB, dividend, high), 1);
  return build_imm(OP_SR, build_op(OP_ADD, half, high), log - 1);
}

static Reg divide_signed(Reg dividend, int32_t divisor) {
  uint32_t magnitude = divisor < 0 ? -(uint32_t)divisor : (uint32_t)divisor;
  Reg is_negative = build_imm(OP_CMPLT, dividend, 0), quotient;
  if (is_power_of_two(magnitude)) {
    Reg biased = build_select(is_negative, build_imm(OP_ADD, dividend, magnitude - 1), dividend);
    quotient = build_imm(OP_SRA, biased, ceiling_log2(magnitude));
  } else {
    int shift = 0;
    while (magnitude - (1ull << (32 + shift)) % magnitude > 2ull << shift) shift++;
    uint32_t factor = (1ull << (32 + shift)) / magnitude + 1;
    Reg high = build_imm(OP_MUL_HIGH, dividend, factor);
    if (factor > INT32_MAX) high = build_op(OP_ADD, high, dividend);
    Reg floor = build_imm(OP_SRA, high, shift);
    quotient = build_select(is_negative, build_imm(OP_ADD, floor, 1), floor);
  }
  return divisor < 0 ? build_op(OP_SUB, R0, quotient) : quotient;
}

static Value call_helper_of(Lowering *l, LLVMValueRef inst, int bits, const Value *arguments) {
  const char *name = helper_for(inst);
  if (!backend_is_helper(name)) fail("this operation is not supported: %s", ir_text(inst));
  return call_helper(l, name, bits, LLVMGetNumOperands(inst), arguments);
}

Value lower_divide(Lowering *l, LLVMValueRef inst) {
  LLVMOpcode opcode = ir_opcode(inst);
  bool is_signed = opcode == LLVMSDiv || opcode == LLVMSRem;
  int bits = ir_bits(LLVMTypeOf(inst)), width = round_up(bits, 32);
  Value operands[2];
  for (int i = 0; i < 2; i++) operands[i] = int_resize(operand(l, inst, i), width, is_signed);
  LLVMValueRef divisor = LLVMGetOperand(inst, 1);
  if (width > 32 || !LLVMIsAConstantInt(divisor) || LLVMIsNull(divisor))
    return int_resize(call_helper_of(l, inst, width, operands), bits, false);

  Reg dividend = operands[0].word[0];
  Reg result = is_signed ? divide_signed(dividend, (int32_t)LLVMConstIntGetSExtValue(divisor))
                         : divide_unsigned(dividend, LLVMConstIntGetZExtValue(divisor), bits);
  if (opcode == LLVMURem || opcode == LLVMSRem)
    result = build_op(OP_SUB, dividend, build_op(OP_MUL_LOW, result, operands[1].word[0]));
  return int_resize(word_value(result, 32), bits, false);
}

// The magnitude of value, with bit 31 of sign_word as its sign.
Value float_with_sign(Value value, Reg sign_word) {
  Value result = new_value(value.bits);
  assign_value(result, value);
  Reg *top = &result.word[result.count - 1];
  Reg magnitude = build_imm(OP_AND, *top, INT32_MAX);
  *top = build_op(OP_OR, magnitude, build_imm(OP_AND, sign_word, 1u << 31));
  return result;
}

// The classes are those of llvm.is.fpclass: bit 0 is a signalling NaN, bit 1 a quiet one, and bits
// 2 to 9 run from minus infinity to plus infinity.
Reg float_is_in_class(Value value, unsigned classes) {
  int fraction_bits = value.bits == 32 ? 23 : 52;
  int64_t normal = 1ll << fraction_bits, infinity = (value.bits == 32 ? 0xff : 0x7ff) * normal;
  const struct {
    int64_t first;
    int positive, negative;
  } ranges[] = {{0, 6, 5},
                {1, 7, 4},
                {normal, 8, 3},
                {infinity, 9, 2},
                {infinity + 1, 0, 0},
                {infinity + normal / 2, 1, 1}};
  Value magnitude = float_with_sign(value, R0);
  Reg sign = int_sign(value), result = NEVER;
  int previous = 0;
  for (int i = 0; i < LENGTH(ranges); i++) {
    bool positive = classes >> ranges[i].positive & 1, negative = classes >> ranges[i].negative & 1;
    if (2 * positive + negative == previous) continue;
    previous = 2 * positive + negative;
    Reg reaches = int_compare(LLVMIntUGE, magnitude, int_constant(value.bits, ranges[i].first));
    Reg matches = build_select(sign, negative ? ALWAYS : NEVER, positive ? ALWAYS : NEVER);
    result = build_select(reaches, matches, result);
  }
  return result;
}

static Reg compare_floats(Lowering *l, LLVMRealPredicate predicate, LLVMTypeRef type,
                          const Value *operands) {
  if (predicate > LLVMRealORD)
    return -compare_floats(l, LLVMRealPredicateTrue - predicate, type, operands);
  if (predicate == LLVMRealPredicateFalse) return NEVER;
  Reg order = call_helper(l, float_compare_helper(predicate, type), 32, 2, operands).word[0];
  switch (predicate) {
  case LLVMRealOGT: return -build_imm(OP_CMPLT, order, 1);
  case LLVMRealOGE: return -build_imm(OP_CMPLT, order, 0);
  case LLVMRealOLT: return build_imm(OP_CMPLT, order, 0);
  case LLVMRealOLE: return build_imm(OP_CMPLT, order, 1);
  case LLVMRealONE: {
    Reg is_ordered = compare_floats(l, LLVMRealORD, type, operands);
    return build_op(OP_PAND, is_ordered, -build_imm(OP_CMPEQ, order, 0));
  }
  default: return build_imm(OP_CMPEQ, order, 0);
  }
}

Value lower_float(Lowering *l, LLVMValueRef inst) {
  LLVMOpcode opcode = ir_opcode(inst);
  int bits = ir_bits(LLVMTypeOf(inst));
  Value operands[2] = {operand(l, inst, 0)};
  if (LLVMGetNumOperands(inst) > 1) operands[1] = operand(l, inst, 1);
  if (opcode == LLVMFNeg)
    return int_bitwise(OP_XOR, operands[0], int_constant(bits, bits == 32 ? INT32_MIN : INT64_MIN));
  if (opcode == LLVMFCmp) {
    LLVMTypeRef type = LLVMTypeOf(LLVMGetOperand(inst, 0));
    return word_value(compare_floats(l, LLVMGetFCmpPredicate(inst), type, operands), 1);
  }
  operands[0] = int_resize(operands[0], 32 * operands[0].count, opcode == LLVMSIToFP);
  return int_resize(call_helper_of(l, inst, round_up(bits, 32), operands), bits, false);
}
