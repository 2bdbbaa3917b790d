// LLVM's intrinsic functions.
#include "toolchain/backend/lower.h"

// An intrinsic's call, with its first arguments and the variant from the table below.
typedef struct {
  Lowering *l;
  LLVMValueRef call;
  Value a, b;
  int variant;
} Intrinsic;

enum { UNSIGNED = 0, SIGNED = 1, ADD = 0, SUBTRACT = 2, MULTIPLY = 4 };

static Value checked_arithmetic(const Intrinsic *in, Reg *overflows) {
  bool is_signed = in->variant & SIGNED, subtracts = in->variant & SUBTRACT;
  Value a = in->a, b = in->b;
  if (in->variant & MULTIPLY) {
    Value wide_a = int_resize(a, 2 * a.bits, is_signed);
    Value exact = int_multiply(wide_a, int_resize(b, 2 * a.bits, is_signed));
    Value product = int_resize(exact, a.bits, false);
    *overflows = int_compare(LLVMIntNE, exact, int_resize(product, 2 * a.bits, is_signed));
    return product;
  }
  Value result = subtracts ? int_subtract(a, b) : int_add(a, b);
  if (is_signed) {
    Reg went_down = int_compare(subtracts ? LLVMIntSGT : LLVMIntSLT, result, a);
    *overflows = build_op(OP_PXOR, went_down, int_sign(b));
  } else {
    *overflows = int_compare(LLVMIntULT, subtracts ? a : result, b);
  }
  return result;
}

static Value with_overflow(const Intrinsic *in) {
  Value pair = empty_value(LLVMTypeOf(in->call));
  Value result = checked_arithmetic(in, &pair.word[pair.count - 1]);
  assign_value(member_value(pair, LLVMTypeOf(in->call), 0), result);
  return pair;
}

static Value saturating(const Intrinsic *in) {
  Reg overflows;
  Value result = checked_arithmetic(in, &overflows);
  int bits = result.bits;
  Value limit = int_constant(bits, in->variant & SUBTRACT ? 0 : -1);
  if (in->variant & SIGNED) {
    Value lowest = int_shift_by(OP_SL, int_constant(bits, 1), bits - 1);
    limit = int_bitwise(OP_XOR, int_shift_by(OP_SRA, result, bits - 1), lowest);
  }
  return int_select(overflows, limit, result);
}

static Value extreme(const Intrinsic *in) {
  return int_select(int_compare(in->variant, in->a, in->b), in->a, in->b);
}

static Value three_way_compare(const Intrinsic *in) {
  int bits = ir_bits(LLVMTypeOf(in->call));
  Value differs = int_resize(word_value(int_compare(LLVMIntNE, in->a, in->b), 1), bits, false);
  Reg is_less = int_compare(in->variant, in->a, in->b);
  return int_select(is_less, int_constant(bits, -1), differs);
}

static Value absolute(const Intrinsic *in) {
  Reg is_negative = int_sign(in->a);
  return int_select(is_negative, int_subtract(int_constant(in->a.bits, 0), in->a), in->a);
}

// The variant is OP_SL or OP_SR.
static Value funnel_shift(const Intrinsic *in) {
  int bits = in->a.bits;
  bool is_left = in->variant == OP_SL;
  LLVMValueRef given = LLVMGetOperand(in->call, 2);
  if (LLVMIsAConstantInt(given) && bits <= 64) {
    int amount = (int)(LLVMConstIntGetZExtValue(given) % bits);
    if (amount == 0) return is_left ? in->a : in->b;
    if (!is_left) amount = bits - amount;
    Value high = int_shift_by(OP_SL, in->a, amount);
    return int_bitwise(OP_OR, high, int_shift_by(OP_SR, in->b, bits - amount));
  }
  if (!is_power_of_two(bits)) fail("a variable rotation of %d bits is not supported", bits);
  if (bits == 1) return is_left ? in->a : in->b;
  Reg amount = build_imm(OP_AND, operand(in->l, in->call, 2).word[0], bits - 1);
  Reg rest = build_imm(OP_XOR, amount, bits - 1);
  Value high = int_shift(OP_SL, int_shift_by(OP_SL, in->a, !is_left), is_left ? amount : rest);
  Value low = int_shift(OP_SR, int_shift_by(OP_SR, in->b, is_left), is_left ? rest : amount);
  return int_bitwise(OP_OR, high, low);
}

