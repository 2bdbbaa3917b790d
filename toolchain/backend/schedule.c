// List scheduling. Patmos has no interlocks, so this is also what makes the code correct: it keeps
// the distances after loads and multiplications, fills delay slots, and forms bundles.
//
// The unit is a stretch of operations up to a transfer of control. It is filled from its last cycle
// backwards, once with the delayed form of the transfer and once with the other; the cheaper wins.
#include "toolchain/backend/schedule.h"
#include "toolchain/backend/passes.h"

enum { INDEPENDENT = -1, UNPLACED = -1, NOBODY = -1, MAX_STRETCH = 300 };

// What a word of code costs in cycles per call, by having to be loaded now and then.
static const double WORD_COST = 2.5, SIZE_WORD_COST = 1e6;

typedef struct {
  int node, distance;
} Dependence;

typedef struct {
  Insn *insn;
  RegSet reads, writes;
  VECTOR(Dependence) after; // earlier operations that it must follow
  int followers;
  int depth; // the earliest cycle it could have, from the start
  // During one attempt.
  int waiting, earliest;
} Node;

typedef struct {
  int slot[2];
} Bundle;

typedef VECTOR(Bundle) Bundles; // last first

typedef struct {
  const Function *fn;
  VECTOR(Node) nodes;
  int transfer;
} Stretch;

static int delay_slots(const Insn *insn) {
  return (insn->op == OP_GOTO || insn->op == OP_COMPUTED) && !insn->is_far ? 2 : 3;
}

static int latency(const Insn *insn) {
  return insn->op == OP_LOAD || insn->op == OP_MUL || insn->op == OP_MULU ? 2 : 1;
}

static bool fits_second_slot(const Insn *insn) {
  return is_pure(insn) || insn->op == OP_COPY || insn->op == OP_MFS || insn->op == OP_MTS;
}

// An interrupt handler may write just below the stack pointer.
static bool guards_stack(const Node *a, const Node *b) {
  return a->writes & REG_BIT(STACK_POINTER) && is_access(b->insn) && is_main_memory(b->insn);
}

static int distance(const Node *earlier, const Node *later, RegSet changed_since) {
  const Insn *a = earlier->insn, *b = later->insn;
  if (earlier->writes & later->reads) return latency(a);
  if (earlier->writes & later->writes || guards_stack(earlier, later) ||
      guards_stack(later, earlier))
    return 1;
  if (is_access(a) && is_access(b) &&
      accesses_conflict(a, b, !(changed_since & REG_BIT(a->src[0]))))
    return 1;
  // The method cache stalls before the delay slots; a device access must not wait for that.
  if (is_transfer(b) && a->access.is_volatile && a->access.area != AREA_STACK &&
      delay_slots(b) == 3)
    return 1;
  if (earlier->reads & later->writes) return b->op == OP_CALL;
  return INDEPENDENT;
}

static Node node_for(Insn *insn) {
  return (Node){.insn = insn, .reads = insn_reads(insn), .writes = insn_writes(insn)};
}

bool are_independent(Insn *earlier, Insn *later) {
  Node a = node_for(earlier), b = node_for(later);
  return distance(&a, &b, ~(RegSet)0) == INDEPENDENT;
}

static void add_node(Stretch *s, Insn *insn) {
  Node node = node_for(insn);
  RegSet changed_since = 0;
  for (int i = s->nodes.count - 1; i >= 0; i--) {
    Node *earlier = &s->nodes.at[i];
    changed_since |= earlier->writes;
    int cycles = distance(earlier, &node, changed_since);
    if (cycles == INDEPENDENT) continue;
    PUSH(node.after, (Dependence){i, cycles});
    earlier->followers++;
    node.depth = max_int(node.depth, earlier->depth + cycles);
  }
  if (is_transfer(insn)) s->transfer = s->nodes.count;
  PUSH(s->nodes, node);
}

static void place(Stretch *s, int index, int cycle, Bundle *bundle) {
  Node *node = &s->nodes.at[index];
  node->waiting = UNPLACED;
  EACH (dependence, node->after) {
    Node *earlier = &s->nodes.at[dependence.node];
    earlier->waiting--;
    earlier->earliest = max_int(earlier->earliest, cycle + dependence.distance);
  }
  if (bundle->slot[0] != NOBODY && fits_second_slot(node->insn)) {
    bundle->slot[1] = index;
  } else {
    bundle->slot[1] = bundle->slot[0];
    bundle->slot[0] = index;
  }
}

static bool can_share(const Insn *a, const Insn *b) {
  return !is_long(a) && !is_long(b) && (fits_second_slot(a) || fits_second_slot(b));
}

// Of the operations that may go in this cycle, the one with the longest chain before it.
static int choose(const Stretch *s, int cycle, const Bundle *bundle) {
  int best = NOBODY;
  for (int i = s->nodes.count - 1; i >= 0; i--) {
    const Node *node = &s->nodes.at[i];
    if (node->waiting != 0 || node->earliest > cycle || i == s->transfer) continue;
    if (bundle->slot[0] != NOBODY && !can_share(s->nodes.at[bundle->slot[0]].insn, node->insn))
      continue;
    if (best == NOBODY || node->depth > s->nodes.at[best].depth) best = i;
  }
  return best;
}

