/* FAT as it lies on the disk. Numbers there are little-endian, and need not be aligned. */
#ifndef LIBSD_FAT_FORMAT_H
#define LIBSD_FAT_FORMAT_H

#include <stdint.h>

#define FAT_SECTOR_BYTES 512u
#define FAT_SECTOR_SHIFT 9

/* Table values, with those of FAT12 and FAT16 widened to 28 bits. */
#define FAT_LINK_FREE 0
#define FAT_FIRST_CLUSTER 2
#define FAT_LINK_BAD 0x0FFFFFF7
#define FAT_LINK_END 0x0FFFFFFF

/* A directory is an array of slots. A file has one short slot, and the pieces of its long name in
 * the slots before that, last piece first. */
#define FAT_SLOT_BYTES 32u
#define FAT_SLOTS_PER_SECTOR (FAT_SECTOR_BYTES / FAT_SLOT_BYTES)
#define FAT_MAX_SLOTS 65536u
#define FAT_SHORT_NAME_BYTES 11

enum {
  FAT_SLOT_ATTRIBUTES = 11,
  FAT_SLOT_CASE = 12,
  FAT_SLOT_CREATED = 14, /* time, then date */
  FAT_SLOT_ACCESSED = 18,
  FAT_SLOT_CLUSTER_HIGH = 20,
  FAT_SLOT_MODIFIED = 22, /* time, then date */
  FAT_SLOT_CLUSTER_LOW = 26,
  FAT_SLOT_SIZE = 28,
  FAT_PIECE_CHECKSUM = 13,
};

enum { FAT_SLOT_END = 0x00, FAT_SLOT_ESCAPED_E5 = 0x05, FAT_SLOT_DELETED = 0xE5 }; /* first byte */
enum { FAT_VOLUME_LABEL = 0x08, FAT_LONG_NAME = 0x0F, FAT_ATTRIBUTE_MASK = 0x3F };
enum { FAT_CASE_LOWER_BASE = 0x08, FAT_CASE_LOWER_EXTENSION = 0x10 };
enum { FAT_PIECE_UNITS = 13, FAT_MAX_PIECES = 20, FAT_PIECE_LAST = 0x40 };

static inline uint32_t fat_get_uint16(const uint8_t *at) { return at[0] | (uint32_t)at[1] << 8; }

static inline uint32_t fat_get_uint32(const uint8_t *at) {
  return fat_get_uint16(at) | fat_get_uint16(at + 2) << 16;
}

static inline void fat_put_uint16(uint8_t *at, uint32_t value) {
  at[0] = (uint8_t)value;
  at[1] = (uint8_t)(value >> 8);
}

static inline void fat_put_uint32(uint8_t *at, uint32_t value) {
  fat_put_uint16(at, value);
  fat_put_uint16(at + 2, value >> 16);
}

#endif
