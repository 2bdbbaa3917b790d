/* IEEE 754 arithmetic in integers: rounding to nearest even, with subnormals and without flags.
 *
 * This is written once for both formats. The file that includes it defines the types Float and
 * Bits, FRACTION_BITS, leading_zeros() and sticky_high_product(). A number on its way has a biased
 * exponent and a significand whose leading 1 belongs in the second bit from the top. The bits
 * below the fraction serve the rounding, and the lowest is set if anything was lost beyond it. */
#include <stdbool.h>

enum {
  WIDTH = 8 * sizeof(Bits),
  SPARE_BITS = WIDTH - 2 - FRACTION_BITS,
  TOP_EXPONENT = (1 << (WIDTH - 1 - FRACTION_BITS)) - 1,
  BIAS = TOP_EXPONENT / 2
};

#define SIGN ((Bits)1 << (WIDTH - 1))
#define UNIT ((Bits)1 << FRACTION_BITS)
#define INFINITE ((Bits)TOP_EXPONENT << FRACTION_BITS)
#define QUIET_NAN (INFINITE | UNIT >> 1)

typedef struct {
  int exponent;
  Bits significand;
} Unpacked;

typedef union {
  Float number;
  Bits bits;
} Views;

static inline Bits bits_of(Float number) { return (Views){.number = number}.bits; }
static inline Float float_of(Bits bits) { return (Views){.bits = bits}.number; }

static inline Bits sticky_shift(Bits value, int count) {
  if (count >= WIDTH) return value != 0;
  return value >> count | (value >> count << count != value);
}

/* For a magnitude that is finite and not zero. */
static inline Unpacked unpack(Bits magnitude) {
  int exponent = (int)(magnitude >> FRACTION_BITS);
  if (exponent) return (Unpacked){exponent, ((magnitude & (UNIT - 1)) | UNIT) << SPARE_BITS};
  int shift = leading_zeros(magnitude) - 1;
  return (Unpacked){1 + SPARE_BITS - shift, magnitude << shift};
}

/* The significand is not zero, but its leading 1 may be anywhere. */
static Bits pack(Bits sign, int exponent, Bits significand) {
  if (significand & SIGN) {
    significand = sticky_shift(significand, 1);
    exponent++;
  } else if (!(significand & SIGN >> 1)) {
    int shift = significand & SIGN >> 2 ? 1 : leading_zeros(significand) - 1;
    significand <<= shift;
    exponent -= shift;
  }
  if (exponent >= TOP_EXPONENT) return sign | INFINITE;
  if (exponent < 1) {
    significand = sticky_shift(significand, 1 - exponent);
    exponent = 1;
  }
  significand += (1 << (SPARE_BITS - 1)) - 1 + (significand >> SPARE_BITS & 1);
  /* The leading 1 adds to the exponent, and so does a carry from the rounding. */
  return sign | (((Bits)(exponent - 1) << FRACTION_BITS) + (significand >> SPARE_BITS));
}

static Bits add(Bits a, Bits b) {
  if ((a & ~SIGN) < (b & ~SIGN)) {
    Bits smaller = a;
    a = b;
    b = smaller;
  }
  Bits large = a & ~SIGN, small = b & ~SIGN;
  bool opposed = (a ^ b) & SIGN;
  if (large > INFINITE) return a | QUIET_NAN;
  if (large == small && opposed) return large == INFINITE ? QUIET_NAN : 0;
  if (large == INFINITE || small == 0) return a;
  Unpacked x = unpack(large), y = unpack(small);
  Bits aligned = sticky_shift(y.significand, x.exponent - y.exponent);
  return pack(a & SIGN, x.exponent, opposed ? x.significand - aligned : x.significand + aligned);
}

static Bits multiply(Bits a, Bits b) {
  Bits sign = (a ^ b) & SIGN;
  a &= ~SIGN;
  b &= ~SIGN;
  if (a > INFINITE || b > INFINITE) return QUIET_NAN;
  if (a == INFINITE || b == INFINITE) return a && b ? sign | INFINITE : QUIET_NAN;
  if (!a || !b) return sign;
  Unpacked x = unpack(a), y = unpack(b);
  return pack(sign, x.exponent + y.exponent - BIAS + 1,
              sticky_high_product(x.significand << 1, y.significand));
}

static Bits divide(Bits a, Bits b) {
  enum { STEPS = FRACTION_BITS + 3 };
  Bits sign = (a ^ b) & SIGN;
  a &= ~SIGN;
  b &= ~SIGN;
  if (a > INFINITE || b > INFINITE || (a == b && (!a || a == INFINITE))) return QUIET_NAN;
  if (a == INFINITE || !b) return sign | INFINITE;
  if (!a || b == INFINITE) return sign;
  Unpacked x = unpack(a), y = unpack(b);
  Bits rest = x.significand, quotient = 0;
  for (int step = 0; step < STEPS; step++, rest <<= 1) {
    bool fits = rest >= y.significand;
    if (fits) rest -= y.significand;
    quotient = quotient << 1 | fits;
  }
  return pack(sign, x.exponent - y.exponent + BIAS, quotient << (WIDTH - 1 - STEPS) | (rest != 0));
}

