// Loads, stores, addresses and block copies. The hardware has only aligned big-endian accesses of
// 1, 2 and 4 bytes, so anything else is put together from those.
#include "toolchain/backend/lower.h"

// A copy or fill with up to this many stores is written out.
enum { MAX_INLINE_STORES = 8 };

static Area area_of(LLVMValueRef pointer) {
  unsigned space = LLVMGetPointerAddressSpace(LLVMTypeOf(pointer));
  if (space == SPACE_CACHED) return AREA_CACHED;
  if (space == SPACE_LOCAL) return AREA_LOCAL;
  if (space == SPACE_UNCACHED) return AREA_BYPASS;
  fail("address space %u does not exist; Patmos has 0, 1 (_SPM, _IODEV) and 3 (_UNCACHED)", space);
}

static LLVMValueRef variable_behind(LLVMValueRef pointer) {
  while (ir_opcode(pointer) == LLVMGetElementPtr || ir_opcode(pointer) == LLVMBitCast)
    pointer = LLVMGetOperand(pointer, 0);
  bool is_variable = LLVMIsAGlobalVariable(pointer) && !LLVMIsDeclaration(pointer);
  return is_variable || LLVMIsAAllocaInst(pointer) ? pointer : NULL;
}

Place place_of(Lowering *l, LLVMValueRef pointer, int alignment) {
  Area area = map_get(&l->cached_pointers, pointer) ? AREA_STACK : area_of(pointer);
  Access access = {.area = area, .alignment = alignment, .object = variable_behind(pointer)};
  return (Place){.base = value_of(l, pointer).word[0], .access = access};
}

Place shadow_place(Reg base, int offset) {
  return (Place){base, offset, {.area = AREA_CACHED, .alignment = 4}};
}

static Place advance(Place place, uint32_t bytes) {
  place.offset += bytes;
  if (bytes) place.access.alignment = min_int(place.access.alignment, (int)(bytes & -bytes));
  return place;
}

static int piece_size(Place place, int remaining) {
  int limit = min_int(place.access.alignment, remaining);
  return limit >= 4 ? 4 : limit >= 2 ? 2 : 1;
}

// Up to four bytes, extended as place.access says.
Reg load_bytes(Place place, int size) {
  Reg result = R0;
  for (int done = 0, piece; done < size; done += piece) {
    Place at = advance(place, done);
    at.access.size = piece = piece_size(at, size - done);
    at.access.is_signed &= done == 0 && piece < 4;
    Reg part =
        build_value((Insn){.op = OP_LOAD, .src = {at.base}, .imm = at.offset, .access = at.access});
    part = build_imm(OP_SL, part, 8 * (size - done - piece));
    result = done ? build_op(OP_OR, result, part) : part;
  }
  return result;
}

void store_bytes(Place place, int size, Reg word) {
  for (int done = 0, piece; done < size; done += piece) {
    Place at = advance(place, done);
    at.access.size = piece = piece_size(at, size - done);
    Reg part = build_imm(OP_SR, word, 8 * (size - done - piece));
    build((Insn){.op = OP_STORE, .src = {at.base, part}, .imm = at.offset, .access = at.access});
  }
}

Value load_value(Lowering *l, Place place, LLVMTypeRef type) {
  if (ir_is_aggregate(type)) {
    Value value = empty_value(type);
    for (unsigned i = 0; i < ir_member_count(type); i++) {
      Place member = advance(place, ir_member_offset(l->module->layout, type, i));
      assign_value(member_value(value, type, i), load_value(l, member, ir_member_type(type, i)));
    }
    return value;
  }
  int size = (ir_bits(type) + 7) / 8;
  Value value = new_value(8 * size);
  for (int i = value.count - 1; i >= 0; i--) {
    int end = size - 4 * i, start = max_int(0, end - 4);
    value.word[i] = load_bytes(advance(place, start), end - start);
  }
  return int_resize(value, ir_bits(type), false);
}

