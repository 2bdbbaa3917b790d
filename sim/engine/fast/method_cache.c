#include "sim/engine/fast/method_cache.h"

#include <string.h>

#include "sim/engine/fast/memory.h"

#define ALL_RECORDS (METHOD_CACHE_RECORDS + UNCACHED_RECORDS)

static const uint32_t boot_rom = 0x04800000; /* brnd 0 */

void method_cache_reset(MethodCache *cache, const Board *board) {
  memset(cache->records, 0, sizeof cache->records);
  for (unsigned i = 0; i < METHOD_CACHE_HINTS; i++) cache->hints[i] = cache->records;
  cache->loaded = cache->evicted = 0;
  cache->used_words = cache->next_position = cache->ispm_stores_due = 0;
  memcpy(cache->ispm, board->ispm, sizeof cache->ispm);
}

Code *method_cache_search(MethodCache *cache, uint32_t base, uint64_t cycle) {
  for (Code *code = cache->records; code < cache->records + ALL_RECORDS; code++)
    if (code->base == base && cycle < code->miss_from)
      return *method_cache_hint(cache, base) = code;
  return NULL;
}

static Code *describe_uncached(MethodCache *cache, const Code *running, uint32_t base) {
  Code *code;
  do code = &cache->records[METHOD_CACHE_RECORDS + cache->next_uncached++ % UNCACHED_RECORDS];
  while (code == running);
  bool in_rom = base < BOARD_ISPM_BASE;
  *code = (Code){.base = base,
                 .length = ISPM_WORDS,
                 .miss_from = NEVER,
                 .memory = in_rom ? &boot_rom : cache->ispm,
                 .position = base / 4,
                 .mask = in_rom ? 0 : ISPM_WORDS - 1};
  return code;
}

static uint32_t space_for(uint32_t words) { return words + words % 2; }

static void evict_oldest(MethodCache *cache, uint64_t miss_from) {
  Code *code = &cache->records[cache->evicted++ % METHOD_CACHE_RECORDS];
  code->miss_from = earlier(code->miss_from, miss_from);
  code->translation = NULL;
  cache->used_words -= space_for(code->length);
}

/* The hardware looks at one entry a cycle, and the first time round at the unused ones too. */
static void make_room(MethodCache *cache, uint64_t first_look) {
  if (cache->evicted == 0) first_look += METHOD_CACHE_BLOCKS - cache->loaded;
  while (cache->used_words > METHOD_CACHE_WORDS) evict_oldest(cache, ++first_look);
}

Code *method_cache_load(MethodCache *cache, const Board *board, const Code *running, uint32_t base,
                        uint64_t first, uint64_t *stall) {
  *stall = 0;
  if (base < CACHED_CODE_BASE) return describe_uncached(cache, running, base);

  /* The size has eleven bits, and 0 stands for the whole cache. */
  uint32_t length = (board->sram[sram_index(base - 4)] / 4 - 1) % METHOD_CACHE_WORDS + 1;
  uint32_t lead = (base - 4) % BURST_BYTES / 4;
  if (length == METHOD_CACHE_WORDS && lead != 3) {
    *stall = NEVER;
    return describe_uncached(cache, running, 0);
  }
  *stall = BURST_CYCLES * ((lead + 1 + length + 3) / 4);

  if (cache->loaded - cache->evicted == METHOD_CACHE_BLOCKS) evict_oldest(cache, first);
  Code *code = &cache->records[cache->loaded++ % METHOD_CACHE_RECORDS];
  *code = (Code){.base = base,
                 .length = length,
                 .miss_from = NEVER,
                 .memory = cache->ring,
                 .position = cache->next_position,
                 .mask = METHOD_CACHE_WORDS - 1};
  for (uint32_t i = 0; i < length; i++)
    cache->ring[(code->position + i) % METHOD_CACHE_WORDS] = board->sram[sram_index(base + 4 * i)];
  cache->next_position += space_for(length);
  cache->used_words += space_for(length);
  make_room(cache, first + 19 + lead);
  return *method_cache_hint(cache, base) = code;
}

void method_cache_invalidate(MethodCache *cache, uint64_t cycle) {
  for (Code *code = cache->records; code < cache->records + METHOD_CACHE_RECORDS; code++)
    code->miss_from = earlier(code->miss_from, cycle);
}

void method_cache_store_ispm(MethodCache *cache, uint32_t address, uint32_t word) {
  cache->ispm_stores[ISPM_STORE_SLOTS - 1].index = address / 4 % ISPM_WORDS;
  cache->ispm_stores[ISPM_STORE_SLOTS - 1].word = word;
  cache->ispm_stores_due |= 1u << (ISPM_STORE_SLOTS - 1);
}

void method_cache_age_ispm_stores(MethodCache *cache) {
  if (cache->ispm_stores_due & 1) {
    cache->ispm[cache->ispm_stores[0].index] = cache->ispm_stores[0].word;
    for (unsigned i = METHOD_CACHE_RECORDS; i < ALL_RECORDS; i++)
      cache->records[i].translation = NULL;
  }
  for (unsigned i = 1; i < ISPM_STORE_SLOTS; i++) cache->ispm_stores[i - 1] = cache->ispm_stores[i];
  cache->ispm_stores_due >>= 1;
}

void method_cache_forget_translations(MethodCache *cache) {
  for (unsigned i = 0; i < ALL_RECORDS; i++) cache->records[i].translation = NULL;
}
