/* A slot at `shift` covers 2^shift blocks. It is null where the image shows through, one of the
 * two fill marks, a block's data if shift is 0, and otherwise an array of FAN slots. */
#include "sdmodel/src/overlay.h"

#include <stdlib.h>
#include <string.h>

enum { STEP = 8, FAN = 1 << STEP, ROOT_SHIFT = 32 };

static const char marks[2];
#define ZEROS ((void *)&marks[0])
#define ONES ((void *)&marks[1])

static bool is_uniform(const void *slot) { return !slot || slot == ZEROS || slot == ONES; }

bool sdmi_block_is_zero(const uint8_t *data) {
  return !data[0] && memcmp(data, data + 1, SDM_BLOCK_BYTES - 1) == 0;
}

static void replace(void **slot, unsigned shift, void *mark) {
  if (!is_uniform(*slot)) {
    for (int i = 0; shift && i < FAN; i++) replace((void **)*slot + i, shift - STEP, NULL);
    free(*slot);
  }
  *slot = mark;
}

/* The slots below this one, made if need be. */
static void **open_up(void **slot) {
  if (!is_uniform(*slot)) return *slot;
  void **children = malloc(FAN * sizeof *children);
  if (!children) return NULL;
  for (int i = 0; i < FAN; i++) children[i] = *slot;
  *slot = children;
  return children;
}

void sdmi_overlay_clear(Overlay *overlay) { replace(&overlay->root, ROOT_SHIFT, NULL); }

bool sdmi_overlay_read(const Overlay *overlay, uint64_t block, uint8_t *data) {
  void *slot = overlay->root;
  for (unsigned shift = ROOT_SHIFT; shift && !is_uniform(slot); shift -= STEP)
    slot = ((void **)slot)[(block >> (shift - STEP)) % FAN];
  if (!slot) return false;
  if (is_uniform(slot))
    memset(data, slot == ONES ? 0xff : 0, SDM_BLOCK_BYTES);
  else
    memcpy(data, slot, SDM_BLOCK_BYTES);
  return true;
}

bool sdmi_overlay_write(Overlay *overlay, uint64_t block, const uint8_t *data) {
  if (sdmi_block_is_zero(data)) return sdmi_overlay_fill(overlay, block, block, false);
  void **slot = &overlay->root;
  for (unsigned shift = ROOT_SHIFT; shift; shift -= STEP) {
    void **children = open_up(slot);
    if (!children) return false;
    slot = &children[(block >> (shift - STEP)) % FAN];
  }
  void *copy = is_uniform(*slot) ? malloc(SDM_BLOCK_BYTES) : *slot;
  if (!copy) return false;
  *slot = memcpy(copy, data, SDM_BLOCK_BYTES);
  return true;
}

/* `first` and `last` count from the start of the slot. */
static bool fill(void **slot, unsigned shift, uint64_t first, uint64_t last, void *mark) {
  if (!shift || last - first + 1 == UINT64_C(1) << shift) {
    replace(slot, shift, mark);
    return true;
  }
  void **children = open_up(slot);
  if (!children) return false;
  shift -= STEP;
  for (uint64_t i = first >> shift; i <= last >> shift; i++) {
    uint64_t start = i << shift, end = ((i + 1) << shift) - 1;
    if (!fill(&children[i], shift, sdmi_max(first, start) - start, sdmi_min(last, end) - start,
              mark))
      return false;
  }
  return true;
}

bool sdmi_overlay_fill(Overlay *overlay, uint64_t first, uint64_t last, bool ones) {
  return fill(&overlay->root, ROOT_SHIFT, first, last, ones ? ONES : ZEROS);
}

static uint64_t next_data(void *slot, unsigned shift, uint64_t from) {
  if (!slot || slot == ZEROS) return SDM_NO_BLOCK;
  if (!shift || slot == ONES) return from;
  shift -= STEP;
  for (uint64_t i = from >> shift; i < FAN; i++) {
    uint64_t start = i << shift;
    uint64_t found = next_data(((void **)slot)[i], shift, sdmi_max(from, start) - start);
    if (found != SDM_NO_BLOCK) return start + found;
  }
  return SDM_NO_BLOCK;
}

uint64_t sdmi_overlay_next_data(const Overlay *overlay, uint64_t from) {
  return from < OVERLAY_BLOCKS ? next_data(overlay->root, ROOT_SHIFT, from) : SDM_NO_BLOCK;
}