void store_value(Lowering *l, Place place, LLVMTypeRef type, Value value) {
  if (ir_is_aggregate(type)) {
    for (unsigned i = 0; i < ir_member_count(type); i++)
      store_value(l, advance(place, ir_member_offset(l->module->layout, type, i)),
                  ir_member_type(type, i), member_value(value, type, i));
    return;
  }
  int size = (value.bits + 7) / 8;
  value = int_resize(value, 8 * size, false);
  for (int i = value.count - 1; i >= 0; i--) {
    int end = size - 4 * i, start = max_int(0, end - 4);
    store_bytes(advance(place, start), end - start, value.word[i]);
  }
}

static Place accessed_place(Lowering *l, LLVMValueRef inst, int pointer_index) {
  Place place = place_of(l, LLVMGetOperand(inst, pointer_index), (int)LLVMGetAlignment(inst));
  place.access.is_volatile =
      LLVMGetVolatile(inst) || LLVMGetOrdering(inst) != LLVMAtomicOrderingNotAtomic;
  LLVMContextRef context = LLVMGetModuleContext(l->module->ir);
  if (place.access.area == AREA_CACHED && LLVMHasMetadata(inst) &&
      LLVMGetMetadata(inst, LLVMGetMDKindIDInContext(context, "nontemporal", 11)))
    place.access.area = AREA_BYPASS;
  return place;
}

static bool is_mostly_signed(LLVMValueRef value) {
  int votes = 0;
  EACH_IR_USE (use, value) {
    LLVMValueRef user = LLVMGetUser(use);
    if (LLVMIsASExtInst(user)) votes += 2;
    if (LLVMIsAZExtInst(user)) votes--;
    for (unsigned i = 0; LLVMIsACallInst(user) && i < LLVMGetNumArgOperands(user); i++)
      if (LLVMGetOperand(user, i) == value && ir_attribute(user, i + 1, "signext")) votes += 2;
    if (LLVMIsAICmpInst(user)) votes += LLVMGetICmpPredicate(user) >= LLVMIntSGT ? 2 : -1;
  }
  return votes > 0;
}

Value lower_load(Lowering *l, LLVMValueRef inst) {
  Place place = accessed_place(l, inst, 0);
  LLVMTypeRef type = LLVMTypeOf(inst);
  place.access.is_signed = !ir_is_aggregate(type) && ir_bits(type) < 32 && is_mostly_signed(inst);
  return load_value(l, place, type);
}

void lower_store(Lowering *l, LLVMValueRef inst) {
  Value value = operand(l, inst, 0);
  store_value(l, accessed_place(l, inst, 1), LLVMTypeOf(LLVMGetOperand(inst, 0)), value);
}

Value lower_address(Lowering *l, LLVMValueRef gep) {
  Reg address = operand(l, gep, 0).word[0];
  PointerStep step = ir_pointer_step(l->module->layout, gep);
  EACH (term, step.indices) {
    Reg index = int_resize(value_of(l, term.index), 32, true).word[0];
    address = build_op(OP_ADD, address, build_imm(OP_MUL_LOW, index, term.stride));
  }
  return word_value(build_imm(OP_ADD, address, step.offset), ir_bits(LLVMTypeOf(gep)));
}

static bool is_short(uint64_t size, int alignment) {
  return size <= (uint64_t)MAX_INLINE_STORES * min_int(alignment, 4);
}

// Loads everything first, so the two may overlap.
static void copy_inline(Place to, Place from, int size) {
  Reg words[MAX_INLINE_STORES];
  int unit = min_int(to.access.alignment, 4);
  for (int at = 0; at < size; at += unit)
    words[at / unit] = load_bytes(advance(from, at), min_int(unit, size - at));
  for (int at = 0; at < size; at += unit)
    store_bytes(advance(to, at), min_int(unit, size - at), words[at / unit]);
}

static Value address_value(Place place) {
  return word_value(build_imm(OP_ADD, place.base, place.offset), 32);
}

