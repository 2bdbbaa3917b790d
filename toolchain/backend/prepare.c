#include "toolchain/backend/prepare.h"

static LLVMBuilderRef builder_before(LLVMValueRef inst) {
  LLVMBuilderRef builder = LLVMCreateBuilderInContext(LLVMGetTypeContext(LLVMTypeOf(inst)));
  LLVMPositionBuilderBefore(builder, inst);
  return builder;
}

static void replace(LLVMValueRef inst, LLVMValueRef replacement) {
  if (replacement) LLVMReplaceAllUsesWith(inst, replacement);
  LLVMInstructionEraseFromParent(inst);
}

static LLVMTypeRef byte_type(LLVMValueRef any) {
  return LLVMInt8TypeInContext(LLVMGetTypeContext(LLVMTypeOf(any)));
}

static LLVMValueRef load_word_aligned(LLVMBuilderRef builder, LLVMTypeRef type, LLVMValueRef from) {
  LLVMValueRef pointer = LLVMBuildBitCast(builder, from, LLVMPointerType(type, 0), "");
  LLVMValueRef load = LLVMBuildLoad2(builder, type, pointer, "");
  LLVMSetAlignment(load, 4);
  return load;
}

static LLVMValueRef read_list(LLVMBuilderRef builder, LLVMValueRef list) {
  return load_word_aligned(builder, LLVMPointerType(byte_type(list), 0), list);
}

static void write_list(LLVMBuilderRef builder, LLVMValueRef list, LLVMValueRef next) {
  LLVMBuildStore(builder, next,
                 LLVMBuildBitCast(builder, list, LLVMPointerType(LLVMTypeOf(next), 0), ""));
}

static void expand_va_arg(LLVMBuilderRef builder, LLVMValueRef inst, LLVMTargetDataRef layout) {
  LLVMTypeRef type = LLVMTypeOf(inst), word = LLVMInt32TypeInContext(LLVMGetTypeContext(type));
  LLVMValueRef list = LLVMGetOperand(inst, 0), argument = read_list(builder, list);
  int size = (int)LLVMABISizeOfType(layout, type);
  LLVMValueRef step = LLVMConstInt(word, round_up(size, 4), false);
  write_list(builder, list,
             LLVMBuildInBoundsGEP2(builder, byte_type(inst), argument, &step, 1, ""));
  if (size < 4 && LLVMGetTypeKind(type) == LLVMIntegerTypeKind)
    replace(inst, LLVMBuildTrunc(builder, load_word_aligned(builder, word, argument), type, ""));
  else
    replace(inst, load_word_aligned(builder, type, argument));
}

// va_start itself must stay, since it is what stops LLVM from inlining the function or dropping
// its "...". It gets a variable of its own, so the program's va_list does not escape into it.
static void isolate_va_start(LLVMBuilderRef builder, LLVMValueRef inst, LLVMValueRef function) {
  LLVMValueRef list = LLVMGetOperand(inst, 0);
  LLVMPositionBuilderBefore(builder, LLVMGetFirstInstruction(LLVMGetEntryBasicBlock(function)));
  LLVMValueRef own = LLVMBuildAlloca(builder, LLVMPointerType(byte_type(inst), 0), "");
  LLVMPositionBuilderBefore(builder, inst);
  LLVMSetOperand(inst, 0, LLVMBuildBitCast(builder, own, LLVMTypeOf(list), ""));
  LLVMPositionBuilderBefore(builder, LLVMGetNextInstruction(inst));
  write_list(builder, list, read_list(builder, own));
}

