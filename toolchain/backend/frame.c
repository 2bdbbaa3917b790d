// What a function owes its callers: saved registers, both stacks, and a record of its effects.
//
//   stack cache, from st up:    variables (lower_locals.c), spill slots, saved registers
//   shadow stack, from r31 up:  outgoing arguments, variables, slots that the cache had no room for
#include "toolchain/backend/passes.h"

enum { TAIL_CALL_TARGET = 9 };

static RegSet clobbers_of(const Insn *call) {
  return call->symbol ? call->symbol->clobbers : CALLER_SAVED;
}

static int depth_of(const Insn *insn) {
  if (insn->op == OP_ASM) return insn->calls || strstr(insn->text, "sres") ? UNBOUNDED_DEPTH : 0;
  if (!is_call(insn)) return 0;
  return insn->symbol ? insn->symbol->stack_depth : UNBOUNDED_DEPTH;
}

static RegSet written_registers(const Function *fn) {
  RegSet written = 0;
  EACH (block, fn->blocks)
    EACH_INSN (insn, block) written |= insn_writes(insn) | insn->writes;
  return written;
}

static bool has_exit(const Function *fn) {
  EACH (block, fn->blocks) {
    if (is_exit(block->last)) return true;
  }
  return false;
}

// The register is held like any other value, so allocation decides whether it needs a slot.
static void preserve_special(Function *fn, int number) {
  if (fn->is_naked || !has_exit(fn)) return;
  cursor_after_phis(fn->blocks.at[0]);
  Reg saved = build_value((Insn){.op = OP_MFS, .imm = number});
  EACH (block, fn->blocks) {
    cursor_before(block->last);
    if (is_exit(block->last)) build((Insn){.op = OP_MTS, .src = {saved}, .imm = number});
  }
}

static void make_tail_call(Insn *call) {
  while (call->next) remove_insn(call->next);
  call->op = OP_TAIL_CALL;
  call->block->edges.count = 0;
  if (call->symbol) return;
  cursor_before(call);
  call->src[0] = build_copy(TAIL_CALL_TARGET, call->src[0])->dst;
}

void prepare_calls(Function *fn) {
  bool allows_tail_calls = fn->options->level > 0 && !fn->is_naked && !fn->calls_setjmp;
  bool calls = false;
  EACH (block, fn->blocks) {
    for (Insn *insn = block->first; insn; insn = insn->next) {
      if (insn->op == OP_CALL) insn->writes |= clobbers_of(insn);
      if (insn->may_be_tail && allows_tail_calls &&
          (fn->symbol->is_private || !(insn->writes & PREDICATES)))
        make_tail_call(insn);
      calls |= insn->op == OP_CALL || insn->calls;
    }
  }
  cfg_analyze(fn);
  if (!calls) return;
  preserve_special(fn, SRO);
  preserve_special(fn, SRB);
}

void save_predicates(Function *fn) {
  if (!fn->symbol->is_private && written_registers(fn) & PREDICATES) preserve_special(fn, S0);
}

typedef struct {
  Function *fn;
  RegSet saved;
  int first_save_slot;
  int cached_slots; // the others are on the shadow stack
  int cache_start, shadow_start;
} Frame;

// Builds any address arithmetic at the cursor.
static void place_slot(const Frame *frame, Insn *insn, Reg shadow_base) {
  bool is_cached = insn->imm < frame->cached_slots;
  insn->access.area = is_cached ? AREA_STACK : AREA_CACHED;
  insn->access.object = frame->fn;
  insn->src[0] = is_cached ? R0 : shadow_base;
  insn->imm = is_cached ? frame->cache_start + 4 * insn->imm
                        : frame->shadow_start + 4 * (insn->imm - frame->cached_slots);
  if (offset_fits(insn->imm, 4)) return;
  build((Insn){.op = OP_ADD, .dst = SCRATCH, .src = {insn->src[0]}, .imm = insn->imm});
  insn->src[0] = SCRATCH;
  insn->imm = 0;
}

