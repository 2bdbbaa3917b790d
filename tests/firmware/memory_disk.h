/* The disk layer over memory, so that the FAT layer runs on the host. An access outside the
 * allowed blocks aborts the program. */
#ifndef TESTS_FIRMWARE_MEMORY_DISK_H
#define TESTS_FIRMWARE_MEMORY_DISK_H

#include "libsd/sddisk.h"

typedef struct {
  uint8_t *bytes;
  uint64_t blocks;
  uint64_t first_writable, end_writable;
  bool write_protected;

  unsigned starts;
  uint64_t reads, writes; /* of blocks, so far */
  /* Optional. Called before each block moves, with `data` null for a read; false fails the call. */
  bool (*on_block)(uint32_t block, const uint8_t *data);
  bool (*on_sync)(void);
} MemoryDisk;

extern MemoryDisk memory_disk;

void memory_disk_use(uint8_t *bytes, uint64_t blocks);

static inline uint8_t *memory_disk_block(uint64_t block) {
  return memory_disk.bytes + block * DISK_BLOCK_BYTES;
}

#endif
