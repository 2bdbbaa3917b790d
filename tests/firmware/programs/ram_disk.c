/* A user's own disk layer, with only the thesis's four functions. Writes to block 40 go astray
 * if LOSE_A_BLOCK is defined. */
#include <string.h>

#include "libsd/sddisk.h"

static uint8_t blocks[256][DISK_BLOCK_BYTES];

int disk_init(void) { return 0; }

int disk_info(DiskInfo *info) {
  info->initialized = 1;
  info->block_sz = DISK_BLOCK_BYTES;
  return 0;
}

int disk_read(uint32_t block, uint8_t *buf, uint32_t count) {
  memcpy(buf, blocks[block], count * DISK_BLOCK_BYTES);
  return 0;
}

int disk_write(uint32_t block, const uint8_t *buf, uint32_t count) {
#ifdef LOSE_A_BLOCK
  if (block == 40) return 0;
#endif
  memcpy(blocks[block], buf, count * DISK_BLOCK_BYTES);
  return 0;
}
