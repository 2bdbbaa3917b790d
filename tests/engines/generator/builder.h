/* What the generator's files share. A program keeps a few registers and scratchpad words out of the
 * random operations' reach, so that its pointers stay in bounds and its loops end. */
#ifndef TESTS_ENGINES_GENERATOR_BUILDER_H
#define TESTS_ENGINES_GENERATOR_BUILDER_H

#include "sim/util/memory.h"
#include "tests/engines/generator/generator.h"
#include "toolchain/isa/isa.h"

enum {
  FREE_REGISTERS = 19,
  R_CHECKSUM = FREE_REGISTERS,
  R_OFFSET, /* this and the next: scratch within one piece */
  R_BASE,
  R_SD,
  R_COUNTER,               /* one for each level of calls */
  R_DATA = R_COUNTER + 3,  /* safe to store through, in any area */
  R_DEVICE,                /* scratch within one piece */
  R_HANDLER,               /* two for exception handlers */
  R_NOISE = R_HANDLER + 2, /* the handlers' random numbers */
  R_EXCEPTIONS
};

/* Word offsets in the exception unit and the SD controller. */
enum { STATUS, MASK, PENDING, SOURCE, SLEEP, CACHES, VECTORS = 32 };
enum { SD_DATA, SD_SELECT, SD_BUSY, SD_DIVIDER };

#define DEVICE(slot) (0xF0000000u | (slot) << 16)
enum { CPU_INFO, EXCEPTIONS, TIMER, DEADLINE, UART = 8, LEDS, KEYS, SD };

#define DATA_BASE 0x100000u
#define DATA_BYTES 0x3000u
#define MOST_FUNCTIONS 64

typedef struct {
  uint32_t bases[MOST_FUNCTIONS];
  unsigned count;
} Functions;

typedef struct {
  Random random;
  Board *board;
  uint32_t here; /* the address of the next word */
  uint32_t base; /* of the block being written */

  /* The seed's temperament. */
  unsigned register_span, guard_percent, dual_percent, memory_percent, special_percent;
  unsigned hazard_percent, interrupt_delay;

  unsigned level; /* 0 in main, which calls level 1, which calls level 2 */
  unsigned depth; /* of pieces within pieces */
  bool in_loop;
  bool careful; /* leave alone the stack pointers and return registers, and use no wild pointer */
  Functions callees[2];
  Functions detours;    /* blocks that end in `brcf R_BASE, R_OFFSET` */
  Functions patchables; /* functions whose first word may be replaced by any ALUi */
} Builder;

static inline uint32_t below(Builder *b, uint32_t limit) { return random_below(&b->random, limit); }
static inline bool chance(Builder *b, unsigned percent) { return below(b, 100) < percent; }
static inline uint32_t any_of(Builder *b, const Functions *functions) {
  return functions->bases[below(b, functions->count)];
}

/* operations.c: single bundles */

IsaOp op(const char *mnemonic, IsaFormat format, unsigned rd, unsigned rs1, unsigned rs2,
         uint32_t immediate);
uint32_t *word_at(Builder *b, uint32_t address);
void emit_word(Builder *b, uint32_t word);
void emit(Builder *b, IsaOp first);
void emit_pair(Builder *b, IsaOp first, IsaOp second);
/* With or without something random in slot 2. */
void emit_accompanied(Builder *b, IsaOp first);
void emit_nops(Builder *b, unsigned count);
/* Returns the address of the constant, for one that is filled in later. */
uint32_t emit_constant(Builder *b, unsigned rd, uint32_t value);
void emit_local_load(Builder *b, unsigned rd, unsigned base, unsigned word);
void emit_local_store(Builder *b, unsigned base, unsigned word, unsigned rs);
/* Stores a constant, by way of R_BASE. */
void emit_local_set(Builder *b, unsigned base, unsigned word, uint32_t value);

unsigned random_register(Builder *b);
unsigned random_guard(Builder *b);
uint32_t random_data_pointer(Builder *b);
IsaOp random_short_alu(Builder *b);
IsaOp random_second(Builder *b);
/* A stall, or nothing, while a store to a device takes effect. */
void emit_stall_or_not(Builder *b);
/* Bundles that may stand anywhere, delay slots included. */
void emit_plain(Builder *b, unsigned count);

/* pieces.c and device_pieces.c: stretches of code that leave the reserved state as they found it */

/* Picks the delayed or the other form, and fills the delay slots. */
void emit_transfer(Builder *b, IsaOp transfer);
void emit_stack_reset(Builder *b);
void emit_piece(Builder *b);
void emit_device_piece(Builder *b);
void emit_exception_piece(Builder *b);

#endif
