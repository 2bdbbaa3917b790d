/* Pieces that exercise the core: control flow, the caches and the quirks of the pipeline. */
#include "tests/engines/generator/builder.h"

#define STACK_TOP (DATA_BASE + DATA_BYTES)

void emit_transfer(Builder *b, IsaOp transfer) {
  transfer.variant = chance(b, 60);
  emit_accompanied(b, transfer);
  if (transfer.variant) emit_plain(b, isa_delay_slots(&transfer));
}

static void emit_guarded_transfer(Builder *b, IsaOp transfer) {
  transfer.guard = chance(b, 50) ? below(b, 16) : 0;
  emit_transfer(b, transfer);
}

static uint32_t random_stack_pointer(Builder *b) { return STACK_TOP - 4 * below(b, 1024); }

void emit_stack_reset(Builder *b) {
  uint32_t spill = random_stack_pointer(b);
  emit_constant(b, R_BASE, spill);
  emit(b, op("mts", ISA_MTS, ISA_S_SS, R_BASE, 0, 0));
  emit_constant(b, R_BASE, spill - 4 * (chance(b, 50) ? 512 - below(b, 16) : below(b, 16)));
  emit(b, op("mts", ISA_MTS, ISA_S_ST, R_BASE, 0, 0));
}

static void emit_inner_pieces(Builder *b, unsigned count) {
  b->depth++;
  while (count--) emit_piece(b);
  b->depth--;
}

/* The low two bits of a target are ignored. */
static uint32_t blurred(Builder *b, uint32_t address) {
  return address + (chance(b, 20) ? below(b, 4) : 0);
}

static void branch_forward(Builder *b) {
  if (chance(b, 25)) {
    uint32_t target = emit_constant(b, R_BASE, 0);
    emit_guarded_transfer(b, op("br", ISA_CFLR, 0, R_BASE, 0, 0));
    emit_inner_pieces(b, below(b, 3));
    *word_at(b, target) = blurred(b, b->here);
    return;
  }
  uint32_t branch = b->here;
  emit_guarded_transfer(b, op("br", ISA_CFLI, 0, 0, 0, 0));
  emit_inner_pieces(b, below(b, 3));
  *word_at(b, branch) |= (b->here - branch) / 4;
}

static void loop(Builder *b) {
  if (b->in_loop) return;
  unsigned counter = R_COUNTER + b->level, predicate = 1 + below(b, 7);
  emit(b, op("add", ISA_ALUI, counter, 0, 0, 1 + random_scale(&b->random, 4)));
  uint32_t top = b->here;
  b->in_loop = true;
  emit_inner_pieces(b, 1 + below(b, 3));
  b->in_loop = false;
  emit(b, op("sub", ISA_ALUI, counter, counter, 0, 1));
  emit(b, op("cmplt", ISA_ALUC, predicate, 0, counter, 0));
  IsaOp back = op("br", ISA_CFLI, 0, 0, 0, (int32_t)(top - b->here) / 4);
  back.guard = predicate;
  emit_transfer(b, back);
  emit_stack_reset(b);
}

static void emit_call(Builder *b, uint32_t base) {
  if (chance(b, 70)) {
    emit_guarded_transfer(b, op("call", ISA_CFLI, 0, 0, 0, base / 4));
  } else {
    emit_constant(b, R_BASE, blurred(b, base));
    emit_guarded_transfer(b, op("call", ISA_CFLR, 0, R_BASE, 0, 0));
  }
}

/* The callee needs the return registers, so the delay slots must leave them alone. */
static void call_carefully(Builder *b, uint32_t base) {
  b->careful = true;
  emit_call(b, base);
  b->careful = false;
}

static void call(Builder *b) {
  if (b->level < 2) call_carefully(b, any_of(b, &b->callees[b->level + below(b, 2 - b->level)]));
}

/* A detour finds its own way back, so here the return registers are fair game. */
static void detour(Builder *b) {
  emit_constant(b, R_BASE, blurred(b, b->base));
  uint32_t offset = emit_constant(b, R_OFFSET, 0);
  uint32_t target = any_of(b, &b->detours) / 4;
  if (chance(b, 60)) {
    emit_guarded_transfer(b, op(chance(b, 50) ? "brcf" : "call", ISA_CFLI, 0, 0, 0, target));
  } else {
    IsaOp read = op("mfs", ISA_MFS, random_register(b), ISA_SRB + below(b, 2), 0, 0);
    IsaOp write = op("mts", ISA_MTS, ISA_SRB + below(b, 2), random_register(b), 0, 0);
    IsaOp call = op("call", ISA_CFLI, 0, 0, 0, target);
    emit_pair(b, call, chance(b, 60) ? random_short_alu(b) : chance(b, 50) ? read : write);
    emit(b, chance(b, 70) ? read : write);
    emit(b, op("add", ISA_ALUR, R_CHECKSUM, R_CHECKSUM, read.rd, 0));
    emit(b, chance(b, 70) ? read : write);
  }
  *word_at(b, offset) = blurred(b, b->here - b->base);
}

