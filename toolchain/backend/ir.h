// Questions about LLVM IR that its C API answers awkwardly, or differently between versions.
#ifndef TOOLCHAIN_BACKEND_IR_H
#define TOOLCHAIN_BACKEND_IR_H

#include <llvm-c/Core.h>
#include <llvm-c/Target.h>
#include <llvm/Config/llvm-config.h>

#include "toolchain/backend/support.h"

// NOLINTBEGIN(bugprone-macro-parentheses)
#define EACH_IR_FUNCTION(function, module)                                                         \
  for (LLVMValueRef function = LLVMGetFirstFunction(module); function;                             \
       function = LLVMGetNextFunction(function))
#define EACH_IR_BLOCK(block, function)                                                             \
  for (LLVMBasicBlockRef block = LLVMGetFirstBasicBlock(function); block;                          \
       block = LLVMGetNextBasicBlock(block))
// Allows erasing `inst`.
#define EACH_IR_INST(inst, block)                                                                  \
  for (LLVMValueRef inst = LLVMGetFirstInstruction(block), inst##_next;                            \
       inst && (inst##_next = LLVMGetNextInstruction(inst), true); inst = inst##_next)
#define EACH_IR_USE(use, value)                                                                    \
  for (LLVMUseRef use = LLVMGetFirstUse(value); use; use = LLVMGetNextUse(use))
// NOLINTEND(bugprone-macro-parentheses)

const char *ir_name(LLVMValueRef value);
const char *ir_text(LLVMValueRef value);
const char *ir_type_text(LLVMTypeRef type);
// Of an instruction or a constant expression; 0 for anything else.
LLVMOpcode ir_opcode(LLVMValueRef value);
LLVMValueRef ir_strip_casts(LLVMValueRef value);
// The name of the function that an instruction calls directly, or "".
const char *ir_callee_name(LLVMValueRef inst);
bool ir_is_local(LLVMValueRef global);
bool ir_is_weak(LLVMValueRef global);

// The attribute of a function, or of a call or its callee. Parameters count from 1.
LLVMAttributeRef ir_attribute(LLVMValueRef function_or_call, unsigned index, const char *name);
bool ir_has_attribute(LLVMValueRef function_or_call, const char *name);
int ir_parameter_alignment(LLVMValueRef function_or_call, unsigned index);

// The width of an integer, pointer or floating-point type. Fails on any other.
int ir_bits(LLVMTypeRef type);
bool ir_is_aggregate(LLVMTypeRef type);
unsigned ir_member_count(LLVMTypeRef aggregate);
LLVMTypeRef ir_member_type(LLVMTypeRef aggregate, unsigned index);
uint32_t ir_member_offset(LLVMTargetDataRef layout, LLVMTypeRef aggregate, unsigned index);
LLVMValueRef ir_member(LLVMValueRef constant, unsigned index);
// The bits of an integer or floating-point constant, least significant word first.
uint32_t *ir_constant_words(LLVMValueRef constant);

// A getelementptr adds offset, and each variable index times its stride, to its first operand.
typedef struct {
  LLVMValueRef index;
  uint32_t stride;
} ScaledIndex;

typedef struct {
  uint32_t offset;
  VECTOR(ScaledIndex) indices;
} PointerStep;

PointerStep ir_pointer_step(LLVMTargetDataRef layout, LLVMValueRef gep);

#endif
