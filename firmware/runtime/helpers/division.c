/* Integer division. Patmos has no divider but a quick multiplier, so this multiplies by a
 * reciprocal. Dividing by zero gives a quotient of all ones and leaves the dividend over. */
#include <stdint.h>

#define INLINE static inline __attribute__((always_inline))

INLINE uint32_t high_product(uint32_t a, uint32_t b) { return (uint64_t)a * b >> 32; }

/* Just under 2^32 / divisor. The first guess is at least half of that, and each of Newton's steps
 * squares the relative error without ever overshooting. */
INLINE uint32_t reciprocal(uint32_t divisor) {
  uint32_t estimate = 1u << __builtin_clz(divisor);
#pragma GCC unroll 5
  for (int step = 0; step < 5; step++) estimate += high_product(estimate, -divisor * estimate);
  return estimate;
}

INLINE uint32_t divide_by_reciprocal(uint32_t dividend, uint32_t divisor, uint32_t inverse) {
  uint32_t quotient = high_product(dividend, inverse), rest = dividend - quotient * divisor;
  /* The estimate is short by at most 2. */
  if (rest >= divisor) quotient++, rest -= divisor;
  return quotient + (rest >= divisor);
}

INLINE uint32_t divide32(uint32_t dividend, uint32_t divisor) {
  if (dividend < divisor) return 0;
  if (divisor == 0) return UINT32_MAX;
  return divide_by_reciprocal(dividend, divisor, reciprocal(divisor));
}

INLINE uint32_t magnitude32(int32_t value) {
  return value < 0 ? -(uint32_t)value : (uint32_t)value;
}
INLINE uint64_t magnitude64(int64_t value) {
  return value < 0 ? -(uint64_t)value : (uint64_t)value;
}

uint32_t __udivsi3(uint32_t a, uint32_t b) { return divide32(a, b); }
uint32_t __umodsi3(uint32_t a, uint32_t b) { return a - b * divide32(a, b); }

int32_t __divsi3(int32_t a, int32_t b) {
  uint32_t quotient = divide32(magnitude32(a), magnitude32(b));
  return (int32_t)((a ^ b) < 0 ? -quotient : quotient);
}

int32_t __modsi3(int32_t a, int32_t b) {
  uint32_t rest = magnitude32(a) - magnitude32(b) * divide32(magnitude32(a), magnitude32(b));
  return (int32_t)(a < 0 ? -rest : rest);
}

/* How far the value must shift right to fit in `bits`. */
INLINE int excess_bits(uint64_t value, int bits) {
  return value >> bits ? 64 - bits - __builtin_clzll(value) : 0;
}

/* Long division. Each turn divides the top 32 bits by the divisor's top 16, rounded up, which
 * never overestimates and gains about 15 bits. */
__attribute__((noinline)) uint64_t __udivdi3(uint64_t dividend, uint64_t divisor) {
  if (divisor == 0) return UINT64_MAX;
  if ((dividend | divisor) >> 32 == 0) return divide32(dividend, divisor);
  int dropped = excess_bits(divisor, 16);
  uint32_t top = (uint32_t)(divisor >> dropped) + (dropped > 0), inverse = reciprocal(top);
  uint64_t quotient = 0;
  while (dividend >= divisor) {
    int shift = excess_bits(dividend, 32);
    if (shift < dropped) shift = dropped;
    uint32_t digit = divide_by_reciprocal(dividend >> shift, top, inverse);
    uint64_t part = digit ? (uint64_t)digit << (shift - dropped) : 1;
    quotient += part;
    dividend -= part * divisor;
  }
  return quotient;
}

uint64_t __umoddi3(uint64_t a, uint64_t b) { return a - b * __udivdi3(a, b); }

int64_t __divdi3(int64_t a, int64_t b) {
  uint64_t quotient = __udivdi3(magnitude64(a), magnitude64(b));
  return (int64_t)((a ^ b) < 0 ? -quotient : quotient);
}

int64_t __moddi3(int64_t a, int64_t b) {
  uint64_t rest = __umoddi3(magnitude64(a), magnitude64(b));
  return (int64_t)(a < 0 ? -rest : rest);
}
