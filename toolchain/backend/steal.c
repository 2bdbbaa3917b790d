// Fills the delay slots of jumps in loops from their destinations. An operation from the start of
// the target is copied in front of the jump, under its guard, and the jump lands after the
// original. In a loop of one block this starts the next iteration's load early.
#include "toolchain/backend/passes.h"
#include "toolchain/backend/schedule.h"

enum { MAX_STRETCH = 24, MAX_CANDIDATES = 4 };

// The cycles per call that one more word of code must save.
static const double MIN_GAIN = 2;

// Empty if it is too long to have unfilled delay slots, or to be worth the trials.
static Insns stretch_from(Insn *insn) {
  Insns insns = {0};
  for (; insn && insn->op != OP_ASM && insn->op != OP_UNREACHABLE; insn = insn->next) {
    PUSH(insns, insn);
    if (is_transfer(insn)) break;
  }
  if (insns.count > MAX_STRETCH) insns.count = 0;
  return insns;
}

static Insn *start_of_stretch(Insn *insn) {
  while (insn->prev && insn->prev->op < OP_ASM) insn = insn->prev;
  return insn;
}

// The stretch without `removed`, and with `added` before its transfer.
static Insns edited(Insns insns, const Insn *removed, Insn *added) {
  Insns result = {0};
  EACH (insn, insns) {
    if (added && is_transfer(insn)) PUSH(result, added);
    if (insn != removed) PUSH(result, insn);
  }
  return result;
}

static bool can_steal(const Insn *jump, Insn *insn) {
  if (insn->op > OP_MULU || (jump->guard && insn->guard) || insn_writes(insn) & insn_reads(jump))
    return false;
  for (Insn *earlier = insn->prev; earlier; earlier = earlier->prev)
    if (!are_independent(earlier, insn)) return false;
  return true;
}

static double gain(Insn *jump, Insns source, Insns target, const Insn *insn) {
  const Function *fn = jump->block->function;
  Insn copy = *insn;
  if (jump->guard) copy.guard = jump->guard;
  double frequency = jump->block->frequency, taken = frequency * jump->probability;
  double entries = jump->target->frequency - taken, before = stretch_cycles(fn, source);
  if (source.at[0] == target.at[0])
    return frequency * (before - stretch_cycles(fn, edited(source, insn, &copy))) - entries;
  double shortened = stretch_cycles(fn, target) - stretch_cycles(fn, edited(target, insn, NULL));
  return frequency * (before - stretch_cycles(fn, edited(source, NULL, &copy))) +
         taken * shortened - entries * (1 - shortened);
}

// Leaves only `insn` in its block. Returns the new block that follows with the rest.
static Block *isolate(Insn *insn) {
  Block *block = insn->block, *rest = new_block(block->function);
  Blocks *blocks = &block->function->blocks;
  for (int i = blocks->count - 1; blocks->at[i - 1] != block; i--) {
    blocks->at[i] = blocks->at[i - 1];
    blocks->at[i - 1] = rest;
  }
  rest->head = block->head;
  rest->frequency = block->frequency;
  rest->table = block->table;
  rest->table_label = block->table_label;
  block->table.count = 0;
  cursor_at_end(rest);
  EACH_INSN (other, block)
    if (other != insn) move_to_cursor(other);
  return rest;
}

static bool steal_one(Insn *jump) {
  Insns source = stretch_from(start_of_stretch(jump)), target = stretch_from(jump->target->first);
  Insn *best = NULL;
  double best_gain = MIN_GAIN;
  for (int i = 0, tried = 0; source.count && i < target.count && tried < MAX_CANDIDATES; i++) {
    if (!can_steal(jump, target.at[i])) continue;
    tried++;
    double cycles = gain(jump, source, target, target.at[i]);
    if (cycles > best_gain) best = target.at[i], best_gain = cycles;
  }
  if (!best) return false;
  cursor_before(jump);
  Insn *copy = build(*best);
  if (jump->guard) copy->guard = jump->guard;
  if (best->prev || best->next) {
    double taken = jump->block->frequency * jump->probability;
    jump->target = isolate(best);
    best->block->frequency = best->block->frequency > taken ? best->block->frequency - taken : 0;
  } else {
    Block *const *at = jump->block->function->blocks.at;
    while (*at != jump->target) at++;
    jump->target = at[1];
  }
  return true;
}

void steal_for_delay_slots(Function *fn) {
  Insns jumps = {0};
  EACH (block, fn->blocks)
    EACH_INSN (insn, block) {
      if (insn->op == OP_GOTO && !insn->is_far && block->frequency * insn->probability > MIN_GAIN)
        PUSH(jumps, insn);
    }
  EACH (jump, jumps)
    if (steal_one(jump)) steal_one(jump);
}
