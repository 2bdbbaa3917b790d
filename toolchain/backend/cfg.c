// The control-flow graph: editing edges; order, dominators, loops and estimated frequencies.
#include "toolchain/backend/mir.h"

// Without better knowledge, an edge that stays in a loop is this much likelier than one that
// leaves.
static const double LOOP_ODDS = 15;
static const double MAX_TRIPS = 64;

void add_edge(Block *from, Block *to, double odds) {
  for (int i = 0; i < from->edges.count; i++)
    if (from->edges.at[i].to == to) {
      from->edges.at[i].odds += odds;
      return;
    }
  PUSH(from->edges, (Edge){to, odds});
}

static double total_odds(const Block *block) {
  double total = 0;
  EACH (edge, block->edges) total += edge.odds;
  return total;
}

double edge_probability(const Block *from, const Block *to) {
  EACH (edge, from->edges) {
    if (edge.to == to) return edge.odds / total_odds(from);
  }
  return 0;
}

// A computed goto reads addresses that the program holds.
bool can_redirect(const Block *from) { return from->last->op != OP_COMPUTED || from->table.count; }

void redirect_edge(Block *from, Block *old_to, Block *new_to) {
  int count = from->edges.count;
  from->edges.count = 0;
  for (int i = 0; i < count; i++) {
    Edge edge = from->edges.at[i];
    add_edge(from, edge.to == old_to ? new_to : edge.to, edge.odds);
  }
  for (int i = 0; i < from->table.count; i++)
    if (from->table.at[i] == old_to) from->table.at[i] = new_to;
  if (from->last->op == OP_BRANCH && from->edges.count == 1) {
    from->last->op = OP_JUMP;
    from->last->src[0] = R0;
  }
}

Reg *phi_input(Insn *phi, const Block *from) {
  for (int i = 0; i < phi->inputs.count; i++)
    if (phi->inputs.at[i].from == from) return &phi->inputs.at[i].value;
  fail("internal error: a phi lacks an input");
}

Block *split_edge(Block *from, Block *to) {
  Block *middle = new_block(from->function);
  cursor_at_end(middle);
  build_jump(to);
  redirect_edge(from, to, middle);
  EACH_PHI (phi, to) {
    for (int i = 0; i < phi->inputs.count; i++)
      if (phi->inputs.at[i].from == from) phi->inputs.at[i].from = middle;
  }
  return middle;
}

// Moves insn and all after it into a new block. Not for SSA form.
Block *split_block_before(Insn *insn) {
  Block *block = insn->block, *rest = new_block(block->function);
  cursor_at_end(rest);
  for (Insn *next; insn; insn = next) {
    next = insn->next;
    move_to_cursor(insn);
  }
  Block empty = {0};
  rest->edges = block->edges;
  rest->table = block->table;
  rest->table_label = block->table_label;
  block->edges = empty.edges;
  block->table = empty.table;
  cursor_at_end(block);
  build_jump(rest);
  return rest;
}

static void drop_stale_phi_inputs(Block *block) {
  EACH_PHI (phi, block) {
    if (phi->inputs.count == block->preds.count) return;
    int kept = 0;
    EACH (input, phi->inputs) {
      if (input.from->index >= 0 && edge_probability(input.from, block) > 0)
        phi->inputs.at[kept++] = input;
    }
    phi->inputs.count = kept;
  }
}

void cfg_order(Function *fn) {
  enum { UNSEEN = -1 };
  EACH (block, fn->blocks) {
    block->index = UNSEEN;
    block->preds.count = 0;
  }
  // During the search, index counts the edges that are still to be followed.
  Blocks path = {0}, postorder = {0};
  PUSH(path, fn->blocks.at[0]);
  path.at[0]->index = path.at[0]->edges.count;
  while (path.count) {
    Block *block = path.at[path.count - 1];
    if (block->index == 0) {
      PUSH(postorder, block);
      path.count--;
      continue;
    }
    Block *next = block->edges.at[--block->index].to;
    if (next->index != UNSEEN) continue;
    next->index = next->edges.count;
    PUSH(path, next);
  }
  fn->blocks.count = postorder.count;
  EACH (block, postorder) {
    block->index = postorder.count - 1 - block_index;
    fn->blocks.at[block->index] = block;
  }
  EACH (block, fn->blocks)
    EACH (edge, block->edges) PUSH(edge.to->preds, block);
  EACH (block, fn->blocks) drop_stale_phi_inputs(block);
}

