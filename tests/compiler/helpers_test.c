/* The runtime's soft float and division, built for the host and held against its hardware. */
#include "tests/support/support.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { ROUNDS = 400000 };

#define DECLARE_HELPERS(Float, f)                                                                  \
  Float __add##f##3(Float, Float), __sub##f##3(Float, Float);                                      \
  Float __mul##f##3(Float, Float), __div##f##3(Float, Float);                                      \
  int __eq##f##2(Float, Float), __ne##f##2(Float, Float), __unord##f##2(Float, Float);             \
  int __lt##f##2(Float, Float), __le##f##2(Float, Float);                                          \
  int __gt##f##2(Float, Float), __ge##f##2(Float, Float);                                          \
  int32_t __fix##f##si(Float);                                                                     \
  int64_t __fix##f##di(Float);                                                                     \
  uint32_t __fixuns##f##si(Float);                                                                 \
  uint64_t __fixuns##f##di(Float);                                                                 \
  Float __floatsi##f(int32_t), __floatdi##f(int64_t);                                              \
  Float __floatunsi##f(uint32_t), __floatundi##f(uint64_t)

DECLARE_HELPERS(float, sf);
DECLARE_HELPERS(double, df);
float __truncdfsf2(double);
double __extendsfdf2(float);
uint32_t __udivsi3(uint32_t, uint32_t), __umodsi3(uint32_t, uint32_t);
int32_t __divsi3(int32_t, int32_t), __modsi3(int32_t, int32_t);
uint64_t __udivdi3(uint64_t, uint64_t), __umoddi3(uint64_t, uint64_t);
int64_t __divdi3(int64_t, int64_t), __moddi3(int64_t, int64_t);

static uint64_t next_random(void) {
  static uint64_t state = 0x2545f4914f6cdd1d;
  state ^= state << 13;
  state ^= state >> 7;
  return state ^= state << 17;
}

/* Long runs of equal bits are what reaches ties, carries and cancellation. */
static uint64_t awkward_bits(void) {
  uint64_t choice = next_random(), bits = next_random() >> (choice & 63);
  if (choice & 64) bits <<= choice >> 8 & 63;
  if (choice & 128) bits ^= UINT64_MAX << (choice >> 16 & 63);
  return choice >> 24 & 3 ? bits : ~bits;
}

/* The exponent is near an end of its range, near that of 1, or anywhere. */
static uint64_t awkward_float(int exponent_bits, int fraction_bits) {
  uint64_t choice = next_random(), top = (1u << exponent_bits) - 1, step = choice >> 8 & 63;
  uint64_t exponents[] = {
      0, step % 3, top, top - step % 3, top / 2, top / 2 + step, top / 2 - step, choice >> 16};
  uint64_t head = (choice >> 63) << exponent_bits | (exponents[choice % 8] & top);
  return head << fraction_bits | (awkward_bits() & ((1ull << fraction_bits) - 1));
}

static float awkward_sf(void) {
  uint32_t bits = awkward_float(8, 23);
  float number;
  memcpy(&number, &bits, sizeof number);
  return number;
}

static double awkward_df(void) {
  uint64_t bits = awkward_float(11, 52);
  double number;
  memcpy(&number, &bits, sizeof number);
  return number;
}

static bool same(double x, double y) {
  return isnan(x) ? isnan(y) : x == y && !signbit(x) == !signbit(y);
}

