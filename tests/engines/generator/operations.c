#include "tests/engines/generator/builder.h"

#include <stdlib.h>

IsaOp op(const char *mnemonic, IsaFormat format, unsigned rd, unsigned rs1, unsigned rs2,
         uint32_t immediate) {
  const IsaInstruction *instruction = isa_lookup(mnemonic, format);
  if (!instruction) abort();
  IsaOp result = isa_op(instruction);
  result.rd = rd;
  result.rs1 = rs1;
  result.rs2 = rs2;
  result.immediate = immediate;
  return result;
}

uint32_t *word_at(Builder *b, uint32_t address) {
  if (address / BOARD_ISPM_BASE == 1) return &b->board->ispm[address % BOARD_ISPM_BYTES / 4];
  return &b->board->sram[address / 4];
}

void emit_word(Builder *b, uint32_t word) {
  *word_at(b, b->here) = word;
  b->here += 4;
}

/* Sets, now and then, a bit that the hardware ignores. */
static uint32_t with_noise(Builder *b, uint32_t word) {
  if (!chance(b, 5)) return word;
  uint32_t noisy = word ^ 1u << below(b, 22);
  IsaOp before = isa_decode(word, 0).slot[0], after = isa_decode(noisy, 0).slot[0];
  return isa_encode(&before) == isa_encode(&after) ? noisy : word;
}

void emit(Builder *b, IsaOp first) {
  uint32_t words[2];
  unsigned count = isa_encode_bundle(&first, NULL, words);
  emit_word(b, with_noise(b, words[0]));
  if (count == 2) emit_word(b, words[1]);
}

void emit_pair(Builder *b, IsaOp first, IsaOp second) {
  uint32_t words[2];
  isa_encode_bundle(&first, &second, words);
  emit_word(b, with_noise(b, words[0]));
  emit_word(b, with_noise(b, words[1]) | (chance(b, 10) ? ISA_TWO_WORDS : 0));
}

void emit_accompanied(Builder *b, IsaOp first) {
  if (first.format != ISA_ALUL && chance(b, b->dual_percent))
    emit_pair(b, first, random_second(b));
  else
    emit(b, first);
}

void emit_nops(Builder *b, unsigned count) {
  while (count--) emit_word(b, ISA_NOP);
}

uint32_t emit_constant(Builder *b, unsigned rd, uint32_t value) {
  emit(b, op("add", ISA_ALUL, rd, 0, 0, value));
  return b->here - 4;
}

void emit_local_load(Builder *b, unsigned rd, unsigned base, unsigned word) {
  emit(b, op("lwl", ISA_LOAD, rd, base, 0, word));
}

void emit_local_store(Builder *b, unsigned base, unsigned word, unsigned rs) {
  emit(b, op("swl", ISA_STORE, 0, base, rs, word));
}

void emit_local_set(Builder *b, unsigned base, unsigned word, uint32_t value) {
  emit_constant(b, R_BASE, value);
  emit_local_store(b, base, word, R_BASE);
}

unsigned random_register(Builder *b) { return below(b, b->register_span); }

static unsigned random_source(Builder *b) {
  return chance(b, 10) ? below(b, 32) : random_register(b);
}

unsigned random_guard(Builder *b) { return chance(b, b->guard_percent) ? below(b, 16) : 0; }

static uint32_t random_value(Builder *b) {
  static const uint32_t edges[] = {0, 1, 31, 32, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF, 0x8080};
  return chance(b, 20) ? edges[below(b, COUNT_OF(edges))] : random_word(&b->random);
}

/* Few places, which collide in the data cache, and their mirrors. In the scratchpad, any offset
 * from here misses the reserved words at its start. */
uint32_t random_data_pointer(Builder *b) {
  uint32_t within = 64 + (chance(b, 70) ? below(b, 64) : below(b, 1400));
  if (chance(b, 20)) return within;
  uint32_t mirror = chance(b, 15) ? below(b, 0x700) * BOARD_SRAM_BYTES : 0;
  return mirror + DATA_BASE + 2048 * below(b, DATA_BYTES / 2048) + within;
}

/* One of the named functions, or now and then any code. */
static IsaOp random_of(Builder *b, IsaFormat format, unsigned codes) {
  IsaOp result = {.format = format, .guard = random_guard(b)};
  bool may_be_spare = chance(b, 10);
  do result.function = below(b, codes);
  while (!may_be_spare && !isa_instruction_of(&result));
  result.rd = random_register(b);
  result.rs1 = random_source(b);
  result.rs2 = random_source(b);
  return result;
}

IsaOp random_short_alu(Builder *b) {
  IsaOp result = random_of(b, ISA_ALUI, 8);
  result.immediate = random_scale(&b->random, 12);
  return result;
}

