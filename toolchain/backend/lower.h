// Lowering one function from LLVM IR to the machine IR. It is plain and local: combine.c tidies up.
#ifndef TOOLCHAIN_BACKEND_LOWER_H
#define TOOLCHAIN_BACKEND_LOWER_H

#include "toolchain/backend/module.h"

// An LLVM value in registers. An i1 is a predicate. Any other scalar is a row of words, least
// significant first, in which the bits above its width hold anything. An aggregate is its scalars
// one after another, and has a width of 0.
typedef struct {
  int bits, count;
  Reg *word;
} Value;

typedef struct {
  Module *module;
  Function *fn;
  LLVMValueRef ir;
  Map values, blocks;
  Map cached_pointers; // pointers to variables that live in the stack cache
  int outgoing_size;   // bytes at the bottom of the shadow frame, for the arguments of calls
  int named_size;      // bytes of named arguments that came on the shadow stack
} Lowering;

// lower.c
Value new_value(int bits);
Value word_value(Reg word, int bits);
Value empty_value(LLVMTypeRef type);
Value member_value(Value aggregate, LLVMTypeRef type, unsigned index);
void assign_value(Value to, Value from);
Value value_of(Lowering *l, LLVMValueRef ir);
Value operand(Lowering *l, LLVMValueRef user, int index);
Reg operand_word(Lowering *l, LLVMValueRef user, int index); // zero-extended or truncated
void define_value(Lowering *l, LLVMValueRef ir, Value value);

// lower_integer.c
Value int_constant(int bits, int64_t number);
Value int_resize(Value value, int bits, bool is_signed);
Value int_add(Value a, Value b);
Value int_subtract(Value a, Value b);
Value int_multiply(Value a, Value b);
Value int_bitwise(Op op, Value a, Value b);
Value int_not(Value value);
Value int_shift(Op op, Value value, Reg amount);
Value int_shift_by(Op op, Value value, int amount);
Value int_select(Reg condition, Value if_true, Value if_false);
Reg int_compare(LLVMIntPredicate predicate, Value a, Value b);
Reg int_sign(Value value);

// lower_arithmetic.c
Value lower_multiply(Lowering *l, LLVMValueRef inst);
Value lower_divide(Lowering *l, LLVMValueRef inst);
Value lower_float(Lowering *l, LLVMValueRef inst);
Value float_with_sign(Value value, Reg sign_word);
Reg float_is_in_class(Value value, unsigned classes);

// lower_memory.c
typedef struct {
  Reg base;
  int32_t offset;
  Access access; // its alignment is that of base + offset
} Place;

Place place_of(Lowering *l, LLVMValueRef pointer, int alignment);
Place shadow_place(Reg base, int offset);
Value load_value(Lowering *l, Place place, LLVMTypeRef type);
void store_value(Lowering *l, Place place, LLVMTypeRef type, Value value);
Reg load_bytes(Place place, int size);
void store_bytes(Place place, int size, Reg word);
void copy_memory(Lowering *l, Place to, Place from, uint32_t size);
bool is_short_block_operation(LLVMValueRef call);
void lower_block_operation(Lowering *l, LLVMValueRef call);
Value lower_load(Lowering *l, LLVMValueRef inst);
void lower_store(Lowering *l, LLVMValueRef inst);
Value lower_address(Lowering *l, LLVMValueRef gep);

// lower_locals.c
void place_locals(Lowering *l);
bool is_out_of_reach(LLVMValueRef pointer);
Reg reserve_shadow(Lowering *l, uint64_t size, int alignment);
Value lower_dynamic_alloca(Lowering *l, LLVMValueRef inst);

// lower_call.c
int stack_argument_size(LLVMValueRef call);
void lower_parameters(Lowering *l);
Value lower_call(Lowering *l, LLVMValueRef call);
Value call_helper(Lowering *l, const char *name, int result_bits, int count,
                  const Value *arguments);
void lower_return(Lowering *l, LLVMValueRef inst);

// lower_branch.c, lower_intrinsic.c, lower_asm.c
void lower_terminator(Lowering *l, LLVMValueRef inst);
Value lower_intrinsic(Lowering *l, LLVMValueRef call);
Value lower_asm(Lowering *l, LLVMValueRef call);
void build_assembly(const char *text);

#endif
