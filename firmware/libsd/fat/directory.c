/* Reading a directory, entry by entry. */
#include "libsd/fat/directory.h"

FatRecord fat_record;

int fat_dir_locate(FatDir *dir, uint32_t number, FatDirEntryIdx *place) {
  uint32_t sector = number / FAT_SLOTS_PER_SECTOR;
  if (!dir->start_cluster) {
    *place = (FatDirEntryIdx){0, sector, number % FAT_SLOTS_PER_SECTOR};
    return number < fat_pinfo.num_dir_entries ? 0 : FAT_ABSENT;
  }

  FatCursor *cursor = &dir->cursor;
  uint32_t index = sector >> fat_volume.cluster_shift;
  int error = 0;
  if (!cursor->cluster || cursor->index > index)
    error = fat_cursor_start(cursor, dir->start_cluster);
  while (!error && cursor->index < index) {
    int32_t next = fat_table_get(cursor->cluster);
    if (next == FAT_LINK_END) return FAT_ABSENT;
    error = next < 0 ? next : fat_cursor_step(cursor, next);
  }
  if (error) return error;
  *place = (FatDirEntryIdx){cursor->cluster, sector & (fat_pinfo.sectors_per_cluster - 1),
                            number % FAT_SLOTS_PER_SECTOR};
  return number < FAT_MAX_SLOTS ? 0 : -EBADF;
}

/* A long name in the making. */
typedef struct {
  unsigned count; /* of its pieces; 0 if there is no name, or a broken one */
  unsigned left;
  uint8_t checksum;
} Pieces;

static Pieces add_piece(Pieces pieces, const uint8_t *slot) {
  unsigned number = slot[0] & ~FAT_PIECE_LAST;
  if (slot[0] & FAT_PIECE_LAST) pieces = (Pieces){number, number, slot[FAT_PIECE_CHECKSUM]};
  if (number < 1 || number > FAT_MAX_PIECES || number != pieces.left ||
      slot[FAT_PIECE_CHECKSUM] != pieces.checksum)
    return (Pieces){0, 0, 0};
  fat_piece_read(slot, number, &fat_record.long_name);
  pieces.left--;
  return pieces;
}

static void record(const uint8_t *slot, uint32_t number, Pieces pieces) {
  bool whole = pieces.count && !pieces.left && pieces.checksum == fat_short_checksum(slot);
  fat_record.slot = slot;
  fat_record.first = whole ? number - pieces.count : number;
  fat_record.last = number;
  if (!whole || fat_record.long_name.length > FAT_NAME_UNITS) fat_record.long_name.length = 0;
}

int fat_dir_next(FatDir *dir) {
  Pieces pieces = {0, 0, 0};
  const uint8_t *slot = NULL;
  for (uint32_t number = dir->slot;; number++, slot += FAT_SLOT_BYTES) {
    if (!slot || number % FAT_SLOTS_PER_SECTOR == 0 || number == fat_pinfo.num_dir_entries) {
      FatDirEntryIdx place;
      int result = fat_dir_locate(dir, number, &place);
      if (result) return result;
      slot = fat_place_slot(&place, FAT_CACHE_READ);
      if (!slot) return -EIO;
    }
    uint8_t attributes = slot[FAT_SLOT_ATTRIBUTES] & FAT_ATTRIBUTE_MASK;
    if (slot[0] == FAT_SLOT_END) return FAT_ABSENT;
    if (slot[0] != FAT_SLOT_DELETED && attributes == FAT_LONG_NAME) {
      pieces = add_piece(pieces, slot);
    } else if (slot[0] == FAT_SLOT_DELETED || attributes & FAT_VOLUME_LABEL) {
      pieces = (Pieces){0, 0, 0};
    } else {
      record(slot, number, pieces);
      dir->slot = number + 1;
      return 0;
    }
  }
}

int fat_dir_next_child(FatDir *dir) {
  int result;
  do result = fat_dir_next(dir);
  while (!result && fat_record.slot[0] == '.');
  return result;
}