void expose_variadic_arguments(LLVMValueRef function) {
  EACH_IR_BLOCK (block, function)
    EACH_IR_INST (inst, block) {
      const char *callee = ir_callee_name(inst);
      if (!LLVMIsAVAArgInst(inst) && !starts_with(callee, "llvm.va_")) continue;
      LLVMBuilderRef builder = builder_before(inst);
      if (LLVMIsAVAArgInst(inst)) {
        expand_va_arg(builder, inst, LLVMGetModuleDataLayout(LLVMGetGlobalParent(function)));
      } else if (starts_with(callee, "llvm.va_start")) {
        isolate_va_start(builder, inst, function);
      } else {
        if (starts_with(callee, "llvm.va_copy"))
          write_list(builder, LLVMGetOperand(inst, 0), read_list(builder, LLVMGetOperand(inst, 1)));
        replace(inst, NULL);
      }
      LLVMDisposeBuilder(builder);
    }
}

// The double-precision library function for an instruction, or NULL.
static const char *math_function(LLVMValueRef inst) {
  static const char *const SAME_NAME[] = {
      "sqrt",  "sin",   "cos",    "tan",       "asin",  "acos",  "atan",   "sinh",
      "cosh",  "tanh",  "pow",    "exp",       "exp2",  "exp10", "log",    "log2",
      "log10", "fma",   "ceil",   "floor",     "trunc", "round", "lround", "llround",
      "rint",  "lrint", "llrint", "nearbyint", "ldexp"};
  if (ir_opcode(inst) == LLVMFRem) return "fmod";
  const char *callee = ir_callee_name(inst);
  if (!starts_with(callee, "llvm.")) return NULL;
  callee += strlen("llvm.");
  if (starts_with(callee, "minnum.")) return "fmin";
  if (starts_with(callee, "maxnum.")) return "fmax";
  if (starts_with(callee, "powi.")) return "pow";
  for (int i = 0; i < LENGTH(SAME_NAME); i++)
    if (starts_with(callee, SAME_NAME[i]) && callee[strlen(SAME_NAME[i])] == '.')
      return SAME_NAME[i];
  return NULL;
}

static void call_library(LLVMBuilderRef builder, LLVMValueRef inst, LLVMModuleRef module) {
  unsigned count = LLVMIsACallInst(inst) ? LLVMGetNumArgOperands(inst) : 2;
  LLVMValueRef arguments[3] = {LLVMGetOperand(inst, 0)};
  LLVMTypeRef types[3], real = LLVMTypeOf(arguments[0]);
  for (unsigned i = 0; i < count; i++) {
    arguments[i] = LLVMGetOperand(inst, i);
    if (i && starts_with(ir_callee_name(inst), "llvm.powi."))
      arguments[i] = LLVMBuildSIToFP(builder, arguments[i], real, "");
    types[i] = LLVMTypeOf(arguments[i]);
  }
  LLVMTypeRef type = LLVMFunctionType(LLVMTypeOf(inst), types, count, false);
  const char *name =
      format("%s%s", math_function(inst), LLVMGetTypeKind(real) == LLVMFloatTypeKind ? "f" : "");
  LLVMValueRef callee = LLVMGetNamedFunction(module, name);
  if (!callee) callee = LLVMAddFunction(module, name, type);
  callee = LLVMConstBitCast(callee, LLVMPointerType(type, 0));
  replace(inst, LLVMBuildCall2(builder, type, callee, arguments, count, ""));
}

void call_math_library(LLVMValueRef function) {
  EACH_IR_BLOCK (block, function)
    EACH_IR_INST (inst, block) {
      bool is_fused = starts_with(ir_callee_name(inst), "llvm.fmuladd.");
      if (!is_fused && !math_function(inst)) continue;
      LLVMBuilderRef builder = builder_before(inst);
      if (is_fused) {
        LLVMValueRef product =
            LLVMBuildFMul(builder, LLVMGetOperand(inst, 0), LLVMGetOperand(inst, 1), "");
        replace(inst, LLVMBuildFAdd(builder, product, LLVMGetOperand(inst, 2), ""));
      } else {
        call_library(builder, inst, LLVMGetGlobalParent(function));
      }
      LLVMDisposeBuilder(builder);
    }
}
