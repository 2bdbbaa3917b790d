#include "sim/util/strings.h"

#include <ctype.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "sim/util/memory.h"
#include "sim/util/text.h"

void strings_take(Strings *list, char *text) {
  if (!list->items) list->items = grow_array(NULL, 0, sizeof(char *));
  list->items = grow_array(list->items, list->count + 1, sizeof(char *));
  list->items[list->count++] = text;
  list->items[list->count] = NULL;
}

void strings_add(Strings *list, const char *text) { strings_take(list, copy_string(text)); }

void strings_extend(Strings *list, const Strings *more) {
  for (size_t i = 0; i < more->count; i++) strings_add(list, more->items[i]);
}

void strings_split(Strings *list, const char *text, const char *separators) {
  char *copy = copy_string(text), *rest = copy;
  while (rest) {
    const char *piece = text_trim(strsep(&rest, separators));
    if (*piece) strings_add(list, piece);
  }
  free(copy);
}

void strings_split_words(Strings *list, const char *text) {
  while (*(text += strspn(text, " \t"))) {
    char *word = copy_string(text), *out = word, quote = 0;
    for (; *text && (quote || !isblank((unsigned char)*text)); text++) {
      if (*text == quote)
        quote = 0;
      else if (!quote && (*text == '\'' || *text == '"'))
        quote = *text;
      else if (!quote && *text == '\\' && text[1])
        *out++ = *++text;
      else
        *out++ = *text;
    }
    *out = '\0';
    strings_take(list, word);
  }
}

bool strings_contain(const Strings *list, const char *text) {
  for (size_t i = 0; i < list->count; i++)
    if (strcmp(list->items[i], text) == 0) return true;
  return false;
}

char *strings_join(const Strings *list, const char *separator) {
  char *text;
  size_t length;
  FILE *out = string_stream(&text, &length);
  for (size_t i = 0; i < list->count; i++) fprintf(out, "%s%s", i ? separator : "", list->items[i]);
  fclose(out);
  return text;
}

/* Levenshtein's, blind to case and to all but the start of very long words. */
static size_t edit_distance(const char *a, const char *b) {
  enum { LONGEST = 96 };
  size_t row[LONGEST + 1], b_length = strnlen(b, LONGEST);
  for (size_t j = 0; j <= b_length; j++) row[j] = j;
  for (size_t i = 0; a[i] && i < LONGEST; i++) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j <= b_length; j++) {
      size_t swap = diagonal + (tolower((unsigned char)a[i]) != tolower((unsigned char)b[j - 1]));
      diagonal = row[j];
      row[j] = MIN(swap, MIN(row[j], row[j - 1]) + 1);
    }
  }
  return row[b_length];
}

const char *strings_nearest(const Strings *list, const char *word) {
  const char *nearest = NULL;
  size_t least = SIZE_MAX;
  for (size_t i = 0; i < list->count; i++) {
    size_t distance = edit_distance(word, list->items[i]);
    if (distance > 1 && text_starts_with(list->items[i], word)) distance = 1;
    if (distance < least) {
      least = distance;
      nearest = list->items[i];
    }
  }
  return nearest;
}

void strings_free(Strings *list) {
  for (size_t i = 0; i < list->count; i++) free(list->items[i]);
  free(list->items);
  *list = (Strings){0};
}
