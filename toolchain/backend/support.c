#include "toolchain/backend/support.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>

enum { CHUNK_SIZE = 1 << 20 };

typedef struct Chunk {
  struct Chunk *previous;
  size_t used, size;
  _Alignas(16) char bytes[];
} Chunk;

struct MapEntry {
  const void *key;
  void *value;
};

static Chunk *chunk;
static jmp_buf on_failure;
static const char *context_kind, *context_name;
static char failure[1024];

bool run_guarded(void (*work)(void *), void *argument, char **error) {
  failure[0] = '\0';
  context_kind = NULL;
  if (setjmp(on_failure) == 0) work(argument);
  while (chunk) {
    Chunk *previous = chunk->previous;
    free(chunk);
    chunk = previous;
  }
  if (failure[0]) *error = strdup(failure);
  return !failure[0];
}

void fail_context(const char *kind, const char *name) {
  context_kind = kind;
  context_name = name;
}

void fail(const char *pattern, ...) {
  int used = 0;
  if (context_kind)
    used = snprintf(failure, sizeof failure, "in %s '%.300s': ", context_kind, context_name);
  va_list arguments;
  va_start(arguments, pattern);
  vsnprintf(failure + used, sizeof failure - used, pattern, arguments);
  va_end(arguments);
  longjmp(on_failure, 1);
}

void *arena_alloc(size_t size) {
  size = (size + 7) & ~(size_t)7;
  if (!chunk || chunk->used + size > chunk->size) {
    size_t capacity = size > CHUNK_SIZE ? size : CHUNK_SIZE;
    Chunk *fresh = calloc(1, sizeof(Chunk) + capacity);
    if (!fresh) fail("out of memory");
    fresh->previous = chunk;
    fresh->size = capacity;
    chunk = fresh;
  }
  chunk->used += size;
  return chunk->bytes + chunk->used - size;
}

char *format(const char *pattern, ...) {
  va_list arguments;
  va_start(arguments, pattern);
  size_t size = (size_t)vsnprintf(NULL, 0, pattern, arguments) + 1;
  va_end(arguments);
  char *text = arena_alloc(size);
  va_start(arguments, pattern);
  vsnprintf(text, size, pattern, arguments);
  va_end(arguments);
  return text;
}

void *grow_array(void *items, int count, int *capacity, size_t item_size) {
  if (count < *capacity) return items;
  *capacity = count ? 2 * count : 2;
  void *larger = arena_alloc(*capacity * item_size);
  if (count) memcpy(larger, items, count * item_size);
  return larger;
}

static struct MapEntry *find_entry(const Map *map, const void *key) {
  size_t index = (uintptr_t)key * 0x9e3779b97f4a7c15u >> 32;
  for (;; index++) {
    struct MapEntry *entry = &map->entries[index & (map->capacity - 1)];
    if (!entry->key || entry->key == key) return entry;
  }
}

void *map_get(const Map *map, const void *key) {
  return map->count ? find_entry(map, key)->value : NULL;
}

void map_put(Map *map, const void *key, void *value) {
  if (2 * map->count >= map->capacity) {
    Map larger = {.count = map->count, .capacity = max_int(64, 4 * map->capacity)};
    larger.entries = NEW(struct MapEntry, larger.capacity);
    for (int i = 0; i < map->capacity; i++)
      if (map->entries[i].key) *find_entry(&larger, map->entries[i].key) = map->entries[i];
    *map = larger;
  }
  struct MapEntry *entry = find_entry(map, key);
  if (!entry->key) map->count++;
  *entry = (struct MapEntry){key, value};
}
