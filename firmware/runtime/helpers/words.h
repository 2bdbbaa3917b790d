/* For the memory functions. A store stalls for 20 cycles whatever its size, so they store whole
 * words wherever they can, and assemble them by shifting when the source is aligned differently.
 * Reading a whole aligned word of which only a part is wanted is harmless on Patmos. */
#ifndef FIRMWARE_RUNTIME_HELPERS_WORDS_H
#define FIRMWARE_RUNTIME_HELPERS_WORDS_H

#include <stddef.h>
#include <stdint.h>

typedef uint32_t __attribute__((may_alias)) Word;

static inline unsigned misalignment(const void *pointer) { return (uintptr_t)pointer % 4; }

/* The big-endian word that starts `skipped` bytes, from 1 to 3, into `first`. */
static inline uint32_t straddling(uint32_t first, uint32_t second, unsigned skipped) {
  return first << 8 * skipped | second >> (32 - 8 * skipped);
}

/* It also serves overlapping ranges, if the destination is the lower one. */
static inline void copy_upwards(unsigned char *to, const unsigned char *from, size_t count) {
  unsigned char *end = to + count;
  if (count >= 4) {
    while (misalignment(to)) *to++ = *from++;
    unsigned skipped = misalignment(from);
    const Word *source = (const Word *)(from - skipped);
    Word *word = (Word *)to, *last = (Word *)(end - misalignment(end));
    from += (unsigned char *)last - to;
    to = (unsigned char *)last;
    if (skipped == 0) {
      while (word != last) *word++ = *source++;
    } else {
      for (uint32_t first = *source, second; word != last; first = second) {
        second = *++source;
        *word++ = straddling(first, second, skipped);
      }
    }
  }
  while (to != end) *to++ = *from++;
}

#endif
