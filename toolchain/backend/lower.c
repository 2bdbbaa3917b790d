// Walks a function's instructions, and keeps track of which registers hold which LLVM value.
#include "toolchain/backend/lower.h"

Value new_value(int bits) {
  int count = (bits + 31) / 32;
  return (Value){bits, count, NEW(Reg, count)};
}

Value word_value(Reg word, int bits) {
  Value value = new_value(bits);
  value.word[0] = word;
  return value;
}

static int word_count(LLVMTypeRef type) {
  if (LLVMGetTypeKind(type) == LLVMVoidTypeKind) return 0;
  if (!ir_is_aggregate(type)) return (ir_bits(type) + 31) / 32;
  int count = 0;
  for (unsigned i = 0; i < ir_member_count(type); i++) count += word_count(ir_member_type(type, i));
  return count;
}

// The result shares its registers with the aggregate.
Value member_value(Value aggregate, LLVMTypeRef type, unsigned index) {
  Reg *word = aggregate.word;
  for (unsigned i = 0; i < index; i++) word += word_count(ir_member_type(type, i));
  LLVMTypeRef member = ir_member_type(type, index);
  return (Value){ir_is_aggregate(member) ? 0 : ir_bits(member), word_count(member), word};
}

void assign_value(Value to, Value from) {
  for (int i = 0; i < to.count; i++) to.word[i] = from.word[i];
}

// All zeros.
Value empty_value(LLVMTypeRef type) {
  if (LLVMGetTypeKind(type) == LLVMVoidTypeKind) return new_value(0);
  if (!ir_is_aggregate(type)) return int_constant(ir_bits(type), 0);
  Value value = {0, word_count(type), NEW(Reg, word_count(type))};
  for (unsigned i = 0; i < ir_member_count(type); i++)
    assign_value(member_value(value, type, i), empty_value(ir_member_type(type, i)));
  return value;
}

void define_value(Lowering *l, LLVMValueRef ir, Value value) {
  Value *stored = NEW(Value, 1);
  *stored = value;
  map_put(&l->values, ir, stored);
}

static Value lower_operation(Lowering *l, LLVMValueRef inst);

static Value lower_constant(Lowering *l, LLVMValueRef constant) {
  LLVMTypeRef type = LLVMTypeOf(constant);
  if (LLVMIsAConstantExpr(constant)) return lower_operation(l, constant);
  Value value = empty_value(type);
  LinkValue address;
  if (LLVMIsNull(constant) || LLVMIsUndef(constant)) return value;
  if (ir_is_aggregate(type)) {
    for (unsigned i = 0; i < ir_member_count(type); i++)
      assign_value(member_value(value, type, i), value_of(l, ir_member(constant, i)));
  } else if (value.bits == 1) {
    value.word[0] = ALWAYS;
  } else if (LLVMIsAConstantInt(constant) && value.bits < 32) {
    // Small negative numbers make short immediates.
    int64_t number = LLVMConstIntGetSExtValue(constant);
    value.word[0] = build_constant(
        value.bits > 12 && number > -4096 && number < 0 ? number : number & low_mask(value.bits));
  } else if (LLVMIsAConstantInt(constant) || LLVMIsAConstantFP(constant)) {
    const uint32_t *words = ir_constant_words(constant);
    for (int i = 0; i < value.count; i++) value.word[i] = build_constant(words[i]);
  } else if (evaluate_constant(l->module, constant, &address)) {
    value.word[0] = build_address(address.plus);
  } else {
    fail("the constant %s is not supported", ir_text(constant));
  }
  return value;
}

Value value_of(Lowering *l, LLVMValueRef ir) {
  if (LLVMIsAConstant(ir)) return lower_constant(l, ir);
  const Value *known = map_get(&l->values, ir);
  if (!known) fail("internal error: %s is used before its definition", ir_text(ir));
  return *known;
}

Value operand(Lowering *l, LLVMValueRef user, int index) {
  return value_of(l, LLVMGetOperand(user, index));
}

Reg operand_word(Lowering *l, LLVMValueRef user, int index) {
  return int_resize(operand(l, user, index), 32, false).word[0];
}