static IsaOp random_special_move(Builder *b) {
  IsaOp move = random_of(b, chance(b, 60) ? ISA_MFS : ISA_MTS, 1);
  unsigned number = chance(b, 40) ? ISA_S_SL + below(b, 2) : below(b, chance(b, 80) ? 11 : 16);
  if (move.format == ISA_MFS) {
    move.rs1 = number;
  } else {
    bool reserved = number == ISA_S_SS || number == ISA_S_ST || (b->careful && number >= ISA_SRB);
    move.rd = reserved ? ISA_S0 : number;
  }
  return move;
}

IsaOp random_second(Builder *b) {
  IsaOp result;
  switch (below(b, 16)) {
  case 0:
  case 1:
  case 2: return random_short_alu(b);
  case 3: return random_of(b, ISA_ALUC, 16);
  case 4: result = random_of(b, ISA_ALUCI, 16); break;
  case 5:
    result = random_of(b, ISA_ALUP, 16);
    result.rs1 = below(b, 16);
    result.rs2 = below(b, 16);
    break;
  case 6:
    result = random_of(b, ISA_ALUB, 1);
    result.rs2 = below(b, 16);
    break;
  case 7: return random_of(b, ISA_ALUM, 16);
  case 8:
  case 9: return random_special_move(b);
  case 10:
  case 11:
  case 12: return op("add", ISA_ALUR, R_CHECKSUM, R_CHECKSUM, random_register(b), 0);
  default: return random_of(b, ISA_ALUR, 16);
  }
  result.immediate = below(b, 32);
  return result;
}

static IsaOp random_access(Builder *b) {
  IsaOp access = random_of(b, chance(b, 60) ? ISA_LOAD : ISA_STORE, 8);
  access.variant = chance(b, 30) ? ISA_CACHED : below(b, 4);
  access.immediate = random_scale(&b->random, 7);
  bool harmless_anywhere =
      access.variant == ISA_STACK || (access.format == ISA_LOAD && access.variant != ISA_LOCAL);
  if (b->careful || !harmless_anywhere || chance(b, 70)) access.rs1 = R_DATA;
  if (access.variant == ISA_STACK && chance(b, 50)) access.rs1 = 0;
  return access;
}

/* These three keep ss at or above st. */
static IsaOp random_stack_control(Builder *b) {
  IsaOp control = random_of(b, ISA_STCI, ISA_SSPILL);
  control.immediate = random_scale(&b->random, chance(b, 20) ? 10 : 5);
  return control;
}

static IsaOp random_sd_access(Builder *b) {
  bool loads = chance(b, 60);
  IsaOp access = random_of(b, loads ? ISA_LOAD : ISA_STORE, 1);
  access.variant = ISA_LOCAL;
  access.rs1 = R_SD;
  access.immediate = below(b, loads ? 5 : SD_DIVIDER);
  return access;
}

/* Late results and their readers, crowded onto the registers that a load's garbage comes from. */
static IsaOp random_hazard(Builder *b) {
  unsigned reg = 1 + below(b, 2);
  switch (below(b, 8)) {
  case 0: return op("mulu", ISA_ALUM, 0, reg, R_CHECKSUM, 0);
  case 1: return op("mfs", ISA_MFS, reg, ISA_S_SL + below(b, 2), 0, 0);
  case 2:
  case 3: return op("add", ISA_ALUR, R_CHECKSUM, R_CHECKSUM, reg, 0);
  default: return op(chance(b, 50) ? "lwl" : "lwc", ISA_LOAD, reg, R_DATA, 0, below(b, 16));
  }
}

static IsaOp random_first(Builder *b) {
  if (chance(b, b->hazard_percent)) return random_hazard(b);
  if (chance(b, b->memory_percent)) {
    if (chance(b, 8)) return op("add", ISA_ALUL, R_DATA, 0, 0, random_data_pointer(b));
    if (chance(b, 8)) return random_sd_access(b);
    return !b->careful && chance(b, 12) ? random_stack_control(b) : random_access(b);
  }
  if (chance(b, 12)) {
    IsaOp wide = random_of(b, ISA_ALUL, 16);
    wide.immediate = random_value(b);
    return wide;
  }
  if (chance(b, 3)) {
    IsaOp never = op(chance(b, 50) ? "brnd" : "call", ISA_CFLI, 0, 0, 0, 0);
    never.guard = ISA_NEGATE;
    return never;
  }
  return random_second(b);
}

void emit_stall_or_not(Builder *b) {
  if (chance(b, 50)) emit(b, op("swm", ISA_STORE, 0, R_DATA, R_CHECKSUM, 0));
}

void emit_plain(Builder *b, unsigned count) {
  while (count--) emit_accompanied(b, random_first(b));
}
