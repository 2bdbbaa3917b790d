/* Where code comes from: the method cache, the instruction scratchpad and the boot ROM. */
#ifndef SIM_ENGINE_FAST_METHOD_CACHE_H
#define SIM_ENGINE_FAST_METHOD_CACHE_H

#include "sim/board/board.h"
#include "sim/engine/fast/common.h"

#define CACHED_CODE_BASE 0x20000u
#define METHOD_CACHE_WORDS 2048u
#define METHOD_CACHE_BLOCKS 16u
#define ISPM_WORDS (BOARD_ISPM_BYTES / 4)

/* Twice the blocks, so that one which has just left can still run its delay slots. */
#define METHOD_CACHE_RECORDS (2 * METHOD_CACHE_BLOCKS)
#define UNCACHED_RECORDS 16u
#define METHOD_CACHE_HINTS 512u
#define ISPM_STORE_SLOTS 4u

struct Translation;

/* The code at one base address. */
typedef struct {
  uint32_t base;
  uint32_t length;                 /* in words */
  uint64_t miss_from;              /* the first cycle in which a lookup no longer finds it */
  struct Translation *translation; /* null until needed, and whenever the words may have changed */
  const uint32_t *memory;
  uint32_t position, mask;
} Code;

typedef struct {
  Code *hints[METHOD_CACHE_HINTS];
  Code records[METHOD_CACHE_RECORDS + UNCACHED_RECORDS];
  uint64_t loaded, evicted; /* blocks since reset */
  uint32_t used_words, next_position;
  unsigned next_uncached;
  uint32_t ring[METHOD_CACHE_WORDS];
  uint32_t ispm[ISPM_WORDS];
  /* Stores to the scratchpad that the bundles already fetched must not see, by slots to go. */
  struct {
    uint32_t index, word;
  } ispm_stores[ISPM_STORE_SLOTS];
  unsigned ispm_stores_due; /* bit i: ispm_stores[i] is in use */
} MethodCache;

static inline uint32_t code_word(const Code *code, uint32_t offset) {
  return code->memory[(code->position + offset) & code->mask];
}

void method_cache_reset(MethodCache *cache, const Board *board);

Code *method_cache_search(MethodCache *cache, uint32_t base, uint64_t cycle);

static inline Code **method_cache_hint(MethodCache *cache, uint32_t base) {
  return &cache->hints[base / 16 % METHOD_CACHE_HINTS];
}

/* Null if the code has to be loaded. Changes nothing that a program could notice. */
static inline Code *method_cache_find(MethodCache *cache, uint32_t base, uint64_t cycle) {
  Code *code = *method_cache_hint(cache, base);
  if (code->base == base && cycle < code->miss_from) return code;
  return method_cache_search(cache, base, cycle);
}

/* For a transfer from `running` that found nothing. Its stall, which may be NEVER, begins in the
 * cycle `first`. */
Code *method_cache_load(MethodCache *cache, const Board *board, const Code *running, uint32_t base,
                        uint64_t first, uint64_t *stall);

/* Lookups miss from `cycle` on. */
void method_cache_invalidate(MethodCache *cache, uint64_t cycle);

void method_cache_store_ispm(MethodCache *cache, uint32_t address, uint32_t word);
/* To be called after each slot while ispm_stores_due is not 0. */
void method_cache_age_ispm_stores(MethodCache *cache);

void method_cache_forget_translations(MethodCache *cache);

#endif