static Value indexed_member(Value aggregate, LLVMValueRef inst) {
  LLVMTypeRef type = LLVMTypeOf(LLVMGetOperand(inst, 0));
  for (unsigned i = 0; i < LLVMGetNumIndices(inst); i++) {
    aggregate = member_value(aggregate, type, LLVMGetIndices(inst)[i]);
    type = ir_member_type(type, LLVMGetIndices(inst)[i]);
  }
  return aggregate;
}

static Value lower_insert(Lowering *l, LLVMValueRef inst) {
  Value result = empty_value(LLVMTypeOf(inst));
  assign_value(result, operand(l, inst, 0));
  assign_value(indexed_member(result, inst), operand(l, inst, 1));
  return result;
}

static Value lower_shift(Lowering *l, LLVMValueRef inst, Op op) {
  Value value = operand(l, inst, 0);
  LLVMValueRef amount = LLVMGetOperand(inst, 1);
  if (LLVMIsAConstantInt(amount))
    return int_shift_by(op, value, (int)(ir_constant_words(amount)[0] % value.bits));
  return int_shift(op, value,
                   value.bits < 8 ? operand_word(l, inst, 1) : operand(l, inst, 1).word[0]);
}

static Value lower_binary(Lowering *l, LLVMValueRef inst) {
  Value a = operand(l, inst, 0), b = operand(l, inst, 1);
  switch (ir_opcode(inst)) {
  case LLVMAdd: return int_add(a, b);
  case LLVMSub: return int_subtract(a, b);
  case LLVMAnd: return int_bitwise(OP_AND, a, b);
  case LLVMOr: return int_bitwise(OP_OR, a, b);
  case LLVMXor: return int_bitwise(OP_XOR, a, b);
  default: return word_value(int_compare(LLVMGetICmpPredicate(inst), a, b), 1);
  }
}

static Value lower_select(Lowering *l, LLVMValueRef inst) {
  Reg condition = operand(l, inst, 0).word[0];
  Value if_true = operand(l, inst, 1);
  return int_select(condition, if_true, operand(l, inst, 2));
}

// Its inputs are added once every block has been lowered.
static Value lower_phi(Lowering *l, LLVMValueRef inst) {
  Value value = empty_value(LLVMTypeOf(inst));
  for (int i = 0; i < value.count; i++)
    value.word[i] = build_phi(reg_info(l->fn, value.word[i])->is_predicate)->dst;
  return value;
}

static Value lower_operation(Lowering *l, LLVMValueRef inst) {
  LLVMOpcode opcode = ir_opcode(inst);
  switch (opcode) {
  case LLVMAdd:
  case LLVMSub:
  case LLVMAnd:
  case LLVMOr:
  case LLVMXor:
  case LLVMICmp: return lower_binary(l, inst);
  case LLVMMul: return lower_multiply(l, inst);
  case LLVMUDiv:
  case LLVMSDiv:
  case LLVMURem:
  case LLVMSRem: return lower_divide(l, inst);
  case LLVMShl: return lower_shift(l, inst, OP_SL);
  case LLVMLShr: return lower_shift(l, inst, OP_SR);
  case LLVMAShr: return lower_shift(l, inst, OP_SRA);
  case LLVMTrunc:
  case LLVMZExt:
  case LLVMSExt:
  case LLVMPtrToInt:
  case LLVMIntToPtr:
  case LLVMBitCast:
  case LLVMAddrSpaceCast:
    return int_resize(operand(l, inst, 0), ir_bits(LLVMTypeOf(inst)), opcode == LLVMSExt);
  case LLVMFNeg:
  case LLVMFAdd:
  case LLVMFSub:
  case LLVMFMul:
  case LLVMFDiv:
  case LLVMFCmp:
  case LLVMFPExt:
  case LLVMFPTrunc:
  case LLVMFPToSI:
  case LLVMFPToUI:
  case LLVMSIToFP:
  case LLVMUIToFP: return lower_float(l, inst);
  case LLVMFreeze: return operand(l, inst, 0);
  case LLVMSelect: return lower_select(l, inst);
  case LLVMPHI: return lower_phi(l, inst);
  case LLVMExtractValue: return indexed_member(operand(l, inst, 0), inst);
  case LLVMInsertValue: return lower_insert(l, inst);
  case LLVMGetElementPtr: return lower_address(l, inst);
  case LLVMAlloca: return lower_dynamic_alloca(l, inst);
  case LLVMLoad: return lower_load(l, inst);
  case LLVMStore: lower_store(l, inst); return new_value(0);
  case LLVMFence: build_assembly(""); return new_value(0);
  case LLVMCall:
    if (LLVMIsAInlineAsm(LLVMGetCalledValue(inst))) return lower_asm(l, inst);
    if (starts_with(ir_callee_name(inst), "llvm.")) return lower_intrinsic(l, inst);
    return lower_call(l, inst);
  case LLVMAtomicRMW:
  case LLVMAtomicCmpXchg: fail("Patmos has no atomic read-modify-write operations");
  default: fail("this operation is not supported: %s", ir_text(inst));
  }
}

