// Branches and switches, with a first guess at how likely each edge is.
#include "toolchain/backend/lower.h"

enum { MIN_TABLE_RANGES = 5, MAX_TABLE_SPARSENESS = 10, MAX_LINEAR_RANGES = 3 };

static Block *successor(Lowering *l, LLVMValueRef terminator, unsigned index) {
  return map_get(&l->blocks, LLVMGetSuccessor(terminator, index));
}

// Whether going from one block to the other settles that the function returns a negative constant.
static bool returns_error(LLVMBasicBlockRef from, LLVMBasicBlockRef to) {
  LLVMValueRef end = LLVMGetBasicBlockTerminator(to);
  if (LLVMIsABranchInst(end) && !LLVMIsConditional(end)) {
    from = to;
    to = LLVMGetSuccessor(end, 0);
    end = LLVMGetBasicBlockTerminator(to);
  }
  if (!LLVMIsAReturnInst(end) || LLVMGetNumOperands(end) == 0) return false;
  LLVMValueRef result = LLVMGetOperand(end, 0), phi = LLVMIsAPHINode(result);
  for (unsigned i = 0; phi && i < LLVMCountIncoming(phi); i++)
    if (LLVMGetIncomingBlock(phi, i) == from) result = LLVMGetIncomingValue(phi, i);
  return LLVMIsAConstantInt(result) && ir_bits(LLVMTypeOf(result)) >= 32 &&
         ir_bits(LLVMTypeOf(result)) <= 64 && LLVMConstIntGetSExtValue(result) < 0;
}

static double guess_odds(LLVMValueRef branch, unsigned index) {
  LLVMBasicBlockRef to = LLVMGetSuccessor(branch, index);
  if (LLVMIsAUnreachableInst(LLVMGetBasicBlockTerminator(to))) return 0.01;
  if (returns_error(LLVMGetInstructionParent(branch), to)) return 0.1;
  LLVMValueRef condition = LLVMGetCondition(branch);
  if (!LLVMIsAICmpInst(condition)) return 1;
  // Two numbers are seldom equal, and a number is seldom negative.
  LLVMIntPredicate predicate = LLVMGetICmpPredicate(condition);
  bool is_sign_test = predicate == LLVMIntSLT && LLVMIsNull(LLVMGetOperand(condition, 1));
  if (predicate == LLVMIntEQ || is_sign_test) return index == 0 ? 0.6 : 1;
  return predicate == LLVMIntNE && index == 1 ? 0.6 : 1;
}

// From __builtin_expect.
static bool read_stated_odds(Lowering *l, LLVMValueRef branch, double odds[2]) {
  unsigned kind = LLVMGetMDKindIDInContext(LLVMGetModuleContext(l->module->ir), "prof", 4);
  LLVMValueRef node = LLVMGetMetadata(branch, kind), items[4];
  unsigned count = node ? LLVMGetMDNodeNumOperands(node) : 0;
  if (count < 3 || count > 4) return false;
  LLVMGetMDNodeOperands(node, items);
  for (int i = 0; i < 2; i++) odds[i] = (double)LLVMConstIntGetZExtValue(items[count - 2 + i]) + 1;
  return true;
}

static void lower_branch(Lowering *l, LLVMValueRef branch) {
  if (!LLVMIsConditional(branch)) {
    build_jump(successor(l, branch, 0));
    return;
  }
  double odds[2] = {guess_odds(branch, 0), guess_odds(branch, 1)};
  cursor_block()->has_stated_odds = read_stated_odds(l, branch, odds);
  build_branch(value_of(l, LLVMGetCondition(branch)).word[0], successor(l, branch, 0),
               successor(l, branch, 1), odds[0] / (odds[0] + odds[1]));
}

// Consecutive case values with one destination.
typedef struct {
  uint64_t first, last;
  Block *to;
} CaseRange;

typedef struct {
  Lowering *l;
  Value value;
  Block *otherwise;
  bool is_exhaustive;
} Switch;

static int by_value(const void *left, const void *right) {
  const CaseRange *a = left, *b = right;
  return a->first < b->first ? -1 : 1;
}

static Block *new_test_block(void) {
  Block *block = new_block(cursor_block()->function);
  block->origin = cursor_block()->origin;
  return block;
}

static Value case_constant(const Switch *s, uint64_t number) {
  return int_constant(s->value.bits, (int64_t)number);
}

