/* The short cut for small calls. They begin in the file's sector at hand, while that is the cache's
 * newest, and may end in the next sector of its cluster. Every store stalls for 20 cycles, so
 * nothing is stored that has not changed. */
#include <string.h>

#include "libsd/fat/file.h"

typedef uint32_t __attribute__((may_alias)) Word;

/* For a byte or a few aligned words, memcpy's preparations would take longer than its loop. */
static inline void copy(uint8_t *to, const uint8_t *from, uint32_t size) {
  if (size == 1) {
    *to = *from;
  } else if (((uintptr_t)to | (uintptr_t)from | size) % sizeof(Word)) {
    memcpy(to, from, size);
  } else {
    for (uint32_t at = 0; at != size; at += sizeof(Word))
      *(Word *)(to + at) = *(const Word *)(from + at);
  }
}

/* Whether `rest` bytes are only a part of the next sector, which follows on the disk too. */
static inline bool can_move_on(const FatFile *file, uint32_t rest) {
  uint32_t next = file->at_hand.pos / FAT_SECTOR_BYTES + 1;
  return rest < FAT_SECTOR_BYTES && next & (fat_pinfo.sectors_per_cluster - 1);
}

static inline void move_on(FatFile *file) {
  file->at_hand.sector++;
  file->at_hand.pos += FAT_SECTOR_BYTES;
}

static FAT_OUT_OF_LINE int read_across(FatFile *file, uint8_t *buffer, uint32_t room,
                                       uint32_t rest) {
  const uint8_t *bytes = fat_cache_newest->bytes;
  if (file->unwritten || !can_move_on(file, rest)) return 0;
  memcpy(buffer, bytes + FAT_SECTOR_BYTES - room, room);
  if (fat_cache_read_on()) return -EIO;
  move_on(file);
  file->pos += room + rest;
  memcpy(buffer + room, bytes, rest);
  return (int)(room + rest);
}

int fat_file_read_small(FatFile *file, uint8_t *buffer, uint32_t size) {
  const FatCacheLine *line = fat_cache_newest;
  uint32_t pos = file->pos, offset = pos - file->at_hand.pos, end = pos + size;
  uint32_t room = FAT_SECTOR_BYTES - offset;
  /* One branch costs less than five. */
  if ((line->sector != file->at_hand.sector) | (line->known != FAT_SECTOR_BYTES) |
      (offset > FAT_SECTOR_BYTES) | (end <= pos) | (end > file->size))
    return 0;
  if (size > room) return read_across(file, buffer, room, size - room);
  file->pos = end;
  copy(buffer, line->bytes + offset, size);
  return (int)size;
}

int fat_file_write_small(FatFile *file, const uint8_t *buffer, uint32_t size) {
  FatCacheLine *line = fat_cache_newest;
  uint32_t end_of_file = file->size, pos = file->mode & FAT_APPENDS ? end_of_file : file->pos;
  uint32_t offset = pos - file->at_hand.pos, end = pos + size, known = line->known;
  if (line->sector != file->at_hand.sector || !line->dirty || offset > known) return 0;
  if (end <= pos || pos > end_of_file || file->shared || file->mode & FAT_SYNCS) return 0;

  uint32_t room = FAT_SECTOR_BYTES - offset;
  if (size <= room) {
    if (known < offset + size) line->known = (uint16_t)(offset + size);
    copy(line->bytes + offset, buffer, size);
  } else {
    if (!can_move_on(file, size - room)) return 0;
    memcpy(line->bytes + offset, buffer, room);
    if (known < FAT_SECTOR_BYTES) line->known = FAT_SECTOR_BYTES;
    if (fat_cache_write_on(fat_replaced_until(file, pos + room, size - room))) return -EIO;
    move_on(file);
    file->unwritten = line->sector;
    memcpy(line->bytes, buffer + room, size - room);
  }
  file->pos = end;
  if (end > end_of_file) file->size = end;
  return (int)size;
}