static Bundles fill(Stretch *s, int slots) {
  for (int i = 0; i < s->nodes.count; i++) {
    Node *node = &s->nodes.at[i];
    node->waiting = node->followers;
    // What runs after a transfer is unknown. Otherwise keep_last_distances() sees to it.
    node->earliest = s->transfer == NOBODY ? 0 : latency(node->insn) - 1;
  }
  Bundles bundles = {0};
  for (int cycle = 0, left = s->nodes.count; left > 0; cycle++) {
    Bundle bundle = {{NOBODY, NOBODY}};
    for (int slot = 0; slot < 1 + s->fn->options->dual_issue; slot++) {
      bool is_due = slot == 0 && cycle == slots && s->transfer != NOBODY;
      int index = is_due ? s->transfer : choose(s, cycle, &bundle);
      if (index == NOBODY) break;
      place(s, index, cycle, &bundle);
      left--;
    }
    PUSH(bundles, bundle);
  }
  return bundles;
}

typedef struct {
  Bundles bundles;
  bool is_delayed;
  double cycles, cost;
} Plan;

static Plan make_plan(Stretch *s, bool is_delayed) {
  const Insn *transfer = s->transfer == NOBODY ? NULL : s->nodes.at[s->transfer].insn;
  Plan plan = {.bundles = fill(s, transfer && is_delayed ? delay_slots(transfer) : 0),
               .is_delayed = is_delayed};
  plan.cycles = plan.bundles.count;
  if (!transfer) return plan;
  if (!is_delayed)
    plan.cycles += delay_slots(transfer) * (transfer->guard ? transfer->probability : 1);
  plan.cost = plan.cycles * transfer->block->frequency;
  EACH (bundle, plan.bundles)
    if (bundle.slot[0] == NOBODY) plan.cost += s->fn->for_size ? SIZE_WORD_COST : WORD_COST;
  return plan;
}

static Plan best_plan(Stretch *s) {
  Plan plain = make_plan(s, false);
  if (s->transfer == NOBODY || s->fn->options->level == 0) return plain;
  Plan delayed = make_plan(s, true);
  return delayed.cost < plain.cost ? delayed : plain;
}

double stretch_cycles(const Function *fn, Insns insns) {
  Stretch s = {.fn = fn, .transfer = NOBODY};
  EACH (insn, insns) add_node(&s, insn);
  return best_plan(&s).cycles;
}

// Leaves the stretch in its new order just before `end`, or at the end of the block.
static void flush(Stretch *s, Block *block, Insn *end) {
  Plan plan = best_plan(s);
  Bundles bundles = plan.bundles;
  if (s->transfer != NOBODY) s->nodes.at[s->transfer].insn->is_delayed = plan.is_delayed;
  if (end)
    cursor_before(end);
  else
    cursor_at_end(block);
  for (int i = bundles.count - 1; i >= 0; i--) {
    const int *slot = bundles.at[i].slot;
    if (slot[0] == NOBODY) build((Insn){.op = OP_NOP});
    for (int j = 0; j < 2 && slot[j] != NOBODY; j++) {
      move_to_cursor(s->nodes.at[slot[j]].insn);
      s->nodes.at[slot[j]].insn->is_paired = j;
    }
  }
  s->nodes.count = 0;
  s->transfer = NOBODY;
}

static void schedule_block(Stretch *s, Block *block) {
  EACH_INSN (insn, block) {
    if (insn->op == OP_ASM || insn->op == OP_UNREACHABLE) {
      flush(s, block, insn);
      continue;
    }
    add_node(s, insn);
    if (is_transfer(insn) || !insn->next || s->nodes.count == MAX_STRETCH)
      flush(s, block, insn->next);
  }
}

// Where a stretch runs straight into the next, its last operation may need a nop.
static void keep_last_distances(Function *fn) {
  RegSet pending = 0, arriving = 0;
  Insn *bundle_end = NULL, *previous_end = NULL;
  EACH (block, fn->blocks)
    EACH_INSN (insn, block) {
      if (!insn->is_paired) {
        pending = arriving;
        arriving = latency(insn) > 1 ? insn_writes(insn) : 0;
        previous_end = bundle_end;
      }
      bundle_end = insn;
      if (previous_end && pending & (insn->op == OP_ASM ? ~(RegSet)0 : insn_reads(insn))) {
        cursor_after(previous_end);
        build((Insn){.op = OP_NOP});
        pending = 0;
      }
    }
}

void schedule(Function *fn) {
  Stretch s = {.fn = fn, .transfer = NOBODY};
  EACH (block, fn->blocks) schedule_block(&s, block);
  keep_last_distances(fn);
}
