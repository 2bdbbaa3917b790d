// Building machine instructions, and facts about single ones.
#include "toolchain/backend/mir.h"

static struct {
  Block *block;
  Insn *before; // NULL at the end of the block
} cursor;

Function *new_function(Symbol *symbol, const BackendOptions *options) {
  Function *fn = NEW(Function, 1);
  fn->symbol = symbol;
  fn->options = options;
  fn->frame_base = STACK_POINTER;
  for (Reg reg = 0; reg < FIRST_VIRTUAL; reg++) new_reg(fn, reg >= P0 && reg < PRODUCT);
  reg_info(fn, R0)->zeros = ~0u;
  reg_info(fn, R0)->sign_bits = 32;
  return fn;
}

Block *new_block(Function *fn) {
  Block *block = NEW(Block, 1);
  block->function = fn;
  block->id = fn->block_ids++;
  block->index = fn->blocks.count;
  PUSH(fn->blocks, block);
  return block;
}

Reg new_reg(Function *fn, bool is_predicate) {
  RegInfo *info = NEW(RegInfo, 1);
  info->is_predicate = is_predicate;
  info->sign_bits = 1;
  PUSH(fn->regs, info);
  return fn->regs.count - 1;
}

Reg *next_use(Insn *insn, Reg *previous) {
  if (insn->op == OP_PHI) {
    int next = previous ? ((char *)previous - (char *)insn->inputs.at) / sizeof(PhiInput) + 1 : 0;
    return next < insn->inputs.count ? &insn->inputs.at[next].value : NULL;
  }
  if (previous == &insn->guard) return NULL;
  for (int i = previous ? previous - insn->src + 1 : 0; i < 3; i++)
    if (insn->src[i]) return &insn->src[i];
  return insn->guard ? &insn->guard : NULL;
}

bool has_effect(const Insn *insn) { return insn->op >= OP_STORE || insn->access.is_volatile; }

// Whether it gives the same value anywhere in the function: a constant or a frame address.
bool is_rematerializable(const Insn *insn) {
  if (insn->guard) return false;
  if (insn->op == OP_INCOMING) return true;
  return insn->op == OP_ADD && !insn->src[1] &&
         (!insn->src[0] || insn->src[0] == insn->block->function->frame_base);
}

bool offset_fits(int32_t offset, int size) {
  return offset >= 0 && offset % size == 0 && offset / size < 128;
}

// `base_kept` says that no operation between the two changes the first one's base register.
bool accesses_conflict(const Insn *a, const Insn *b, bool base_kept) {
  if ((a->access.area == AREA_STACK) != (b->access.area == AREA_STACK)) return false;
  // Drivers count on where their stores and cache misses fall between device accesses.
  if (a->access.is_volatile || b->access.is_volatile) return true;
  if (a->op == OP_LOAD && b->op == OP_LOAD) return false;
  if (is_main_memory(a) != is_main_memory(b)) return false;
  if (a->access.object && b->access.object && a->access.object != b->access.object) return false;
  if (!base_kept || a->src[0] != b->src[0]) return true;
  uint32_t gap = (uint32_t)b->imm - (uint32_t)a->imm;
  return gap < (uint32_t)a->access.size || -gap < (uint32_t)b->access.size;
}

// Whether it needs a second word for its immediate.
bool is_long(const Insn *insn) {
  if (!is_alu(insn) || insn->src[1]) return false;
  if (insn->symbol) return true;
  if (insn->op > OP_AND) return insn->imm != 0;
  return insn->imm > 4095 || insn->imm < (insn->op <= OP_SUB ? -4095 : 0);
}

int insn_size(const Insn *insn) {
  if (insn->op == OP_ASM) return insn->imm;
  if (insn->op == OP_UNREACHABLE) return 0;
  return is_long(insn) ? 8 : 4;
}

static RegSet special_set(int number) {
  switch (number) {
  case S0: return PREDICATES;
  case SL:
  case SH: return REG_BIT(PRODUCT);
  case SRB: return REG_BIT(RETURN_BASE);
  case SRO: return REG_BIT(RETURN_OFFSET);
  default: return REG_BIT(STACK_TOP);
  }
}

static RegSet physical_set(Reg reg) {
  return is_virtual(reg) ? 0 : REG_BIT(abs(reg)) & ~(REG_BIT(R0) | REG_BIT(P0));
}

