/* Sizes, alignments and predefined macros. */
#include "check.h"

#include <setjmp.h>
#include <stddef.h>
#include <stdint.h>
#include <time.h>

#if __patmos__ != 1 || __PATMOS__ != 1 || SOFT_FLOAT != 1 || __BYTE_ORDER__ != __ORDER_BIG_ENDIAN__
#error "Patmos's macros are missing"
#endif
#if defined sparc || defined __sparc || defined __sparc__ || defined __sparcv8
#error "SPARC's macros are there"
#endif

#define OFFSET_AFTER_CHAR(Type)                                                                    \
  offsetof(                                                                                        \
      struct {                                                                                     \
        char first;                                                                                \
        Type second;                                                                               \
      },                                                                                           \
      second)

struct Mixed {
  char tag;
  long long wide;
  double reals[2];
} mixed = {1, 0x0102030405060708, {0.5, 2}};

struct Bits {
  char first;
  int crossing : 30;
  long long wide : 40;
};

struct Aligned {
  char first;
  _Alignas(16) long long second;
} aligned = {1, 2};

static NOINLINE uint32_t word_at(const volatile void *object, int index) {
  return ((const volatile uint32_t __attribute__((may_alias)) *)object)[index];
}

int main(void) {
  int sparc = 3;
  CHECK(sparc == 3 && (char)-1 < 0 && sizeof(long) == 4 && sizeof(long double) == 8);
  CHECK(_Alignof(long long) == 4 && _Alignof(double) == 4 && _Alignof(long double) == 4);
  CHECK(OFFSET_AFTER_CHAR(long unsigned const long int) == 4);
  CHECK(OFFSET_AFTER_CHAR(uint64_t) == 4 && OFFSET_AFTER_CHAR(double _Complex) == 4);
  CHECK(OFFSET_AFTER_CHAR(__complex double) == 4);
  CHECK(sizeof mixed == 28 && word_at(&mixed, 1) == 0x01020304 && word_at(&mixed, 3) == 0x3fe00000);
  CHECK(sizeof(struct Bits) == 16);
  CHECK(sizeof aligned == 32 && word_at(&aligned, 5) == 2);
  CHECK(_Generic(1ull, unsigned long long : 1, default : 0) && (unsigned long long)-1 > 0);
  CHECK(sizeof(clock_t) == 8 && (clock_t)-1 > 0 && sizeof(time_t) == 8 && sizeof(jmp_buf) == 76);
  CHECK(sizeof "long long" == 10);
  return finish();
}
