/* Frames and functions that outgrow the stack cache, the offset fields and the method cache. */
#include "show.h"

#define TIMES4(F, n) F(n##0) F(n##1) F(n##2) F(n##3)
#define TIMES16(F, n) TIMES4(F, n##0) TIMES4(F, n##1) TIMES4(F, n##2) TIMES4(F, n##3)
#define TIMES64(F, n) TIMES16(F, n##0) TIMES16(F, n##1) TIMES16(F, n##2) TIMES16(F, n##3)
#define TIMES320(F) TIMES64(F, 1) TIMES64(F, 2) TIMES64(F, 3) TIMES64(F, 4) TIMES64(F, 5)

static NOINLINE void fill(uint32_t *words, int count) {
  for (int i = 0; i < count; i++) words[i] = (uint32_t)next_random();
}

static NOINLINE uint32_t variable_arrays(int rows, int columns) {
  uint32_t sum = 0;
  for (int turn = 1; turn <= rows; turn++) {
    uint32_t table[turn][columns];
    char odd[turn];
    odd[turn - 1] = (char)turn;
    for (int row = 0; row < turn; row++) fill(table[row], columns);
    uint32_t inner = columns > 3 ? variable_arrays(2, columns / 2) : 0;
    sum += inner + table[turn / 2][columns - 1] + odd[turn - 1] + (uint32_t)sizeof table;
  }
  return sum;
}

static NOINLINE uint32_t allocated(int count) {
  uint32_t *blocks[5], sum = 0;
  for (int i = 0; i < COUNT(blocks); i++) fill(blocks[i] = __builtin_alloca(4 * count + i), count);
  for (int i = 0; i < COUNT(blocks); i++) sum += blocks[i][0] ^ blocks[i][count - 1];
  return sum;
}

static NOINLINE uint32_t huge_frame(int index) {
  uint32_t before[3], words[5000], after[3];
  _Alignas(64) uint32_t aligned[2];
  fill(before, 3);
  fill(words, 5000);
  fill(after, 3);
  fill(aligned, 2);
  volatile uintptr_t address = (uintptr_t)aligned;
  return before[2] + words[index] + words[4999] + after[0] + aligned[1] + address % 64;
}

/* 640 words are live across a call, which is more than the stack cache holds. */
static NOINLINE uint64_t many_values(int depth) {
#define DECLARE(n) uint64_t value##n = next_random();
#define USE(n) sum = sum * 3 + value##n;
  TIMES320(DECLARE)
  uint64_t sum = depth ? many_values(depth - 1) : 0;
  TIMES320(USE)
  return sum;
}

/* One loop of more code than the method cache holds. */
/* NOLINTNEXTLINE(readability-function-size) */
static NOINLINE uint32_t huge_function(uint32_t x, uint32_t y) {
#define STEP(n)                                                                                    \
  x = (x ^ x >> (n) % 13) * (n##1u) + y;                                                           \
  if ((x & 0x1ff00) == (n) % 512 << 8) continue;                                                   \
  y += x >> 7;
  for (int turn = 0; turn < 12; turn++) {
    TIMES320(STEP)
  }
  return x ^ y;
}

static NOINLINE uint32_t deep(uint32_t depth, uint32_t a, uint32_t b) {
  if (depth == 0) return a;
  uint32_t below = deep(depth - 1, b * 5 + depth, a ^ depth);
  return (below ^ a) * 3 + b;
}

int main(void) {
  volatile int seven = 7;
  mix(variable_arrays(seven, 2 * seven));
  show("variable-length arrays");
  mix(allocated(seven));
  show("alloca");
  mix(huge_frame(300 * seven));
  show("huge frame");
  mix(many_values(seven / 3));
  show("many values");
  mix(huge_function(seven, 1));
  show("huge function");
  mix(deep(100 * seven, 1, 2));
  show("deep recursion");
  return 0;
}
