/* The shape of a random program: handlers, two levels of functions, main, and an entry block that
 * plays with the method cache while its contents are still known. Callees are written first. */
#include "tests/engines/generator/builder.h"

#define CODE_BASE 0x20000u
#define RING_WORDS 2048u
#define ROUNDS_WORD 0 /* in the scratchpad; the saved return registers of each level follow */

/* Blocks */

/* `lead` is the size word's place in its burst. Code in the scratchpad has no size word. */
static uint32_t begin_block_at(Builder *b, unsigned lead) {
  if (b->here >= CODE_BASE) b->here = (b->here + 15) / 16 * 16 + 4 * lead + 4;
  return b->base = b->here;
}

static uint32_t begin_block(Builder *b) {
  return begin_block_at(b, chance(b, 50) ? 0 : below(b, 4));
}

static uint32_t block_words(const Builder *b) { return (b->here - b->base) / 4; }

/* Only bits 13:2 of a size word count. */
static void end_block(Builder *b) {
  uint32_t ignored = chance(b, 10) ? random_word(&b->random) & 0xFFFFC003 : 0;
  if (b->base >= CODE_BASE) *word_at(b, b->base - 4) = (b->here - b->base) | ignored;
}

static void list_block(Builder *b, Functions *list) {
  end_block(b);
  if (list->count < MOST_FUNCTIONS) list->bases[list->count++] = b->base;
}

static void emit_careful_transfer(Builder *b, IsaOp transfer, unsigned bundles_before) {
  b->careful = true;
  emit_plain(b, bundles_before);
  emit_transfer(b, transfer);
  b->careful = false;
}

static void emit_return(Builder *b, unsigned bundles_before) {
  emit_careful_transfer(b, op("ret", ISA_CFLR, 0, 0, 0, 0), bundles_before);
}

/* Handlers */

/* Sets the next alarm, after a delay of any order of magnitude. */
static uint32_t write_interrupt_handler(Builder *b) {
  uint32_t base = begin_block(b);
  emit(b, op("shadd2", ISA_ALUR, R_NOISE, R_NOISE, R_NOISE, 0));
  emit(b, op("add", ISA_ALUL, R_NOISE, R_NOISE, 0, 0x9E3779B9));
  emit(b, op("sr", ISA_ALUI, R_HANDLER, R_NOISE, 0, 28));
  emit(b, op("sr", ISA_ALUI, R_HANDLER + 1, R_NOISE, 0, 10));
  emit(b, op("and", ISA_ALUL, R_HANDLER + 1, R_HANDLER + 1, 0, 0x3FFF));
  emit(b, op("sr", ISA_ALUR, R_HANDLER + 1, R_HANDLER + 1, R_HANDLER, 0));
  emit_constant(b, R_HANDLER, DEVICE(TIMER));
  emit_local_load(b, R_HANDLER, R_HANDLER, 1);
  emit(b, op("add", ISA_ALUI, R_HANDLER + 1, R_HANDLER + 1, 0, 8 + b->interrupt_delay));
  emit(b, op("add", ISA_ALUR, R_HANDLER + 1, R_HANDLER + 1, R_HANDLER, 0));
  emit_constant(b, R_HANDLER, DEVICE(TIMER));
  emit_local_store(b, R_HANDLER, 1, R_HANDLER + 1);
  emit_local_store(b, R_HANDLER, 0, 0);
  emit_careful_transfer(b, op("xret", ISA_CFLR, 0, 0, 0, 0), below(b, 3));
  end_block(b);
  return base;
}

/* Skips two words, and returns privileged. */
static uint32_t write_fault_handler(Builder *b) {
  uint32_t base = begin_block(b);
  emit_local_load(b, R_HANDLER + 1, R_EXCEPTIONS, STATUS);
  emit(b, op("mfs", ISA_MFS, R_HANDLER, ISA_SXO, 0, 0));
  emit(b, op("add", ISA_ALUI, R_HANDLER, R_HANDLER, 0, 8));
  emit(b, op("mts", ISA_MTS, ISA_SXO, R_HANDLER, 0, 0));
  emit(b, op("or", ISA_ALUI, R_HANDLER + 1, R_HANDLER + 1, 0, 8));
  emit_local_store(b, R_EXCEPTIONS, STATUS, R_HANDLER + 1);
  emit_careful_transfer(b, op("xret", ISA_CFLR, 0, 0, 0, 0), below(b, 2));
  end_block(b);
  return base;
}

