// The runtime helpers: what Patmos has no instruction for.
#include "toolchain/backend/module.h"

static const char *const HELPERS[] = {
    "memcpy",        "memmove",      "memset",        "__divsi3",      "__udivsi3",
    "__modsi3",      "__umodsi3",    "__divdi3",      "__udivdi3",     "__moddi3",
    "__umoddi3",     "__addsf3",     "__subsf3",      "__mulsf3",      "__divsf3",
    "__adddf3",      "__subdf3",     "__muldf3",      "__divdf3",      "__eqsf2",
    "__nesf2",       "__ltsf2",      "__lesf2",       "__gtsf2",       "__gesf2",
    "__unordsf2",    "__eqdf2",      "__nedf2",       "__ltdf2",       "__ledf2",
    "__gtdf2",       "__gedf2",      "__unorddf2",    "__extendsfdf2", "__truncdfsf2",
    "__fixsfsi",     "__fixsfdi",    "__fixdfsi",     "__fixdfdi",     "__fixunssfsi",
    "__fixunssfdi",  "__fixunsdfsi", "__fixunsdfdi",  "__floatsisf",   "__floatsidf",
    "__floatdisf",   "__floatdidf",  "__floatunsisf", "__floatunsidf", "__floatundisf",
    "__floatundidf",
};

bool backend_is_helper(const char *name) {
  for (int i = 0; i < LENGTH(HELPERS); i++)
    if (strcmp(name, HELPERS[i]) == 0) return true;
  return false;
}

// A type's letters in a helper's name. No helper has "xx".
static const char *mode(LLVMTypeRef type) {
  switch (LLVMGetTypeKind(type)) {
  case LLVMFloatTypeKind: return "sf";
  case LLVMDoubleTypeKind: return "df";
  case LLVMIntegerTypeKind: return ir_bits(type) <= 32 ? "si" : ir_bits(type) <= 64 ? "di" : "xx";
  default: return "xx";
  }
}

const char *float_helper(const char *operation, LLVMTypeRef type, int operand_count) {
  return format("__%s%s%d", operation, mode(type), operand_count);
}

// An unordered comparison is the negation of the opposite ordered one, and shares its helper.
const char *float_compare_helper(LLVMRealPredicate predicate, LLVMTypeRef type) {
  static const char *const NAMES[] = {[LLVMRealPredicateFalse] = "eq",
                                      [LLVMRealOEQ] = "eq",
                                      [LLVMRealOGT] = "gt",
                                      [LLVMRealOGE] = "ge",
                                      [LLVMRealOLT] = "lt",
                                      [LLVMRealOLE] = "le",
                                      [LLVMRealONE] = "eq",
                                      [LLVMRealORD] = "unord"};
  int ordered = predicate <= LLVMRealORD ? predicate : LLVMRealPredicateTrue - predicate;
  return float_helper(NAMES[ordered], type, 2);
}

static const char *conversion_helper(const char *operation, LLVMValueRef inst, const char *suffix) {
  return format("__%s%s%s%s", operation, mode(LLVMTypeOf(LLVMGetOperand(inst, 0))),
                mode(LLVMTypeOf(inst)), suffix);
}

const char *helper_for(LLVMValueRef inst) {
  LLVMTypeRef type = LLVMTypeOf(inst);
  switch (ir_opcode(inst)) {
  case LLVMSDiv: return format("__div%s3", mode(type));
  case LLVMUDiv: return format("__udiv%s3", mode(type));
  case LLVMSRem: return format("__mod%s3", mode(type));
  case LLVMURem: return format("__umod%s3", mode(type));
  case LLVMFAdd: return float_helper("add", type, 3);
  case LLVMFSub: return float_helper("sub", type, 3);
  case LLVMFMul: return float_helper("mul", type, 3);
  case LLVMFDiv: return float_helper("div", type, 3);
  case LLVMFCmp:
    return float_compare_helper(LLVMGetFCmpPredicate(inst), LLVMTypeOf(LLVMGetOperand(inst, 0)));
  case LLVMFPExt: return conversion_helper("extend", inst, "2");
  case LLVMFPTrunc: return conversion_helper("trunc", inst, "2");
  case LLVMFPToSI: return conversion_helper("fix", inst, "");
  case LLVMFPToUI: return conversion_helper("fixuns", inst, "");
  case LLVMSIToFP: return conversion_helper("float", inst, "");
  case LLVMUIToFP: return conversion_helper("floatun", inst, "");
  case LLVMCall: {
    const char *callee = ir_callee_name(inst);
    if (starts_with(callee, "llvm.memcpy.")) return "memcpy";
    if (starts_with(callee, "llvm.memmove.")) return "memmove";
    return starts_with(callee, "llvm.memset.") ? "memset" : NULL;
  }
  default: return NULL;
  }
}

typedef struct {
  LLVMModuleRef module;
  int added;
} Declarations;

static void declare(Declarations *declarations, const char *name) {
  if (!name || !backend_is_helper(name)) return;
  LLVMModuleRef module = declarations->module;
  LLVMValueRef existing = LLVMGetNamedFunction(module, name);
  if (!existing) existing = LLVMGetNamedGlobal(module, name);
  if (!existing) existing = LLVMGetNamedGlobalAlias(module, name, strlen(name));
  if (existing && !ir_is_local(existing)) return;
  if (existing) {
    const char *other_name = format("%s.local", name);
    LLVMSetValueName2(existing, other_name, strlen(other_name));
  }
  LLVMTypeRef nothing = LLVMVoidTypeInContext(LLVMGetModuleContext(module));
  LLVMAddFunction(module, name, LLVMFunctionType(nothing, NULL, 0, false));
  declarations->added++;
}

static bool passes_by_value(LLVMValueRef function_or_call, unsigned count) {
  for (unsigned i = 1; i <= count; i++)
    if (ir_attribute(function_or_call, i, "byval")) return true;
  return false;
}

static void declare_for(Declarations *declarations, LLVMValueRef inst) {
  declare(declarations, helper_for(inst));
  if (LLVMIsACallInst(inst) && passes_by_value(inst, LLVMGetNumArgOperands(inst)))
    declare(declarations, "memcpy");
  if (LLVMIsAFCmpInst(inst) &&
      (LLVMGetFCmpPredicate(inst) == LLVMRealONE || LLVMGetFCmpPredicate(inst) == LLVMRealUEQ))
    declare(declarations, float_compare_helper(LLVMRealORD, LLVMTypeOf(LLVMGetOperand(inst, 0))));
}

static void declare_all(void *argument) {
  Declarations *declarations = argument;
  EACH_IR_FUNCTION (function, declarations->module) {
    if (passes_by_value(function, LLVMCountParams(function))) declare(declarations, "memcpy");
    EACH_IR_BLOCK (block, function)
      EACH_IR_INST (inst, block) declare_for(declarations, inst);
  }
}

int backend_declare_helpers(LLVMModuleRef module) {
  Declarations declarations = {.module = module};
  char *error = NULL;
  // Only memory can run out here; backend_emit() then names the helper that is missing.
  if (!run_guarded(declare_all, &declarations, &error)) free(error);
  return declarations.added;
}
