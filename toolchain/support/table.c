/* A hash table with open addressing. */
#include "toolchain/support/support.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct TableEntry {
  const char *name;
  void *value;
};

static struct TableEntry *find(const Table *table, const char *name) {
  uint32_t hash = 2166136261u; /* FNV-1a */
  for (const char *c = name; *c; c++) hash = (hash ^ (unsigned char)*c) * 16777619u;
  for (;; hash++) {
    struct TableEntry *entry = &table->entries[hash & (table->capacity - 1)];
    if (!entry->name || strcmp(entry->name, name) == 0) return entry;
  }
}

static void grow(Table *table) {
  Table old = *table;
  table->capacity = old.capacity ? 4 * old.capacity : 64;
  table->entries = allocate(table->capacity * sizeof *table->entries);
  for (size_t i = 0; i < old.capacity; i++)
    if (old.entries[i].name) *find(table, old.entries[i].name) = old.entries[i];
  free(old.entries);
}

void *table_get(const Table *table, const char *name) {
  return table->capacity ? find(table, name)->value : NULL;
}

void table_put(Table *table, const char *name, void *value) {
  if (2 * table->count >= table->capacity) grow(table);
  struct TableEntry *entry = find(table, name);
  if (!entry->name) table->count++;
  *entry = (struct TableEntry){name, value};
}