/* Functions */

static void write_detour(Builder *b) {
  begin_block(b);
  emit_plain(b, below(b, 4));
  emit_transfer(b, op("brcf", ISA_CFLR, 0, R_BASE, R_OFFSET, 0));
  list_block(b, &b->detours);
}

static void write_patchable(Builder *b) {
  begin_block(b);
  emit(b, random_short_alu(b));
  emit_return(b, below(b, 3));
  list_block(b, &b->patchables);
}

/* Overwrites a word a few bundles ahead of itself, with an addition that differs each time. */
static void write_self_patcher(Builder *b) {
  uint32_t base = begin_block(b);
  IsaOp patch = op("add", ISA_ALUI, R_CHECKSUM, R_CHECKSUM, 0, 0);
  emit(b, op("and", ISA_ALUI, R_OFFSET, R_CHECKSUM, 0, 0xFFF));
  emit(b, op("or", ISA_ALUL, R_OFFSET, R_OFFSET, 0, isa_encode(&patch)));
  emit_constant(b, R_BASE, base);
  emit_local_store(b, R_BASE, block_words(b) + 1 + below(b, 6), R_OFFSET);
  emit_nops(b, 6);
  emit_return(b, 0);
  list_block(b, &b->callees[1]);
}

/* Pieces for about that many words. One that would overrun the block is taken back. */
static void emit_body(Builder *b, uint32_t words) {
  uint32_t end = b->here + 4 * words;
  while (b->here < end) {
    uint32_t start = b->here;
    emit_piece(b);
    if (block_words(b) <= RING_WORDS - 64) continue;
    b->here = start;
    return;
  }
}

static void write_function(Builder *b, unsigned level, uint32_t words) {
  b->level = level;
  begin_block(b);
  for (unsigned i = 0; i < 2; i++) {
    emit(b, op("mfs", ISA_MFS, R_BASE, ISA_SRB + i, 0, 0));
    emit_local_store(b, 0, 2 * level + i, R_BASE);
  }
  if (words > 30) emit_stack_reset(b);
  emit_body(b, words);
  emit_local_load(b, R_BASE, 0, 2 * level);
  emit_local_load(b, R_OFFSET, 0, 2 * level + 1);
  emit(b, op("mts", ISA_MTS, ISA_SRB, R_BASE, 0, 0));
  emit(b, op("mts", ISA_MTS, ISA_SRO, R_OFFSET, 0, 0));
  emit_return(b, 0);
  list_block(b, &b->callees[level - 1]);
}

/* As large as the whole method cache, or nearly. */
static void write_giant(Builder *b) {
  uint32_t words = RING_WORDS - below(b, 4);
  begin_block_at(b, words == RING_WORDS ? 3 : below(b, 4));
  emit(b, op("brnd", ISA_CFLI, 0, 0, 0, words - 4));
  emit_nops(b, words - 5);
  emit(b, op("ret", ISA_CFLR, 0, 0, 0, 0));
  for (unsigned i = 0; i < 3; i++) emit(b, random_short_alu(b));
  list_block(b, &b->callees[0]);
}

static void write_functions(Builder *b) {
  unsigned size_bits = 5 + below(b, 7);
  for (unsigned i = 1 + below(b, 20); i > 0; i--)
    write_function(b, 2, random_scale(&b->random, size_bits - 1));
  for (unsigned i = below(b, 6); i > 0; i--) {
    begin_block(b);
    emit_return(b, below(b, 2));
    list_block(b, &b->callees[1]);
  }
  for (unsigned i = 1 + below(b, 10); i > 0; i--)
    write_function(b, 1, random_scale(&b->random, size_bits));
  if (chance(b, 15)) write_giant(b);
}

/* Main and the entry */

