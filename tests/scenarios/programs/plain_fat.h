/* The plain file system: just enough FAT16 to copy a file within the root's first block, on a
 * volume whose clusters in use all have their entries in the FAT's first block. */
#ifndef SCENARIOS_PLAIN_FAT_H
#define SCENARIOS_PLAIN_FAT_H

#include "plain_disk.h"

#define END_OF_CHAIN 0xFFFFu
#define NAME_BYTES 11

enum { MBR_FIRST_BLOCK = 454 };
enum { BOOT_CLUSTER_BLOCKS = 13, BOOT_RESERVED = 14, BOOT_FATS = 16, BOOT_ROOT_ENTRIES = 17 };
enum { BOOT_FAT_BLOCKS = 22, BOOT_TYPE = 54 };
enum { ENTRY_CLUSTER = 26, ENTRY_SIZE = 28, ENTRY_BYTES = 32 };

static struct {
  uint32_t cluster_blocks, fats, fat_blocks, fat_start, root_start, data_start;
  uint8_t fat[DISK_BLOCK_BYTES], root[DISK_BLOCK_BYTES];
} volume;

static uint32_t get_16(const uint8_t *bytes) { return bytes[0] | bytes[1] << 8; }
static uint32_t get_32(const uint8_t *bytes) { return get_16(bytes) | get_16(bytes + 2) << 16; }

static void put_16(uint8_t *bytes, uint32_t value) {
  bytes[0] = (uint8_t)value;
  bytes[1] = (uint8_t)(value >> 8);
}

static bool is_boot_block(const uint8_t *block) { return !memcmp(block + BOOT_TYPE, "FAT16", 5); }

static bool plain_mount(void) {
  uint8_t boot[DISK_BLOCK_BYTES] = {0};
  if (disk_read(0, boot, 1)) return false;
  uint32_t start = 0;
  if (!is_boot_block(boot) || flawed[NEEDS_MBR]) {
    start = get_32(boot + MBR_FIRST_BLOCK);
    if (!start) return fail("no partition");
    if (disk_read(start, boot, 1)) return false;
    if (!is_boot_block(boot)) return fail("not FAT16");
  }
  volume.cluster_blocks = boot[BOOT_CLUSTER_BLOCKS];
  volume.fats = boot[BOOT_FATS];
  volume.fat_blocks = get_16(boot + BOOT_FAT_BLOCKS);
  volume.fat_start = start + get_16(boot + BOOT_RESERVED);
  volume.root_start = volume.fat_start + volume.fats * volume.fat_blocks;
  volume.data_start =
      volume.root_start + get_16(boot + BOOT_ROOT_ENTRIES) * ENTRY_BYTES / DISK_BLOCK_BYTES;
  return !disk_read(volume.fat_start, volume.fat, 1) &&
         !disk_read(volume.root_start, volume.root, 1);
}

/* A name is written as it is stored, such as "HELLO   TXT". The empty one finds a free entry. */
static uint8_t *find_entry(const char *name) {
  for (uint8_t *entry = volume.root; entry < volume.root + DISK_BLOCK_BYTES; entry += ENTRY_BYTES)
    if (strncmp((char *)entry, name, NAME_BYTES) == 0) return entry;
  return NULL;
}

static uint32_t block_of(uint32_t cluster, uint32_t position) {
  return volume.data_start + (cluster - 2) * volume.cluster_blocks +
         position / DISK_BLOCK_BYTES % volume.cluster_blocks;
}

static bool begins_cluster(uint32_t position) {
  return position % (volume.cluster_blocks * DISK_BLOCK_BYTES) == 0;
}

typedef struct {
  uint32_t cluster, position;
} PlainFile;

/* With the flaw, the chain is followed only when a call has more to read. */
static bool plain_read(PlainFile *file, uint8_t *data, uint32_t blocks) {
  for (; blocks--; data += DISK_BLOCK_BYTES) {
    if (disk_read(block_of(file->cluster, file->position), data, 1)) return false;
    file->position += DISK_BLOCK_BYTES;
    if (begins_cluster(file->position) && (blocks || !flawed[STALE_CLUSTER]))
      file->cluster = get_16(volume.fat + 2 * file->cluster);
  }
  return true;
}

/* Appends a block to the file of that directory entry. */
static bool plain_write(PlainFile *file, uint8_t *entry, const uint8_t *data) {
  if (begins_cluster(file->position)) {
    uint32_t cluster = 2;
    while (get_16(volume.fat + 2 * cluster))
      if (++cluster == DISK_BLOCK_BYTES / 2) return fail("no room");
    put_16(file->position ? volume.fat + 2 * file->cluster : entry + ENTRY_CLUSTER, cluster);
    put_16(volume.fat + 2 * cluster, END_OF_CHAIN);
    file->cluster = cluster;
  }
  uint32_t block = block_of(file->cluster, file->position);
  file->position += DISK_BLOCK_BYTES;
  return !disk_write(block, data, 1);
}

static bool store_tables(void) {
  for (uint32_t copy = 0; copy < (flawed[FIRST_FAT_ONLY] ? 1 : volume.fats); copy++)
    if (disk_write(volume.fat_start + copy * volume.fat_blocks, volume.fat, 1)) return false;
  return !disk_write(volume.root_start, volume.root, 1);
}

/* Reads in calls of one block. */
static bool plain_copy(const char *from, const char *to) {
  uint8_t *source = find_entry(from), *target = find_entry(""), data[DISK_BLOCK_BYTES];
  if (!source || !target || strlen(to) != NAME_BYTES) return fail("bad name");
  memcpy(target, source, ENTRY_BYTES);
  memcpy(target, to, NAME_BYTES);
  PlainFile in = {get_16(source + ENTRY_CLUSTER), 0}, out = {0};
  while (in.position < get_32(source + ENTRY_SIZE))
    if (!plain_read(&in, data, 1) || !plain_write(&out, target, data)) return false;
  return store_tables();
}

#endif
