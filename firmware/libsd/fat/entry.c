/* Adding entries to directories and removing them.
 *
 * An entry exists if and only if its short slot does. So that slot is written last and deleted
 * first, and a power cut in between leaves only orphaned pieces of a long name. */
#include <string.h>

#include "libsd/fat/directory.h"

static bool is_free(const uint8_t *slot) {
  return slot[0] == FAT_SLOT_END || slot[0] == FAT_SLOT_DELETED;
}

int fat_cluster_clear(uint32_t cluster, uint32_t from) {
  uint32_t first = fat_first_sector_of_cluster(cluster), count = fat_pinfo.sectors_per_cluster;
  if (from >= count) return 0;
  fat_cache_discard(first + from, count - from);
  const uint8_t *zeros = fat_cache_get(first + from, FAT_CACHE_BLANK);
  int error = zeros ? 0 : -EIO;
  for (uint32_t sector = from; sector < count && !error; sector++)
    error = fat_disk_result(disk_write(first + sector, zeros, 1));
  fat_cache_discard(first + from, 1);
  return error ? error : fat_barrier();
}

/* Adds a cluster after the cursor's. */
static int grow(FatDir *dir, uint32_t number) {
  if (!dir->start_cluster || number >= FAT_MAX_SLOTS) return -ENOSPC;
  int32_t cluster = fat_chain_create(dir->cursor.cluster);
  if (cluster < 0) return cluster;
  int error = fat_cluster_clear(cluster, 0);
  if (error) {
    fat_chain_free(cluster);
    return error;
  }
  error = fat_table_commit(dir->cursor.cluster, cluster);
  return error ? error : fat_space_store();
}

static int find_gap(FatEntry *entry, uint32_t count) {
  FatDir dir = fat_dir_at(entry->parent, 0);
  uint32_t number = fat_lookup_first_gap(entry->parent, count);
  for (uint32_t run = 0; run < count;) {
    int result = fat_dir_locate(&dir, number, &entry->place);
    if (result == FAT_ABSENT) {
      result = grow(&dir, number);
      if (!result) continue;
    }
    if (result) return result;
    const uint8_t *slot = fat_place_slot(&entry->place, FAT_CACHE_READ);
    if (!slot) return -EIO;
    run = is_free(slot) ? run + 1 : 0;
    number++;
  }
  entry->first = number - count;
  entry->last = number - 1;
  return 0;
}

static int choose_short_name(FatEntry *entry) {
  if (!fat_name_is_legal(&fat_path_name)) return -EINVAL;
  return fat_lookup_choose_short(entry->parent, &fat_path_name, entry->slot);
}

int fat_entry_prepare(FatEntry *entry) {
  int count = choose_short_name(entry);
  return count < 0 ? count : find_gap(entry, count);
}

static void fill_slot(uint8_t *slot, const FatEntry *entry, uint32_t number) {
  if (number == entry->last)
    memcpy(slot, entry->slot, FAT_SLOT_BYTES);
  else
    fat_piece_write(slot, entry->last - number, &fat_path_name, fat_short_checksum(entry->slot));
}

static uint32_t sector_start(uint32_t number) { return number - number % FAT_SLOTS_PER_SECTOR; }

/* Within one sector and in one write: deletes the slots of `removed`, then fills those of `added`.
 * Either may be null. */
static int rewrite_sector(FatDir *dir, uint32_t start, const FatEntry *removed,
                          const FatEntry *added) {
  FatDirEntryIdx place;
  int error = fat_dir_locate(dir, start, &place);
  if (error) return error < 0 ? error : -EBADF;
  uint8_t *slot = fat_place_slot(&place, FAT_CACHE_CHANGE);
  if (!slot) return -EIO;
  for (uint32_t n = start; n < start + FAT_SLOTS_PER_SECTOR; n++, slot += FAT_SLOT_BYTES) {
    if (removed && n >= removed->first && n <= removed->last) slot[0] = FAT_SLOT_DELETED;
    if (added && n >= added->first && n <= added->last) fill_slot(slot, added, n);
  }
  return fat_cache_commit(fat_place_sector(&place));
}

int fat_entry_add(const FatEntry *entry) {
  FatDir dir = fat_dir_at(entry->parent, 0);
  fat_lookup_added(entry, &fat_path_name, true);
  int error = 0;
  for (uint32_t start = sector_start(entry->first); start <= entry->last && !error;
       start += FAT_SLOTS_PER_SECTOR)
    error = rewrite_sector(&dir, start, NULL, entry);
  return error;
}

/* `added` lies wholly in the sector of the short slot of `removed`. */
static int remove_and_add(const FatEntry *removed, const FatEntry *added) {
  FatDir dir = fat_dir_at(removed->parent, 0);
  fat_lookup_removed(removed->parent);
  uint32_t start = sector_start(removed->last);
  int error = rewrite_sector(&dir, start, removed, added);
  /* The entry has now gone, so pieces that cannot be deleted are no failure. */
  while (!error && start > removed->first) {
    start -= FAT_SLOTS_PER_SECTOR;
    rewrite_sector(&dir, start, removed, NULL);
  }
  return error;
}

int fat_entry_remove(const FatEntry *entry) { return remove_and_add(entry, NULL); }

int fat_entry_replace(FatEntry *entry, const FatEntry *old) {
  if (entry->parent != old->parent) return FAT_ABSENT;
  int count = choose_short_name(entry);
  if (count < 0) return count;
  const uint8_t *sector = fat_cache_get(fat_place_sector(&old->place), FAT_CACHE_READ);
  if (!sector) return -EIO;

  int run = 0;
  for (uint32_t index = 0; index < FAT_SLOTS_PER_SECTOR; index++) {
    uint32_t number = sector_start(old->last) + index;
    if (!old->parent && number >= fat_pinfo.num_dir_entries) break;
    bool own = number >= old->first && number <= old->last;
    run = own || is_free(sector + index * FAT_SLOT_BYTES) ? run + 1 : 0;
    if (run < count) continue;
    entry->first = number + 1 - count;
    entry->last = number;
    entry->place = (FatDirEntryIdx){old->place.cluster, old->place.sector, index};
    fat_lookup_added(entry, &fat_path_name, false);
    return remove_and_add(old, entry);
  }
  return FAT_ABSENT;
}