// Between two places in ordinary memory.
void copy_memory(Lowering *l, Place to, Place from, uint32_t size) {
  if (is_short(size, to.access.alignment)) {
    copy_inline(to, from, (int)size);
    return;
  }
  Value arguments[3] = {address_value(to)};
  arguments[1] = address_value(from);
  arguments[2] = int_constant(32, size);
  call_helper(l, "memcpy", 0, 3, arguments);
}

// The C library reaches only ordinary memory; other areas get a loop. Without `from`, it fills.
static void build_block_loop(Place to, const Place *from, Reg fill, Reg size, int unit,
                             Reg is_backwards) {
  Block *before = cursor_block(), *body = new_block(before->function);
  Block *after = new_block(before->function);
  body->origin = after->origin = before->origin;
  Reg last = build_imm(OP_SUB, size, unit), first = build_select(is_backwards, last, R0);
  Reg end = build_select(is_backwards, build_constant(-unit), size);
  Reg backward_step = build_constant(-unit);
  Reg step = build_select(is_backwards, backward_step, build_constant(unit));
  build_branch(build_imm(OP_CMPEQ, size, 0), after, body, 0.1);

  cursor_at_end(body);
  Insn *offset = build_phi(false);
  if (from) {
    Place source = advance(*from, unit);
    source.offset = 0;
    source.base = build_op(OP_ADD, from->base, offset->dst);
    fill = load_bytes(source, unit);
  }
  to.base = build_op(OP_ADD, to.base, offset->dst);
  to.access.alignment = unit;
  store_bytes(to, unit, fill);
  Reg next = build_op(OP_ADD, offset->dst, step);
  PUSH(offset->inputs, (PhiInput){before, first});
  PUSH(offset->inputs, (PhiInput){body, next});
  build_branch(build_op(OP_CMPEQ, next, end), after, body, 0.5);
  cursor_at_end(after);
}

bool is_short_block_operation(LLVMValueRef call) {
  LLVMValueRef size = LLVMGetOperand(call, 2);
  return LLVMIsAConstantInt(size) &&
         is_short(LLVMConstIntGetZExtValue(size), ir_parameter_alignment(call, 1));
}

// llvm.memcpy, llvm.memmove and llvm.memset.
void lower_block_operation(Lowering *l, LLVMValueRef call) {
  const char *helper = helper_for(call);
  bool is_fill = strcmp(helper, "memset") == 0;
  Place to = place_of(l, LLVMGetOperand(call, 0), ir_parameter_alignment(call, 1)), from = to;
  if (!is_fill) from = place_of(l, LLVMGetOperand(call, 1), ir_parameter_alignment(call, 2));
  to.access.is_volatile = from.access.is_volatile = !LLVMIsNull(LLVMGetOperand(call, 3));
  Reg source = operand_word(l, call, 1), size = operand_word(l, call, 2);
  Reg fill = is_fill ? build_imm(OP_MUL_LOW, source, 0x01010101) : R0;
  LLVMValueRef length = LLVMGetOperand(call, 2);
  int known_size = LLVMIsAConstantInt(length) ? (int)LLVMConstIntGetZExtValue(length) : 1;

  if (is_short_block_operation(call) && !is_fill) {
    copy_inline(to, from, known_size);
  } else if (is_short_block_operation(call)) {
    for (int at = 0, piece; at < known_size; at += piece) {
      piece = piece_size(advance(to, at), known_size - at);
      store_bytes(advance(to, at), piece, piece == 1 ? source : fill);
    }
  } else if (to.access.area == AREA_CACHED && from.access.area == AREA_CACHED) {
    Value arguments[] = {word_value(to.base, 32), word_value(source, 32), word_value(size, 32)};
    call_helper(l, helper, 0, 3, arguments);
  } else {
    Reg is_backwards = strcmp(helper, "memmove") ? NEVER : build_op(OP_CMPULT, source, to.base);
    int unit = piece_size(advance(to, known_size), 4);
    build_block_loop(to, is_fill ? NULL : &from, fill, size, unit, is_backwards);
  }
}
