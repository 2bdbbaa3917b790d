// The calling convention. Arguments are a row of words, the most significant word of each first.
// Six travel in r3 to r8 and the rest on the shadow stack; a variadic function takes all of them
// there. Results come back from r1 upwards. A structure travels as a pointer to a copy.
#include "toolchain/backend/lower.h"

enum { ARGUMENT_REGISTERS = LAST_ARGUMENT - FIRST_ARGUMENT + 1, RESULT_REGISTERS = 8 };

typedef VECTOR(Reg) Words;

static void append_scalar(Words *words, Value value) {
  for (int i = value.count - 1; i >= 0; i--) PUSH(*words, value.word[i]);
}

// In the manner of Insn.extension. `owner` is a function or a call.
static int extension_of(LLVMValueRef owner, unsigned index, LLVMTypeRef type) {
  if (LLVMGetTypeKind(type) != LLVMIntegerTypeKind || ir_bits(type) >= 32) return 0;
  if (ir_attribute(owner, index, "signext")) return -ir_bits(type);
  return ir_attribute(owner, index, "zeroext") ? ir_bits(type) : 0;
}

static void append_words(Words *words, Value value, LLVMTypeRef type, int extension) {
  if (ir_is_aggregate(type)) {
    for (unsigned i = 0; i < ir_member_count(type); i++)
      append_words(words, member_value(value, type, i), ir_member_type(type, i), 0);
  } else {
    append_scalar(words,
                  extension || value.bits == 1 ? int_resize(value, 32, extension < 0) : value);
  }
}

static Value take_scalar(const Reg **words, int bits) {
  Value value = new_value(round_up(bits, 32));
  for (int i = value.count - 1; i >= 0; i--) value.word[i] = *(*words)++;
  return int_resize(value, bits, false);
}

static Value take_words(const Reg **words, LLVMTypeRef type) {
  if (LLVMGetTypeKind(type) == LLVMVoidTypeKind) return new_value(0);
  if (!ir_is_aggregate(type)) return take_scalar(words, ir_bits(type));
  Value value = empty_value(type);
  for (unsigned i = 0; i < ir_member_count(type); i++)
    assign_value(member_value(value, type, i), take_words(words, ir_member_type(type, i)));
  return value;
}

static int register_count(LLVMTypeRef function_type) {
  return LLVMIsFunctionVarArg(function_type) ? 0 : ARGUMENT_REGISTERS;
}

int stack_argument_size(LLVMValueRef call) {
  if (LLVMIsAInlineAsm(LLVMGetCalledValue(call)) || starts_with(ir_callee_name(call), "llvm."))
    return 0;
  int count = 0;
  for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++)
    count += empty_value(LLVMTypeOf(LLVMGetOperand(call, i))).count;
  return 4 * max_int(0, count - register_count(LLVMGetCalledFunctionType(call)));
}

static Reg copy_from(Reg physical, int extension) {
  return build_value((Insn){.op = OP_COPY, .src = {physical}, .extension = extension});
}

static Value copy_structure(Lowering *l, LLVMValueRef owner, unsigned index, LLVMValueRef pointer) {
  LLVMTypeRef type = LLVMGetTypeAttributeValue(ir_attribute(owner, index, "byval"));
  uint64_t size = LLVMABISizeOfType(l->module->layout, type);
  int alignment = ir_parameter_alignment(owner, index);
  Reg copy = reserve_shadow(l, size, alignment);
  copy_memory(l, shadow_place(copy, 0), place_of(l, pointer, alignment), size);
  return word_value(copy, 32);
}

void lower_parameters(Lowering *l) {
  int in_registers = register_count(LLVMGlobalGetValueType(l->ir));
  unsigned count = LLVMCountParams(l->ir);
  Words words = {0};
  for (unsigned i = 0; i < count; i++) {
    LLVMTypeRef type = LLVMTypeOf(LLVMGetParam(l->ir, i));
    for (int left = empty_value(type).count; left > 0; left--) {
      if (words.count < in_registers) {
        PUSH(words, copy_from(FIRST_ARGUMENT + words.count, extension_of(l->ir, i + 1, type)));
      } else {
        PUSH(words, load_bytes(shadow_place(build_op(OP_INCOMING, R0, R0), l->named_size), 4));
        l->named_size += 4;
      }
    }
  }
  const Reg *next = words.at;
  for (unsigned i = 0; i < count; i++) {
    LLVMValueRef parameter = LLVMGetParam(l->ir, i);
    define_value(l, parameter, take_words(&next, LLVMTypeOf(parameter)));
    // Code from another compiler may pass its own object rather than a copy.
    if (!ir_is_local(l->ir) && !l->fn->is_naked && ir_attribute(l->ir, i + 1, "byval") &&
        !ir_attribute(l->ir, i + 1, "readonly"))
      define_value(l, parameter, copy_structure(l, l->ir, i + 1, parameter));
  }
}

static RegSet copy_to_registers(Reg first, const Reg *words, int count) {
  for (int i = 0; i < count; i++) build_copy(first + i, words[i]);
  return REG_RANGE(first, first + count - 1);
}

