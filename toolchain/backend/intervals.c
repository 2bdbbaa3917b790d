// Live intervals, and coalescing by them.
#include "toolchain/backend/intervals.h"

typedef VECTOR(Reg) Regs;

typedef struct {
  Blocks exposed; // blocks that read it before they write it
  Blocks writers;
} Appearances;

static void note_block(Blocks *blocks, Block *block) {
  if (!blocks->count || blocks->at[blocks->count - 1] != block) PUSH(*blocks, block);
}

static void note_read(Appearances *seen, Block *block) {
  if (!seen->writers.count || seen->writers.at[seen->writers.count - 1] != block)
    note_block(&seen->exposed, block);
}

// Walks back from the reads of each register, which costs no more than the size of the answer.
static Regs *find_live_out(Intervals *all) {
  Function *fn = all->fn;
  Appearances *seen = NEW(Appearances, all->count);
  EACH (block, fn->blocks)
    EACH_INSN (insn, block) {
      all->positions += 2;
      EACH_USE (use, insn) {
        if (is_in_class(all, *use)) note_read(&seen[abs(*use)], block);
      }
      if (!is_in_class(all, insn->dst)) continue;
      if (insn->guard)
        note_read(&seen[insn->dst], block); // the old value may survive
      else
        note_block(&seen[insn->dst].writers, block);
    }
  Regs *live_out = NEW(Regs, fn->blocks.count);
  Reg *stops = NEW(Reg, fn->blocks.count), *marked = NEW(Reg, fn->blocks.count);
  Blocks work = {0};
  for (Reg reg = FIRST_VIRTUAL; reg < all->count; reg++) {
    work.count = 0;
    EACH (block, seen[reg].writers) stops[block->index] = reg;
    EACH (block, seen[reg].exposed) {
      stops[block->index] = reg;
      PUSH(work, block);
    }
    EACH (block, work)
      EACH (pred, block->preds) {
        if (marked[pred->index] == reg) continue;
        marked[pred->index] = reg;
        PUSH(live_out[pred->index], reg);
        if (stops[pred->index] != reg) PUSH(work, pred);
      }
  }
  return live_out;
}

// Ranges are found from the end of the function backwards.
static void add_range(Interval *interval, int from, int to) {
  Range *last = interval->ranges.count ? &interval->ranges.at[interval->ranges.count - 1] : NULL;
  if (last && to >= last->from)
    last->from = min_int(last->from, from);
  else
    PUSH(interval->ranges, (Range){from, to});
}

static void add_write(Interval *interval, int position) {
  Range *last = interval->ranges.count ? &interval->ranges.at[interval->ranges.count - 1] : NULL;
  if (last && last->from <= position)
    last->from = position;
  else
    add_range(interval, position, position + 1);
}

static void add_physical(Intervals *all, const Insn *insn, int block_start, int position) {
  RegSet class = all->predicates ? PREDICATES : CALLER_SAVED | CALLEE_SAVED;
  for (RegSet set = (insn_writes(insn) | insn->writes) & class; set; set &= set - 1)
    add_write(&all->of[__builtin_ctzll(set)], position + 1);
  for (RegSet set = (insn_reads(insn) | insn->reads) & class; set; set &= set - 1)
    add_range(&all->of[__builtin_ctzll(set)], block_start, position + 1);
}

static void add_virtual(Intervals *all, Insn *insn, int block_start, int position) {
  double frequency = insn->block->frequency;
  if (is_in_class(all, insn->dst)) {
    Interval *interval = &all->of[insn->dst];
    add_write(interval, position + 1);
    if (insn->guard) add_range(interval, block_start, position + 1);
    interval->constant = interval->def_count++ == 0 && is_rematerializable(insn) ? insn : NULL;
    interval->spill_cost += frequency;
  }
  EACH_USE (use, insn) {
    if (!is_in_class(all, *use)) continue;
    add_range(&all->of[abs(*use)], block_start, position + 1);
    all->of[abs(*use)].spill_cost += frequency;
  }
  if (insn->op == OP_COPY && insn->src[0] > 0) {
    if (is_in_class(all, insn->dst))
      PUSH(all->of[insn->dst].hints, (Hint){insn->src[0], frequency});
    if (is_in_class(all, insn->src[0]))
      PUSH(all->of[insn->src[0]].hints, (Hint){insn->dst, frequency});
  }
}