// What the operation itself reads: without insn->reads, which its destination may read later.
RegSet insn_reads(const Insn *insn) {
  RegSet set = physical_set(insn->guard);
  for (int i = 0; i < 3; i++) set |= physical_set(insn->src[i]);
  if (insn->op == OP_MFS) set |= special_set(insn->imm);
  if (insn->op == OP_RETURN) set |= REG_BIT(RETURN_BASE) | REG_BIT(RETURN_OFFSET);
  if (is_access(insn) && insn->access.area == AREA_STACK) set |= REG_BIT(STACK_TOP);
  return set;
}

// Likewise without insn->writes.
RegSet insn_writes(const Insn *insn) {
  switch (insn->op) {
  case OP_MTS: return special_set(insn->imm);
  case OP_MUL:
  case OP_MULU: return REG_BIT(PRODUCT);
  case OP_SRES:
  case OP_SENS:
  case OP_SFREE: return REG_BIT(STACK_TOP);
  case OP_CALL: return REG_BIT(RETURN_BASE) | REG_BIT(RETURN_OFFSET);
  default: return physical_set(insn->dst);
  }
}

void remove_insn(Insn *insn) {
  if (cursor.before == insn) cursor.before = insn->next;
  *(insn->prev ? &insn->prev->next : &insn->block->first) = insn->next;
  *(insn->next ? &insn->next->prev : &insn->block->last) = insn->prev;
}

void cursor_at_end(Block *block) {
  cursor.block = block;
  cursor.before = NULL;
}

void cursor_before(Insn *insn) {
  cursor.block = insn->block;
  cursor.before = insn;
}

void cursor_after(Insn *insn) {
  cursor.block = insn->block;
  cursor.before = insn->next;
}

void cursor_after_phis(Block *block) {
  cursor.block = block;
  cursor.before = block->first;
  while (cursor.before && cursor.before->op == OP_PHI) cursor.before = cursor.before->next;
}

Block *cursor_block(void) { return cursor.block; }

static void link_at_cursor(Insn *insn) {
  insn->block = cursor.block;
  insn->next = cursor.before;
  insn->prev = cursor.before ? cursor.before->prev : cursor.block->last;
  *(insn->prev ? &insn->prev->next : &cursor.block->first) = insn;
  *(insn->next ? &insn->next->prev : &cursor.block->last) = insn;
}

void move_to_cursor(Insn *insn) {
  remove_insn(insn);
  link_at_cursor(insn);
}

Insn *build(Insn model) {
  Insn *insn = NEW(Insn, 1);
  *insn = model;
  link_at_cursor(insn);
  Function *fn = cursor.block->function;
  if (is_virtual(insn->dst)) reg_info(fn, insn->dst)->def = insn;
  EACH_USE (use, insn) reg_info(fn, *use)->uses++;
  return insn;
}

Reg build_value(Insn model) {
  model.dst = new_reg(cursor.block->function, model.op >= OP_CMPEQ && model.op <= OP_PXOR);
  return build(model)->dst;
}

Reg build_op(Op op, Reg a, Reg b) { return build_value((Insn){.op = op, .src = {a, b}}); }

Reg build_imm(Op op, Reg a, uint32_t imm) {
  if (imm == 0 && op <= OP_OR) return a;
  return build_value((Insn){.op = op, .src = {a}, .imm = (int32_t)imm});
}

Reg build_constant(uint32_t value) { return build_imm(OP_ADD, R0, value); }

Reg build_address(Symbol *symbol) { return build_value((Insn){.op = OP_ADD, .symbol = symbol}); }

Reg build_select(Reg condition, Reg if_true, Reg if_false) {
  if (condition == ALWAYS || if_true == if_false) return if_true;
  if (condition == NEVER) return if_false;
  if (reg_info(cursor.block->function, if_true)->is_predicate) {
    Reg first = build_op(OP_PAND, condition, if_true);
    return build_op(OP_POR, first, build_op(OP_PAND, -condition, if_false));
  }
  return build_value((Insn){.op = OP_SELECT, .src = {if_true, if_false, condition}});
}

Insn *build_copy(Reg dst, Reg src) {
  return build((Insn){.op = OP_COPY, .dst = dst, .src = {src}});
}

Insn *build_phi(bool is_predicate) {
  return build((Insn){.op = OP_PHI, .dst = new_reg(cursor.block->function, is_predicate)});
}

void build_jump(Block *to) {
  build((Insn){.op = OP_JUMP});
  add_edge(cursor.block, to, 1);
}

void build_branch(Reg condition, Block *if_true, Block *if_false, double probability) {
  if (if_true == if_false) {
    build_jump(if_true);
    return;
  }
  build((Insn){.op = OP_BRANCH, .src = {condition}});
  add_edge(cursor.block, if_true, probability);
  add_edge(cursor.block, if_false, 1 - probability);
}
