/* The short cut for small calls that begin in the sector that was used last. Every store stalls for
 * 20 cycles, so nothing is stored that has not changed. */
#include <string.h>

#include "libsd/fat/file.h"

static inline void copy(uint8_t *to, const uint8_t *from, uint32_t size) {
  if (size == 1)
    *to = *from;
  else
    memcpy(to, from, size);
}

bool fat_file_read_small(FatFile *file, uint8_t *buffer, uint32_t size) {
  const FatCacheLine *line = fat_cache_newest;
  uint32_t pos = file->pos, offset = pos % FAT_SECTOR_BYTES;
  if (size >= FAT_SECTOR_BYTES || pos >= file->size || size > file->size - pos) return false;
  if (!file->cursor.cluster || file->cursor.index != fat_cluster_index(pos)) return false;
  if (line->sector != fat_sector_at(file, pos) || offset + size > line->known) return false;
  file->pos = pos + size;
  copy(buffer, line->bytes + offset, size);
  return true;
}

/* Writes `room` bytes to the end of the sector, and `rest` to the next one in its cluster. */
static inline bool write_across(FatFile *file, uint32_t pos, const uint8_t *buffer, uint32_t room,
                                uint32_t rest) {
  FatCacheLine *line = fat_cache_newest;
  if (rest >= FAT_SECTOR_BYTES || fat_sector_in_cluster(pos + room) == 0) return false;
  memcpy(line->bytes + FAT_SECTOR_BYTES - room, buffer, room);
  if (line->known < FAT_SECTOR_BYTES) line->known = FAT_SECTOR_BYTES;
  if (fat_cache_write_on(fat_replaced_until(file, pos + room, rest))) return false;
  file->unwritten = line->sector;
  file->unwritten_pos = pos + room;
  memcpy(line->bytes, buffer + room, rest);
  return true;
}

bool fat_file_write_small(FatFile *file, const uint8_t *buffer, uint32_t size) {
  FatCacheLine *line = fat_cache_newest;
  uint32_t end_of_file = file->size, pos = file->mode & FAT_APPENDS ? end_of_file : file->pos;
  uint32_t offset = pos - file->unwritten_pos, end = pos + size, known = line->known;
  if (line->sector != file->unwritten || !line->dirty || offset > known) return false;
  if (end <= pos || pos > end_of_file || file->shared || file->mode & FAT_SYNCS) return false;

  uint32_t room = FAT_SECTOR_BYTES - offset;
  if (size <= room) {
    if (known < offset + size) line->known = (uint16_t)(offset + size);
    copy(line->bytes + offset, buffer, size);
  } else if (!write_across(file, pos, buffer, room, size - room)) {
    return false;
  }
  file->pos = end;
  if (end > end_of_file) file->size = end;
  return true;
}
