/* A growing list of strings that it owns. It starts as {0}. */
#ifndef SIM_UTIL_STRINGS_H
#define SIM_UTIL_STRINGS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  char **items; /* ends with a null pointer unless empty, so it can serve as an argv */
  size_t count;
} Strings;

void strings_add(Strings *list, const char *text);
/* Adds a string from the heap without copying it. */
void strings_take(Strings *list, char *text);
void strings_extend(Strings *list, const Strings *more);
/* Adds the pieces of `text` between separators, trimmed, leaving out empty ones. */
void strings_split(Strings *list, const char *text, const char *separators);
/* Adds the words of a command line, in which quotes and backslashes keep spaces as in a shell. */
void strings_split_words(Strings *list, const char *text);
bool strings_contain(const Strings *list, const char *text);
char *strings_join(const Strings *list, const char *separator);
/* The item that is most like `word`, for "did you mean"; null if the list is empty. */
const char *strings_nearest(const Strings *list, const char *word);
void strings_free(Strings *list);

#endif
