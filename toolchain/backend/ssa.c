// Basics of SSA form, dead code, and moving invariant operations out of loops.
#include "toolchain/backend/passes.h"

Insn *definition(const Function *fn, Reg reg) { return reg_info(fn, reg)->def; }

bool has_immediate(const Insn *insn, Op op) {
  return insn && insn->op == op && !insn->src[1] && !insn->symbol;
}

bool constant_of(const Function *fn, Reg reg, uint32_t *value) {
  const Insn *def = definition(fn, reg);
  *value = def ? def->imm : 0;
  return reg == R0 || (has_immediate(def, OP_ADD) && def->src[0] == R0);
}

bool is_invariant(const Loop *loop, Reg reg) {
  const Insn *def = definition(loop->header->function, reg);
  return !def || !loop_contains(loop, def->block);
}

void replace_register(Function *fn, Reg reg, Reg replacement) {
  RegInfo *info = reg_info(fn, reg);
  info->is_replaced = true;
  info->replacement = replacement;
  reg_info(fn, replacement)->uses += info->uses;
  remove_insn(info->def);
}

Reg resolve(const Function *fn, Reg reg) {
  while (reg_info(fn, reg)->is_replaced) rename_use(&reg, reg_info(fn, reg)->replacement);
  return reg;
}

static bool is_essential(const Insn *insn) { return has_effect(insn) || !is_virtual(insn->dst); }

void remove_dead_code(Function *fn) {
  VECTOR(Insn *) live = {0};
  EACH (info, fn->regs) info->uses = 0;
  EACH (block, fn->blocks)
    EACH_INSN (insn, block) {
      if (is_essential(insn)) PUSH(live, insn);
    }
  EACH (insn, live)
    EACH_USE (use, insn) {
      *use = resolve(fn, *use);
      RegInfo *info = reg_info(fn, *use);
      if (info->uses++ == 0 && info->def && !is_essential(info->def)) PUSH(live, info->def);
    }
  EACH (block, fn->blocks)
    EACH_INSN (insn, block) {
      if (!is_essential(insn) && !reg_info(fn, insn->dst)->uses) remove_insn(insn);
    }
}

// A predicate stays: there are few of them, and one costs as much to reload as to compute.
static bool can_hoist(const Loop *loop, Insn *insn) {
  if (!is_pure(insn) || reg_info(insn->block->function, insn->dst)->is_predicate) return false;
  EACH_USE (use, insn) {
    if (!is_invariant(loop, *use)) return false;
  }
  return true;
}

void hoist_invariants(Function *fn) {
  cfg_analyze(fn);
  EACH (loop, fn->loops) {
    Block *before = loop->header->idom;
    if (before->edges.count > 1 && can_redirect(before) &&
        edge_probability(before, loop->header) > 0)
      split_edge(before, loop->header);
  }
  cfg_analyze(fn);
  EACH (loop, fn->loops) {
    Block *before = loop->header->idom;
    cursor_before(before->last);
    EACH (block, loop->blocks) {
      if (block->frequency <= before->frequency) continue;
      EACH_INSN (insn, block) {
        if (can_hoist(loop, insn)) move_to_cursor(insn);
      }
    }
  }
}