static bool has_address_taken(LLVMBasicBlockRef block) {
  EACH_IR_USE (use, LLVMBasicBlockAsValue(block)) {
    if (LLVMIsABlockAddress(LLVMGetUser(use))) return true;
  }
  return false;
}

// Leaves the reachable blocks in an order where definitions come before uses.
static void create_blocks(Lowering *l) {
  Function *fn = l->fn;
  EACH_IR_BLOCK (origin, l->ir) {
    Block *block = new_block(fn);
    block->origin = origin;
    map_put(&l->blocks, origin, block);
    if (!has_address_taken(origin)) continue;
    block->address_label = block_symbol(l->module, origin);
    PUSH(fn->address_labels, block->address_label);
  }
  EACH (block, fn->blocks) {
    LLVMValueRef terminator = LLVMGetBasicBlockTerminator(block->origin);
    if (ir_opcode(terminator) == LLVMCallBr) fail("asm goto is not supported");
    for (unsigned i = 0; i < LLVMGetNumSuccessors(terminator); i++)
      add_edge(block, map_get(&l->blocks, LLVMGetSuccessor(terminator, i)), 1);
  }
  cfg_order(fn);
  EACH (block, fn->blocks) block->edges.count = 0;
}

static void connect_phi(Lowering *l, Block *block, LLVMValueRef phi) {
  Value result = value_of(l, phi);
  EACH (pred, block->preds) {
    unsigned index = 0;
    while (LLVMGetIncomingBlock(phi, index) != pred->origin) index++;
    cursor_before(pred->last);
    Value input = value_of(l, LLVMGetIncomingValue(phi, index));
    for (int i = 0; i < result.count; i++)
      PUSH(reg_info(l->fn, result.word[i])->def->inputs, (PhiInput){pred, input.word[i]});
  }
}

Function *lower_function(Module *module, Symbol *symbol) {
  Function *fn = new_function(symbol, module->options);
  Lowering l = {.module = module, .fn = fn, .ir = symbol->global};
  const char *section = LLVMGetSection(l.ir);
  fn->section = section && section[0] ? section : ".text";
  fn->is_naked = ir_has_attribute(l.ir, "naked");
  fn->for_size = module->options->for_size || ir_has_attribute(l.ir, "optsize");

  create_blocks(&l);
  cursor_at_end(fn->blocks.at[0]);
  place_locals(&l);
  int count = fn->blocks.count;
  for (int i = 0; i < count; i++) {
    Block *block = fn->blocks.at[i];
    if (i == 0)
      lower_parameters(&l);
    else
      cursor_at_end(block);
    EACH_IR_INST (inst, block->origin) {
      if (LLVMIsATerminatorInst(inst))
        lower_terminator(&l, inst);
      else if (!map_get(&l.values, inst))
        define_value(&l, inst, lower_operation(&l, inst));
    }
  }
  cfg_order(fn);
  EACH (block, fn->blocks) {
    if (map_get(&l.blocks, block->origin) != block) continue;
    EACH_IR_INST (inst, block->origin) {
      if (!LLVMIsAPHINode(inst)) break;
      connect_phi(&l, block, inst);
    }
  }
  return fn;
}
