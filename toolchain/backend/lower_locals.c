// Where local variables live. A store to the shadow stack stalls for 20 cycles and one to the stack
// cache for none, so a variable goes there if every access to it can be seen. Its "address" is
// then its offset in the frame.
#include "toolchain/backend/lower.h"

enum { MAX_FRAME_SIZE = 1 << 30 };

typedef VECTOR(LLVMValueRef) Pointers;

static bool is_fixed_alloca(Lowering *l, LLVMValueRef inst) {
  return LLVMIsAAllocaInst(inst) && LLVMIsAConstantInt(LLVMGetOperand(inst, 0)) &&
         LLVMGetInstructionParent(inst) == LLVMGetEntryBasicBlock(l->ir);
}

static uint64_t element_size(Lowering *l, LLVMValueRef alloca) {
  return LLVMABISizeOfType(l->module->layout, LLVMGetAllocatedType(alloca));
}

static uint64_t fixed_size(Lowering *l, LLVMValueRef alloca) {
  return element_size(l, alloca) * LLVMConstIntGetZExtValue(LLVMGetOperand(alloca, 0));
}

static bool only_accesses(LLVMValueRef user, LLVMValueRef pointer) {
  if (LLVMIsALoadInst(user)) return true;
  if (LLVMIsAStoreInst(user)) return LLVMGetOperand(user, 0) != pointer;
  const char *callee = ir_callee_name(user);
  if (starts_with(callee, "llvm.lifetime.") || starts_with(callee, "llvm.va_start")) return true;
  return callee[0] && helper_for(user) && is_short_block_operation(user);
}

static bool passes_only_by_value(LLVMValueRef user, LLVMValueRef pointer) {
  if (!LLVMIsACallInst(user) || LLVMGetCalledValue(user) == pointer) return false;
  for (unsigned i = 0; i < LLVMGetNumArgOperands(user); i++)
    if (LLVMGetOperand(user, i) == pointer && !ir_attribute(user, i + 1, "byval")) return false;
  return true;
}

// Collects all pointers into a variable. Returns false if one of them escapes.
static bool trace_pointers(LLVMValueRef alloca, Pointers *pointers, bool allows_by_value) {
  PUSH(*pointers, alloca);
  EACH (pointer, *pointers) {
    EACH_IR_USE (use, pointer) {
      LLVMValueRef user = LLVMGetUser(use);
      if (LLVMIsAGetElementPtrInst(user) || LLVMIsABitCastInst(user))
        PUSH(*pointers, user);
      else if (!only_accesses(user, pointer) &&
               !(allows_by_value && passes_only_by_value(user, pointer)))
        return false;
    }
  }
  return true;
}

// Whether it points to a local variable that no other function can reach.
bool is_out_of_reach(LLVMValueRef pointer) {
  Pointers pointers = {0};
  pointer = ir_strip_casts(pointer);
  return LLVMIsAAllocaInst(pointer) && trace_pointers(pointer, &pointers, true);
}

static bool place_in_cache(Lowering *l, LLVMValueRef alloca) {
  Function *fn = l->fn;
  uint64_t size = fixed_size(l, alloca);
  Pointers pointers = {0};
  // A large frame would push its callers' frames out to memory.
  if (fn->calls_setjmp || fn->cache_size + size > (uint64_t)fn->options->stack_cache_size / 8 ||
      !trace_pointers(alloca, &pointers, false))
    return false;
  EACH (pointer, pointers) map_put(&l->cached_pointers, pointer, alloca);
  define_value(l, alloca, int_constant(32, fn->cache_size));
  fn->cache_size += round_up((int)size, 4);
  return true;
}

static Reg align_up(Reg address, int alignment) {
  if (alignment <= 4) return address;
  return build_imm(OP_AND, build_imm(OP_ADD, address, alignment - 4), -alignment);
}

// The stack is aligned to 4 bytes; a stricter variable gets room to slide in.
Reg reserve_shadow(Lowering *l, uint64_t size, int alignment) {
  Function *fn = l->fn;
  size += max_int(alignment, 4) - 4;
  if (size + fn->shadow_size > MAX_FRAME_SIZE) fail("its local variables take more than 1 GiB");
  Reg address = build_imm(OP_ADD, fn->frame_base, fn->shadow_size);
  fn->shadow_size += round_up((int)size, 4);
  return align_up(address, alignment);
}

typedef struct {
  LLVMValueRef alloca;
  uint64_t size;
  int position;
} Local;

static int by_size(const void *left, const void *right) {
  const Local *a = left, *b = right;
  return a->size != b->size ? (a->size < b->size ? -1 : 1) : a->position - b->position;
}

void place_locals(Lowering *l) {
  Function *fn = l->fn;
  VECTOR(Local) locals = {0};
  EACH (block, fn->blocks)
    EACH_IR_INST (inst, block->origin) {
      if (is_fixed_alloca(l, inst)) {
        PUSH(locals, (Local){inst, fixed_size(l, inst), locals.count});
      } else if (LLVMIsAAllocaInst(inst) || starts_with(ir_callee_name(inst), "llvm.stack")) {
        fn->frame_base = FRAME_POINTER;
      } else if (LLVMIsACallInst(inst)) {
        l->outgoing_size = max_int(l->outgoing_size, stack_argument_size(inst));
        fn->calls_setjmp |= ir_has_attribute(inst, "returns_twice");
      }
    }
  fn->shadow_size = l->outgoing_size;
  SORT(locals, by_size); // small ones first, within reach of an offset
  EACH (local, locals) {
    if (place_in_cache(l, local.alloca)) continue;
    Reg address = reserve_shadow(l, local.size, (int)LLVMGetAlignment(local.alloca));
    define_value(l, local.alloca, word_value(address, 32));
  }
}

// The room for outgoing arguments moves down with the stack pointer.
Value lower_dynamic_alloca(Lowering *l, LLVMValueRef inst) {
  int alignment = max_int(4, (int)LLVMGetAlignment(inst));
  Reg size = build_imm(OP_MUL_LOW, operand_word(l, inst, 0), element_size(l, inst));
  size = build_imm(OP_AND, build_imm(OP_ADD, size, alignment - 1), -4);
  Reg top = build_op(OP_SUB, build_op(OP_COPY, STACK_POINTER, R0), size);
  build_copy(STACK_POINTER, top);
  return word_value(align_up(build_imm(OP_ADD, top, l->outgoing_size), alignment), 32);
}
