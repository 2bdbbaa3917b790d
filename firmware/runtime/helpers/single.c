/* float. */
#include <stdint.h>

typedef float Float;
typedef uint32_t Bits;
enum { FRACTION_BITS = 23 };

static inline int leading_zeros(Bits value) { return __builtin_clz(value); }

static inline Bits sticky_high_product(Bits a, Bits b) {
  uint64_t product = (uint64_t)a * b;
  return product >> 32 | ((Bits)product != 0);
}

#include "soft_float.h"

DEFINE_HELPERS(sf)

float __truncdfsf2(double a) {
  union {
    double number;
    uint64_t bits;
  } wide = {a};
  return float_of(from_format(wide.bits, 11, 52));
}
