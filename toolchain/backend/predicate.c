// If-conversion. A small block that only one branch leads to is moved in front of that branch,
// under a guard, where the cycles wasted on the other path are fewer than a branch would take.
#include "toolchain/backend/passes.h"

enum { MAX_SIDE = 12, UNFIT = 1000 };

// Cycles that each kind of conversion saves, as measured on typical code.
static const double TRIANGLE_GAIN = 2.75, DIAMOND_GAIN = 4, CONDITION_GAIN = 1.5, JUMP_GAIN = 3;

void find_live_registers(Function *fn) {
  RegSet on_exit = CALLEE_SAVED | REG_RANGE(FRAME_POINTER, STACK_POINTER) |
                   (fn->symbol->is_private ? 0 : PREDICATES);
  EACH (block, fn->blocks) block->live_in = 0;
  for (bool changed = true; changed;) {
    changed = false;
    for (int i = fn->blocks.count - 1; i >= 0; i--) {
      Block *block = fn->blocks.at[i];
      RegSet live = is_exit(block->last) ? on_exit : 0;
      EACH (edge, block->edges) live |= edge.to->live_in;
      EACH_INSN_BACKWARDS (insn, block) {
        if (!insn->guard && !is_exit(insn)) live &= ~(insn_writes(insn) | insn->writes);
        live |= insn_reads(insn) | insn->reads;
      }
      changed |= live != block->live_in;
      block->live_in = live;
    }
  }
}

// A block that may be guarded, and what must not change on the path that avoids it.
typedef struct {
  Block *block;
  Reg condition;
  RegSet protected;
} Side;

// What has no effect on the other path needs no guard.
static bool needs_guard(const Side *side, const Insn *insn) {
  bool is_harmless = is_pure(insn) || insn->op == OP_COPY;
  RegSet always_live = REG_RANGE(SCRATCH, STACK_POINTER);
  return !is_harmless || REG_BIT(insn->dst) & (side->protected | always_live);
}

static int side_cost(const Side *side) {
  if (side->block->preds.count != 1 || side->block->address_label) return UNFIT;
  int cost = 0;
  for (const Insn *insn = side->block->first; insn->next; insn = insn->next) {
    if (insn->op > OP_MULU || insn->op == OP_MTS) return UNFIT;
    cost += 1 + (insn->guard && needs_guard(side, insn));
  }
  return cost > MAX_SIDE ? UNFIT : cost;
}

static Block *jump_target(const Block *block) {
  return block->last->op == OP_JUMP ? block->edges.at[0].to : NULL;
}

static Reg take_predicate(RegSet *busy) {
  RegSet available = PREDICATES & ~*busy;
  if (!available) return R0;
  Reg reg = __builtin_ctzll(available);
  *busy |= REG_BIT(reg);
  return reg;
}

static void guard_side(const Side *side, Reg spare) {
  EACH_INSN (insn, side->block) {
    if (!insn->next) break;
    if (needs_guard(side, insn)) {
      if (insn->guard)
        build((Insn){.op = OP_PAND, .dst = spare, .src = {side->condition, insn->guard}});
      insn->guard = insn->guard ? spare : side->condition;
    }
    move_to_cursor(insn);
  }
}

// Moves the first `count` sides in front of the branch. Returns a free predicate, or R0 on failure.
static Reg hoist_sides(Insn *branch, Side sides[2], int count) {
  RegSet busy = insn_reads(branch), written = 0;
  for (int i = 0; i < 2; i++) busy |= sides[i].block->live_in;
  for (int i = 0; i < count; i++)
    EACH_INSN (insn, sides[i].block) written |= insn_writes(insn);
  busy |= written;
  Reg spare = take_predicate(&busy);
  if (!spare) return R0;
  cursor_before(branch);
  if (written & insn_reads(branch)) {
    Reg kept = take_predicate(&busy);
    if (!kept) return R0;
    build_copy(kept, abs(branch->src[0]));
    rename_use(&branch->src[0], kept);
    for (int i = 0; i < 2; i++) rename_use(&sides[i].condition, kept);
  }
  for (int i = 0; i < count; i++) guard_side(&sides[i], spare);
  return spare;
}

static bool convert_diamond(Block *block, Side sides[2], double chance) {
  Block *join = jump_target(sides[0].block);
  if (!join || join != jump_target(sides[1].block)) return false;
  Side both[2] = {sides[0], sides[1]};
  both[1].protected = join->live_in;
  int first = side_cost(&both[0]), second = side_cost(&both[1]);
  if (first == UNFIT || second == UNFIT || first * (1 - chance) + second * chance > DIAMOND_GAIN ||
      !hoist_sides(block->last, both, 2))
    return false;
  for (int i = 0; i < 2; i++) redirect_edge(block, both[i].block, join);
  return true;
}

// The side ends in a jump: to the other successor, which removes the branch, or somewhere else.
static bool convert_jump(Block *block, Side sides[2], double chance) {
  Block *target = jump_target(sides[0].block);
  int cost = side_cost(&sides[0]);
  if (!target || cost == UNFIT) return false;
  // A side that can run into its target loses nothing by staying.
  bool is_triangle = target == sides[1].block;
  if (!is_triangle && (cost > 2 || target->preds.count == 1)) return false;
  double gain = is_triangle ? TRIANGLE_GAIN : JUMP_GAIN * chance;
  if (cost * (1 - chance) > gain || !hoist_sides(block->last, sides, 1)) return false;
  redirect_edge(block, sides[0].block, target);
  return true;
}

// The side ends in a branch that shares a destination with this one, as in a && b.
static bool convert_condition(Block *block, Side sides[2], double chance) {
  Block *side = sides[0].block, *shared = sides[1].block;
  int cost = side_cost(&sides[0]);
  if (side->last->op != OP_BRANCH || edge_probability(side, shared) == 0 || cost == UNFIT ||
      cost * (1 - chance) > CONDITION_GAIN)
    return false;
  Reg both = hoist_sides(block->last, sides, 1);
  if (!both) return false;
  bool onward = side->edges.at[0].to == shared;
  Reg second = onward ? -side->last->src[0] : side->last->src[0];
  build((Insn){.op = OP_PAND, .dst = both, .src = {sides[0].condition, second}});
  block->last->src[0] = both;
  chance *= 1 - edge_probability(side, shared);
  if (chance < 1e-6) chance = 1e-6;
  block->edges.at[0] = (Edge){side->edges.at[onward].to, chance};
  block->edges.at[1] = (Edge){shared, 1 - chance};
  return true;
}

// Leaves the lists of predecessors out of date, but never too short.
bool predicate_successors(Block *block) {
  if (block->last->op != OP_BRANCH) return false;
  bool (*const conversions[])(Block *, Side[2], double) = {convert_diamond, convert_jump,
                                                           convert_condition};
  for (int kind = 0; kind < LENGTH(conversions); kind++) {
    for (int i = 0; i < 2; i++) {
      Block *near = block->edges.at[i].to, *far = block->edges.at[!i].to;
      Reg condition = i ? -block->last->src[0] : block->last->src[0];
      Side sides[2] = {{near, condition, far->live_in}, {far, -condition, near->live_in}};
      if (conversions[kind](block, sides, edge_probability(block, near))) return true;
    }
  }
  return false;
}
