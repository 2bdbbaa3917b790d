#include "words.h"

/* How many bytes, in whole words, are the same. `left` is aligned. */
static size_t equal_words(const Word *left, const unsigned char *right, size_t count) {
  unsigned skipped = misalignment(right);
  const Word *other = (const Word *)(right - skipped), *word = left, *end = left + count / 4;
  if (skipped == 0)
    while (word != end && *word == *other++) word++;
  else
    for (; word != end && *word == straddling(other[0], other[1], skipped); other++) word++;
  return 4 * (word - left);
}

int memcmp(const void *first, const void *second, size_t count) {
  const unsigned char *left = first, *right = second;
  size_t i = 0;
  if (count >= 8) {
    while (misalignment(left + i) && left[i] == right[i]) i++;
    if (!misalignment(left + i)) i += equal_words((const Word *)(left + i), right + i, count - i);
  }
  for (; i < count; i++)
    if (left[i] != right[i]) return left[i] - right[i];
  return 0;
}

/* LLVM calls this where only equality matters. */
int bcmp(const void *first, const void *second, size_t count)
    __attribute__((weak, alias("memcmp")));
