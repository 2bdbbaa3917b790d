/* What all parts of the fast engine share: time, and the chip's arithmetic. */
#ifndef SIM_ENGINE_FAST_COMMON_H
#define SIM_ENGINE_FAST_COMMON_H

#include <stdbool.h>
#include <stdint.h>

#include "toolchain/isa/isa.h"

/* Later than any cycle, with room to add a delay. */
#define NEVER (UINT64_MAX / 2)

static inline uint64_t earlier(uint64_t a, uint64_t b) { return a < b ? a : b; }
static inline uint64_t later(uint64_t a, uint64_t b) { return a > b ? a : b; }

static inline uint32_t alu_compute(unsigned function, uint32_t a, uint32_t b) {
  switch (function) {
  case ISA_SUB: return a - b;
  case ISA_XOR: return a ^ b;
  case ISA_SL: return a << b % 32;
  case ISA_SR: return a >> b % 32;
  case ISA_SRA: return (uint32_t)((int32_t)a >> b % 32);
  case ISA_OR: return a | b;
  case ISA_AND: return a & b;
  case ISA_NOR: return ~(a | b);
  case ISA_SHADD: return 2 * a + b;
  case ISA_SHADD2: return 4 * a + b;
  default: return a + b;
  }
}

static inline bool alu_compare(unsigned function, uint32_t a, uint32_t b) {
  switch (function) {
  case ISA_CMPEQ: return a == b;
  case ISA_CMPNEQ: return a != b;
  case ISA_CMPLT: return (int32_t)a < (int32_t)b;
  case ISA_CMPLE: return (int32_t)a <= (int32_t)b;
  case ISA_CMPULT: return a < b;
  case ISA_CMPULE: return a <= b;
  case ISA_BTEST: return a >> b % 32 & 1;
  default: return false;
  }
}

static inline bool alu_combine(unsigned function, bool a, bool b) {
  if (function & 8) return function & 1 ? !(a || b) : a != b;
  return function & 1 ? a && b : a || b;
}

static inline uint64_t alu_multiply(unsigned function, uint32_t a, uint32_t b) {
  return function == ISA_MUL ? (uint64_t)((int64_t)(int32_t)a * (int32_t)b) : (uint64_t)a * b;
}

static inline uint32_t alu_copy_bit(uint32_t word, unsigned number, bool bit) {
  return (word & ~(1u << number)) | (uint32_t)bit << number;
}

/* What a load of this size takes from the word that holds `address`. */
static inline uint32_t lane_extract(unsigned size, uint32_t address, uint32_t word) {
  switch (size) {
  case ISA_HALF: return (uint32_t)(int16_t)(word >> (~address & 2) * 8);
  case ISA_BYTE: return (uint32_t)(int8_t)(word >> (~address & 3) * 8);
  case ISA_HALF_UNSIGNED: return (uint16_t)(word >> (~address & 2) * 8);
  case ISA_BYTE_UNSIGNED: return (uint8_t)(word >> (~address & 3) * 8);
  default: return word;
  }
}

/* A store as the bus carries it. Devices take all of `word`, memories only the bits in `mask`. */
typedef struct {
  uint32_t word, mask;
} Lanes;

static inline Lanes lane_insert(unsigned size, uint32_t address, uint32_t value) {
  if (size != ISA_HALF && size != ISA_BYTE) return (Lanes){value, UINT32_MAX};
  unsigned shift = (~address & (size == ISA_HALF ? 2 : 3)) * 8;
  uint32_t mask = (size == ISA_HALF ? 0xFFFFu : 0xFFu) << shift;
  return (Lanes){(value & ~mask) | (value << shift & mask), mask};
}

static inline void lane_write(uint32_t *cell, Lanes lanes) {
  *cell = (*cell & ~lanes.mask) | (lanes.word & lanes.mask);
}

#endif
