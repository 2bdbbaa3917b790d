// Removes what allocation leaves behind: constants, copies and reloads that put into a register the
// value it already has. Knowledge flows along edges into blocks that have one predecessor.
#include "toolchain/backend/passes.h"

enum { TRACKED_SLOTS = 32, UNKNOWN = 0 };

// A number plus a symbol's address; or, with a serial number, some value that was computed.
typedef struct {
  int serial;
  int32_t number;
  const Symbol *symbol;
} Content;

enum { LITERAL = -1 };

typedef struct {
  Content regs[P0], slots[TRACKED_SLOTS];
} State;

static bool is_same(Content a, Content b) {
  return a.serial != UNKNOWN && a.serial == b.serial && a.number == b.number &&
         a.symbol == b.symbol;
}

// Gives an unknown content a name of its own.
static Content named(Content *content, int *serial) {
  if (content->serial == UNKNOWN) *content = (Content){.serial = ++*serial};
  return *content;
}

// Only a spill slot is certain not to be written through a pointer.
static Content *slot_of(State *state, const Insn *insn) {
  bool is_spill = is_access(insn) && insn->access.object == insn->block->function &&
                  insn->access.area == AREA_STACK;
  return is_spill && !insn->src[0] && insn->imm < 4 * TRACKED_SLOTS ? &state->slots[insn->imm / 4]
                                                                    : NULL;
}

static Content result_of(State *state, Insn *insn, int *serial) {
  Content *slot = slot_of(state, insn);
  if (insn->op == OP_COPY) return named(&state->regs[insn->src[0]], serial);
  if (insn->op == OP_ADD && !insn->src[0] && !insn->src[1])
    return (Content){LITERAL, insn->imm, insn->symbol};
  if (!slot) return (Content){UNKNOWN, 0, NULL};
  for (Reg reg = 0; reg < SCRATCH && insn->op == OP_LOAD; reg++)
    if (is_same(state->regs[reg], *slot)) { // a copy need not be waited for
      insn->op = OP_COPY;
      insn->src[0] = reg;
      insn->imm = 0;
      insn->access = (Access){0};
    }
  return named(slot, serial);
}

static void visit(State *state, Insn *insn, int *serial) {
  Content result = {UNKNOWN, 0, NULL}, *place = NULL;
  if (insn->op == OP_STORE) {
    place = slot_of(state, insn);
    result = named(&state->regs[insn->src[1]], serial);
  } else if (insn->dst && insn->dst < P0) {
    place = &state->regs[insn->dst];
    result = result_of(state, insn, serial);
  }
  if (place && is_same(*place, result))
    remove_insn(insn);
  else if (place)
    *place = insn->guard ? (Content){UNKNOWN, 0, NULL} : result;
  for (Reg reg = 1; insn->op >= OP_ASM && reg < P0; reg++)
    if (reg >= SCRATCH || insn->writes & REG_BIT(reg)) state->regs[reg].serial = UNKNOWN;
}

void remove_redundant_moves(Function *fn) {
  if (fn->calls_setjmp || fn->is_naked) return; // control may arrive unseen
  cfg_order(fn);
  State *states = NEW(State, fn->blocks.count);
  int serial = 0;
  EACH (block, fn->blocks) {
    State *state = &states[block->index];
    if (block->preds.count == 1) *state = states[block->preds.at[0]->index];
    state->regs[R0] = (Content){LITERAL, 0, NULL};
    EACH_INSN (insn, block) visit(state, insn, &serial);
  }
}
