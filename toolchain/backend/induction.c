// Loop counters. A value that is a linear function of one gets a counter of its own where that
// saves operations, and the old counter goes if the exit test can use the new one.
#include "toolchain/backend/passes.h"

enum { MAX_NEW_COUNTERS = 6 };

typedef struct {
  Loop *loop;
  Block *entry, *latch;
  Insn *phi, *increment;
  Insn *test; // compares it for equality with something invariant, and ends the loop
} Counter;

// scale * factor * counter + something invariant, computed by `cost` cycles' worth of operations.
typedef struct {
  Insn *insn;
  uint32_t scale;
  int cost;
  Reg factor; // invariant; R0 if there is none
} Linear;

typedef VECTOR(Linear) Linears;

static bool find_counter(Loop *loop, Insn *phi, Counter *counter) {
  const Function *fn = phi->block->function;
  if (phi->inputs.count != 2) return false;
  bool back = loop_contains(loop, phi->inputs.at[1].from);
  *counter = (Counter){loop,
                       phi->inputs.at[!back].from,
                       phi->inputs.at[back].from,
                       phi,
                       definition(fn, phi->inputs.at[back].value),
                       NULL};
  if (!has_immediate(counter->increment, OP_ADD) || counter->increment->src[0] != phi->dst)
    return false;
  const Insn *branch = counter->latch->last;
  Insn *test = branch->op == OP_BRANCH ? definition(fn, branch->src[0]) : NULL;
  if (!test || test->op != OP_CMPEQ || !loop_contains(loop, test->block)) return true;
  if (loop_contains(loop, counter->latch->edges.at[branch->src[0] < 0].to)) return true;
  if (test->src[1] && is_invariant(loop, test->src[0])) {
    Reg limit = test->src[0];
    test->src[0] = test->src[1];
    test->src[1] = limit;
  }
  if ((test->src[0] == phi->dst || test->src[0] == counter->increment->dst) &&
      is_invariant(loop, test->src[1]))
    counter->test = test;
  return true;
}

// Testing the value before the step leaves the step free to fill a delay slot.
static void test_before_step(const Counter *counter) {
  Insn *test = counter->test;
  if (!test || test->src[0] == counter->phi->dst) return;
  uint32_t step = counter->increment->imm;
  cursor_before(counter->entry->last);
  if (test->src[1])
    test->src[1] = build_imm(OP_ADD, test->src[1], -step);
  else
    test->imm -= step;
  test->src[0] = counter->phi->dst;
  reg_info(test->block->function, counter->phi->dst)->uses++;
  reg_info(test->block->function, counter->increment->dst)->uses--;
}

// Follows the counter through one more operation, whose other operand must be invariant.
static bool extend(const Counter *counter, Linear *linear, Insn *user) {
  if (!is_pure(user) || user == counter->increment) return false;
  int position = user->src[1] == linear->insn->dst;
  if (user->src[position] != linear->insn->dst ||
      !is_invariant(counter->loop, user->src[!position]))
    return false;
  const Insn *previous = linear->insn;
  if (user->op == OP_ADD) {
    linear->cost += !(previous->op == OP_SL && previous->imm <= 2);
  } else if (user->op == OP_SUB) {
    linear->scale *= position ? -1 : 1;
    linear->cost++;
  } else if (has_immediate(user, OP_XOR) && user->imm == -1) {
    linear->scale *= -1;
    linear->cost++;
  } else if (user->op == OP_MUL_LOW && user->src[1] && !linear->factor) {
    linear->factor = user->src[!position];
    linear->cost += 2;
  } else if (has_immediate(user, OP_SL)) {
    linear->scale <<= user->imm;
    linear->cost++;
  } else if (has_immediate(user, OP_MUL_LOW)) {
    linear->scale *= user->imm;
    linear->cost += 2;
  } else {
    return false;
  }
  linear->insn = user;
  return true;
}

// The ends of the chains that hang on the counter. Returns how many uses they account for.
static int find_linears(const Counter *counter, Linears *linears) {
  const Function *fn = counter->phi->block->function;
  EACH (block, counter->loop->blocks)
    EACH_INSN (insn, block) {
      if (block->loop != counter->loop || !dominates(block, counter->latch)) continue;
      Linear start = {counter->phi, 1, 0, R0};
      if (extend(counter, &start, insn)) {
        PUSH(*linears, start);
        continue;
      }
      for (int i = 0; i < linears->count; i++)
        if (reg_info(fn, linears->at[i].insn->dst)->uses == 1 &&
            extend(counter, &linears->at[i], insn))
          break;
    }
  return linears->count;
}

