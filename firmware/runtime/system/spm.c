/* Copying to and from the data scratchpad. */
#include <machine/spm.h>
#include <string.h>

typedef unsigned __attribute__((may_alias)) Word;

unsigned spm_block_shift;

static size_t whole_words(size_t destination, size_t source, size_t count) {
  return (destination | source) % 4 == 0 ? count / 4 : 0;
}

_SPM void *spm_copy_from_ext(_SPM void *destination, const void *source, size_t count) {
  size_t words = whole_words((size_t)destination, (size_t)source, count);
  for (size_t i = 0; i < words; i++) ((_SPM Word *)destination)[i] = ((const Word *)source)[i];
  for (size_t i = 4 * words; i < count; i++)
    ((_SPM char *)destination)[i] = ((const char *)source)[i];
  return destination;
}

void *spm_copy_to_ext(void *destination, _SPM const void *source, size_t count) {
  size_t words = whole_words((size_t)destination, (size_t)source, count);
  for (size_t i = 0; i < words; i++) ((Word *)destination)[i] = ((_SPM const Word *)source)[i];
  for (size_t i = 4 * words; i < count; i++)
    ((char *)destination)[i] = ((_SPM const char *)source)[i];
  return destination;
}

/* Without a copying engine, a detour through the scratchpad would only be slower. */
void *spm_memmove(void *destination, const void *source, size_t count) {
  return memmove(destination, source, count);
}
