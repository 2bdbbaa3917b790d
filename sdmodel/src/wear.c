/* Writes per block, in a three-level table whose parts are made when first written. */
#include <stdlib.h>

#include "sdmodel/src/monitor.h"

enum { PAGE = 1 << 10, BOOK = 1 << 10, BOOKS = 1 << 12 };
#define BOOK_BLOCKS ((uint64_t)BOOK * PAGE)
#define ALL_BLOCKS (BOOKS * BOOK_BLOCKS)

/* Null if memory has run out. */
static uint32_t *counter(Wear *wear, uint64_t block) {
  if (!wear->pages) wear->pages = calloc(BOOKS, sizeof *wear->pages);
  if (!wear->pages || block >= ALL_BLOCKS) return NULL;
  uint32_t ***book = &wear->pages[block / BOOK_BLOCKS];
  if (!*book) *book = calloc(BOOK, sizeof **book);
  if (!*book) return NULL;
  uint32_t **page = &(*book)[block / PAGE % BOOK];
  if (!*page) *page = calloc(PAGE, sizeof **page);
  return *page ? *page + block % PAGE : NULL;
}

void sdmi_wear_count(SdmMonitor *monitor, uint64_t block) {
  SdmTotals *totals = &monitor->totals;
  uint32_t *writes = counter(&monitor->wear, block);
  totals->blocks_written++;
  if (!writes) return;
  if (++*writes == 1) totals->distinct_blocks_written++;
  if (*writes <= totals->most_writes) return;
  totals->most_writes = *writes;
  totals->most_written_block = block;
}

void sdmi_wear_free(Wear *wear) {
  for (int book = 0; wear->pages && book < BOOKS; book++) {
    for (int page = 0; wear->pages[book] && page < BOOK; page++) free(wear->pages[book][page]);
    free(wear->pages[book]);
  }
  free(wear->pages);
}

static uint32_t **book_of(const Wear *wear, uint64_t block) {
  return wear->pages && block < ALL_BLOCKS ? wear->pages[block / BOOK_BLOCKS] : NULL;
}

uint64_t sdm_monitor_writes(const SdmMonitor *monitor, uint64_t block) {
  uint32_t **book = book_of(&monitor->wear, block);
  const uint32_t *page = book ? book[block / PAGE % BOOK] : NULL;
  return page ? page[block % PAGE] : 0;
}

uint64_t sdm_monitor_next_written(const SdmMonitor *monitor, uint64_t from) {
  while (from < ALL_BLOCKS && !sdm_monitor_writes(monitor, from)) {
    uint32_t **book = book_of(&monitor->wear, from);
    uint64_t empty = !book ? BOOK_BLOCKS : !book[from / PAGE % BOOK] ? PAGE : 1;
    from += empty - from % empty;
  }
  return from < ALL_BLOCKS ? from : SDM_NO_BLOCK;
}