static void emit_hang(Builder *b) {
  switch (below(b, 5)) {
  case 0: emit_constant(b, R_DEVICE, DEVICE(KEYS)); break;
  case 1: emit_constant(b, R_DEVICE, 0xE0000000); break;
  case 2: emit(b, op("callnd", ISA_CFLI, 0, 0, 0, 0x1F0004 / 4)); return;
  case 3:
    emit_local_set(b, R_EXCEPTIONS, STATUS, 2);
    emit_constant(b, R_DEVICE, DEVICE(EXCEPTIONS) + 4 * SLEEP);
    break;
  default: /* into the boot ROM */
    emit_local_set(b, R_EXCEPTIONS, VECTORS + 5, 0);
    emit(b, op("trap", ISA_CFLI, 0, 0, 0, 5));
    return;
  }
  emit_local_store(b, R_DEVICE, 0, 0);
}

static void emit_ending(Builder *b) {
  emit_constant(b, R_DEVICE, DEVICE(UART));
  for (unsigned byte = 0; byte < 4; byte++) {
    emit(b, op("sr", ISA_ALUI, 1, R_CHECKSUM, 0, 8 * byte));
    emit_local_store(b, R_DEVICE, 1, 1);
  }
  if (chance(b, 5)) emit_hang(b);
  if (chance(b, 50)) {
    emit_transfer(b, op("brcf", ISA_CFLI, 0, 0, 0, 0));
  } else {
    emit(b, op("mts", ISA_MTS, ISA_SRB, 0, 0, 0));
    emit_return(b, 0);
  }
}

static uint32_t write_main(Builder *b, uint32_t fault_handler, uint32_t interrupt_handler) {
  b->level = 0;
  uint32_t base = begin_block(b);
  emit_constant(b, R_BASE, fault_handler);
  emit_constant(b, R_OFFSET, interrupt_handler);
  for (unsigned i = 0; i < 32; i++)
    emit_local_store(b, R_EXCEPTIONS, VECTORS + i, i < 2 ? R_BASE : R_OFFSET);
  emit_local_set(b, 0, ROUNDS_WORD, 2 + below(b, 12));
  emit_local_set(b, R_EXCEPTIONS, MASK, UINT32_MAX);
  emit_local_set(b, R_EXCEPTIONS, STATUS, 3);
  emit(b, op("trap", ISA_CFLI, 0, 0, 0, 2)); /* for the first alarm */

  uint32_t round = b->here;
  emit_stack_reset(b);
  emit_body(b, 150 + below(b, 500));
  emit_local_load(b, R_BASE, 0, ROUNDS_WORD);
  emit_nops(b, 1);
  emit(b, op("sub", ISA_ALUI, R_BASE, R_BASE, 0, 1));
  emit_local_store(b, 0, ROUNDS_WORD, R_BASE);
  emit(b, op("cmplt", ISA_ALUC, 1, 0, R_BASE, 0));
  IsaOp again = op("brnd", ISA_CFLI, 0, 0, 0, (int32_t)(round - b->here) / 4);
  again.guard = 1;
  emit(b, again);
  emit_ending(b);
  end_block(b);
  return base;
}

static uint32_t write_filler(Builder *b, uint32_t words) {
  uint32_t base = begin_block(b);
  emit(b, op("retnd", ISA_CFLR, 0, 0, 0, 0));
  emit_nops(b, words - 1);
  end_block(b);
  return base;
}

static void emit_reserved_registers(Builder *b) {
  emit_constant(b, R_EXCEPTIONS, DEVICE(EXCEPTIONS));
  emit_constant(b, R_SD, DEVICE(SD));
  emit_constant(b, R_DATA, random_data_pointer(b));
  emit_local_set(b, R_SD, SD_DIVIDER, 1 + below(b, 3));
  emit_stack_reset(b);
  /* The others show what a reset has left in them. */
  for (unsigned i = 1; i < FREE_REGISTERS; i++) {
    emit(b, op("add", ISA_ALUR, R_CHECKSUM, R_CHECKSUM, i, 0));
    emit(b, op("xor", ISA_ALUL, i, i, 0, random_word(&b->random)));
  }
}

