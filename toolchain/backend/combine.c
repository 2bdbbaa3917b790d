// Applies the rules of rules.c throughout a function, shares equal operations, moves constants into
// the offsets of loads and stores, and folds constant branches.
#include "toolchain/backend/passes.h"

enum { MAX_ADDRESS_DEPTH = 4 };

typedef struct Entry {
  Insn *insn;
  struct Entry *next;
} Entry;

static struct {
  Entry **buckets;
  unsigned bucket_count;
  bool simplifies;
  Insn *current;
} pass;

static bool same_operation(const Insn *a, const Insn *b) {
  return a->op == b->op && a->imm == b->imm && a->symbol == b->symbol &&
         memcmp(a->src, b->src, sizeof a->src) == 0;
}

// An earlier register with the same value, or insn->dst. Predicates are too few to keep for long.
static Reg find_equal(Insn *insn) {
  unsigned hash = insn->op + 31u * insn->src[0] + 1021u * insn->src[1] + 7919u * insn->src[2] +
                  40503u * (unsigned)insn->imm + (unsigned)((uintptr_t)insn->symbol >> 3);
  bool is_local = reg_info(insn->block->function, insn->dst)->is_predicate;
  Entry **bucket = &pass.buckets[hash % pass.bucket_count];
  for (Entry *entry = *bucket; entry; entry = entry->next) {
    const Insn *other = entry->insn;
    if (same_operation(other, insn) &&
        (is_local ? other->block == insn->block : dominates(other->block, insn->block)))
      return other->dst;
  }
  Entry *entry = NEW(Entry, 1);
  *entry = (Entry){insn, *bucket};
  *bucket = entry;
  return insn->dst;
}

static Reg visit_pure(Insn *insn) {
  Insn *outer = pass.current;
  pass.current = insn;
  Reg result = pass.simplifies ? simplify(insn) : insn->dst;
  pass.current = outer;
  if (result == insn->dst) result = find_equal(insn);
  if (result != insn->dst)
    replace_register(insn->block->function, insn->dst, result);
  else if (pass.simplifies)
    update_known_bits(insn);
  return result;
}

Reg derive(Insn model) {
  cursor_before(pass.current);
  return visit_pure(definition(pass.current->block->function, build_value(model)));
}

// Whether it is the step of a loop's counter, whose old value had better not be kept alive.
static bool is_increment(const Insn *add) {
  const Insn *phi = definition(add->block->function, add->src[0]);
  if (!phi || phi->op != OP_PHI) return false;
  EACH (input, phi->inputs) {
    if (resolve(add->block->function, input.value) == add->dst) return true;
  }
  return false;
}

// The constant term of an address. With `rest`, also builds the address without it.
static uint32_t split_address(const Function *fn, Reg reg, int depth, Reg *rest) {
  const Insn *def = definition(fn, reg);
  if (rest) *rest = reg;
  if (!def || depth == MAX_ADDRESS_DEPTH) return 0;
  if (def->op == OP_ADD ? !def->src[1] && is_increment(def) : !has_immediate(def, OP_SL)) return 0;
  // Taking apart what a loop computes beforehand would add work to the loop.
  if (depth > 0 && def->block->loop != pass.current->block->loop) return 0;
  Insn model = {.op = def->op, .imm = def->op == OP_SL ? def->imm : 0, .symbol = def->symbol};
  uint32_t term = 0;
  for (int i = 0; i < 2; i++)
    term += split_address(fn, def->src[i], depth + 1, rest ? &model.src[i] : NULL);
  term = def->op == OP_SL ? term << def->imm : term + def->imm;
  if (rest && term) *rest = derive(model);
  return term;
}

static void fold_offset(Insn *insn) {
  const Function *fn = insn->block->function;
  const Insn *def = definition(fn, insn->src[0]);
  uint32_t term;
  pass.current = insn;
  if (constant_of(fn, insn->src[0], &term)) {
    insn->src[0] = R0;
    insn->imm += term;
    return;
  }
  term = split_address(fn, insn->src[0], 0, NULL);
  if (term && offset_fits(insn->imm + term, insn->access.size)) {
    insn->imm += split_address(fn, insn->src[0], 0, &insn->src[0]);
  } else if (has_immediate(def, OP_ADD) && !is_increment(def) &&
             offset_fits(insn->imm + (uint32_t)def->imm, insn->access.size)) {
    insn->src[0] = def->src[0];
    insn->imm += (uint32_t)def->imm;
  }
}

static void fold_phi(Insn *phi) {
  Reg only = phi->dst;
  EACH (input, phi->inputs) {
    if (input.value == phi->dst || input.value == only) continue;
    if (only != phi->dst) return;
    only = input.value;
  }
  if (abs(only) != phi->dst) replace_register(phi->block->function, phi->dst, only);
}

static void fold_branch(Insn *branch) {
  if (abs(branch->src[0]) != P0) return;
  const Edge *edges = branch->block->edges.at;
  bool is_taken = branch->src[0] == ALWAYS;
  redirect_edge(branch->block, edges[is_taken].to, edges[!is_taken].to);
}

static void run_round(Function *fn, bool simplifies) {
  pass.simplifies = simplifies;
  pass.bucket_count = fn->regs.count | 1;
  pass.buckets = NEW(Entry *, pass.bucket_count);
  cfg_analyze(fn);
  if (simplifies) find_known_bits(fn);
  EACH (block, fn->blocks)
    EACH_INSN (insn, block) {
      EACH_USE (use, insn) *use = resolve(fn, *use);
      if (is_pure(insn))
        visit_pure(insn);
      else if (insn->op == OP_PHI)
        fold_phi(insn);
      else if (insn->op == OP_BRANCH)
        fold_branch(insn);
      else if (is_access(insn) && simplifies)
        fold_offset(insn);
    }
  cfg_order(fn);
  remove_dead_code(fn);
}

void combine(Function *fn) {
  remove_dead_code(fn);
  run_round(fn, true);
}

void share_values(Function *fn) { run_round(fn, false); }
