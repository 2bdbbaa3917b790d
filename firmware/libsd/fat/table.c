/* The file allocation table, seen through two windows of several sectors each. With two, copying
 * one file to another does not reload them; with several sectors, a long chain is freed by
 * multi-block transfers. */
#include <stddef.h>

#include "libsd/fat/volume.h"

#define WINDOW_SECTORS 4u
#define WINDOW_BYTES (WINDOW_SECTORS * FAT_SECTOR_BYTES)
#define NO_WINDOW UINT32_MAX

typedef struct {
  uint32_t number; /* which WINDOW_BYTES of the table it shows */
  uint32_t dirty;  /* a bit for each sector */
  uint8_t *bytes;
} Window;

static uint32_t contents[2][WINDOW_BYTES / 4];
static Window recent, other;

void fat_table_reset(void) {
  recent = (Window){NO_WINDOW, 0, (uint8_t *)contents[0]};
  other = (Window){NO_WINDOW, 0, (uint8_t *)contents[1]};
}

static int write_back(Window *window) {
  if (!window->dirty) return 0;
  uint32_t first = 0, end = WINDOW_SECTORS;
  while (!(window->dirty >> first & 1)) first++;
  while (!(window->dirty >> (end - 1) & 1)) end--;

  uint32_t sector = fat_pinfo.fat_begin_addr + window->number * WINDOW_SECTORS + first;
  for (uint32_t copy = 0; copy < fat_pinfo.fat_copies; copy++) {
    if (disk_write(sector, window->bytes + first * FAT_SECTOR_BYTES, end - first) != 0) return -EIO;
    sector += fat_pinfo.sectors_per_fat;
  }
  if (fat_barrier()) return -EIO;
  window->dirty = 0;
  return 0;
}

int fat_table_flush(void) {
  int error = write_back(&other);
  return error ? error : write_back(&recent);
}

static FAT_OUT_OF_LINE int turn_to(uint32_t number) {
  if (other.number != number) {
    if (write_back(&other)) return -EIO;
    uint32_t first = number * WINDOW_SECTORS, count = fat_pinfo.sectors_per_fat - first;
    if (count > WINDOW_SECTORS) count = WINDOW_SECTORS;
    other.number = NO_WINDOW;
    if (disk_read(fat_pinfo.fat_begin_addr + first, other.bytes, count) != 0) return -EIO;
    other.number = number;
  }
  Window wanted = other;
  other = recent;
  recent = wanted;
  return 0;
}

/* Null after an I/O error. */
static inline uint8_t *byte_at(uint32_t offset) {
  if (recent.number != offset / WINDOW_BYTES && turn_to(offset / WINDOW_BYTES)) return NULL;
  return recent.bytes + offset % WINDOW_BYTES;
}

static uint32_t sector_bit(uint32_t offset) {
  return 1u << offset / FAT_SECTOR_BYTES % WINDOW_SECTORS;
}

static inline uint8_t *byte_to_change(uint32_t offset) {
  uint8_t *byte = byte_at(offset);
  if (byte && !(recent.dirty & sector_bit(offset))) recent.dirty |= sector_bit(offset);
  return byte;
}

static uint32_t offset_of(uint32_t cluster) {
  return fat_pinfo.type == 32 ? 4 * cluster : fat_pinfo.type == 16 ? 2 * cluster : 3 * cluster / 2;
}

bool fat_table_straddles(uint32_t cluster) {
  return offset_of(cluster) % FAT_SECTOR_BYTES == FAT_SECTOR_BYTES - 1;
}

/* The two bytes that hold a FAT12 or FAT16 entry, which may be in different windows. */
static int32_t get_pair(uint32_t offset) {
  const uint8_t *byte = byte_at(offset);
  if (!byte) return -EIO;
  int32_t low = *byte;
  byte = byte_at(offset + 1);
  return byte ? *byte << 8 | low : -EIO;
}

static unsigned shift_in_pair(uint32_t cluster) {
  return fat_pinfo.type == 12 ? cluster % 2 * 4 : 0;
}

static FAT_OUT_OF_LINE int32_t get_narrow(uint32_t cluster) {
  int32_t pair = get_pair(offset_of(cluster));
  if (pair < 0) return pair;
  int32_t mask = (1 << fat_pinfo.type) - 1, link = pair >> shift_in_pair(cluster) & mask;
  return link < (FAT_LINK_BAD & mask) ? link : link | (FAT_LINK_END & ~mask);
}

static FAT_OUT_OF_LINE int set_narrow(uint32_t cluster, uint32_t link) {
  uint32_t offset = offset_of(cluster);
  int32_t old = get_pair(offset); /* after which both bytes are in the windows */
  if (old < 0) return old;
  uint32_t mask = ((1u << fat_pinfo.type) - 1) << shift_in_pair(cluster);
  uint32_t pair = (old & ~mask) | (link << shift_in_pair(cluster) & mask);
  for (unsigned i = 0; i < 2; i++) {
    uint8_t *byte = byte_to_change(offset + i);
    if (!byte) return -EIO;
    *byte = (uint8_t)(pair >> 8 * i);
  }
  return 0;
}

int32_t fat_table_get(uint32_t cluster) {
  if (!fat_is_cluster(cluster)) return -EBADF;
  int32_t link;
  if (fat_pinfo.type == 32) {
    const uint8_t *entry = byte_at(4 * cluster);
    link = entry ? (int32_t)(fat_get_uint32(entry) & FAT_LINK_END) : -EIO;
  } else {
    link = get_narrow(cluster);
  }
  return link > FAT_LINK_BAD ? FAT_LINK_END : link;
}

int fat_table_set(uint32_t cluster, uint32_t link) {
  if (!fat_is_cluster(cluster)) return -EBADF;
  if (fat_pinfo.type != 32) return set_narrow(cluster, link);
  uint8_t *entry = byte_to_change(4 * cluster);
  if (!entry) return -EIO;
  /* The top four bits are reserved. One word is stored, since every store stalls. */
  union {
    uint8_t bytes[4];
    uint32_t word;
  } value;
  fat_put_uint32(value.bytes, link | (uint32_t)(entry[3] & 0xF0) << 24);
  *(uint32_t *)entry = value.word;
  return 0;
}

int fat_table_commit(uint32_t cluster, uint32_t link) {
  /* A sector is written whole, so changes in the link's sector need no write of their own. */
  uint32_t offset = offset_of(cluster);
  if (!byte_at(offset)) return -EIO;
  bool alone = !other.dirty && !(recent.dirty & ~sector_bit(offset));
  int error = alone ? 0 : fat_table_flush();
  if (!error) error = fat_table_set(cluster, link);
  return error ? error : fat_table_flush();
}
