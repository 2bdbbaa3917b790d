// Spill code. A predicate waits in a general register, and a general register in a slot of the
// frame. A constant is simply built again.
#include "toolchain/backend/intervals.h"

typedef struct {
  const Intervals *all;
  int *homes; // by spilled register: its slot, or the general register that holds the predicate
} Spiller;

static bool is_spilled(const Spiller *s, Reg reg) {
  return abs(reg) < s->all->count && s->all->of[abs(reg)].is_spilled;
}

static Reg new_temporary(const Spiller *s) {
  Reg reg = new_reg(s->all->fn, s->all->predicates);
  reg_info(s->all->fn, reg)->is_reload = true;
  return reg;
}

static const Access SLOT = {.area = AREA_SPILL, .size = 4};

static void reload(const Spiller *s, Reg into, Reg spilled) {
  Insn model = {.op = OP_LOAD, .imm = s->homes[spilled], .access = SLOT};
  if (s->all->of[spilled].constant) model = *s->all->of[spilled].constant;
  if (s->all->predicates) model = (Insn){.op = OP_BTEST, .src = {s->homes[spilled]}};
  model.dst = into;
  build(model);
}

static void save(const Spiller *s, Reg spilled, Reg from) {
  if (s->all->predicates)
    build((Insn){.op = OP_BCOPY, .dst = s->homes[spilled], .src = {[2] = from}});
  else
    build((Insn){.op = OP_STORE, .src = {R0, from}, .imm = s->homes[spilled], .access = SLOT});
}

static void rewrite(const Spiller *s, Insn *insn) {
  Reg dst = insn->dst, source = insn->src[0];
  cursor_before(insn);
  if (is_spilled(s, dst) && s->all->of[dst].constant) {
    remove_insn(insn);
    return;
  }
  if (insn->op == OP_COPY && !insn->guard && source >= 0 &&
      is_spilled(s, dst) != is_spilled(s, source)) {
    if (is_spilled(s, dst))
      save(s, dst, source);
    else
      reload(s, dst, source);
    remove_insn(insn);
    return;
  }
  Reg result = R0;
  EACH_USE (use, insn) {
    if (!is_spilled(s, *use)) continue;
    Reg spilled = abs(*use), temporary = new_temporary(s);
    reload(s, temporary, spilled);
    EACH_USE (other, insn) {
      if (abs(*other) == spilled) rename_use(other, temporary);
    }
    if (spilled == dst) result = temporary;
  }
  if (!is_spilled(s, dst)) return;
  if (!result) {
    result = new_temporary(s);
    if (insn->guard) reload(s, result, dst);
  }
  insn->dst = result;
  cursor_after(insn);
  save(s, dst, result);
}

static bool overlap(const Interval *a, const Interval *b) {
  for (int i = 0, j = 0; i < a->ranges.count && j < b->ranges.count;) {
    if (a->ranges.at[i].to <= b->ranges.at[j].from)
      i++;
    else if (b->ranges.at[j].to <= a->ranges.at[i].from)
      j++;
    else
      return true;
  }
  return false;
}

typedef struct {
  int number;
  VECTOR(const Interval *) tenants;
} Slot;

static bool has_room(const Slot *slot, const Interval *interval) {
  EACH (tenant, slot->tenants) {
    if (overlap(tenant, interval)) return false;
  }
  return true;
}

// Values that are never live together share a slot, except where a longjmp may revive one.
static void choose_homes(Spiller *s) {
  Function *fn = s->all->fn;
  VECTOR(Slot) slots = {0};
  for (Reg reg = FIRST_VIRTUAL; reg < s->all->count; reg++) {
    const Interval *interval = &s->all->of[reg];
    if (!interval->is_spilled || interval->constant) continue;
    if (s->all->predicates) {
      s->homes[reg] = new_reg(fn, false);
      continue;
    }
    int i = fn->calls_setjmp ? slots.count : 0;
    while (i < slots.count && !has_room(&slots.at[i], interval)) i++;
    if (i == slots.count) PUSH(slots, (Slot){.number = fn->spill_slots++});
    PUSH(slots.at[i].tenants, interval);
    s->homes[reg] = slots.at[i].number;
  }
}

void insert_spill_code(const Intervals *all) {
  Spiller s = {all, NEW(int, all->count)};
  choose_homes(&s);
  EACH (block, all->fn->blocks)
    EACH_INSN (insn, block) rewrite(&s, insn);
}
