/* What patcc's driver and assembler share: errors, memory, lists, text, tables and files.
 *
 * patcc is short-lived, so an error ends it and little is ever freed. */
#ifndef TOOLCHAIN_SUPPORT_SUPPORT_H
#define TOOLCHAIN_SUPPORT_SUPPORT_H

#include <stdbool.h>
#include <stddef.h>

#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))
#define COUNT_OF(array) (sizeof(array) / sizeof(__typeof__(*(array))))

/* Each prints one line. After report_error(), the next stop_on_errors() exits with 1. */
_Noreturn void fatal(const char *format, ...) PRINTF_LIKE(1);
void report_error(const char *format, ...) PRINTF_LIKE(1);
void report_warning(const char *format, ...) PRINTF_LIKE(1);
void stop_on_errors(void);

/* Zeroed, and never null. */
void *allocate(size_t bytes) __attribute__((returns_nonnull));
#define NEW(Type) ((Type *)allocate(sizeof(Type)))

/* A growing array, empty when zeroed. */
#define LIST(Type)                                                                                 \
  struct {                                                                                         \
    __typeof__(Type) *items;                                                                       \
    size_t count, capacity;                                                                        \
  }
#define PUSH(list, ...)                                                                            \
  ((list).items = list_grow((list).items, (list).count + 1, &(list).capacity,                      \
                            sizeof(__typeof__(*(list).items))),                                    \
   (list).items[(list).count++] = (__VA_ARGS__))
#define EACH(item, list)                                                                           \
  for (__typeof__ (&*(list).items)(item) = (list).items;                                           \
       (item) && (item) < (list).items + (list).count; (item)++)
void *list_grow(void *items, size_t needed, size_t *capacity, size_t item_bytes)
    __attribute__((returns_nonnull));

typedef LIST(const char *) Strings;

char *string_format(const char *format, ...) PRINTF_LIKE(1) __attribute__((returns_nonnull));
char *string_copy(const char *start, size_t length) __attribute__((returns_nonnull));
/* What follows the prefix, or null if the string does not start with it. */
const char *string_after(const char *string, const char *prefix);
/* Whether the word is one of those in a list such as "alpha beta gamma". */
bool string_among(const char *word, const char *list);

/* Growing bytes, empty when zeroed. Once anything was added, a NUL follows them. */
typedef struct {
  char *bytes;
  size_t length, capacity;
} Text;

void text_add(Text *text, const void *bytes, size_t length);
void text_add_string(Text *text, const char *string);
void text_add_format(Text *text, const char *format, ...) PRINTF_LIKE(2);
void text_fill(Text *text, int byte, size_t count);
const char *text_string(const Text *text) __attribute__((returns_nonnull));

/* A map from names to pointers, empty when zeroed. It keeps the names that it is given. */
typedef struct {
  struct TableEntry *entries;
  size_t count, capacity;
} Table;

void *table_get(const Table *table, const char *name);
void table_put(Table *table, const char *name, void *value);

/* The path "-" is standard input or output. */
Text file_read(const char *path);
Text file_read_descriptor(int fd, const char *name);
bool file_is_regular(const char *path);
/* The path with its suffix, if it has one, replaced. */
char *path_with_suffix(const char *path, const char *suffix);
/* Replaces a regular file in one step, so a failure leaves the old one whole. */
void file_write(const char *path, const void *bytes, size_t length, bool executable);
/* An anonymous file with these contents, which child processes inherit. */
int file_in_memory(const void *bytes, size_t length);

bool text_is_utf16(const Text *text);
/* Turns UTF-16 into UTF-8, and drops a byte-order mark. */
Text text_decode(Text text, const char *name);

#endif
