/* The memory functions, at every alignment, length and overlap that picks another path. */
#include "show.h"

#include <string.h>

static _Alignas(4) unsigned char area[64], other[64];

static NOINLINE void scramble(void) {
  unsigned start = (unsigned)next_random();
  for (int i = 0; i < COUNT(area); i++) {
    area[i] = start + 37 * i;
    other[i] = ~area[i];
  }
}

static NOINLINE void mix_area(const void *returned) {
  uint32_t sum = (const unsigned char *)returned - area;
  for (int i = 0; i < COUNT(area); i++) sum = sum * 33 + area[i];
  mix(sum);
  scramble();
}

#define EACH_CASE(offsets)                                                                         \
  for (int to = 0; to < (offsets); to++)                                                           \
    for (int from = 0; from < (offsets); from++)                                                   \
      for (size_t count = 0; count < 30; count += count < 13 ? 1 : 5)

static int sign(int value) { return (value > 0) - (value < 0); }

int main(void) {
  scramble();
  EACH_CASE(4) mix_area(memcpy(area + to, other + from, count));
  show("memcpy");
  EACH_CASE(9) mix_area(memmove(area + to, area + from, count));
  show("memmove");
  EACH_CASE(4) mix_area(memset(area + to, 0x17e + from, count));
  show("memset");
  EACH_CASE(4) {
    for (size_t odd = 0; odd <= count; odd++) {
      memcpy(other + from, area + to, count);
      other[from + odd] ^= 0x81;
      mix(sign(memcmp(area + to, other + from, count)));
    }
  }
  show("memcmp");
  mix_area(memcpy(area + 1, other + 2, 7));
  mix_area(memcpy(area + 4, other + 8, 24));
  mix_area(memmove(area + 4, area, 16));
  mix_area(memset(area + 3, 0xa5, 11));
  mix(memcmp(area + 1, other, 4) == 0);
  show("constant sizes");
  return 0;
}
