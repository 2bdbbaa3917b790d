// A store to main memory stalls for 20 cycles whatever its size. So two narrow ones that fill an
// aligned unit become one, for two or three more operations.
#include "toolchain/backend/passes.h"

enum { SEARCH_DISTANCE = 32 };

static bool is_narrow_store(const Insn *insn) {
  return insn->op == OP_STORE && insn->access.size < 4 && !insn->access.is_volatile &&
         (insn->access.area == AREA_CACHED || insn->access.area == AREA_BYPASS);
}

// Whether `store` cannot be put off until after `other`.
static bool is_barrier(const Insn *store, const Insn *other) {
  if (!is_access(other)) return has_effect(other) || other->dst == STACK_POINTER;
  return accesses_conflict(store, other, true);
}

static bool starts_unit(const Insn *store, int size) {
  uint32_t zeros = reg_info(store->block->function, store->src[0])->zeros;
  return store->access.alignment >= size || !((~zeros | store->imm) & (size - 1));
}

// The later of the two does the work of both.
static bool merge_pair(Insn *earlier, Insn *later) {
  int size = earlier->access.size;
  if (!is_narrow_store(later) || later->access.size != size || later->src[0] != earlier->src[0] ||
      later->access.area != earlier->access.area)
    return false;
  const Insn *high = earlier->imm < later->imm ? earlier : later;
  const Insn *low = high == earlier ? later : earlier;
  if ((uint32_t)high->imm + size != (uint32_t)low->imm || !starts_unit(high, 2 * size))
    return false;
  cursor_before(later);
  Reg upper = build_imm(OP_SL, high->src[1], 8 * size);
  later->src[1] = build_op(OP_OR, upper, build_imm(OP_AND, low->src[1], low_mask(8 * size)));
  later->imm = high->imm;
  later->access = high->access;
  later->access.size = 2 * size;
  remove_insn(earlier);
  return true;
}

void merge_stores(Function *fn) {
  for (int size = 1; size <= 2; size++)
    EACH (block, fn->blocks)
      EACH_INSN (store, block) {
        if (!is_narrow_store(store) || store->access.size != size) continue;
        Insn *other = store->next;
        for (int i = 0;
             i < SEARCH_DISTANCE && !merge_pair(store, other) && !is_barrier(store, other); i++)
          other = other->next;
      }
}
