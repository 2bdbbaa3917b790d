// Divides a function into blocks for the method cache, here called regions. The cache loads a
// region whole, at about five cycles a word, and a jump can enter it only at its head. So a basic
// block joins the region of its predecessors if they share one and it fits; a loop joins or starts
// a region as a whole; and much code that seldom runs is left for a region of its own.
#include "toolchain/backend/passes.h"

enum {
  TRANSFER_SIZE = 8,
  SMALL_REGION = 200, // bytes that are cheaper to load in vain than to give one of the 16 entries
  MAX_COPY = 80,
  MAX_STRAIGHT_INSNS = 256,
};

// Shares of a region's executions: below the first, code is left out of it; from the second, a
// small block is copied into it.
static const double SELDOM = 0.1, OFTEN = 0.25;

typedef struct {
  Function *fn;
  int preferred, limit;
  // By block index.
  int *size, *dominated_size, *region_size;
  bool *must_be_head;
} Splitter;

// With its share of nops. Scheduling never makes code more than twice as large as this.
static int estimated_size(const Insn *insn) {
  if (insn->op >= OP_CALL) return insn->op == OP_BRANCH ? 2 * TRANSFER_SIZE - 4 : TRANSFER_SIZE;
  return insn_size(insn) +
         (insn->op == OP_LOAD || insn->op == OP_MUL || insn->op == OP_MULU ? 1 : 0);
}

static void cut_long_blocks(Function *fn, int limit) {
  EACH (block, fn->blocks) {
    int size = 2 * TRANSFER_SIZE, count = 0;
    for (Insn *insn = block->first; insn->next; insn = insn->next) {
      size += estimated_size(insn);
      if (count && (size > limit || count == MAX_STRAIGHT_INSNS)) {
        split_block_before(insn);
        break;
      }
      count++;
    }
  }
}

static void measure(Splitter *s) {
  const Blocks *blocks = &s->fn->blocks;
  EACH (block, *blocks)
    EACH_INSN (insn, block) s->size[block->index] += estimated_size(insn);
  for (int i = blocks->count - 1; i >= 0; i--) {
    s->dominated_size[i] += s->size[i];
    if (i) s->dominated_size[blocks->at[i]->idom->index] += s->dominated_size[i];
  }
}

// The size of the loop that this block heads, or more than the limit if it cannot be one region.
static int loop_size(const Splitter *s, const Block *header) {
  int size = 0;
  EACH (block, header->loop->blocks) {
    size += s->size[block->index];
    if (block != header && s->must_be_head[block->index]) return s->limit + 1;
  }
  return size;
}

static Block *region_of_predecessors(const Block *block) {
  Block *head = NULL;
  EACH (pred, block->preds) {
    if (pred->index >= block->index) continue;
    if (head && pred->head != head) return NULL;
    head = pred->head;
  }
  return head;
}

static bool is_loop_header(const Block *block) {
  return block->loop && block->loop->header == block;
}

static double entry_frequency(const Block *block) {
  return block->frequency / (is_loop_header(block) ? block->loop->trips : 1);
}

static bool should_join(const Splitter *s, const Block *block, const Block *head, int size) {
  int total = s->region_size[head->index] + size, rest = s->dominated_size[block->index];
  if (s->must_be_head[block->index] || total > s->limit) return false;
  if (rest <= SMALL_REGION || block->idom->last->op == OP_COMPUTED) return true;
  if (entry_frequency(block) < SELDOM * entry_frequency(head)) return false;
  return total <= s->preferred || (block->loop && block->loop == head->loop);
}

static void assign_regions(Splitter *s) {
  EACH (block, s->fn->blocks) block->head = NULL;
  EACH (block, s->fn->blocks) {
    if (block->head) continue;
    bool is_header = is_loop_header(block);
    int size = is_header ? loop_size(s, block) : s->size[block->index];
    Block *head = region_of_predecessors(block);
    if (!head || !should_join(s, block, head, size)) {
      head = block;
      s->region_size[head->index] = 0;
    }
    block->head = head;
    if (is_header && size <= s->limit)
      EACH (member, block->loop->blocks) member->head = head;
    else
      size = s->size[block->index];
    s->region_size[head->index] += size;
  }
}

// A computed jump is of one kind for all its destinations: within the region, or to heads.
static bool require_heads(Splitter *s) {
  bool changed = false;
  EACH (block, s->fn->blocks) {
    bool is_far = false;
    EACH (edge, block->edges) is_far |= edge.to->head != block->head;
    if (block->last->op == OP_COMPUTED) block->last->is_far = is_far;
    EACH (edge, block->edges) {
      if (edge.to->head == edge.to || (edge.to->head == block->head && !block->last->is_far))
        continue;
      s->must_be_head[edge.to->index] = changed = true;
    }
  }
  return changed;
}

static bool is_worth_copying(const Splitter *s, const Block *block) {
  int size = s->size[block->index];
  if (block->head != block || size > MAX_COPY || s->region_size[block->index] != size ||
      is_loop_header(block) || block->last->op == OP_COMPUTED)
    return false;
  EACH_INSN (insn, block)
    if (insn->op == OP_ASM) return false; // it may define labels
  return true;
}

static void copy_into_region(Splitter *s, Block *block, Block *head) {
  double flow = 0;
  EACH (pred, block->preds) {
    if (pred->head == head && pred->last->op != OP_COMPUTED)
      flow += pred->frequency * edge_probability(pred, block);
  }
  int total = s->region_size[head->index] + s->size[block->index];
  if (flow < OFTEN * entry_frequency(head) || total > s->limit) return;
  s->region_size[head->index] = total;
  Block *copy = new_block(s->fn);
  copy->head = head;
  copy->frequency = flow;
  cursor_at_end(copy);
  EACH_INSN (insn, block) build(*insn);
  EACH (edge, block->edges) {
    add_edge(copy, edge.to, edge.odds);
    PUSH(edge.to->preds, copy);
  }
  EACH (pred, block->preds) {
    if (pred->head == head && pred->last->op != OP_COMPUTED) redirect_edge(pred, block, copy);
  }
}

// A block where several regions meet, typically the return, would be a tiny region of its own.
static void copy_small_regions(Splitter *s) {
  for (int i = 1, count = s->fn->blocks.count; i < count; i++) {
    Block *block = s->fn->blocks.at[i];
    if (is_worth_copying(s, block))
      EACH (pred, block->preds) copy_into_region(s, block, pred->head);
  }
  cfg_analyze(s->fn);
}

void split_for_cache(Function *fn) {
  const BackendOptions *options = fn->options;
  Splitter s = {.fn = fn,
                .limit = min_int(options->max_block_size, options->method_cache_size / 2)};
  s.preferred = min_int(options->preferred_block_size, s.limit);
  // A naked function's statements may branch to each other, and the scratchpad needs no loading.
  bool stays_whole = fn->is_naked || starts_with(fn->section, ".text.spm");
  if (!stays_whole) cut_long_blocks(fn, s.limit);
  cfg_analyze(fn);
  if (stays_whole) {
    EACH (block, fn->blocks) block->head = fn->blocks.at[0];
    return;
  }
  s.size = NEW(int, fn->blocks.count);
  s.dominated_size = NEW(int, fn->blocks.count);
  s.region_size = NEW(int, fn->blocks.count);
  s.must_be_head = NEW(bool, fn->blocks.count);
  measure(&s);
  do assign_regions(&s);
  while (require_heads(&s));
  if (!fn->for_size) copy_small_regions(&s);
}
