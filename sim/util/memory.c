#include "sim/util/memory.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

static void *checked(void *memory) {
  if (memory) return memory;
  fputs("sdcosim: out of memory\n", stderr);
  exit(125);
}

void *allocate(size_t bytes) { return checked(calloc(1, bytes ? bytes : 1)); }

char *copy_string(const char *text) { return checked(strdup(text)); }

char *format_string(const char *format, ...) {
  char *text;
  va_list arguments;
  va_start(arguments, format);
  int length = vasprintf(&text, format, arguments);
  va_end(arguments);
  return checked(length < 0 ? NULL : text);
}

FILE *string_stream(char **text, size_t *length) { return checked(open_memstream(text, length)); }

/* The capacity is not stored: it is the count rounded up to a power of two. */
void *grow_array(void *items, size_t count, size_t item_bytes) {
  if (count & (count - 1)) return items;
  return checked(reallocarray(items, count ? 2 * count : 1, item_bytes));
}
