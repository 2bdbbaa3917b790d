// Which bits of each register are known to be zero, and how many copies of its sign it starts with.
// This is what makes most extensions of narrow values disappear.
#include "toolchain/backend/passes.h"

typedef struct {
  uint32_t zeros;
  int sign_bits;
} Known;

static const Known NOTHING = {0, 1}, EVERYTHING = {~0u, 32};

static int leading_ones(uint32_t word) { return ~word ? __builtin_clz(~word) : 32; }
static int trailing_ones(uint32_t word) { return ~word ? __builtin_ctz(~word) : 32; }

static Known known_of(const Function *fn, Reg reg) {
  return (Known){reg_info(fn, reg)->zeros, reg_info(fn, reg)->sign_bits};
}

static Known known_constant(uint32_t value) {
  return (Known){~value, max_int(leading_ones(value), leading_ones(~value))};
}

static Known either(Known a, Known b) {
  return (Known){a.zeros & b.zeros, min_int(a.sign_bits, b.sign_bits)};
}

static Known extended(int bits, bool is_signed) {
  return is_signed ? (Known){0, 33 - bits} : (Known){~low_mask(bits), 1};
}

static uint32_t outer_zeros(int leading, int trailing) {
  return ~low_mask(32 - max_int(leading, 0)) | low_mask(trailing);
}

static Known known_shift(const Insn *insn, Known a) {
  if (insn->src[1] && insn->op == OP_SL) return (Known){low_mask(trailing_ones(a.zeros)), 1};
  if (insn->src[1])
    return (Known){outer_zeros(leading_ones(a.zeros), 0), insn->op == OP_SRA ? a.sign_bits : 1};
  int amount = insn->imm & 31;
  if (insn->op == OP_SL) return (Known){a.zeros << amount | low_mask(amount), a.sign_bits - amount};
  if (insn->op == OP_SR) return (Known){~(~a.zeros >> amount), 1};
  return (Known){(int32_t)a.zeros >> amount, a.sign_bits + amount};
}

static Known known_result(const Insn *insn) {
  const Function *fn = insn->block->function;
  if (insn->symbol) return NOTHING;
  Known a = known_of(fn, insn->src[0]);
  Known b = insn->src[1] ? known_of(fn, insn->src[1]) : known_constant(insn->imm);
  Known both = either(a, b);
  int leading_a = leading_ones(a.zeros), leading_b = leading_ones(b.zeros);
  switch (insn->op) {
  case OP_ADD:
    if ((a.zeros | b.zeros) == ~0u) return both;
    return (Known){outer_zeros(leading_ones(both.zeros) - 1, trailing_ones(both.zeros)),
                   both.sign_bits - 1};
  case OP_SUB: return (Known){low_mask(trailing_ones(both.zeros)), both.sign_bits - 1};
  case OP_AND: return (Known){a.zeros | b.zeros, both.sign_bits};
  case OP_OR:
  case OP_XOR:
  case OP_SELECT: return both;
  case OP_SL:
  case OP_SR:
  case OP_SRA: return known_shift(insn, a);
  case OP_MUL_LOW:
    return (Known){
        outer_zeros(leading_a + leading_b - 32, trailing_ones(a.zeros) + trailing_ones(b.zeros)),
        1};
  case OP_MULU_HIGH: return (Known){outer_zeros(min_int(32, leading_a + leading_b), 0), 1};
  case OP_LOAD: return extended(8 * insn->access.size, insn->access.is_signed);
  case OP_COPY:
    return insn->extension ? extended(abs(insn->extension), insn->extension < 0) : NOTHING;
  case OP_PHI:
    both = EVERYTHING;
    EACH (input, insn->inputs) both = either(both, known_of(fn, input.value));
    return both;
  default: return NOTHING;
  }
}

static void record(const Insn *insn, Known known) {
  RegInfo *info = reg_info(insn->block->function, insn->dst);
  info->zeros = known.zeros;
  info->sign_bits = min_int(32, max_int(max_int(1, known.sign_bits), leading_ones(known.zeros)));
}

void update_known_bits(const Insn *insn) { record(insn, known_result(insn)); }

// Starts from the best case, so that a loop can keep what holds on entry. A phi that goes on losing
// bits, as a counter does, is given up early.
void find_known_bits(Function *fn) {
  enum { PATIENCE = 3 };
  EACH (block, fn->blocks)
    EACH_INSN (insn, block) {
      if (is_virtual(insn->dst)) record(insn, EVERYTHING);
    }
  for (int round = 0, changed = true; changed; round++) {
    changed = false;
    EACH (block, fn->blocks)
      EACH_INSN (insn, block) {
        if (!is_virtual(insn->dst)) continue;
        Known old = known_of(fn, insn->dst);
        record(insn, either(old, known_result(insn)));
        Known now = known_of(fn, insn->dst);
        if (now.zeros == old.zeros && now.sign_bits == old.sign_bits) continue;
        changed = true;
        if (round >= PATIENCE && insn->op == OP_PHI)
          record(insn, (Known){now.zeros & low_mask(trailing_ones(now.zeros)), 1});
      }
  }
}
