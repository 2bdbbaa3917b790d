// Memory, containers and errors for one run of the back end.
#ifndef TOOLCHAIN_BACKEND_SUPPORT_H
#define TOOLCHAIN_BACKEND_SUPPORT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

// Calls work(argument), then frees all that it allocated. Returns false if it called fail().
bool run_guarded(void (*work)(void *), void *argument, char **error);

// Names what later failures are about, such as "function" and "main".
void fail_context(const char *kind, const char *name);
_Noreturn void fail(const char *pattern, ...) __attribute__((format(printf, 1, 2)));

// Zeroed memory that lasts until run_guarded() returns.
void *arena_alloc(size_t size) __attribute__((returns_nonnull));
char *format(const char *pattern, ...) __attribute__((format(printf, 1, 2)));
void *grow_array(void *items, int count, int *capacity, size_t item_size)
    __attribute__((returns_nonnull));

// NOLINTBEGIN(bugprone-macro-parentheses,bugprone-sizeof-expression)
#define NEW(Type, count) ((Type *)arena_alloc(sizeof(Type) * (size_t)(count)))

#define VECTOR(Type)                                                                               \
  struct {                                                                                         \
    Type *at;                                                                                      \
    int count, capacity;                                                                           \
  }

#define PUSH(vector, ...)                                                                          \
  do {                                                                                             \
    (vector).at =                                                                                  \
        grow_array((vector).at, (vector).count, &(vector).capacity, sizeof *(vector).at);          \
    (vector).at[(vector).count] = (__VA_ARGS__);                                                   \
    (vector).count++;                                                                              \
  } while (0)

#define SORT(vector, compare)                                                                      \
  ((vector).count ? qsort((vector).at, (vector).count, sizeof *(vector).at, compare) : (void)0)

// Declares `item` as each element in turn, including those pushed on the way.
#define EACH(item, vector)                                                                         \
  for (int item##_index = 0, item##_go = 1; item##_go && item##_index < (vector).count;            \
       item##_index++)                                                                             \
    for (__typeof__(*(vector).at) item = (item##_go = 0, (vector).at[item##_index]); !item##_go;   \
         item##_go = 1)

#define LENGTH(array) ((int)(sizeof(array) / sizeof *(array)))
// NOLINTEND(bugprone-macro-parentheses,bugprone-sizeof-expression)

// A hash table keyed by address. All zeros is an empty one.
typedef struct {
  struct MapEntry *entries;
  int count, capacity;
} Map;

void *map_get(const Map *map, const void *key);
void map_put(Map *map, const void *key, void *value);

static inline int min_int(int a, int b) { return a < b ? a : b; }
static inline int max_int(int a, int b) { return a > b ? a : b; }
static inline int round_up(int value, int unit) { return (value + unit - 1) / unit * unit; }
static inline bool is_power_of_two(uint32_t value) { return value && !(value & (value - 1)); }
static inline uint32_t low_mask(int bits) { return bits >= 32 ? ~0u : (1u << bits) - 1; }
static inline bool starts_with(const char *text, const char *prefix) {
  return strncmp(text, prefix, strlen(prefix)) == 0;
}

#endif
