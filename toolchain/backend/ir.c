#include "toolchain/backend/ir.h"

const char *ir_name(LLVMValueRef value) {
  size_t length;
  const char *name = LLVMGetValueName2(value, &length);
  return length ? name : "";
}

static const char *adopt_message(char *message) {
  const char *text = format("%s", message + strspn(message, " "));
  LLVMDisposeMessage(message);
  return text;
}

const char *ir_text(LLVMValueRef value) { return adopt_message(LLVMPrintValueToString(value)); }

const char *ir_type_text(LLVMTypeRef type) { return adopt_message(LLVMPrintTypeToString(type)); }

LLVMOpcode ir_opcode(LLVMValueRef value) {
  return LLVMIsAConstantExpr(value) ? LLVMGetConstOpcode(value) : LLVMGetInstructionOpcode(value);
}

LLVMValueRef ir_strip_casts(LLVMValueRef value) {
  while (ir_opcode(value) == LLVMBitCast || ir_opcode(value) == LLVMAddrSpaceCast)
    value = LLVMGetOperand(value, 0);
  return value;
}

const char *ir_callee_name(LLVMValueRef inst) {
  if (!LLVMIsACallInst(inst)) return "";
  LLVMValueRef callee = ir_strip_casts(LLVMGetCalledValue(inst));
  return LLVMIsAFunction(callee) ? ir_name(callee) : "";
}

bool ir_is_local(LLVMValueRef global) {
  LLVMLinkage linkage = LLVMGetLinkage(global);
  return linkage == LLVMInternalLinkage || linkage == LLVMPrivateLinkage;
}

bool ir_is_weak(LLVMValueRef global) {
  return !ir_is_local(global) && LLVMGetLinkage(global) != LLVMExternalLinkage;
}

LLVMAttributeRef ir_attribute(LLVMValueRef function_or_call, unsigned index, const char *name) {
  unsigned kind = LLVMGetEnumAttributeKindForName(name, strlen(name));
  LLVMValueRef function = function_or_call;
  if (LLVMIsACallInst(function_or_call)) {
    LLVMAttributeRef attribute = LLVMGetCallSiteEnumAttribute(function_or_call, index, kind);
    if (attribute) return attribute;
    function = ir_strip_casts(LLVMGetCalledValue(function_or_call));
  }
  return LLVMIsAFunction(function) ? LLVMGetEnumAttributeAtIndex(function, index, kind) : NULL;
}

bool ir_has_attribute(LLVMValueRef function_or_call, const char *name) {
  return ir_attribute(function_or_call, LLVMAttributeFunctionIndex, name) != NULL;
}

int ir_parameter_alignment(LLVMValueRef function_or_call, unsigned index) {
  LLVMAttributeRef attribute = ir_attribute(function_or_call, index, "align");
  return attribute ? (int)LLVMGetEnumAttributeValue(attribute) : 1;
}

int ir_bits(LLVMTypeRef type) {
  switch (LLVMGetTypeKind(type)) {
  case LLVMIntegerTypeKind: return (int)LLVMGetIntTypeWidth(type);
  case LLVMPointerTypeKind:
  case LLVMFloatTypeKind: return 32;
  case LLVMDoubleTypeKind: return 64;
  default: fail("values of type %s are not supported", ir_type_text(type));
  }
}

bool ir_is_aggregate(LLVMTypeRef type) {
  return LLVMGetTypeKind(type) == LLVMStructTypeKind || LLVMGetTypeKind(type) == LLVMArrayTypeKind;
}

unsigned ir_member_count(LLVMTypeRef aggregate) {
  if (LLVMGetTypeKind(aggregate) == LLVMStructTypeKind)
    return LLVMCountStructElementTypes(aggregate);
  return LLVMGetArrayLength(aggregate);
}

LLVMTypeRef ir_member_type(LLVMTypeRef aggregate, unsigned index) {
  if (LLVMGetTypeKind(aggregate) == LLVMStructTypeKind)
    return LLVMStructGetTypeAtIndex(aggregate, index);
  return LLVMGetElementType(aggregate);
}

uint32_t ir_member_offset(LLVMTargetDataRef layout, LLVMTypeRef aggregate, unsigned index) {
  if (LLVMGetTypeKind(aggregate) == LLVMStructTypeKind)
    return LLVMOffsetOfElement(layout, aggregate, index);
  return index * LLVMABISizeOfType(layout, LLVMGetElementType(aggregate));
}

LLVMValueRef ir_member(LLVMValueRef constant, unsigned index) {
  if (LLVMIsNull(constant) || LLVMIsUndef(constant))
    return LLVMConstNull(ir_member_type(LLVMTypeOf(constant), index));
  if (!LLVMIsAConstantDataSequential(constant)) return LLVMGetOperand(constant, index);
#if LLVM_VERSION_MAJOR >= 15
  return LLVMGetAggregateElement(constant, index);
#else
  return LLVMGetElementAsConstant(constant, index);
#endif
}

// The C API gives out no more than 64 bits of an integer, except as text.
static void parse_wide_constant(LLVMValueRef constant, uint32_t *words, int count) {
  const char *digit = strchr(ir_text(constant), ' ') + 1;
  bool is_negative = *digit == '-';
  for (digit += is_negative; *digit; digit++) {
    uint64_t carry = *digit - '0';
    for (int i = 0; i < count; i++, carry >>= 32) words[i] = carry += words[i] * 10ull;
  }
  uint64_t carry = 1;
  for (int i = 0; is_negative && i < count; i++, carry >>= 32) words[i] = carry += ~words[i];
}

uint32_t *ir_constant_words(LLVMValueRef constant) {
  LLVMTypeRef type = LLVMTypeOf(constant);
  int bits = ir_bits(type), count = (bits + 31) / 32;
  uint32_t *words = NEW(uint32_t, count + 1);
  if (LLVMIsAConstantFP(constant))
    constant = LLVMConstBitCast(constant, LLVMIntTypeInContext(LLVMGetTypeContext(type), bits));
  if (bits > 64) {
    parse_wide_constant(constant, words, count);
  } else {
    words[0] = LLVMConstIntGetZExtValue(constant);
    words[1] = LLVMConstIntGetZExtValue(constant) >> 32;
  }
  return words;
}

PointerStep ir_pointer_step(LLVMTargetDataRef layout, LLVMValueRef gep) {
  PointerStep step = {0};
  LLVMTypeRef type = LLVMGetGEPSourceElementType(gep);
  for (int i = 1; i < LLVMGetNumOperands(gep); i++) {
    LLVMValueRef index = LLVMGetOperand(gep, i);
    if (i > 1 && LLVMGetTypeKind(type) == LLVMStructTypeKind) {
      unsigned member = LLVMConstIntGetZExtValue(index);
      step.offset += ir_member_offset(layout, type, member);
      type = ir_member_type(type, member);
      continue;
    }
    if (i > 1) type = LLVMGetElementType(type);
    uint32_t stride = LLVMABISizeOfType(layout, type);
    if (LLVMIsAConstantInt(index))
      step.offset += stride * (uint32_t)LLVMConstIntGetSExtValue(index);
    else
      PUSH(step.indices, (ScaledIndex){index, stride});
  }
  return step;
}