/* The entry block is first in the ring, and `neighbour` second. */
static void write_entry(Builder *b, uint32_t main_base) {
  enum { ENTRY_WORDS = 128, NEIGHBOUR_WORDS = 4, MOST_FILLERS = 15 };
  uint32_t neighbour = begin_block(b);
  emit(b, op("retnd", ISA_CFLR, 0, 0, 0, 0));
  emit(b, random_short_alu(b));
  emit(b, random_short_alu(b));
  emit(b, op("brnd", ISA_CFLR, 0, R_BASE, 0, 0));
  end_block(b);

  /* These fill the ring to the brim. */
  uint32_t fillers[MOST_FILLERS], count = 1 + below(b, MOST_FILLERS);
  for (unsigned i = 1; i < count; i++) fillers[i] = write_filler(b, 1 + below(b, 2));
  fillers[0] = write_filler(b, RING_WORDS - ENTRY_WORDS - NEIGHBOUR_WORDS - 2 * (count - 1));

  /* This overflows it in one burst, and may return before the entry block is known to be gone. */
  unsigned lead = below(b, 3);
  uint32_t last_straw = begin_block_at(b, lead);
  emit_nops(b, below(b, 3 - lead));
  emit(b, op("retnd", ISA_CFLR, 0, 0, 0, 0));
  end_block(b);

  b->board->entry = begin_block(b);
  emit_reserved_registers(b);
  emit_constant(b, R_BASE, b->here + 12); /* lands one word further in the entry block */
  emit(b, op("brnd", ISA_CFLR, 0, R_BASE, 0, 0));
  emit(b, op("add", ISA_ALUI, R_CHECKSUM, R_CHECKSUM, 0, 1));

  /* A branch past the end of the block runs the neighbour's words. */
  emit(b, op("callnd", ISA_CFLI, 0, 0, 0, neighbour / 4));
  emit_constant(b, R_BASE, b->here + 12);
  emit(b, op("brnd", ISA_CFLI, 0, 0, 0, ENTRY_WORDS + 1 - block_words(b)));

  if (chance(b, 60)) {
    for (unsigned i = 0; i < count; i++) emit(b, op("callnd", ISA_CFLI, 0, 0, 0, fillers[i] / 4));
    emit(b, op("callnd", ISA_CFLI, 0, 0, 0, last_straw / 4));
  }
  emit(b, op("brcfnd", ISA_CFLI, 0, 0, 0, main_base / 4));
  emit_nops(b, ENTRY_WORDS - block_words(b));
  end_block(b);
}

static void choose_temperament(Builder *b) {
  b->register_span = chance(b, 40) ? 3 + below(b, 5) : FREE_REGISTERS;
  b->guard_percent = below(b, 60);
  b->dual_percent = below(b, 70);
  b->memory_percent = 5 + below(b, 45);
  b->special_percent = 2 + below(b, 35);
  b->hazard_percent = chance(b, 40) ? below(b, 90) : 0;
  b->interrupt_delay = chance(b, 50) ? below(b, 100) : below(b, 3000);
}

void generate_program(uint64_t seed, Board *board) {
  Builder builder = {.random = {seed}, .board = board}, *b = &builder;
  choose_temperament(b);
  for (uint32_t i = 0; i < DATA_BYTES / 4; i++)
    board->sram[DATA_BASE / 4 + i] = random_word(&b->random);

  b->here = BOARD_ISPM_BASE;
  write_detour(b);
  write_patchable(b);
  write_self_patcher(b);
  uint32_t interrupt_handler = chance(b, 50) ? write_interrupt_handler(b) : 0;
  uint32_t fault_handler = chance(b, 50) ? write_fault_handler(b) : 0;

  b->here = CODE_BASE;
  if (!interrupt_handler) interrupt_handler = write_interrupt_handler(b);
  if (!fault_handler) fault_handler = write_fault_handler(b);
  for (unsigned i = 1 + below(b, 4); i > 0; i--) write_detour(b);
  write_patchable(b);
  write_functions(b);
  write_entry(b, write_main(b, fault_handler, interrupt_handler));
}