static void build_call(Insn call, Words arguments, int in_registers) {
  in_registers = min_int(in_registers, arguments.count);
  // Where the stack pointer moves, it is no value that addresses could be derived from once.
  bool moves = cursor_block()->function->frame_base != STACK_POINTER;
  Reg top = moves ? copy_from(STACK_POINTER, 0) : STACK_POINTER;
  for (int i = in_registers; i < arguments.count; i++)
    store_bytes(shadow_place(top, 4 * (i - in_registers)), 4, arguments.at[i]);
  call.op = OP_CALL;
  call.reads = copy_to_registers(FIRST_ARGUMENT, arguments.at, in_registers);
  call.may_be_tail &= in_registers == arguments.count;
  build(call);
}

static RegSet result_registers(int count) {
  if (count > RESULT_REGISTERS) fail("a result of %d words does not fit in registers", count);
  return REG_RANGE(FIRST_RESULT, FIRST_RESULT + count - 1);
}

static const Reg *receive_result(int count, int extension) {
  Reg *words = NEW(Reg, count);
  for (int i = 0; i < count; i++) words[i] = copy_from(FIRST_RESULT + i, extension);
  return words;
}

Value call_helper(Lowering *l, const char *name, int result_bits, int count,
                  const Value *arguments) {
  Words words = {0};
  for (int i = 0; i < count; i++) append_scalar(&words, arguments[i]);
  Insn call = {.symbol = helper_symbol(l->module, name),
               .writes = result_registers(result_bits / 32)};
  build_call(call, words, ARGUMENT_REGISTERS);
  const Reg *result = receive_result(result_bits / 32, 0);
  return take_scalar(&result, result_bits);
}

// Whether all that follows the call is returning its result, maybe by way of a shared block.
static bool is_in_tail_position(Lowering *l, LLVMValueRef call) {
  if (!LLVMIsTailCall(call)) return false;
  LLVMValueRef next = LLVMGetNextInstruction(call), result = call;
  if (LLVMIsABranchInst(next) && !LLVMIsConditional(next)) {
    next = LLVMGetFirstInstruction(LLVMGetSuccessor(next, 0));
    for (; LLVMIsAPHINode(next); next = LLVMGetNextInstruction(next))
      for (unsigned i = 0; i < LLVMCountIncoming(next); i++)
        if (LLVMGetIncomingBlock(next, i) == LLVMGetInstructionParent(call) &&
            LLVMGetIncomingValue(next, i) == call)
          result = next;
  }
  if (!LLVMIsAReturnInst(next)) return false;
  if (LLVMGetNumOperands(next) == 0) return true;
  LLVMTypeRef type = LLVMTypeOf(call);
  return LLVMGetOperand(next, 0) == result &&
         extension_of(call, LLVMAttributeReturnIndex, type) ==
             extension_of(l->ir, LLVMAttributeReturnIndex, type);
}

// The original will do if neither the callee nor anything it calls can change it or keep it.
static bool needs_copy(LLVMValueRef call, unsigned index) {
  LLVMValueRef callee = LLVMGetCalledValue(call);
  return !LLVMIsAFunction(callee) || index >= LLVMCountParams(callee) ||
         !ir_attribute(callee, index + 1, "readonly") ||
         !ir_attribute(callee, index + 1, "nocapture") ||
         !is_out_of_reach(LLVMGetOperand(call, index));
}

Value lower_call(Lowering *l, LLVMValueRef call) {
  LLVMTypeRef result_type = LLVMTypeOf(call);
  int result_count = empty_value(result_type).count;
  Insn insn = {.may_be_tail = is_in_tail_position(l, call),
               .writes = result_registers(result_count)};
  Words words = {0};
  for (unsigned i = 0; i < LLVMGetNumArgOperands(call); i++) {
    LLVMValueRef argument = LLVMGetOperand(call, i);
    LLVMTypeRef type = LLVMTypeOf(argument);
    bool by_value =
        LLVMGetTypeKind(type) == LLVMPointerTypeKind && ir_attribute(call, i + 1, "byval");
    Value value = by_value && needs_copy(call, i) ? copy_structure(l, call, i + 1, argument)
                                                  : value_of(l, argument);
    append_words(&words, value, type, extension_of(call, i + 1, type));
    insn.may_be_tail &= !by_value;
  }
  LLVMValueRef callee = ir_strip_casts(LLVMGetCalledValue(call));
  if (LLVMIsAFunction(callee) || LLVMIsAGlobalAlias(callee))
    insn.symbol = global_symbol(l->module, callee);
  else
    insn.src[0] = value_of(l, callee).word[0];
  build_call(insn, words, register_count(LLVMGetCalledFunctionType(call)));
  const Reg *result =
      receive_result(result_count, extension_of(call, LLVMAttributeReturnIndex, result_type));
  return take_words(&result, result_type);
}

void lower_return(Lowering *l, LLVMValueRef inst) {
  Words words = {0};
  if (LLVMGetNumOperands(inst)) {
    LLVMTypeRef type = LLVMTypeOf(LLVMGetOperand(inst, 0));
    append_words(&words, operand(l, inst, 0), type,
                 extension_of(l->ir, LLVMAttributeReturnIndex, type));
  }
  RegSet results = result_registers(words.count);
  copy_to_registers(FIRST_RESULT, words.at, words.count);
  build((Insn){.op = OP_RETURN, .reads = results});
}