// Reverses the order of the groups of `variant` bits.
static Value reverse(const Intrinsic *in) {
  static const uint32_t MASKS[] = {0x55555555, 0x33333333, 0x0f0f0f0f, 0x00ff00ff};
  Value value = in->a, result = new_value(32 * value.count);
  if (value.bits == 1) return value;
  bool is_half = value.bits == 16;
  for (int i = 0; i < value.count; i++) {
    Reg word = value.word[i];
    for (int step = __builtin_ctz(in->variant); step < LENGTH(MASKS); step++) {
      uint32_t mask = is_half ? MASKS[step] & 0xffff : MASKS[step];
      Reg up = build_imm(OP_SL, build_imm(OP_AND, word, mask), 1 << step);
      word = build_op(OP_OR, up, build_imm(OP_AND, build_imm(OP_SR, word, 1 << step), mask));
    }
    if (is_half) return word_value(word, 16);
    Reg up = build_imm(OP_SL, word, 16);
    result.word[value.count - 1 - i] = build_op(OP_OR, up, build_imm(OP_SR, word, 16));
  }
  return int_resize(int_shift_by(OP_SR, result, result.bits - value.bits), value.bits, false);
}

static Value count_ones_of(Value value) {
  Value words = int_resize(value, 32 * value.count, false);
  Reg total = R0;
  for (int i = 0; i < words.count; i++) {
    Reg x = words.word[i];
    x = build_op(OP_SUB, x, build_imm(OP_AND, build_imm(OP_SR, x, 1), 0x55555555));
    Reg even_pairs = build_imm(OP_AND, x, 0x33333333);
    x = build_op(OP_ADD, even_pairs, build_imm(OP_AND, build_imm(OP_SR, x, 2), 0x33333333));
    x = build_imm(OP_AND, build_op(OP_ADD, x, build_imm(OP_SR, x, 4)), 0x0f0f0f0f);
    total = build_op(OP_ADD, total, build_imm(OP_SR, build_imm(OP_MUL_LOW, x, 0x01010101), 24));
  }
  return int_resize(word_value(total, 32), value.bits, false);
}

static Value count_ones(const Intrinsic *in) { return count_ones_of(in->a); }

static Value count_trailing_zeros(const Intrinsic *in) {
  Value below = int_subtract(in->a, int_constant(in->a.bits, 1));
  return count_ones_of(int_bitwise(OP_AND, below, int_not(in->a)));
}

// Finds the highest word that is not zero, then searches it by halves.
static Value count_leading_zeros(const Intrinsic *in) {
  Value words = int_resize(in->a, 32 * in->a.count, false);
  Reg word = words.word[words.count - 1], zeros = build_constant(in->a.bits - words.bits);
  for (int i = words.count - 2; i >= 0; i--) {
    Reg is_empty = build_imm(OP_CMPEQ, word, 0);
    word = build_select(is_empty, words.word[i], word);
    zeros = build_select(is_empty, build_imm(OP_ADD, zeros, 32), zeros);
  }
  for (int step = 16; step >= 1; step /= 2) {
    Reg is_empty = build_imm(OP_CMPEQ, build_imm(OP_SR, word, 32 - step), 0);
    word = build_select(is_empty, build_imm(OP_SL, word, step), word);
    zeros = build_select(is_empty, build_imm(OP_ADD, zeros, step), zeros);
  }
  if (LLVMIsNull(LLVMGetOperand(in->call, 1))) {
    Reg is_zero = build_imm(OP_CMPEQ, word, 0);
    zeros = build_select(is_zero, build_imm(OP_ADD, zeros, 1), zeros);
  }
  return int_resize(word_value(zeros, 32), in->a.bits, false);
}

static Value copy_sign(const Intrinsic *in) {
  return float_with_sign(in->a, in->b.count ? in->b.word[in->b.count - 1] : R0);
}

static Value classify(const Intrinsic *in) {
  unsigned classes = LLVMConstIntGetZExtValue(LLVMGetOperand(in->call, 1));
  return word_value(float_is_in_class(in->a, classes), 1);
}

static Value first_argument(const Intrinsic *in) { return in->a; }

static Value fixed_answer(const Intrinsic *in) {
  return int_constant(ir_bits(LLVMTypeOf(in->call)), in->variant);
}

static Value unknown_size(const Intrinsic *in) {
  bool wants_maximum = LLVMIsNull(LLVMGetOperand(in->call, 1));
  return int_constant(ir_bits(LLVMTypeOf(in->call)), wants_maximum ? -1 : 0);
}

static Value block_operation(const Intrinsic *in) {
  lower_block_operation(in->l, in->call);
  return new_value(0);
}

static Value start_arguments(const Intrinsic *in) {
  Reg first = build_imm(OP_ADD, build_op(OP_INCOMING, R0, R0), in->l->named_size);
  store_bytes(place_of(in->l, LLVMGetOperand(in->call, 0), 4), 4, first);
  return new_value(0);
}

