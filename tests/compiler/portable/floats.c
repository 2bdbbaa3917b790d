/* Soft floating point, bit for bit against the host's hardware. */
#include "show.h"

#include <math.h>
#include <string.h>

static NOINLINE void mix_number(double number) {
  uint64_t bits;
  memcpy(&bits, &number, sizeof bits);
  mix(isnan(number) ? 1 : bits);
}

#define OPERATIONS(Type, name)                                                                     \
  static NOINLINE void name(Type a, Type b, uint64_t integer) {                                    \
    mix_number(a + b);                                                                             \
    mix_number(a - b);                                                                             \
    mix_number(a *b);                                                                              \
    mix_number(a / b);                                                                             \
    mix_number(a < b ? -a : __builtin_fabs(b));                                                    \
    mix((a < b) | (a <= b) << 1 | (a > b) << 2 | (a >= b) << 3 | (a == b) << 4 | (a != b) << 5);   \
    mix(!(a < b) | !!isunordered(a, b) << 1 | !!islessgreater(a, b) << 2 | !!isinf(a) << 3);       \
    if (a > -2e9 && a < 2e9) mix((int32_t)a);                                                      \
    if (a > -1 && a < 4e9) mix((uint32_t)a);                                                       \
    if (a > -9e18 && a < 9e18) mix((int64_t)a);                                                    \
    if (a > -1 && a < 18e18) mix((uint64_t)a);                                                     \
    mix_number((Type)integer);                                                                     \
    mix_number((Type)(int64_t)integer);                                                            \
    mix_number((Type)(uint32_t)integer);                                                           \
    mix_number((Type)(int32_t)integer);                                                            \
    mix_number((Type)(int8_t)integer);                                                             \
  }

OPERATIONS(float, singles)
OPERATIONS(double, doubles)

/* These have exact results, so any two libraries agree. */
static NOINLINE void exact_functions(double a, double b) {
  mix_number(floor(a));
  mix_number(ceil(a));
  mix_number(trunc(a));
  mix_number(round(a));
  mix_number(sqrt(a));
  mix_number(fmod(a, b));
  mix_number(copysign(a, isnan(b) ? 1 : b));
  mix_number(sqrtf((float)a));
  mix_number(ldexp(a, -1030));
}

static NOINLINE double _Complex rotate(double _Complex point, float _Complex by) {
  return point * by / __builtin_complex(0.0, 2.0);
}

static double any_number(void) {
  double fraction = (double)(int64_t)any_size();
  return ldexp(fraction, (int)(next_random() % 160) - 110);
}

int main(void) {
  static const double edges[] = {0,     -0.0, 1,       -1.5,     0.1, 5e-324,
                                 1e-40, 3e38, 1.7e308, INFINITY, NAN};
  for (int i = 0; i < COUNT(edges) * COUNT(edges); i++) {
    double a = edges[i / COUNT(edges)], b = edges[i % COUNT(edges)];
    singles((float)a, (float)b, i);
    doubles(a, b, -i);
    exact_functions(a, b);
  }
  show("edges");
  for (int i = 0; i < 300; i++) {
    double a = any_number(), b = any_number();
    singles((float)a, (float)b, any_size());
    doubles(a, b, any_size());
    exact_functions(a, b);
  }
  show("random");
  double _Complex turned = rotate(__builtin_complex(3.0, -4.5), __builtin_complex(0.5f, 2.0f));
  mix_number(__real__ turned);
  mix_number(__imag__ turned);
  show("complex");
  return 0;
}
