/* Allocation that ends the program, with a message and exit code 125, when memory runs out. */
#ifndef SIM_UTIL_MEMORY_H
#define SIM_UTIL_MEMORY_H

#include <stddef.h>
#include <stdio.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Zeroed. */
void *allocate(size_t bytes) __attribute__((returns_nonnull));
char *copy_string(const char *text) __attribute__((returns_nonnull));
char *format_string(const char *format, ...) __attribute__((format(printf, 1, 2), returns_nonnull));
/* A stream that collects text; `*text` is the caller's once it is closed. */
FILE *string_stream(char **text, size_t *length) __attribute__((returns_nonnull));

/* Makes room for one more item in an array that has only ever been grown by this function. */
void *grow_array(void *items, size_t count, size_t item_bytes) __attribute__((returns_nonnull));

/* Adds an item to the end of `items`, which starts as a null pointer with a count of 0. */
#define APPEND(items, count, ...)                                                                  \
  ((items) = grow_array(items, count, sizeof(items)[0]), (items)[count] = __VA_ARGS__, (count)++)

#endif