static Value save_stack(const Intrinsic *in) {
  (void)in;
  return word_value(build_op(OP_COPY, STACK_POINTER, R0), 32);
}

static Value restore_stack(const Intrinsic *in) {
  build_copy(STACK_POINTER, in->a.word[0]);
  return new_value(0);
}

static Value frame_address(const Intrinsic *in) {
  if (!LLVMIsNull(LLVMGetOperand(in->call, 0))) fail("the frames of callers cannot be found");
  return word_value(build_op(OP_INCOMING, R0, R0), 32);
}

// Raises the illegal-operation exception, again if its handler returns.
static Value trap(const Intrinsic *in) {
  const char *label = new_label(in->l->module, "trap")->name;
  build_assembly(in->variant ? format("%s:\n\ttrap 0\n\tbrnd %s", label, label) : "trap 0");
  return new_value(0);
}

static const struct {
  const char *name;
  Value (*lower)(const Intrinsic *); // NULL for a mere hint
  int variant;
} INTRINSICS[] = {
    {"lifetime", NULL, 0},
    {"dbg", NULL, 0},
    {"assume", NULL, 0},
    {"experimental.noalias", NULL, 0},
    {"invariant", NULL, 0},
    {"donothing", NULL, 0},
    {"sideeffect", NULL, 0},
    {"prefetch", NULL, 0},
    {"var.annotation", NULL, 0},
    {"memcpy", block_operation, 0},
    {"memmove", block_operation, 0},
    {"memset", block_operation, 0},
    {"uadd.with.overflow", with_overflow, UNSIGNED | ADD},
    {"sadd.with.overflow", with_overflow, SIGNED | ADD},
    {"usub.with.overflow", with_overflow, UNSIGNED | SUBTRACT},
    {"ssub.with.overflow", with_overflow, SIGNED | SUBTRACT},
    {"umul.with.overflow", with_overflow, UNSIGNED | MULTIPLY},
    {"smul.with.overflow", with_overflow, SIGNED | MULTIPLY},
    {"uadd.sat", saturating, UNSIGNED | ADD},
    {"sadd.sat", saturating, SIGNED | ADD},
    {"usub.sat", saturating, UNSIGNED | SUBTRACT},
    {"ssub.sat", saturating, SIGNED | SUBTRACT},
    {"umin", extreme, LLVMIntULT},
    {"umax", extreme, LLVMIntUGT},
    {"smin", extreme, LLVMIntSLT},
    {"smax", extreme, LLVMIntSGT},
    {"ucmp", three_way_compare, LLVMIntULT},
    {"scmp", three_way_compare, LLVMIntSLT},
    {"abs", absolute, 0},
    {"fshl", funnel_shift, OP_SL},
    {"fshr", funnel_shift, OP_SR},
    {"bswap", reverse, 8},
    {"bitreverse", reverse, 1},
    {"ctpop", count_ones, 0},
    {"ctlz", count_leading_zeros, 0},
    {"cttz", count_trailing_zeros, 0},
    {"fabs", copy_sign, 0},
    {"copysign", copy_sign, 0},
    {"is.fpclass", classify, 0},
    {"expect", first_argument, 0},
    {"annotation", first_argument, 0},
    {"ptr.annotation", first_argument, 0},
    {"threadlocal.address", first_argument, 0},
    {"is.constant", fixed_answer, false},
    {"flt.rounds", fixed_answer, 1}, // to nearest
    {"get.rounding", fixed_answer, 1},
    {"objectsize", unknown_size, 0},
    {"va_start", start_arguments, 0},
    {"stacksave", save_stack, 0},
    {"stackrestore", restore_stack, 0},
    {"frameaddress", frame_address, 0},
    {"trap", trap, true},
    {"ubsantrap", trap, true},
    {"debugtrap", trap, false},
};

Value lower_intrinsic(Lowering *l, LLVMValueRef call) {
  const char *name = ir_callee_name(call) + strlen("llvm.");
  for (int i = 0; i < LENGTH(INTRINSICS); i++) {
    if (!starts_with(name, INTRINSICS[i].name)) continue;
    char after = name[strlen(INTRINSICS[i].name)];
    if (after && after != '.') continue;
    if (!INTRINSICS[i].lower) return empty_value(LLVMTypeOf(call));
    Intrinsic in = {.l = l, .call = call, .variant = INTRINSICS[i].variant};
    if (LLVMGetNumArgOperands(call) > 0) in.a = operand(l, call, 0);
    if (LLVMGetNumArgOperands(call) > 1) in.b = operand(l, call, 1);
    return INTRINSICS[i].lower(&in);
  }
  fail("the built-in operation llvm.%s is not supported", name);
}