// Builds the value that `reg` has when the counter is `at`.
static Reg value_at(const Counter *counter, Reg reg, Reg at) {
  if (reg == counter->phi->dst) return at;
  if (is_invariant(counter->loop, reg)) return reg;
  Insn model = *definition(counter->phi->block->function, reg);
  for (int i = 0; i < 2; i++) model.src[i] = value_at(counter, model.src[i], at);
  return build_value(model);
}

// Whether the linear value reaches its own last value no earlier than the counter does.
static bool can_take_over_test(const Counter *counter, Linear linear) {
  uint32_t first, step = counter->increment->imm, last = counter->test->imm;
  if (linear.factor || !linear.scale) return false;
  if (linear.scale & 1) return true;
  if (constant_of(counter->phi->block->function, *phi_input(counter->phi, counter->entry),
                  &first) &&
      !counter->test->src[1]) {
    uint32_t span = (int32_t)step < 0 ? first - last : last - first;
    uint32_t stride = (int32_t)step < 0 ? -step : step;
    return stride && span % stride == 0 && span < ~0u >> __builtin_ctz(linear.scale);
  }
  // An address in memory cannot wrap round, provided that the loop runs to its end.
  bool is_address = false;
  EACH (block, counter->loop->blocks) {
    EACH (edge, block->edges) {
      if (block != counter->latch && !loop_contains(counter->loop, edge.to)) return false;
    }
    EACH_INSN (insn, block) {
      if (insn->op == OP_CALL || insn->op == OP_ASM) return false;
      is_address |= is_access(insn) && insn->src[0] == linear.insn->dst &&
                    !insn->access.is_volatile && dominates(block, counter->latch);
    }
  }
  return is_address;
}

static void give_own_counter(const Counter *counter, Linear linear, bool takes_test) {
  Function *fn = counter->phi->block->function;
  cursor_before(counter->entry->last);
  Reg first = value_at(counter, linear.insn->dst, *phi_input(counter->phi, counter->entry));
  Insn *test = takes_test ? counter->test : NULL;
  if (test) {
    Reg limit = test->src[1] ? test->src[1] : build_constant(test->imm);
    test->src[1] = value_at(counter, linear.insn->dst, limit);
    test->imm = 0;
  }
  uint32_t stride = linear.scale * counter->increment->imm;
  Reg step = linear.factor ? build_imm(OP_MUL_LOW, linear.factor, stride) : build_constant(stride);
  cursor_before(counter->phi);
  Insn *phi = build_phi(false);
  cursor_before(counter->latch->last);
  Reg next = build_op(OP_ADD, phi->dst, step);
  PUSH(phi->inputs, (PhiInput){counter->entry, first});
  PUSH(phi->inputs, (PhiInput){counter->latch, next});
  if (test) test->src[0] = phi->dst;
  replace_register(fn, linear.insn->dst, phi->dst);
}

static bool reduce_counter(const Counter *counter) {
  const Function *fn = counter->phi->block->function;
  test_before_step(counter);
  Linears linears = {0};
  int other_uses = reg_info(fn, counter->phi->dst)->uses - find_linears(counter, &linears) - 1 +
                   reg_info(fn, counter->increment->dst)->uses - 1;
  if (linears.count > MAX_NEW_COUNTERS) return false;
  int heir = -1;
  if (counter->test && other_uses == 1)
    EACH (linear, linears) {
      if (heir < 0 && can_take_over_test(counter, linear)) heir = linear_index;
    }
  bool changed = false;
  EACH (linear, linears) {
    if (heir < 0 && other_uses > 0 && linear.cost < 2) continue;
    give_own_counter(counter, linear, linear_index == heir);
    changed = true;
  }
  return changed;
}

void reduce_strength(Function *fn) {
  EACH (loop, fn->loops) {
    VECTOR(Insn *) phis = {0};
    EACH_PHI (phi, loop->header) PUSH(phis, phi);
    EACH (phi, phis) {
      Counter counter;
      if (reg_info(fn, phi->dst)->uses && find_counter(loop, phi, &counter) &&
          reduce_counter(&counter))
        remove_dead_code(fn);
    }
  }
}
