/* The store of translated blocks. A block is known by its base and its words, so a translation
 * outlives eviction from the method cache, and code that has changed gets a new one. */
#include "sim/engine/fast/quick.h"

#include <stdlib.h>

#define BUCKETS 4096u
#define BYTE_BUDGET (32u << 20)
/* Versions of one block that are kept, which bounds the search for a program that rewrites itself.
 */
#define VERSION_BUDGET 64u

struct Translations {
  Translation *buckets[BUCKETS];
  size_t bytes;
  bool crowded;
};

Translations *translations_create(void) { return calloc(1, sizeof(Translations)); }

static void free_block(Translation *block) {
  for (uint32_t i = 0; i < block->length * SHIELD_VALUES; i++) free(block->traces[i]);
  free(block->words);
  free(block->reads);
  free(block);
}

static void free_blocks(Translations *all) {
  for (unsigned i = 0; i < BUCKETS; i++) {
    while (all->buckets[i]) {
      Translation *block = all->buckets[i];
      all->buckets[i] = block->next;
      free_block(block);
    }
  }
  all->bytes = 0;
  all->crowded = false;
}

void translations_destroy(Translations *all) {
  if (all) free_blocks(all);
  free(all);
}

bool translations_prune(Translations *all) {
  if (all->bytes < BYTE_BUDGET && !all->crowded) return false;
  free_blocks(all);
  return true;
}

static bool describes(const Translation *block, const Code *code) {
  if (block->base != code->base || block->length != code->length) return false;
  uint32_t difference = 0;
  for (uint32_t i = 0; i < code->length; i++) difference |= block->words[i] ^ code_word(code, i);
  return difference == 0;
}

static Translation *create_block(Translations *all, const Code *code) {
  uint32_t length = code->length;
  size_t bytes = sizeof(Translation) + sizeof(void *) * length * SHIELD_VALUES;
  Translation *block = calloc(1, bytes);
  if (!block) return NULL;
  block->base = code->base;
  block->length = length;
  block->words = calloc(length, sizeof *block->words);
  block->reads = calloc(length, sizeof *block->reads);
  if (!block->words || !block->reads) {
    free_block(block);
    return NULL;
  }
  for (uint32_t i = 0; i < length; i++) block->words[i] = code_word(code, i);
  translate_find_reads(block);
  all->bytes += bytes + length * (sizeof *block->words + sizeof *block->reads);
  return block;
}

Translation *translations_find(Translations *all, const Code *code) {
  Translation **bucket = &all->buckets[code->base / 16 % BUCKETS];
  unsigned versions = 0;
  for (Translation *block = *bucket; block; block = block->next, versions++)
    if (describes(block, code)) return block;
  if (versions >= VERSION_BUDGET) all->crowded = true;
  Translation *block = create_block(all, code);
  if (!block) return NULL;
  block->next = *bucket;
  return *bucket = block;
}

const MicroOp *translations_add_trace(Translations *all, Translation *block, Place entry) {
  size_t bytes = 0;
  MicroOp *trace = translate_trace(block, entry, &bytes);
  all->bytes += bytes;
  return block->traces[entry.offset * SHIELD_VALUES + entry.shield] = trace;
}
