#include "words.h"

void *memset(void *destination, int value, size_t count) {
  unsigned char *to = destination, *end = to + count, byte = value;
  if (count >= 4) {
    while (misalignment(to)) *to++ = byte;
    uint32_t word = byte * 0x01010101u;
    for (unsigned char *last = end - misalignment(end); to != last; to += 4) *(Word *)to = word;
  }
  while (to != end) *to++ = byte;
  return destination;
}
