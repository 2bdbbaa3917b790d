#include "words.h"

void *memcpy(void *destination, const void *source, size_t count) {
  copy_upwards(destination, source, count);
  return destination;
}