/* The function then runs old or new code, as the method cache has it. */
static void patch_and_call(Builder *b) {
  if (b->level == 2) return;
  uint32_t base = any_of(b, &b->patchables);
  IsaOp patch = random_short_alu(b);
  emit_constant(b, R_OFFSET, isa_encode(&patch));
  emit_constant(b, R_DEVICE, base);
  emit(b, op(base < 2 * BOARD_ISPM_BASE ? "swl" : "swm", ISA_STORE, 0, R_DEVICE, R_OFFSET, 0));
  if (chance(b, 50)) emit_local_set(b, R_EXCEPTIONS, CACHES, 2);
  emit_nops(b, below(b, 2));
  call_carefully(b, base);
}

static void control_stack_oddly(Builder *b) {
  uint32_t words = random_scale(&b->random, 7);
  emit_constant(b, R_BASE, 4 * words);
  const char *name = chance(b, 60) ? "sspill" : "sens";
  emit_accompanied(b, chance(b, 50) ? op(name, ISA_STCI, 0, 0, 0, words)
                                    : op(name, ISA_STCR, 0, R_BASE, 0, 0));
  b->careful = true;
  emit_plain(b, below(b, 3));
  b->careful = false;
  emit_stack_reset(b);
}

static void write_stack_pointers_together(Builder *b) {
  emit_constant(b, R_BASE, random_stack_pointer(b));
  emit_constant(b, R_OFFSET, random_stack_pointer(b));
  static const uint8_t seconds[] = {ISA_S_SS, ISA_S_ST, ISA_S_SL, ISA_S0, 1};
  IsaOp first = op("mts", ISA_MTS, ISA_S_SS + below(b, 2), R_BASE, 0, 0);
  IsaOp second = op("mts", ISA_MTS, seconds[below(b, COUNT_OF(seconds))], R_OFFSET, 0, 0);
  if (chance(b, 30)) first = op("sres", ISA_STCI, 0, 0, 0, below(b, 40));
  first.guard = random_guard(b);
  second.guard = random_guard(b);
  emit_pair(b, first, second);
  emit_pair(b, op("mfs", ISA_MFS, R_BASE, ISA_S_SS, 0, 0),
            op("mfs", ISA_MFS, R_OFFSET, ISA_S_ST, 0, 0));
  emit(b, op("shadd", ISA_ALUR, R_BASE, R_BASE, R_OFFSET, 0));
  emit(b, op("add", ISA_ALUR, R_CHECKSUM, R_CHECKSUM, R_BASE, 0));
  emit_stack_reset(b);
}

/* A stack store lands in a cached line with the same address. */
static void corrupt_data_cache(Builder *b) {
  unsigned word = below(b, 128);
  emit(b, op("lwc", ISA_LOAD, random_register(b), 0, 0, word));
  emit(b, op("sws", ISA_STORE, 0, 0, random_register(b), word));
  emit_plain(b, below(b, 2));
  emit(b, op("lwc", ISA_LOAD, random_register(b), 0, 0, word));
}

static void invalidate_caches(Builder *b) {
  IsaOp load = op("lwc", ISA_LOAD, random_register(b), R_DATA, 0, below(b, 8));
  emit(b, load);
  emit_local_set(b, R_EXCEPTIONS, CACHES, 1 + below(b, 3));
  if (chance(b, 20)) emit_local_store(b, R_EXCEPTIONS, CACHES, R_BASE);
  for (unsigned i = below(b, 4); i > 0; i--) {
    load.immediate = below(b, 8);
    emit(b, load);
  }
}

static void use_local_mode(Builder *b) {
  b->careful = true;
  emit_local_set(b, R_EXCEPTIONS, CACHES, 0x80000000);
  emit_plain(b, random_scale(&b->random, 4));
  emit_local_store(b, R_EXCEPTIONS, CACHES, R_BASE);
  emit_stall_or_not(b);
  emit(b, op("lwc", ISA_LOAD, random_register(b), R_DATA, 0, 0));
  emit_plain(b, 2);
  b->careful = false;
}

/* Without bit 31, a long immediate is also the next instruction. */
static void share_long_immediate(Builder *b) {
  IsaOp wide = op("xor", ISA_ALUL, random_register(b), random_register(b), 0, 0);
  IsaOp shared = random_short_alu(b);
  emit_word(b, isa_encode(&wide));
  emit_word(b, isa_encode(&shared));
}

void emit_piece(Builder *b) {
  static void (*const flow[])(Builder *) = {branch_forward, branch_forward, loop,
                                            call,           call,           detour};
  static void (*const special[])(Builder *) = {
      patch_and_call,       control_stack_oddly,  write_stack_pointers_together,
      corrupt_data_cache,   invalidate_caches,    use_local_mode,
      emit_stack_reset,     share_long_immediate, emit_device_piece,
      emit_device_piece,    emit_device_piece,    emit_device_piece,
      emit_exception_piece, emit_exception_piece, emit_exception_piece};
  if (chance(b, b->special_percent))
    special[below(b, COUNT_OF(special))](b);
  else if (b->depth < 2 && chance(b, 45))
    flow[below(b, COUNT_OF(flow))](b);
  else
    emit_plain(b, 1 + random_scale(&b->random, 4));
}
