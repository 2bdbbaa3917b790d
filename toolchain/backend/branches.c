// Tidies the control-flow graph once registers are allocated and most copies are gone.
#include "toolchain/backend/passes.h"

enum { MAX_ROUNDS = 12 };

static bool is_empty(const Block *block) {
  return block->first->op == OP_JUMP && !block->address_label;
}

static void skip_empty_blocks(Function *fn) {
  for (int i = fn->blocks.count - 1; i > 0; i--) {
    Block *block = fn->blocks.at[i];
    if (!is_empty(block) || block->edges.at[0].to == block) continue;
    Block *to = block->edges.at[0].to;
    EACH (pred, block->preds) {
      if (!can_redirect(pred)) continue;
      redirect_edge(pred, block, to);
      PUSH(to->preds, pred);
    }
  }
  cfg_order(fn);
}

static void merge_chains(Function *fn) {
  EACH (block, fn->blocks) {
    while (block->last && block->last->op == OP_JUMP) {
      Block *next = block->edges.at[0].to;
      if (next->preds.count != 1 || next->address_label) break;
      remove_insn(block->last);
      cursor_at_end(block);
      EACH_INSN (insn, next) move_to_cursor(insn);
      block->edges = next->edges;
      block->table = next->table;
      block->table_label = next->table_label;
    }
  }
}

void simplify_branches(Function *fn) {
  cfg_order(fn);
  for (int round = 0;; round++) {
    skip_empty_blocks(fn);
    merge_chains(fn);
    cfg_order(fn);
    if (round == MAX_ROUNDS || fn->options->level == 0) break;
    find_live_registers(fn);
    bool changed = false;
    for (int i = fn->blocks.count - 1; i >= 0; i--)
      changed |= predicate_successors(fn->blocks.at[i]);
    if (!changed) break;
    cfg_order(fn);
  }
}