static Block *common_dominator(Block *a, Block *b) {
  while (a != b) {
    if (a->index > b->index)
      a = a->idom;
    else
      b = b->idom;
  }
  return a;
}

static void find_dominators(Function *fn) {
  Block *entry = fn->blocks.at[0];
  EACH (block, fn->blocks) block->idom = NULL;
  entry->idom = entry;
  for (bool changed = true; changed;) {
    changed = false;
    for (int i = 1; i < fn->blocks.count; i++) {
      Block *block = fn->blocks.at[i], *idom = NULL;
      EACH (pred, block->preds) {
        if (pred->idom) idom = idom ? common_dominator(idom, pred) : pred;
      }
      changed |= idom != block->idom;
      block->idom = idom;
    }
  }
}

// Numbers the dominator tree so that each subtree is a range.
static void number_dominator_tree(Function *fn) {
  int *next_free = NEW(int, fn->blocks.count);
  EACH (block, fn->blocks) block->dom_count = 1;
  for (int i = fn->blocks.count - 1; i > 0; i--)
    fn->blocks.at[i]->idom->dom_count += fn->blocks.at[i]->dom_count;
  EACH (block, fn->blocks) {
    block->dom_first = next_free[block->idom->index];
    next_free[block->idom->index] += block->dom_count;
    next_free[block->index] = block->dom_first + 1;
  }
}

bool dominates(const Block *a, const Block *b) {
  return b->dom_first >= a->dom_first && b->dom_first < a->dom_first + a->dom_count;
}

bool loop_contains(const Loop *loop, const Block *block) {
  for (const Loop *inner = block->loop; inner; inner = inner->parent)
    if (inner == loop) return true;
  return false;
}

static void find_loop(Function *fn, Block *header) {
  Blocks work = {0};
  EACH (pred, header->preds) {
    if (dominates(header, pred)) PUSH(work, pred);
  }
  if (!work.count) return;
  Loop *loop = header->loop = NEW(Loop, 1);
  loop->header = header;
  PUSH(fn->loops, loop);
  while (work.count) {
    Block *block = work.at[--work.count];
    Loop *outermost = block->loop;
    while (outermost && outermost->parent) outermost = outermost->parent;
    if (outermost == loop) continue;
    if (outermost) {
      outermost->parent = loop;
      block = outermost->header;
    } else {
      block->loop = loop;
    }
    EACH (pred, block->preds) PUSH(work, pred);
  }
}

// Spreads a frequency of 1 from the first block over the others. Returns how much comes back.
static double spread_frequency(const Blocks *blocks, const Loop *loop) {
  double returning = 0;
  EACH (block, *blocks) block->frequency = block_index == 0;
  EACH (block, *blocks) {
    if (block->loop != loop && block->loop->header == block) block->frequency *= block->loop->trips;
    if (block->frequency < 1e-9) block->frequency = 1e-9;
    if (block->frequency > 1e12) block->frequency = 1e12;
    double total = total_odds(block);
    EACH (edge, block->edges) {
      double flow = block->frequency * edge.odds / total;
      if (edge.to == blocks->at[0])
        returning += flow;
      else if (edge.to->index > block->index)
        edge.to->frequency += flow;
    }
  }
  return returning;
}

void cfg_analyze(Function *fn) {
  cfg_order(fn);
  find_dominators(fn);
  number_dominator_tree(fn);
  fn->loops.count = 0;
  EACH (block, fn->blocks) block->loop = NULL;
  for (int i = fn->blocks.count - 1; i >= 0; i--) find_loop(fn, fn->blocks.at[i]);
  EACH (block, fn->blocks) {
    for (Loop *loop = block->loop; loop; loop = loop->parent) PUSH(loop->blocks, block);
  }
  EACH (loop, fn->loops) {
    double leaving = 1 - spread_frequency(&loop->blocks, loop);
    loop->trips = leaving * MAX_TRIPS > 1 ? 1 / leaving : MAX_TRIPS;
  }
  spread_frequency(&fn->blocks, NULL);
}

void guess_loop_odds(Function *fn) {
  cfg_analyze(fn);
  EACH (block, fn->blocks) {
    if (!block->loop || block->has_stated_odds) continue;
    for (int i = 0; i < block->edges.count; i++)
      if (loop_contains(block->loop, block->edges.at[i].to)) block->edges.at[i].odds *= LOOP_ODDS;
  }
  cfg_analyze(fn);
}