#define EXPECT(condition)                                                                          \
  if (!(condition))                                                                                \
  fail_msg("%s for a = %a, b = %a, n = %#" PRIx64, #condition, (double)a, (double)b, n)

#define CHECK_FORMAT(Float, f)                                                                     \
  for (int round = 0; round < ROUNDS; round++) {                                                   \
    Float a = awkward_##f(), b = awkward_##f();                                                    \
    uint64_t n = awkward_bits();                                                                   \
    EXPECT(same(__add##f##3(a, b), a + b) && same(__sub##f##3(a, b), a - b));                      \
    EXPECT(same(__mul##f##3(a, b), (a) * (b)) && same(__div##f##3(a, b), a / b));                  \
    EXPECT((__eq##f##2(a, b) == 0) == (a == b) && (__ne##f##2(a, b) != 0) == (a != b));            \
    EXPECT((__lt##f##2(a, b) < 0) == (a < b) && (__le##f##2(a, b) <= 0) == (a <= b));              \
    EXPECT((__gt##f##2(a, b) > 0) == (a > b) && (__ge##f##2(a, b) >= 0) == (a >= b));              \
    EXPECT(!__unord##f##2(a, b) == !isunordered(a, b));                                            \
    EXPECT(!(a >= -0x1p31 && a < 0x1p31) || __fix##f##si(a) == (int32_t)a);                        \
    EXPECT(!(a >= -0x1p63 && a < 0x1p63) || __fix##f##di(a) == (int64_t)a);                        \
    EXPECT(!(a > -1 && a < 0x1p32) || __fixuns##f##si(a) == (uint32_t)a);                          \
    EXPECT(!(a > -1 && a < 0x1p64) || __fixuns##f##di(a) == (uint64_t)a);                          \
    EXPECT(same(__floatsi##f(n), (Float)(int32_t)n) && same(__floatdi##f(n), (Float)(int64_t)n));  \
    EXPECT(same(__floatunsi##f(n), (Float)(uint32_t)n) && same(__floatundi##f(n), (Float)n));      \
  }

TEST(single_precision_matches_the_host){
    CHECK_FORMAT(float, sf)} TEST(double_precision_matches_the_host){CHECK_FORMAT(double, df)}

TEST(conversions_between_the_formats_match_the_host) {
  for (uint64_t n = 0; n < ROUNDS; n++) {
    float a = awkward_sf();
    double b = n % 2 ? awkward_df() : ldexp(awkward_df(), n % 4 ? -130 : 100);
    EXPECT(same(__extendsfdf2(a), a) && same(__truncdfsf2(b), (float)b));
  }
}

static void check_division(uint64_t a, uint64_t b) {
  uint32_t x = a, y = b;
  bool right = !b || (__udivdi3(a, b) == a / b && __umoddi3(a, b) == a % b);
  right &= !y || (__udivsi3(x, y) == x / y && __umodsi3(x, y) == x % y);
  if (b && ((int64_t)a != INT64_MIN || (int64_t)b != -1))
    right &= __divdi3(a, b) == (int64_t)a / (int64_t)b && __moddi3(a, b) == (int64_t)a % (int64_t)b;
  if (y && ((int32_t)x != INT32_MIN || (int32_t)y != -1))
    right &= __divsi3(x, y) == (int32_t)x / (int32_t)y && __modsi3(x, y) == (int32_t)x % (int32_t)y;
  if (!right) fail_msg("%#" PRIx64 " by %#" PRIx64, a, b);
}

TEST(division_matches_the_host) {
  for (int round = 0; round < ROUNDS; round++) {
    uint64_t a = awkward_bits(), b = awkward_bits();
    uint32_t word = b;
    check_division(a, b);
    check_division(UINT64_MAX, round);
    /* The reciprocal's error shows most at the largest multiple, and just below it. */
    if (word) check_division(UINT32_MAX / word * word - round % 2, word);
  }
}

TEST(division_by_zero_ends) {
  assert_int_equal(__udivsi3(7, 0), UINT32_MAX);
  assert_int_equal(__umoddi3(1ull << 40, 0), 1ull << 40);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(single_precision_matches_the_host),
      cmocka_unit_test(double_precision_matches_the_host),
      cmocka_unit_test(conversions_between_the_formats_match_the_host),
      cmocka_unit_test(division_matches_the_host),
      cmocka_unit_test(division_by_zero_ends),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
