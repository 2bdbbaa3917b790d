#include "tests/firmware/memory_disk.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

MemoryDisk memory_disk;

void memory_disk_use(uint8_t *bytes, uint64_t blocks) {
  memory_disk = (MemoryDisk){.bytes = bytes, .blocks = blocks, .end_writable = blocks};
}

static int result(bool success) {
  errno = success ? 0 : EIO;
  return success ? 0 : -1;
}

static void demand_inside(uint64_t block, uint32_t count, uint64_t first, uint64_t end) {
  if (block >= first && block + count <= end) return;
  fprintf(stderr, "an access to block %llu is out of bounds\n", (unsigned long long)block);
  abort();
}

int disk_init(void) {
  memory_disk.starts++;
  return result(memory_disk.bytes);
}

int disk_info(DiskInfo *info) {
  *info = (DiskInfo){.initialized = memory_disk.bytes != NULL,
                     .block_sz = DISK_BLOCK_BYTES,
                     .block_count = memory_disk.blocks,
                     .write_protected = memory_disk.write_protected};
  return result(true);
}

int disk_read(uint32_t block, uint8_t *buf, uint32_t count) {
  demand_inside(block, count, 0, memory_disk.blocks);
  for (; count; count--, block++, buf += DISK_BLOCK_BYTES) {
    if (memory_disk.on_block && !memory_disk.on_block(block, NULL)) return result(false);
    memcpy(buf, memory_disk_block(block), DISK_BLOCK_BYTES);
    memory_disk.reads++;
  }
  return result(true);
}

int disk_write(uint32_t block, const uint8_t *buf, uint32_t count) {
  uint64_t end = memory_disk.write_protected ? 0 : memory_disk.end_writable;
  demand_inside(block, count, memory_disk.first_writable, end);
  for (; count; count--, block++, buf += DISK_BLOCK_BYTES) {
    if (memory_disk.on_block && !memory_disk.on_block(block, buf)) return result(false);
    memcpy(memory_disk_block(block), buf, DISK_BLOCK_BYTES);
    memory_disk.writes++;
  }
  return result(true);
}

int disk_sync(void) { return result(!memory_disk.on_sync || memory_disk.on_sync()); }

const char *disk_error(void) { return "the memory disk failed"; }
