// Replaces what exists only in SSA form: phis become copies, a select becomes a guarded operation,
// and a product becomes a multiplication and a read of its result.
#include "toolchain/backend/passes.h"

enum { PRODUCT_SEARCH = 24 };

// Builds the definition of src again, now into dst. The original goes with its last use.
static Insn *recompute(Reg dst, Reg src) {
  RegInfo *info = reg_info(cursor_block()->function, src);
  Insn model = *info->def;
  if (--info->uses == 0) remove_insn(info->def);
  model.dst = R0;
  Insn *insn = build(model);
  insn->dst = dst;
  return insn;
}

static bool is_cheap_to_recompute(const Function *fn, Reg reg) {
  const Insn *def = definition(fn, reg);
  return def && is_rematerializable(def);
}

static Insn *build_move(Reg dst, Reg src) {
  if (is_cheap_to_recompute(cursor_block()->function, src)) return recompute(dst, src);
  Insn *copy = build_copy(R0, src);
  copy->dst = dst;
  reg_info(cursor_block()->function, src)->uses--;
  return copy;
}

static bool can_absorb(const Insn *select, Reg arm) {
  const RegInfo *info = reg_info(select->block->function, arm);
  return info->def && is_alu(info->def) && info->uses == 1 && info->def->block == select->block;
}

// How much is gained by making this arm the guarded one; the other had best share dst's register.
static int guard_merit(const Insn *select, int arm) {
  const Function *fn = select->block->function;
  Reg reg = select->src[arm], other = select->src[!arm];
  const Insn *def = definition(fn, reg);
  if (can_absorb(select, reg) && other && (def->src[0] == other || def->src[1] == other)) return 4;
  if (reg == R0 || is_cheap_to_recompute(fn, reg)) return 3;
  if (can_absorb(select, reg)) return 2;
  return def && def->op != OP_PHI && reg_info(fn, reg)->uses > 1;
}

static void expand_select(Insn *select) {
  int arm = guard_merit(select, 1) > guard_merit(select, 0);
  Reg dst = select->dst, guarded = select->src[arm], plain = select->src[!arm];
  bool absorbs = can_absorb(select, guarded);
  cursor_before(select);
  build_move(dst, plain);
  Insn *insn = absorbs ? recompute(dst, guarded) : build_move(dst, guarded);
  for (int i = 0; plain && i < 2; i++)
    if (insn->src[i] == plain) insn->src[i] = dst;
  insn->guard = arm ? -select->src[2] : select->src[2];
  remove_insn(select);
}

static void read_product(Insn *insn) {
  build((Insn){.op = OP_MFS, .dst = insn->dst, .imm = insn->op == OP_MUL_LOW ? SL : SH});
  remove_insn(insn);
}

static bool is_product(const Insn *insn) {
  return insn->op >= OP_MUL_LOW && insn->op <= OP_MULU_HIGH;
}

// Both halves of a product come from one multiplication. Returns that.
static Insn *expand_product(Insn *insn) {
  Insn *partner = insn->next;
  for (int i = 0; partner; partner = ++i < PRODUCT_SEARCH ? partner->next : NULL)
    if (is_product(partner) && (partner->op == OP_MUL_LOW) != (insn->op == OP_MUL_LOW) &&
        partner->src[0] == insn->src[0] && partner->src[1] == insn->src[1])
      break;
  bool is_signed = insn->op == OP_MUL_HIGH || (partner && partner->op == OP_MUL_HIGH);
  cursor_before(insn);
  Insn *multiply =
      build((Insn){.op = is_signed ? OP_MUL : OP_MULU, .src = {insn->src[0], insn->src[1]}});
  read_product(insn);
  if (partner) read_product(partner);
  return multiply;
}

static bool reads(Insn *insn, Reg reg) {
  EACH_USE (use, insn) {
    if (abs(*use) == reg) return true;
  }
  return false;
}

static bool can_move_before(Insn *insn, const Insn *place) {
  if (!is_pure(insn)) return false;
  for (const Insn *between = place; between != insn; between = between->next)
    if (between->op == OP_CALL || (between->dst && reads(insn, between->dst))) return false;
  return true;
}

// The next value of a loop variable can share its register only after the last use of this one.
static void order_update(const Insn *phi, Insn *update) {
  if (!update || !is_alu(update) || !reads(update, phi->dst)) return;
  bool is_needed = false;
  for (Insn *insn = update->next, *next; (next = insn->next); insn = next) {
    is_needed |= reads(insn, update->dst);
    if (!reads(insn, phi->dst)) continue;
    if (!is_needed) {
      cursor_after(insn);
      move_to_cursor(update);
    } else if (can_move_before(insn, update)) {
      cursor_before(update);
      move_to_cursor(insn);
    }
  }
}

// Each phi gets a register of its own for the edges, so the order of the copies never matters.
static void expand_phis(Block *block) {
  Function *fn = block->function;
  EACH_PHI (phi, block) {
    Reg carrier = new_reg(fn, reg_info(fn, phi->dst)->is_predicate);
    EACH (input, phi->inputs) {
      cursor_before(input.from->last);
      build_move(carrier, input.value);
    }
    phi->op = OP_COPY;
    phi->src[0] = carrier;
  }
}

void leave_ssa(Function *fn) {
  int count = fn->blocks.count;
  for (int i = 0; i < count; i++) {
    Block *block = fn->blocks.at[i];
    if (block->first->op != OP_PHI) continue;
    EACH (pred, block->preds) {
      if (pred->edges.count > 1 && can_redirect(pred)) split_edge(pred, block);
    }
    EACH_PHI (phi, block)
      EACH (input, phi->inputs) order_update(phi, definition(fn, input.value));
  }
  EACH (block, fn->blocks)
    EACH_INSN (insn, block) {
      if (insn->op == OP_SELECT) {
        expand_select(insn);
      } else if (insn->op == OP_COPY && is_cheap_to_recompute(fn, insn->src[0])) {
        cursor_before(insn);
        recompute(insn->dst, insn->src[0]);
        remove_insn(insn);
      }
    }
  EACH (block, fn->blocks) expand_phis(block);
  EACH (block, fn->blocks) {
    for (Insn *insn = block->first; insn; insn = insn->next)
      if (is_product(insn)) insn = expand_product(insn);
  }
  cfg_analyze(fn);
}