static void transfer_saved(const Frame *frame, Op op) {
  int slot = frame->first_save_slot;
  for (RegSet set = frame->saved; set; set &= set - 1) {
    Insn insn = {.op = op, .imm = slot++, .access = {.size = 4}};
    *(op == OP_LOAD ? &insn.dst : &insn.src[1]) = __builtin_ctzll(set);
    place_slot(frame, &insn, STACK_POINTER);
    build(insn);
  }
}

static void move_stack_pointer(int bytes) {
  if (bytes)
    build((Insn){.op = OP_ADD, .dst = STACK_POINTER, .src = {STACK_POINTER}, .imm = bytes});
}

static void control_cache(const Function *fn, Op op) {
  if (fn->cache_size) build((Insn){.op = op, .imm = fn->cache_size / 4});
}

static void build_prologue(const Frame *frame) {
  Function *fn = frame->fn;
  cursor_after_phis(fn->blocks.at[0]);
  control_cache(fn, OP_SRES);
  move_stack_pointer(-fn->shadow_size);
  transfer_saved(frame, OP_STORE);
  if (fn->frame_base == FRAME_POINTER) build_copy(FRAME_POINTER, STACK_POINTER);
}

static void build_epilogue(const Frame *frame, Insn *exit) {
  Function *fn = frame->fn;
  cursor_before(exit);
  if (fn->frame_base == FRAME_POINTER) build_copy(STACK_POINTER, FRAME_POINTER);
  transfer_saved(frame, OP_LOAD);
  move_stack_pointer(fn->shadow_size);
  control_cache(fn, OP_SFREE);
}

static void finish_insn(const Frame *frame, Insn *insn) {
  Function *fn = frame->fn;
  if (is_access(insn) && insn->access.area == AREA_SPILL) {
    cursor_before(insn);
    place_slot(frame, insn, fn->frame_base);
  } else if (insn->op == OP_INCOMING) {
    insn->op = OP_ADD;
    insn->src[0] = fn->frame_base;
    insn->imm = fn->shadow_size;
  } else if (is_exit(insn)) {
    build_epilogue(frame, insn);
  } else if (depth_of(insn) + fn->cache_size > fn->options->stack_cache_size &&
             insn->next->op != OP_UNREACHABLE) {
    cursor_after(insn); // the callee may have pushed this frame out of the cache
    control_cache(fn, OP_SENS);
  }
}

void build_frame(Function *fn) {
  Frame frame = {fn, 0, fn->spill_slots, 0, fn->cache_size, fn->shadow_size};
  if (!fn->is_naked && has_exit(fn)) {
    frame.saved = written_registers(fn) & (CALLEE_SAVED | REG_BIT(FRAME_POINTER));
    if (fn->frame_base == FRAME_POINTER) frame.saved |= REG_BIT(FRAME_POINTER);
  }
  int slots = fn->spill_slots + __builtin_popcountll(frame.saved);
  frame.cached_slots = min_int(slots, (fn->options->stack_cache_size / 2 - fn->cache_size) / 4);
  fn->cache_size += 4 * frame.cached_slots;
  fn->shadow_size += 4 * (slots - frame.cached_slots);
  if (fn->is_naked && (fn->cache_size || fn->shadow_size || fn->frame_base == FRAME_POINTER))
    fail("a naked function has no frame for its variables; move its work into a function it calls");
  EACH (block, fn->blocks)
    EACH_INSN (insn, block) finish_insn(&frame, insn);
  build_prologue(&frame);
}

void record_effects(Function *fn) {
  Symbol *symbol = fn->symbol;
  // Assembly may return from a naked function, or leave one that calls setjmp, in any state.
  if (fn->is_naked || fn->calls_setjmp || symbol->is_weak) return;
  int depth = 0;
  EACH (block, fn->blocks)
    EACH_INSN (insn, block) depth = max_int(depth, depth_of(insn));
  symbol->stack_depth = min_int(UNBOUNDED_DEPTH, fn->cache_size + depth);
  symbol->clobbers &= written_registers(fn);
}
