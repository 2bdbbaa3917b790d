/* The blocks that differ from the image: a tree over 32-bit block numbers, in which a whole
 * branch of zeros or of ones costs nothing. */
#ifndef SDMODEL_OVERLAY_H
#define SDMODEL_OVERLAY_H

#include "sdmodel/src/common.h"

#define OVERLAY_BLOCKS (UINT64_C(1) << 32)

typedef struct {
  void *root;
} Overlay;

void sdmi_overlay_clear(Overlay *overlay);
/* False, leaving `data` alone, if the block is the image's. */
bool sdmi_overlay_read(const Overlay *overlay, uint64_t block, uint8_t *data);
/* These two return false if memory has run out. */
bool sdmi_overlay_write(Overlay *overlay, uint64_t block, const uint8_t *data);
bool sdmi_overlay_fill(Overlay *overlay, uint64_t first, uint64_t last, bool ones);
/* The first block from `from` on that is held here and is not all zeros, or SDM_NO_BLOCK. */
uint64_t sdmi_overlay_next_data(const Overlay *overlay, uint64_t from);

bool sdmi_block_is_zero(const uint8_t *data);

#endif
