/* Arithmetic at every width, with division by variables and by constants. */
#include "show.h"

#define OPERATIONS(Type, Unsigned, name)                                                           \
  static NOINLINE void name(Type a, Type b) {                                                      \
    enum { BITS = 8 * sizeof(Type) };                                                              \
    Unsigned x = a, y = b, count = y % BITS;                                                       \
    mix((Type)(x + y) ^ (Type)(x - y) ^ (Type)(x * y));                                            \
    mix((Type)(x << count));                                                                       \
    mix(a >> count);                                                                               \
    mix((a < b) | (a <= b) << 1 | (a == b) << 2 | (a > 17) << 3 | (a && b) << 4 | !a << 5);        \
    mix(a < b ? a : (Type)~b);                                                                     \
    mix(b == 0 || b == (Type)-1 ? 0 : a / b);                                                      \
    mix(b == 0 || b == (Type)-1 ? 0 : a % b);                                                      \
    mix(a / 3 ^ a / 7 ^ a / 10 ^ a / 64 ^ a / 1000);                                               \
    mix(a % 3 ^ a % 10 ^ a % 16 ^ a % 125);                                                        \
    Type result;                                                                                   \
    mix(__builtin_add_overflow(a, b, &result));                                                    \
    mix(__builtin_sub_overflow(a, b, &result));                                                    \
    mix(__builtin_mul_overflow(a, b, &result));                                                    \
    mix(result);                                                                                   \
  }

OPERATIONS(int8_t, uint32_t, signed8) /* NOLINT(bugprone-signed-char-misuse) */
OPERATIONS(uint8_t, uint32_t, unsigned8)
OPERATIONS(int16_t, uint32_t, signed16)
OPERATIONS(uint16_t, uint32_t, unsigned16)
OPERATIONS(int32_t, uint32_t, signed32)
OPERATIONS(uint32_t, uint32_t, unsigned32)
OPERATIONS(int64_t, uint64_t, signed64)
OPERATIONS(uint64_t, uint64_t, unsigned64)

static NOINLINE void bits(uint64_t a, uint64_t b) {
  uint32_t word = a, count = b & 31;
  mix(__builtin_clz(word | 1) | __builtin_ctz(word | 1u << 31) << 8);
  mix(__builtin_clzll(a | 1) | __builtin_ctzll(a | 1ull << 63) << 8);
  mix(__builtin_popcount(word) | __builtin_popcountll(a) << 8 | __builtin_parity(word) << 16);
  mix(__builtin_bswap16(word) ^ __builtin_bswap32(word) ^ __builtin_bswap64(a));
  mix(word << count | word >> (-count & 31));
  mix(a << (b & 63) | a >> (-b & 63));
  mix((int64_t)(int32_t)a * (int32_t)b);
  mix((uint64_t)word * (uint32_t)b >> 32);
  mix(word + (uint32_t)b < word ? UINT32_MAX : word + (uint32_t)b);
}

#define EXERCISE(function)                                                                         \
  for (int i = 0; i < COUNT(edges) * COUNT(edges); i++)                                            \
    function(edges[i / COUNT(edges)], edges[i % COUNT(edges)]);                                    \
  for (int i = 0; i < 200; i++) {                                                                  \
    uint64_t first = any_size();                                                                   \
    function(first, any_size());                                                                   \
  }                                                                                                \
  show(#function)

int main(void) {
  static const uint64_t edges[] = {0,          1,          -1,         0x7f,       0x80,     0x8000,
                                   0x7fffffff, 0x80000000, 0xffffffff, 1ull << 63, INT64_MAX};
  EXERCISE(signed8);
  EXERCISE(unsigned8);
  EXERCISE(signed16);
  EXERCISE(unsigned16);
  EXERCISE(signed32);
  EXERCISE(unsigned32);
  EXERCISE(signed64);
  EXERCISE(unsigned64);
  EXERCISE(bits);
  return 0;
}
