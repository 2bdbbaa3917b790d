/* Finding volumes: behind an MBR with its extended partitions, behind a GPT, or with no table. */
#include <string.h>

#include "libsd/fat/volume.h"

enum { MBR_TABLE = 446, MBR_ENTRY_BYTES = 16, MBR_PRIMARIES = 4, MBR_SIGNATURE = 510 };
enum { MBR_TYPE = 4, MBR_FIRST = 8, MBR_COUNT = 12, MBR_TYPE_GPT = 0xEE };
enum { GPT_ENTRIES_AT = 72, GPT_ENTRY_COUNT = 80, GPT_ENTRY_BYTES = 84 };
enum { GPT_TYPE_BYTES = 16, GPT_FIRST = 32, GPT_LAST = 40, GPT_LEAST_ENTRY_BYTES = 128 };

#define MAX_PARTITIONS 256u /* which also ends a chain of logical partitions that loops */
#define ADDRESSABLE_SECTORS (UINT64_C(1) << 32)

/* One pass over the partitions, which ends at the first wanted one that holds a volume. */
typedef struct {
  unsigned first_wanted, last_wanted;
  uint64_t disk_sectors;
  FatPartitionInfo *info;
  int result; /* the most telling failure so far, or 0 */
  uint8_t sector[FAT_SECTOR_BYTES];
} Search;

static bool is_over(const Search *search) { return search->result == 0 || search->result == -EIO; }

static void consider(Search *search, unsigned index, uint64_t first, uint64_t count) {
  if (is_over(search) || index < search->first_wanted || index > search->last_wanted) return;
  int result = -EBADF;
  if (first < search->disk_sectors) {
    uint64_t room = search->disk_sectors - first;
    result = fat_volume_describe((uint32_t)first, count < room ? count : room, search->info);
  }
  if (result == 0 || result == -EIO || search->result == -ENODEV) search->result = result;
}

static bool load(Search *search, uint64_t sector) {
  if (is_over(search) || sector >= search->disk_sectors) return false;
  if (disk_read((uint32_t)sector, search->sector, 1) == 0) return true;
  search->result = -EIO;
  return false;
}

static bool has_signature(const Search *search) {
  return fat_get_uint16(search->sector + MBR_SIGNATURE) == 0xAA55;
}

static uint64_t get_uint64(const uint8_t *at) {
  return (uint64_t)fat_get_uint32(at + 4) << 32 | fat_get_uint32(at);
}

static void search_gpt(Search *search) {
  static const uint8_t unused[GPT_TYPE_BYTES];
  if (!load(search, 1) || memcmp(search->sector, "EFI PART", 8) != 0) return;
  uint64_t entries_at = get_uint64(search->sector + GPT_ENTRIES_AT);
  uint32_t count = fat_get_uint32(search->sector + GPT_ENTRY_COUNT);
  uint32_t size = fat_get_uint32(search->sector + GPT_ENTRY_BYTES);
  if (size < GPT_LEAST_ENTRY_BYTES || size > FAT_SECTOR_BYTES || size & (size - 1)) return;

  for (unsigned index = 0; index < count && index <= search->last_wanted; index++) {
    uint32_t offset = index * size % FAT_SECTOR_BYTES;
    if (offset == 0 && !load(search, entries_at + index * size / FAT_SECTOR_BYTES)) return;
    const uint8_t *entry = search->sector + offset;
    uint64_t first = get_uint64(entry + GPT_FIRST), last = get_uint64(entry + GPT_LAST);
    if (memcmp(entry, unused, sizeof unused) != 0 && first <= last)
      consider(search, index, first, last - first + 1);
  }
}

static bool is_extended(const uint8_t *entry) {
  return entry[MBR_TYPE] == 0x05 || entry[MBR_TYPE] == 0x0F || entry[MBR_TYPE] == 0x85;
}

static void consider_entry(Search *search, unsigned index, uint64_t base, const uint8_t *entry) {
  if (!entry[MBR_TYPE] || is_extended(entry)) return;
  consider(search, index, base + fat_get_uint32(entry + MBR_FIRST),
           fat_get_uint32(entry + MBR_COUNT));
}

/* Each logical partition has a table of its own, whose second entry leads to the next. */
static void search_logical(Search *search, uint64_t extended) {
  uint64_t table = extended;
  for (unsigned index = MBR_PRIMARIES; index <= search->last_wanted; index++) {
    if (!load(search, table) || !has_signature(search)) return;
    const uint8_t *entry = search->sector + MBR_TABLE, *link = entry + MBR_ENTRY_BYTES;
    consider_entry(search, index, table, entry);
    if (!is_extended(link)) return;
    table = extended + fat_get_uint32(link + MBR_FIRST);
  }
}

static void search_mbr(Search *search) {
  uint32_t extended = 0;
  bool protective = false;
  for (unsigned index = 0; index < MBR_PRIMARIES; index++) {
    const uint8_t *entry = search->sector + MBR_TABLE + index * MBR_ENTRY_BYTES;
    if (entry[MBR_TYPE] == MBR_TYPE_GPT) protective = true;
    if (is_extended(entry)) extended = fat_get_uint32(entry + MBR_FIRST);
  }
  if (protective) {
    search_gpt(search);
    return;
  }
  for (unsigned index = 0; index < MBR_PRIMARIES; index++)
    consider_entry(search, index, 0, search->sector + MBR_TABLE + index * MBR_ENTRY_BYTES);
  if (extended) search_logical(search, extended);
}

static int find(unsigned first_wanted, unsigned last_wanted, FatPartitionInfo *info) {
  DiskInfo disk = {0};
  if (disk_info(&disk) != 0 || !disk.initialized) return -EIO;
  Search search = {first_wanted, last_wanted, ADDRESSABLE_SECTORS, info, -ENODEV, {0}};
  if (disk.block_count && disk.block_count < ADDRESSABLE_SECTORS)
    search.disk_sectors = disk.block_count;
  if (!load(&search, 0)) return search.result;

  /* Partitioning a disk can leave an old boot sector's fields in place, so the table goes first.
   * One whose entry starts at sector 0, as mtools makes, leads to the same volume. */
  bool boot_sector = fat_is_boot_sector(search.sector);
  if (has_signature(&search)) search_mbr(&search);
  if (boot_sector && !is_over(&search)) {
    search.result = -ENODEV;
    consider(&search, 0, 0, search.disk_sectors);
  }
  return search.result;
}

int fat_partition_load(unsigned index, FatPartitionInfo *info) { return find(index, index, info); }

int fat_partition_load_first(FatPartitionInfo *info) { return find(0, MAX_PARTITIONS - 1, info); }
