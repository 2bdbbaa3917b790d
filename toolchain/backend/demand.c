// Which bits of each register anything depends on. A mask or an extension that changes only other
// bits is dropped.
#include "toolchain/backend/passes.h"

static uint32_t and_all_below(uint32_t bits) { return bits ? ~0u >> __builtin_clz(bits) : 0; }

// The bits of operand `use` that decide the wanted bits of the result.
static uint32_t demand_on(const Insn *insn, const Reg *use, uint32_t wanted) {
  bool has_number = !insn->src[1] && !insn->symbol;
  int amount = insn->imm & 31;
  if (reg_info(insn->block->function, *use)->is_predicate) return ~0u;
  switch (insn->op) {
  case OP_ADD:
  case OP_SUB:
  case OP_MUL_LOW: return and_all_below(wanted);
  case OP_AND: return has_number ? wanted & insn->imm : wanted;
  case OP_OR:
  case OP_XOR:
  case OP_SELECT:
  case OP_PHI: return wanted;
  case OP_SL:
    return has_number ? wanted >> amount : use == &insn->src[0] ? and_all_below(wanted) : 31;
  case OP_SR: return has_number ? wanted << amount : ~0u;
  case OP_SRA:
    return has_number ? wanted << amount | (wanted & ~(~0u >> amount) ? 1u << 31 : 0) : ~0u;
  case OP_BTEST: return has_number ? 1u << amount : ~0u;
  case OP_STORE: return use == &insn->src[1] ? low_mask(8 * insn->access.size) : ~0u;
  default: return ~0u;
  }
}

static uint32_t *find_demands(Function *fn) {
  uint32_t *demands = NEW(uint32_t, fn->regs.count);
  for (bool changed = true; changed;) {
    changed = false;
    for (int i = fn->blocks.count - 1; i >= 0; i--)
      EACH_INSN_BACKWARDS (insn, fn->blocks.at[i]) {
        EACH_USE (use, insn) {
          uint32_t *demand = &demands[abs(*use)];
          uint32_t more = demand_on(insn, use, demands[insn->dst]) & ~*demand;
          *demand |= more;
          changed |= more && insn->op == OP_PHI;
        }
      }
  }
  return demands;
}

void drop_unseen_masks(Function *fn) {
  const uint32_t *demands = find_demands(fn);
  EACH (block, fn->blocks)
    EACH_INSN (insn, block) {
      uint32_t wanted = demands[insn->dst];
      const Insn *inner = definition(fn, insn->src[0]);
      if (has_immediate(insn, OP_AND) && !(wanted & ~insn->imm))
        replace_register(fn, insn->dst, insn->src[0]);
      else if (has_immediate(insn, OP_SRA) && has_immediate(inner, OP_SL) &&
               inner->imm == insn->imm && !(wanted & ~(~0u >> (insn->imm & 31))))
        replace_register(fn, insn->dst, inner->src[0]);
    }
  remove_dead_code(fn);
}
