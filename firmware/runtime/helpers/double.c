/* double, which is also long double. */
#include <stdint.h>

typedef double Float;
typedef uint64_t Bits;
enum { FRACTION_BITS = 52 };

static inline int leading_zeros(Bits value) { return __builtin_clzll(value); }

static inline Bits sticky_high_product(Bits a, Bits b) {
  Bits a_low = (uint32_t)a, b_low = (uint32_t)b, low = a_low * b_low;
  Bits first = (a >> 32) * b_low + (low >> 32), second = a_low * (b >> 32) + (uint32_t)first;
  Bits high = (a >> 32) * (b >> 32) + (first >> 32) + (second >> 32);
  return high | ((uint32_t)(low | second) != 0);
}

#include "soft_float.h"

DEFINE_HELPERS(df)

double __extendsfdf2(float a) {
  union {
    float number;
    uint32_t bits;
  } narrow = {a};
  return float_of(from_format(narrow.bits, 8, 23));
}
