/* Random Patmos programs for comparing engines. They compute nothing in particular, break every
 * hazard rule on purpose, and stay within behaviour that all engines must share. Most halt within
 * a million cycles; a few end in one of the chip's hangs. */
#ifndef TESTS_ENGINES_GENERATOR_GENERATOR_H
#define TESTS_ENGINES_GENERATOR_GENERATOR_H

#include "sim/board/board.h"
#include "sim/util/error.h"

/* Fills the board's memories, which must be zeroed, and sets its entry. */
void generate_program(uint64_t seed, Board *board);

/* The board's memories and entry as an executable. */
bool write_program(const Board *board, const char *path, Error *error);

typedef struct {
  uint64_t state;
} Random;

/* SplitMix64, so neighbouring seeds are unrelated. */
static inline uint32_t random_word(Random *random) {
  uint64_t bits = random->state += 0x9E3779B97F4A7C15u;
  bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9u;
  bits = (bits ^ bits >> 27) * 0x94D049BB133111EBu;
  return (bits ^ bits >> 31) >> 32;
}

static inline uint32_t random_below(Random *random, uint32_t limit) {
  return (uint64_t)random_word(random) * limit >> 32;
}

/* Below 2^bits, and as likely to have any one length as another. */
static inline uint32_t random_scale(Random *random, unsigned bits) {
  return random_below(random, 1u << random_below(random, bits + 1));
}

#endif
