// Finds live intervals.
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
