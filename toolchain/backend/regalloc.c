// Register allocation by priority. The longest intervals choose first. One that finds no room may
// evict others that are used less densely; what finds no room at all is spilled, and allocation
// starts over. Spills are cheap in the stack cache, so intervals are never split.
#include <math.h>

#include "toolchain/backend/intervals.h"
#include "toolchain/backend/passes.h"

enum {
  FREE = 0,
  FIXED = 1, // taken by a physical register's own interval
  // A register that is also free for this many positions around leaves the scheduler more freedom.
  MARGIN = 14,
  PREDICATE_MARGIN = 24,
};

// Argument registers come late, to stay free for arguments.
static const Reg GENERAL_ORDER[] = {9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 2,  8,
                                    7, 6,  5,  4,  3,  1,  21, 22, 23, 24, 25, 26, 27, 28};
static const Reg PREDICATE_ORDER[] = {P0 + 1, P0 + 2, P0 + 3, P0 + 4, P0 + 5, P0 + 6, P0 + 7};

typedef struct {
  Reg reg;
  int length;
} Waiting;

typedef struct {
  Intervals all;
  const Reg *order;
  int order_count;
  Reg *owners[P0 + 8]; // by physical register and position
  RegSet unsaved;      // callee-saved registers that nothing uses yet
  VECTOR(Waiting) queue;
} Allocator;

static double weight(const Allocator *a, Reg reg) {
  if (reg == FIXED || reg_info(a->all.fn, reg)->is_reload) return INFINITY;
  return a->all.of[reg].spill_cost / (a->all.of[reg].length + 40);
}

static void occupy(Allocator *a, const Interval *interval, Reg physical, Reg owner) {
  EACH (range, interval->ranges) {
    for (int at = range.from; at < range.to; at++) a->owners[physical][at] = owner;
  }
}

static bool is_free(const Allocator *a, const Interval *interval, Reg physical, int margin) {
  const Reg *owners = a->owners[physical];
  EACH (range, interval->ranges) {
    int end = min_int(a->all.positions, range.to + margin);
    for (int at = max_int(0, range.from - margin); at < end; at++)
      if (owners[at] != FREE) return false;
  }
  return true;
}

static Reg hinted_register(const Allocator *a, const Interval *interval) {
  Hint best = {R0, 0};
  EACH (hint, interval->hints) {
    Reg physical = is_virtual(hint.reg) ? a->all.of[hint.reg].assigned : hint.reg;
    if (a->owners[physical] && hint.frequency > best.frequency && is_free(a, interval, physical, 0))
      best = (Hint){physical, hint.frequency};
  }
  return best.reg;
}

// Saving and restoring a register is two more operations, and a larger frame.
static RegSet too_dear(const Allocator *a, Reg reg) {
  const Interval *interval = &a->all.of[reg];
  return interval->spill_cost <= 2.5 && !reg_info(a->all.fn, reg)->is_reload ? a->unsaved : 0;
}

static Reg free_register(const Allocator *a, const Interval *interval, RegSet excluded,
                         int margin) {
  for (int i = 0; i < a->order_count; i++)
    if (!(excluded & REG_BIT(a->order[i])) && is_free(a, interval, a->order[i], margin))
      return a->order[i];
  return R0;
}

// The weight of the heaviest interval in the way, as far as it matters against `limit`.
static double obstacle(const Allocator *a, const Interval *interval, Reg physical, double limit) {
  double heaviest = -INFINITY;
  Reg previous = FREE;
  EACH (range, interval->ranges) {
    for (int at = range.from; at < range.to; at++) {
      Reg owner = a->owners[physical][at];
      if (owner == FREE || owner == previous) continue;
      previous = owner;
      if (weight(a, owner) > heaviest) heaviest = weight(a, owner);
      if (heaviest >= limit) return heaviest;
    }
  }
  return heaviest;
}

static Reg evict_for(Allocator *a, Reg reg) {
  const Interval *interval = &a->all.of[reg];
  double limit = weight(a, reg);
  Reg best = R0;
  for (int i = 0; i < a->order_count; i++) {
    if (too_dear(a, reg) & REG_BIT(a->order[i])) continue;
    double heaviest = obstacle(a, interval, a->order[i], limit);
    if (heaviest < limit) limit = heaviest, best = a->order[i];
  }
  if (best)
    EACH (range, interval->ranges) {
      for (int at = range.from; at < range.to; at++) {
        Reg owner = a->owners[best][at];
        if (owner == FREE) continue;
        occupy(a, &a->all.of[owner], best, FREE);
        a->all.of[owner].assigned = R0;
        PUSH(a->queue, (Waiting){owner, 0});
      }
    }
  return best;
}

static bool assign(Allocator *a, Reg reg) {
  Interval *interval = &a->all.of[reg];
  Reg physical = hinted_register(a, interval);
  for (int margin = a->all.predicates ? PREDICATE_MARGIN : MARGIN; !physical && margin > 1;
       margin /= 3)
    physical = free_register(a, interval, a->unsaved, margin);
  if (!physical) physical = free_register(a, interval, a->unsaved, 0);
  if (!physical) physical = free_register(a, interval, too_dear(a, reg), 0);
  if (!physical) physical = evict_for(a, reg);
  if (!physical) {
    if (reg_info(a->all.fn, reg)->is_reload) fail("an asm statement leaves too few registers");
    interval->is_spilled = true;
    return false;
  }
  interval->assigned = physical;
  a->unsaved &= ~REG_BIT(physical);
  occupy(a, interval, physical, reg);
  return true;
}

static int by_length(const void *left, const void *right) {
  const Waiting *a = left, *b = right;
  return a->length != b->length ? b->length - a->length : a->reg - b->reg;
}

static void rewrite(const Intervals *all) {
  EACH (block, all->fn->blocks)
    EACH_INSN (insn, block) {
      if (is_in_class(all, insn->dst)) insn->dst = all->of[insn->dst].assigned;
      EACH_USE (use, insn) {
        if (is_in_class(all, *use)) rename_use(use, all->of[abs(*use)].assigned);
      }
      if (insn->op == OP_COPY && insn->dst == insn->src[0]) remove_insn(insn);
    }
}

static bool try_allocation(Function *fn, bool predicates) {
  Allocator a = {.all = find_intervals(fn, predicates), .unsaved = CALLEE_SAVED};
  a.order = predicates ? PREDICATE_ORDER : GENERAL_ORDER;
  a.order_count = predicates ? LENGTH(PREDICATE_ORDER) : LENGTH(GENERAL_ORDER);
  for (int i = 0; i < a.order_count; i++) {
    a.owners[a.order[i]] = NEW(Reg, a.all.positions);
    occupy(&a, &a.all.of[a.order[i]], a.order[i], FIXED);
  }
  for (Reg reg = FIRST_VIRTUAL; reg < a.all.count; reg++)
    if (a.all.of[reg].length) PUSH(a.queue, (Waiting){reg, a.all.of[reg].length});
  SORT(a.queue, by_length);
  bool fits = true;
  EACH (waiting, a.queue) fits &= assign(&a, waiting.reg);
  if (fits)
    rewrite(&a.all);
  else
    insert_spill_code(&a.all);
  return fits;
}

void allocate_registers(Function *fn, bool predicates) {
  // After a longjmp, a spill slot must still hold its value, not a later one that it was merged
  // with.
  if (!fn->calls_setjmp) coalesce(fn, predicates);
  while (!try_allocation(fn, predicates)) continue;
}