static void finish_interval(Interval *interval) {
  Range *ranges = interval->ranges.at;
  for (int i = 0, j = interval->ranges.count - 1; i < j; i++, j--) {
    Range first = ranges[i];
    ranges[i] = ranges[j];
    ranges[j] = first;
  }
  EACH (range, interval->ranges) interval->length += range.to - range.from;
  if (interval->constant) interval->spill_cost -= 2 * interval->constant->block->frequency;
}

Intervals find_intervals(Function *fn, bool predicates) {
  Intervals all = {fn, predicates, 0, fn->regs.count, NEW(Interval, fn->regs.count)};
  Regs *live_out = find_live_out(&all);
  int position = all.positions;
  for (int i = fn->blocks.count - 1; i >= 0; i--) {
    Block *block = fn->blocks.at[i];
    int start = position;
    EACH_INSN (insn, block) start -= 2;
    EACH (reg, live_out[i]) add_range(&all.of[reg], start, position);
    EACH_INSN_BACKWARDS (insn, block) {
      position -= 2;
      add_physical(&all, insn, start, position);
      add_virtual(&all, insn, start, position);
    }
  }
  for (Reg reg = 0; reg < all.count; reg++) finish_interval(&all.of[reg]);
  return all;
}

// Makes `into` cover both, unless they overlap.
static bool merge_ranges(Interval *into, const Interval *other) {
  const Range *a = into->ranges.at, *b = other->ranges.at;
  int a_count = into->ranges.count, b_count = other->ranges.count;
  for (int i = 0, j = 0; i < a_count && j < b_count;) {
    if (a[i].to <= b[j].from)
      i++;
    else if (b[j].to <= a[i].from)
      j++;
    else
      return false;
  }
  Range *merged = NEW(Range, a_count + b_count);
  int count = 0;
  for (int i = 0, j = 0; i < a_count || j < b_count;) {
    Range next = j == b_count || (i < a_count && a[i].from < b[j].from) ? a[i++] : b[j++];
    if (count && merged[count - 1].to == next.from)
      merged[count - 1].to = next.to;
    else
      merged[count++] = next;
  }
  into->ranges.at = merged;
  into->ranges.count = into->ranges.capacity = count;
  return true;
}

typedef struct {
  Insn *insn;
  int position;
} Copy;

static int by_frequency(const void *left, const void *right) {
  const Copy *a = left, *b = right;
  double difference = b->insn->block->frequency - a->insn->block->frequency;
  return difference != 0 ? (difference > 0 ? 1 : -1) : a->position - b->position;
}

static Reg leader_of(Reg *leaders, Reg reg) {
  while (leaders[reg]) {
    if (leaders[leaders[reg]]) leaders[reg] = leaders[leaders[reg]];
    reg = leaders[reg];
  }
  return reg;
}

void coalesce(Function *fn, bool predicates) {
  Intervals all = {.fn = fn, .predicates = predicates};
  VECTOR(Copy) copies = {0};
  EACH (block, fn->blocks)
    EACH_INSN (insn, block) {
      if (insn->op == OP_COPY && !insn->guard && insn->src[0] > 0 && is_in_class(&all, insn->dst) &&
          is_in_class(&all, insn->src[0]))
        PUSH(copies, (Copy){insn, copies.count});
    }
  if (!copies.count) return;
  all = find_intervals(fn, predicates);
  SORT(copies, by_frequency);
  Reg *leaders = NEW(Reg, all.count);
  EACH (copy, copies) {
    Reg a = leader_of(leaders, copy.insn->dst), b = leader_of(leaders, copy.insn->src[0]);
    if (a != b && !merge_ranges(&all.of[a], &all.of[b])) continue;
    if (a != b) leaders[b] = a;
    remove_insn(copy.insn);
  }
  EACH (block, fn->blocks)
    EACH_INSN (insn, block) {
      insn->dst = leader_of(leaders, insn->dst);
      EACH_USE (use, insn) rename_use(use, leader_of(leaders, abs(*use)));
    }
}
