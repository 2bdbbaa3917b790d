/* Memory, strings and growing text. */
#include "toolchain/support/support.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void *allocate(size_t bytes) {
  void *memory = calloc(1, bytes ? bytes : 1);
  if (!memory) fatal("out of memory");
  return memory;
}

void *list_grow(void *items, size_t needed, size_t *capacity, size_t item_bytes) {
  if (items && needed <= *capacity) return items;
  *capacity = 2 * needed + 8;
  items = reallocarray(items, *capacity, item_bytes);
  if (!items) fatal("out of memory");
  return items;
}

static char *format_arguments(const char *format, va_list arguments) {
  char *string;
  if (vasprintf(&string, format, arguments) < 0) fatal("out of memory");
  return string;
}

char *string_format(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *string = format_arguments(format, arguments);
  va_end(arguments);
  return string;
}

char *string_copy(const char *start, size_t length) {
  return memcpy(allocate(length + 1), start, length);
}

const char *string_after(const char *string, const char *prefix) {
  size_t length = strlen(prefix);
  return strncmp(string, prefix, length) == 0 ? string + length : NULL;
}

bool string_among(const char *word, const char *list) {
  size_t wanted = strlen(word);
  while (*list) {
    size_t length = strcspn(list, " ");
    if (length == wanted && memcmp(list, word, length) == 0) return true;
    list += length + (list[length] == ' ');
  }
  return false;
}

static char *extend(Text *text, size_t count) {
  text->bytes = list_grow(text->bytes, text->length + count + 1, &text->capacity, 1);
  text->length += count;
  text->bytes[text->length] = '\0';
  return text->bytes + text->length - count;
}

void text_add(Text *text, const void *bytes, size_t length) {
  char *place = extend(text, length);
  if (length) memcpy(place, bytes, length);
}

void text_add_string(Text *text, const char *string) { text_add(text, string, strlen(string)); }

void text_add_format(Text *text, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  char *string = format_arguments(format, arguments);
  va_end(arguments);
  text_add_string(text, string);
  free(string);
}

void text_fill(Text *text, int byte, size_t count) { memset(extend(text, count), byte, count); }

const char *text_string(const Text *text) { return text->bytes ? text->bytes : ""; }
