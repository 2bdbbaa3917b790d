// Puts the blocks of each region in order, so that the busiest edges need no jump, and makes the
// remaining jumps explicit.
#include "toolchain/backend/passes.h"

typedef struct {
  Block *from, *to;
  double saving;
} Link;

static int by_saving(const void *left, const void *right) {
  const Link *a = left, *b = right;
  if (a->saving != b->saving) return a->saving < b->saving ? 1 : -1;
  return a->from != b->from ? a->from->index - b->from->index : a->to->index - b->to->index;
}

// Returns the block that follows each one directly, by index, and marks those that follow one.
static Block **form_chains(const Function *fn, bool *follows) {
  VECTOR(Link) links = {0};
  EACH (block, fn->blocks)
    EACH (edge, block->edges) {
      bool is_jump = block->last->op == OP_JUMP;
      if (block->last->op == OP_COMPUTED || edge.to->head != block->head || edge.to == block->head)
        continue;
      // A branch that closes a loop is best left at its bottom.
      if (edge.to->index <= block->index && !is_jump) continue;
      double flow = block->frequency * edge_probability(block, edge.to);
      PUSH(links, (Link){block, edge.to, flow * (is_jump ? 1.25 : 1)});
    }
  SORT(links, by_saving);
  Block **next = NEW(Block *, fn->blocks.count), **other_end = NEW(Block *, fn->blocks.count);
  EACH (block, fn->blocks) other_end[block->index] = block;
  EACH (link, links) {
    Block *first = other_end[link.from->index], *last = other_end[link.to->index];
    if (next[link.from->index] || follows[link.to->index] || first == link.to) continue;
    next[link.from->index] = link.to;
    follows[link.to->index] = true;
    other_end[first->index] = last;
    other_end[last->index] = first;
  }
  return next;
}

static void build_goto(Reg guard, Block *target) {
  bool is_far = target->head != cursor_block()->head;
  double probability = edge_probability(cursor_block(), target);
  build((Insn){.op = OP_GOTO,
               .guard = guard,
               .target = target,
               .probability = probability,
               .is_far = is_far});
}

static void make_jumps_explicit(Block *block, const Block *next) {
  Insn *end = block->last;
  if (end->op != OP_JUMP && end->op != OP_BRANCH) return;
  remove_insn(end);
  cursor_at_end(block);
  const Edge *edges = block->edges.at;
  int otherwise = 0;
  if (end->op == OP_BRANCH) {
    otherwise = edges[1].to == next || (edges[0].to != next && edges[0].odds >= edges[1].odds);
    build_goto(otherwise ? end->src[0] : -end->src[0], edges[!otherwise].to);
  }
  if (edges[otherwise].to != next) build_goto(R0, edges[otherwise].to);
}

void lay_out_blocks(Function *fn) {
  bool *follows = NEW(bool, fn->blocks.count);
  Block **next = form_chains(fn, follows);
  Blocks *regions = NEW(Blocks, fn->blocks.count), order = {0};
  EACH (first, fn->blocks) {
    if (follows[first->index]) continue;
    for (Block *block = first; block; block = next[block->index])
      PUSH(regions[first->head->index], block);
  }
  for (int i = 0; i < fn->blocks.count; i++)
    EACH (block, regions[i]) {
      bool is_last = block_index + 1 == regions[i].count;
      make_jumps_explicit(block, is_last ? NULL : regions[i].at[block_index + 1]);
      PUSH(order, block);
    }
  fn->blocks = order;
}