static Reg is_within(const Switch *s, uint64_t first, uint64_t last) {
  if (first == last) return int_compare(LLVMIntEQ, s->value, case_constant(s, first));
  Value offset = int_subtract(s->value, case_constant(s, first));
  return int_compare(LLVMIntULE, offset, case_constant(s, last - first));
}

static void build_table(const Switch *s, const CaseRange *ranges, int count) {
  uint64_t first = ranges[0].first, last = ranges[count - 1].last;
  if (first <= 2) first = 0;
  if (!s->is_exhaustive) {
    Block *lookup = new_test_block();
    build_branch(is_within(s, first, last), lookup, s->otherwise, 0.9);
    cursor_at_end(lookup);
  }
  Block *block = cursor_block();
  block->table_label = new_label(s->l->module, "table");
  for (uint64_t i = 0; i <= last - first; i++) {
    if (first + i > ranges->last) ranges++;
    Block *to = first + i >= ranges->first ? ranges->to : s->otherwise;
    PUSH(block->table, to);
    if (edge_probability(block, to) == 0) add_edge(block, to, 1);
  }
  Reg index = build_imm(OP_SUB, s->value.word[0], first);
  Reg entry = build_op(OP_ADD, build_imm(OP_SL, index, 2), build_address(block->table_label));
  build((Insn){.op = OP_COMPUTED, .src = {load_bytes(shadow_place(entry, 0), 4)}});
}

static void build_cases(const Switch *s, const CaseRange *ranges, int count) {
  if (count >= MIN_TABLE_RANGES &&
      ranges[count - 1].last - ranges[0].first < (uint64_t)count * MAX_TABLE_SPARSENESS) {
    build_table(s, ranges, count);
  } else if (count > MAX_LINEAR_RANGES) {
    int half = count / 2;
    Block *low = new_test_block(), *high = new_test_block();
    Reg is_low = int_compare(LLVMIntULT, s->value, case_constant(s, ranges[half].first));
    build_branch(is_low, low, high, 0.5);
    cursor_at_end(low);
    build_cases(s, ranges, half);
    cursor_at_end(high);
    build_cases(s, ranges + half, count - half);
  } else {
    for (int i = 0; i < count; i++) {
      Block *next = new_test_block();
      Reg matches = is_within(s, ranges[i].first, ranges[i].last);
      build_branch(s->is_exhaustive && i == count - 1 ? ALWAYS : matches, ranges[i].to, next,
                   1.0 / (count - i + 1));
      cursor_at_end(next);
    }
    build_jump(s->otherwise);
  }
}

static void lower_switch(Lowering *l, LLVMValueRef inst) {
  Switch s = {.l = l, .value = operand(l, inst, 0), .otherwise = successor(l, inst, 0)};
  if (s.value.bits > 64) fail("a switch on more than 64 bits is not supported");
  s.value = int_resize(s.value, 32 * s.value.count, false);
  s.is_exhaustive = LLVMIsAUnreachableInst(LLVMGetFirstInstruction(s.otherwise->origin));
  VECTOR(CaseRange) ranges = {0};
  for (unsigned i = 1; i < LLVMGetNumSuccessors(inst); i++) {
    uint64_t number = LLVMConstIntGetZExtValue(LLVMGetOperand(inst, 2 * i));
    PUSH(ranges, (CaseRange){number, number, successor(l, inst, i)});
  }
  SORT(ranges, by_value);
  int count = 0;
  EACH (range, ranges) {
    CaseRange *previous = count ? &ranges.at[count - 1] : NULL;
    if (previous && previous->to == range.to && previous->last + 1 == range.first)
      previous->last++;
    else
      ranges.at[count++] = range;
  }
  build_cases(&s, ranges.at, count);
}

void lower_terminator(Lowering *l, LLVMValueRef inst) {
  switch (ir_opcode(inst)) {
  case LLVMBr: lower_branch(l, inst); break;
  case LLVMSwitch: lower_switch(l, inst); break;
  case LLVMRet: lower_return(l, inst); break;
  case LLVMUnreachable: build((Insn){.op = OP_UNREACHABLE}); break;
  case LLVMIndirectBr:
    build((Insn){.op = OP_COMPUTED, .src = {operand_word(l, inst, 0)}});
    for (unsigned i = 0; i < LLVMGetNumSuccessors(inst); i++)
      add_edge(cursor_block(), successor(l, inst, i), 1);
    break;
  default: fail("this operation is not supported: %s", ir_text(inst));
  }
}
