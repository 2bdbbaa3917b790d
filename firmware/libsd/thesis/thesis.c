#include "libsd/thesis/thesis.h"

#include <stdio.h>
#include <string.h>

static int report(int result) {
  errno = result < 0 ? -result : 0;
  return result < 0 ? FAT_FAIL : FAT_SUCCESS;
}

void sd_print_block(const uint8_t *block, uint32_t size) {
  for (uint32_t i = 0; i < size; i++)
    printf("%02x%c", block[i], i % 16 == 15 || i + 1 == size ? '\n' : ' ');
}

int fat_get_table_value(uint32_t cluster, uint32_t *value) {
  int32_t link = fat_volume.mounted ? fat_table_get(cluster) : -EPERM;
  if (link >= 0) *value = link;
  return report(link);
}

void fat_get_string(const uint8_t *from, uint8_t *to, uint32_t size) { memcpy(to, from, size); }

uint8_t fat_attrib_of_dir_entry(const uint8_t *sector, uint32_t index) {
  return sector[index * FAT_SLOT_BYTES + FAT_SLOT_ATTRIBUTES];
}

uint32_t fat_cluster_of_dir_entry(const uint8_t *sector, uint32_t index) {
  return fat_slot_cluster(sector + index * FAT_SLOT_BYTES);
}

/* The rest of a directory's chain reads just like a directory. */
static int read_long_name(uint8_t *sector, FatDirEntryIdx *place) {
  FatDir dir = fat_dir_at(place->cluster, place->sector * FAT_SLOTS_PER_SECTOR + place->index);
  int result = fat_dir_next(&dir);
  if (!result) result = fat_dir_locate(&dir, fat_record.last, place);
  if (result) return result == FAT_ABSENT ? -ENOENT : result;
  memcpy(sector, fat_record.slot - place->index * FAT_SLOT_BYTES, FAT_SECTOR_BYTES);
  return 0;
}

int fat_get_long_name_uint8(uint8_t *sector, FatDirEntryIdx *place, uint8_t *name) {
  if (!fat_volume.mounted) return report(-EPERM);
  FatName *text = &fat_record.long_name;
  text->length = 0;
  if (fat_attrib_of_dir_entry(sector, place->index) == FAT_LONG_NAME) {
    int error = read_long_name(sector, place);
    if (error) return report(error);
  }
  if (!text->length)
    text->length = fat_short_text(sector + place->index * FAT_SLOT_BYTES, text->units);
  for (uint32_t i = 0; i < text->length; i++)
    name[i] = text->units[i] < 0x80 ? text->units[i] : '?';
  name[text->length] = '\0';
  return report(0);
}
