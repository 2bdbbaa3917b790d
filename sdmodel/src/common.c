#include "sdmodel/src/common.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void sdmi_error(SdmError *error, const char *format, ...) {
  if (!error) return;
  SdmError fresh;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(fresh.text, sizeof fresh.text, format, arguments);
  va_end(arguments);
  *error = fresh;
}

void sdmi_append(char *text, size_t size, const char *format, ...) {
  size_t used = strlen(text);
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text + used, size - used, format, arguments);
  va_end(arguments);
}

static int folded(char c) { return c == '-' ? '_' : tolower((unsigned char)c); }

bool sdmi_same_word(const char *text, size_t length, const char *word) {
  while (length && isspace((unsigned char)*text)) text++, length--;
  while (length && isspace((unsigned char)text[length - 1])) length--;
  if (length != strlen(word)) return false;
  for (size_t i = 0; i < length; i++)
    if (folded(text[i]) != folded(word[i])) return false;
  return true;
}
