/* Between the controller's buffers and memory. A store to memory stalls for 20 cycles whatever its
 * size, so even unaligned data moves in whole words, each made of two by shifting. */
#include "libsd/block/block.h"

#define WORDS (DISK_BLOCK_BYTES / 4)

typedef uint32_t __attribute__((may_alias)) Word;
typedef volatile _IODEV uint32_t BufferWord;

void block_copy_from_buffer(uint8_t *data, unsigned buffer) {
  const BufferWord *from = (BufferWord *)SDB_BUFFER(buffer);
  unsigned head = -(uintptr_t)data % 4;
  Word *to = (Word *)(data + head);
  if (!head) {
#pragma unroll 8
    for (unsigned i = 0; i < WORDS; i++) to[i] = from[i];
    return;
  }
  for (unsigned i = 0; i < head; i++) data[i] = SDB_BUFFER(buffer)[i];
  uint32_t first = from[0];
  for (unsigned i = 0; i < WORDS - 1; i++) {
    uint32_t second = from[i + 1];
    to[i] = first << 8 * head | second >> (32 - 8 * head);
    first = second;
  }
  for (unsigned i = DISK_BLOCK_BYTES - 4 + head; i < DISK_BLOCK_BYTES; i++)
    data[i] = SDB_BUFFER(buffer)[i];
}

void block_copy_to_buffer(unsigned buffer, const uint8_t *data) {
  BufferWord *to = (BufferWord *)SDB_BUFFER(buffer);
  unsigned skipped = (uintptr_t)data % 4;
  const Word *from = (const Word *)(data - skipped);
  if (!skipped) {
#pragma unroll 8
    for (unsigned i = 0; i < WORDS; i++) to[i] = from[i];
    return;
  }
  uint32_t first = from[0];
  for (unsigned i = 0; i < WORDS; i++) {
    uint32_t second = from[i + 1];
    to[i] = first << 8 * skipped | second >> (32 - 8 * skipped);
    first = second;
  }
}