static inline bool unordered(Bits a, Bits b) {
  return (a & ~SIGN) > INFINITE || (b & ~SIGN) > INFINITE;
}

static inline int compare(Bits a, Bits b, int if_unordered) {
  if (unordered(a, b)) return if_unordered;
  if (a == b || !((a | b) & ~SIGN)) return 0;
  return ((a | b) & SIGN ? a > b : a < b) ? -1 : 1;
}

/* Rounds towards zero. C leaves the result open for what does not fit. */
static inline uint64_t to_integer(Bits a) {
  int power = (int)((a & ~SIGN) >> FRACTION_BITS) - BIAS;
  if (power < 0) return 0;
  if (power > 63) return UINT64_MAX;
  uint64_t magnitude = (uint64_t)(a << (SPARE_BITS + 1) | SIGN) << (64 - WIDTH) >> (63 - power);
  return a & SIGN ? -magnitude : magnitude;
}

/* The number magnitude * 2^power. */
static inline Bits from_scaled(bool negative, uint64_t magnitude, int power) {
  Bits sign = negative ? SIGN : 0;
  if (magnitude == 0) return sign;
  int excess = (Bits)magnitude == magnitude ? 0 : 64 - WIDTH - __builtin_clzll(magnitude);
  Bits kept = magnitude >> excess | (magnitude >> excess << excess != magnitude);
  return pack(sign, BIAS + WIDTH - 2 + power + excess, kept);
}

static inline Bits from_signed(int64_t value) {
  return from_scaled(value < 0, value < 0 ? -(uint64_t)value : (uint64_t)value, 0);
}

/* From the bits of the other format, which has that many in its exponent and fraction. */
static inline Bits from_format(uint64_t bits, int exponent_bits, int fraction_bits) {
  int top = (1 << exponent_bits) - 1, exponent = (int)(bits >> fraction_bits) & top;
  uint64_t unit = (uint64_t)1 << fraction_bits, fraction = bits & (unit - 1);
  bool negative = bits >> (exponent_bits + fraction_bits);
  if (exponent == top) return (negative ? SIGN : 0) | (fraction ? QUIET_NAN : INFINITE);
  return from_scaled(negative, exponent ? fraction | unit : fraction,
                     (exponent ? exponent : 1) - top / 2 - fraction_bits);
}

/* The functions that the compiler calls; `f` is sf or df. */
#define DEFINE_HELPERS(f)                                                                          \
  Float __add##f##3(Float a, Float b) { return float_of(add(bits_of(a), bits_of(b))); }            \
  Float __sub##f##3(Float a, Float b) { return float_of(add(bits_of(a), bits_of(b) ^ SIGN)); }     \
  Float __mul##f##3(Float a, Float b) { return float_of(multiply(bits_of(a), bits_of(b))); }       \
  Float __div##f##3(Float a, Float b) { return float_of(divide(bits_of(a), bits_of(b))); }         \
  int __eq##f##2(Float a, Float b) { return compare(bits_of(a), bits_of(b), 1); }                  \
  int __ne##f##2(Float a, Float b) { return compare(bits_of(a), bits_of(b), 1); }                  \
  int __lt##f##2(Float a, Float b) { return compare(bits_of(a), bits_of(b), 1); }                  \
  int __le##f##2(Float a, Float b) { return compare(bits_of(a), bits_of(b), 1); }                  \
  int __gt##f##2(Float a, Float b) { return compare(bits_of(a), bits_of(b), -1); }                 \
  int __ge##f##2(Float a, Float b) { return compare(bits_of(a), bits_of(b), -1); }                 \
  int __unord##f##2(Float a, Float b) { return unordered(bits_of(a), bits_of(b)); }                \
  int32_t __fix##f##si(Float a) { return (int32_t)to_integer(bits_of(a)); }                        \
  int64_t __fix##f##di(Float a) { return (int64_t)to_integer(bits_of(a)); }                        \
  uint32_t __fixuns##f##si(Float a) { return (uint32_t)to_integer(bits_of(a)); }                   \
  uint64_t __fixuns##f##di(Float a) { return to_integer(bits_of(a)); }                             \
  Float __floatsi##f(int32_t a) { return float_of(from_signed(a)); }                               \
  Float __floatdi##f(int64_t a) { return float_of(from_signed(a)); }                               \
  Float __floatunsi##f(uint32_t a) { return float_of(from_scaled(false, a, 0)); }                  \
  Float __floatundi##f(uint64_t a) { return float_of(from_scaled(false, a, 0)); }
