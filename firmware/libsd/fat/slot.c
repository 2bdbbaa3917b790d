#include <string.h>

#include "libsd/fat/directory.h"

enum { FIRST_YEAR = 1980, LAST_YEAR = 2107 };

void (*fat_clock)(FatTime *time);

/* FAT12 and FAT16 leave the high half to other uses. */
uint32_t fat_slot_cluster(const uint8_t *slot) {
  uint32_t high = fat_pinfo.type == 32 ? fat_get_uint16(slot + FAT_SLOT_CLUSTER_HIGH) : 0;
  return high << 16 | fat_get_uint16(slot + FAT_SLOT_CLUSTER_LOW);
}

void fat_slot_set_cluster(uint8_t *slot, uint32_t cluster) {
  fat_put_uint16(slot + FAT_SLOT_CLUSTER_HIGH, cluster >> 16);
  fat_put_uint16(slot + FAT_SLOT_CLUSTER_LOW, cluster);
}

static bool can_be_stored(const FatTime *time) {
  return time->year >= FIRST_YEAR && time->year <= LAST_YEAR && time->month >= 1 &&
         time->month <= 12 && time->day >= 1 && time->day <= 31 && time->hour < 24 &&
         time->minute < 60 && time->second <= 60;
}

/* The date in the high half, the time in the low. */
static uint32_t stamp_now(void) {
  static const FatTime epoch = {FIRST_YEAR, 1, 1, 0, 0, 0};
  FatTime now = epoch;
  if (fat_clock) fat_clock(&now);
  if (!can_be_stored(&now)) now = epoch;
  return (uint32_t)(now.year - FIRST_YEAR) << 25 | now.month << 21 | now.day << 16 |
         now.hour << 11 | now.minute << 5 | (now.second < 60 ? now.second : 59) / 2;
}

static FatTime time_of(uint32_t stamp) {
  return (FatTime){FIRST_YEAR + (stamp >> 25), stamp >> 21 & 15, stamp >> 16 & 31,
                   stamp >> 11 & 31,           stamp >> 5 & 63,  (stamp & 31) * 2};
}

void fat_slot_touch(uint8_t *slot) {
  uint32_t stamp = stamp_now();
  fat_put_uint32(slot + FAT_SLOT_MODIFIED, stamp);
  fat_put_uint16(slot + FAT_SLOT_ACCESSED, stamp >> 16);
}

void fat_slot_init(uint8_t *slot, uint8_t attributes) {
  memset(slot, 0, FAT_SLOT_BYTES);
  slot[FAT_SLOT_ATTRIBUTES] = attributes;
  fat_slot_touch(slot);
  fat_put_uint32(slot + FAT_SLOT_CREATED, fat_get_uint32(slot + FAT_SLOT_MODIFIED));
}

void fat_slot_stat(const uint8_t *slot, FatStat *status) {
  status->size = fat_slot_is_directory(slot) ? 0 : fat_get_uint32(slot + FAT_SLOT_SIZE);
  status->attributes = slot[FAT_SLOT_ATTRIBUTES] & FAT_ATTRIBUTE_MASK;
  status->created = time_of(fat_get_uint32(slot + FAT_SLOT_CREATED));
  status->modified = time_of(fat_get_uint32(slot + FAT_SLOT_MODIFIED));
}
