// Gives the two sides of a copy one register, busiest copies first. That is safe unless one side is
// given a different value while the other is live.
#include "toolchain/backend/intervals.h"

typedef struct {
  Insn *insn;
  int position;
} Write;

typedef VECTOR(Write) Writes;

typedef struct {
  Intervals all;
  // By register. Merged registers form a tree, whose root holds the ranges and writes of all.
  Reg *parents;
  Writes *writes;
} Coalescer;

static Reg root_of(const Coalescer *c, Reg reg) {
  while (c->parents[reg]) {
    if (c->parents[c->parents[reg]]) c->parents[reg] = c->parents[c->parents[reg]];
    reg = c->parents[reg];
  }
  return reg;
}

static bool is_live_at(const Interval *interval, int position) {
  int low = 0, high = interval->ranges.count;
  while (low < high) {
    int middle = (low + high) / 2;
    if (interval->ranges.at[middle].to <= position)
      low = middle + 1;
    else
      high = middle;
  }
  return low < interval->ranges.count && interval->ranges.at[low].from <= position;
}

static bool overwrites(const Coalescer *c, Reg writer, Reg other) {
  EACH (write, c->writes[writer]) {
    if (!is_live_at(&c->all.of[other], write.position)) continue;
    const Insn *insn = write.insn;
    Reg source = insn->op == OP_COPY && insn->src[0] > 0 ? root_of(c, insn->src[0]) : R0;
    if (source != other && source != writer) return true;
  }
  return false;
}

static void merge(Coalescer *c, Reg root, Reg other) {
  Interval *into = &c->all.of[root];
  const Range *a = into->ranges.at, *b = c->all.of[other].ranges.at;
  int a_count = into->ranges.count, b_count = c->all.of[other].ranges.count, count = 0;
  Range *merged = NEW(Range, a_count + b_count);
  for (int i = 0, j = 0; i < a_count || j < b_count;) {
    Range next = j == b_count || (i < a_count && a[i].from < b[j].from) ? a[i++] : b[j++];
    if (count && merged[count - 1].to >= next.from)
      merged[count - 1].to = max_int(merged[count - 1].to, next.to);
    else
      merged[count++] = next;
  }
  into->ranges.at = merged;
  into->ranges.count = into->ranges.capacity = count;
  EACH (write, c->writes[other]) PUSH(c->writes[root], write);
  c->parents[other] = root;
}

static int by_frequency(const void *left, const void *right) {
  const Write *a = left, *b = right;
  double difference = b->insn->block->frequency - a->insn->block->frequency;
  return difference != 0 ? (difference > 0 ? 1 : -1) : a->position - b->position;
}

void coalesce(Function *fn, bool predicates) {
  Coalescer c = {
      {.fn = fn, .predicates = predicates}, NEW(Reg, fn->regs.count), NEW(Writes, fn->regs.count)};
  Writes copies = {0};
  int position = -1;
  EACH (block, fn->blocks)
    EACH_INSN (insn, block) {
      Write write = {insn, position += 2};
      if (!is_in_class(&c.all, insn->dst)) continue;
      PUSH(c.writes[insn->dst], write);
      if (insn->op == OP_COPY && !insn->guard && insn->src[0] >= FIRST_VIRTUAL) PUSH(copies, write);
    }
  if (!copies.count) return;
  c.all = find_intervals(fn, predicates);
  SORT(copies, by_frequency);
  EACH (copy, copies) {
    Reg a = root_of(&c, copy.insn->dst), b = root_of(&c, copy.insn->src[0]);
    if (a == b || overwrites(&c, a, b) || overwrites(&c, b, a)) continue;
    if (c.writes[a].count >= c.writes[b].count)
      merge(&c, a, b);
    else
      merge(&c, b, a);
  }
  EACH (block, fn->blocks)
    EACH_INSN (insn, block) {
      insn->dst = root_of(&c, insn->dst);
      EACH_USE (use, insn) rename_use(use, root_of(&c, abs(*use)));
      if (insn->op == OP_COPY && insn->dst == insn->src[0]) remove_insn(insn);
    }
}
