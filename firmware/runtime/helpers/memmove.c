#include "words.h"

static void copy_downwards(unsigned char *start, const unsigned char *from, size_t count) {
  unsigned char *to = start + count;
  from += count;
  while (to != start && misalignment(to)) *--to = *--from;
  unsigned skipped = misalignment(from);
  for (; to - start >= 4; to -= 4, from -= 4) {
    const Word *source = (const Word *)(from - skipped);
    ((Word *)to)[-1] = skipped ? straddling(source[-1], source[0], skipped) : source[-1];
  }
  while (to != start) *--to = *--from;
}

void *memmove(void *destination, const void *source, size_t count) {
  if ((uintptr_t)destination - (uintptr_t)source >= count)
    copy_upwards(destination, source, count);
  else
    copy_downwards(destination, source, count);
  return destination;
}
