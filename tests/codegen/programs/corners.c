// Cases that random programs do not reach, and ones that the back end once got wrong.
#include <stdarg.h>

#include "show.h"

// LLVM lists an array as used through the address of its first element.
__attribute__((used)) static char kept[200] = "kept";

// The sum has a closed form, which LLVM works out in 65 bits.
static NOINLINE uint64_t triangle(uint64_t n) {
  uint64_t sum = 0;
  for (uint64_t i = 0; i < n; i++) sum += i * i;
  return sum;
}

static NOINLINE uint32_t add_up(int count, ...) {
  va_list list;
  va_start(list, count);
  uint32_t sum = 0;
  while (count--) sum = sum * 3 + va_arg(list, uint32_t);
  va_end(list);
  return sum;
}

#define TEN(x) x, (x) + 1, x, x, x, x, x, x, x, (x) + 9
#define FIFTY(x) TEN(x), TEN(x), TEN(x), TEN(x), TEN(x)

// Arguments beyond the reach of an offset, under a stack pointer that moves.
static NOINLINE uint32_t far_arguments(uint32_t rounds) {
  uint32_t sum = 0;
  for (uint32_t size = 1; size < rounds; size++) {
    volatile uint32_t array[size];
    array[size - 1] = size;
    sum += add_up(150, FIFTY(sum), FIFTY(size), FIFTY(array[size - 1]));
  }
  return sum;
}

// Scaled by 4 the limit wraps round to 4, so the loop must not end by comparing addresses.
static NOINLINE uint32_t find(const uint32_t *words, uint32_t limit) {
  uint32_t sum = 0;
  for (uint32_t i = 0; i != limit && words[i]; i++) sum += words[i];
  return sum;
}

// Two jumps into one loop.
static NOINLINE uint32_t irreducible(uint32_t x, uint32_t turns) {
  if (x & 1) goto second;
  do {
    mix(x *= 3);
  second:
    mix(x += turns);
  } while (turns--);
  return x;
}

// Values that trade places on every turn.
static NOINLINE uint32_t rotate_values(uint32_t a, uint32_t b, uint32_t c, uint32_t turns) {
  while (turns--) {
    uint32_t first = a;
    a = b, b = c, c = first;
    mix(a);
  }
  return a - 2 * b + 3 * c;
}

typedef struct __attribute__((packed)) {
  uint8_t tag;
  int16_t half;
  uint64_t wide;
  int32_t narrow : 24;
  int64_t odd : 40;
} Packed;

static NOINLINE Packed scramble(Packed p) {
  p.wide += p.half * (uint64_t)p.narrow;
  p.odd ^= (int64_t)p.wide >> 7;
  p.narrow = p.half = (int16_t)(p.odd + p.tag++);
  return p;
}

typedef struct {
  uint32_t words[12];
} Large;

// It only reads its copy, but may change the original.
static NOINLINE uint32_t peek(Large copy, Large *other, uint32_t index) {
  other->words[index] += 5;
  return copy.words[index];
}

static NOINLINE uint32_t pass_by_value(uint32_t index) {
  Large shared = {{1, 2, 3, 4, 5, 6, 7, index}}, private = {{index, 9, 8, 7, 6, 5, 4, 3}};
  uint32_t first = peek(shared, &shared, index);
  return first * 100 + peek(private, &shared, index) + shared.words[index];
}

#define DIVIDE(x, d) mix((x) / (d)), mix((x) % (d))

static NOINLINE void divide_by_constants(uint32_t u) {
  int32_t s = (int32_t)u;
  DIVIDE(u, 7), DIVIDE(u, 641), DIVIDE(u, 0x7fffffffu), DIVIDE(u, 0x80000001u), DIVIDE(u, ~0u);
  DIVIDE(s, 7), DIVIDE(s, -3), DIVIDE(s, -8), DIVIDE(s, INT32_MAX), DIVIDE(s, INT32_MIN);
}

int main(void) {
  static const uint32_t edges[] = {1, 6, 0x7ffffffe, 0x7fffffff, 0x80000000, 0xfffffffe, ~0u, 0};
  Packed packed = {1, -2, 3, -4, 5};
  for (volatile uint32_t i = 0; i < COUNT(edges); i++) {
    mix(triangle(i * 300));
    mix(far_arguments(i));
    mix(find(edges, 0x40000001 + i));
    mix(irreducible(edges[i], i));
    mix(rotate_values(edges[i], i, 7, i));
    mix(pass_by_value(i));
    Packed before = packed;
    packed = scramble(packed);
    mix(packed.odd + packed.narrow + before.wide + kept[i]);
    divide_by_constants(edges[i]);
    show("corners");
  }
  return 0;
}
