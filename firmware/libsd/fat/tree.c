/* Operations on names. Clusters are written before an entry leads to them, and freed after. */
#include <string.h>

#include "libsd/fat/file.h"

enum { DOT_DOT_SLOT = 1 };
#define USER_ATTRIBUTES (FAT_READ_ONLY | FAT_HIDDEN | FAT_SYSTEM | FAT_ARCHIVE)

/* An open file's size is newer than its entry's. */
static void stat_entry(const uint8_t *slot, const FatDirEntryIdx *place, FatStat *status) {
  const FatFile *file = place ? fat_file_at(place) : NULL;
  fat_slot_stat(slot, status);
  if (file) status->size = file->size;
}

int fat_tree_stat(const char *path, FatStat *status) {
  FatEntry entry;
  int error = fat_path_find_existing(path, &entry);
  if (!error) stat_entry(entry.slot, entry.nameless ? NULL : &entry.place, status);
  return error;
}

int fat_tree_set_attributes(const char *path, uint8_t attributes) {
  FatEntry entry;
  int error = fat_path_find_existing(path, &entry);
  if (error) return error;
  if (entry.nameless || attributes & ~(USER_ATTRIBUTES | FAT_DIRECTORY)) return -EINVAL;
  uint8_t *slot = fat_place_slot(&entry.place, FAT_CACHE_CHANGE);
  if (!slot) return -EIO;
  slot[FAT_SLOT_ATTRIBUTES] &= ~USER_ATTRIBUTES;
  slot[FAT_SLOT_ATTRIBUTES] |= attributes & USER_ATTRIBUTES;
  return fat_cache_commit(fat_place_sector(&entry.place));
}

static int open_directory(const FatEntry *entry, FatDir *dir) {
  if (!fat_slot_is_directory(entry->slot)) return -ENOTDIR;
  int32_t directory = fat_slot_directory(entry->slot);
  if (directory < 0) return directory;
  *dir = fat_dir_at(directory, 0);
  return 0;
}

int fat_tree_opendir(const char *path, FatDir *dir) {
  FatEntry entry;
  int error = fat_path_find_existing(path, &entry);
  return error ? error : open_directory(&entry, dir);
}

int fat_tree_readdir(FatDir *dir, char *name, FatStat *status) {
  FatDirEntryIdx place;
  int result = fat_dir_next_child(dir);
  if (!result) result = fat_dir_locate(dir, fat_record.last, &place);
  if (result) return result == FAT_ABSENT ? 0 : result;
  FatName *text = &fat_record.long_name;
  if (!text->length) text->length = fat_short_text(fat_record.slot, text->units);
  fat_name_to_utf8(text->units, text->length, name);
  if (status) stat_entry(fat_record.slot, &place, status);
  return 1;
}

/* Whether an entry may be removed or replaced, as a directory or as a file. */
static int check_removable(const FatEntry *entry, bool as_directory) {
  if (!as_directory) {
    if (fat_slot_is_directory(entry->slot)) return -EISDIR;
    return entry->slot[FAT_SLOT_ATTRIBUTES] & FAT_READ_ONLY ? -EACCES : 0;
  }
  if (entry->nameless) return -EINVAL;
  FatDir dir;
  int result = open_directory(entry, &dir);
  if (result) return result;
  if (dir.start_cluster == fat_pinfo.root_dir_cluster) return -EBADF;
  result = fat_dir_next_child(&dir);
  return result == FAT_ABSENT ? 0 : result ? result : -ENOTEMPTY;
}

/* Frees the clusters of an entry that has left the disk, now or when its file is closed. */
static int release(const FatEntry *entry) {
  FatFile *file = fat_file_at(&entry->place);
  if (file) {
    file->removed = true;
    fat_file_share(file);
    return 0;
  }
  if (fat_slot_is_directory(entry->slot)) fat_lookup_reset();
  uint32_t cluster = fat_slot_cluster(entry->slot);
  return cluster ? fat_chain_free(cluster) : 0;
}

int fat_tree_unlink(const char *path, bool even_if_open) {
  FatEntry entry;
  int error = fat_path_find_existing(path, &entry);
  if (!error) error = check_removable(&entry, false);
  if (!error && !even_if_open && fat_file_at(&entry.place)) error = -EBUSY;
  if (!error) error = fat_entry_remove(&entry);
  return error ? error : release(&entry);
}

int fat_tree_rmdir(const char *path) {
  FatEntry entry;
  int error = fat_path_find_existing(path, &entry);
  if (!error) error = check_removable(&entry, true);
  if (!error) error = fat_entry_remove(&entry);
  return error ? error : release(&entry);
}

/* Under the root, ".." holds 0 even on FAT32. */
static void set_parent(uint8_t *dot_dot, uint32_t parent) {
  fat_slot_set_cluster(dot_dot, parent == fat_pinfo.root_dir_cluster ? 0 : parent);
}

static int write_empty_directory(const FatEntry *entry, uint32_t cluster) {
  int error = fat_cluster_clear(cluster, 1);
  if (error) return error;
  uint32_t sector = fat_first_sector_of_cluster(cluster);
  uint8_t *dot = fat_cache_get(sector, FAT_CACHE_BLANK);
  if (!dot) return -EIO;
  uint8_t *dot_dot = dot + FAT_SLOT_BYTES;
  memcpy(dot, entry->slot, FAT_SLOT_BYTES);
  memset(dot, ' ', FAT_SHORT_NAME_BYTES);
  dot[0] = '.';
  dot[FAT_SLOT_CASE] = 0;
  memcpy(dot_dot, dot, FAT_SLOT_BYTES);
  dot_dot[1] = '.';
  set_parent(dot_dot, entry->parent);
  return fat_cache_commit(sector);
}

int fat_tree_mkdir(const char *path) {
  FatEntry entry;
  int error = fat_path_find(path, true, &entry);
  if (error != FAT_ABSENT) return error ? error : -EEXIST;
  fat_slot_init(entry.slot, FAT_DIRECTORY);
  error = fat_entry_prepare(&entry);
  if (error) return error;

  int32_t cluster = fat_chain_create(0);
  if (cluster < 0) return cluster;
  fat_slot_set_cluster(entry.slot, cluster);
  error = write_empty_directory(&entry, cluster);
  if (!error) error = fat_table_flush();
  if (error) {
    fat_chain_free(cluster);
    return error;
  }
  error = fat_entry_add(&entry);
  return error ? error : fat_space_store();
}

/* Null for a directory that lacks "..", with the reason in *error. */
static uint8_t *dot_dot_of(uint32_t directory, FatCacheUse use, int *error) {
  FatDirEntryIdx place = {directory, 0, DOT_DOT_SLOT};
  const uint8_t *slot = fat_place_slot(&place, FAT_CACHE_READ);
  *error = !slot ? -EIO : memcmp(slot, "..", 2) != 0 ? -EBADF : 0;
  return *error ? NULL : fat_place_slot(&place, use);
}

/* A directory cannot move into itself. */
static int check_outside(uint32_t directory, uint32_t moved) {
  FatCursor cursor = {directory, 0, directory};
  int error = 0;
  while (!error && cursor.cluster != fat_pinfo.root_dir_cluster) {
    if (cursor.cluster == moved) return -EINVAL;
    const uint8_t *dot_dot = dot_dot_of(cursor.cluster, FAT_CACHE_READ, &error);
    if (!dot_dot) break;
    int32_t parent = fat_slot_directory(dot_dot);
    if (parent == (int32_t)fat_pinfo.root_dir_cluster) break;
    error = parent < 0 ? parent : fat_cursor_step(&cursor, parent);
  }
  return error;
}

static int adopt(uint32_t directory, uint32_t parent) {
  int error;
  uint8_t *dot_dot = dot_dot_of(directory, FAT_CACHE_CHANGE, &error);
  if (!dot_dot) return error;
  set_parent(dot_dot, parent);
  return fat_cache_commit(fat_first_sector_of_cluster(directory));
}

/* The new name is written before the old one goes, in the same write if they share a sector. */
static int move_to_new_name(const FatEntry *source, FatEntry *target) {
  memcpy(target->slot, source->slot, FAT_SLOT_BYTES);
  int result = fat_entry_replace(target, source);
  if (result != FAT_ABSENT) return result;
  result = fat_entry_prepare(target);
  if (!result) result = fat_entry_add(target);
  if (result) return result;
  result = fat_entry_remove(source);
  if (result) fat_entry_remove(target);
  return result;
}

/* The target keeps its name and takes the rest from the source, so it is always old or new. */
static int move_over(const FatEntry *source, const FatEntry *target) {
  uint8_t *slot = fat_place_slot(&target->place, FAT_CACHE_CHANGE);
  if (!slot) return -EIO;
  memcpy(slot + FAT_SHORT_NAME_BYTES, source->slot + FAT_SHORT_NAME_BYTES,
         FAT_SLOT_BYTES - FAT_SHORT_NAME_BYTES);
  slot[FAT_SLOT_CASE] = target->slot[FAT_SLOT_CASE];
  uint32_t sector = fat_place_sector(&target->place);
  int error = sector == fat_place_sector(&source->place) ? 0 : fat_cache_commit(sector);
  if (!error) error = fat_entry_remove(source);
  if (!error) return 0;
  /* Two names must not be left sharing clusters. */
  slot = fat_place_slot(&target->place, FAT_CACHE_CHANGE);
  if (slot) memcpy(slot, target->slot, FAT_SLOT_BYTES);
  fat_cache_commit(sector);
  return error;
}

static int check_move(const FatEntry *source, const FatEntry *target, bool replaces) {
  bool directory = fat_slot_is_directory(source->slot);
  if (target->slash && !directory) return -ENOTDIR;
  int error = replaces ? check_removable(target, directory) : 0;
  if (error || !directory) return error;
  int32_t moved = fat_slot_directory(source->slot);
  if (moved < 0) return moved;
  return source->parent == target->parent ? 0 : check_outside(target->parent, moved);
}

int fat_tree_rename(const char *from, const char *to) {
  FatEntry source, target;
  int error = fat_path_find_existing(from, &source);
  if (error) return error;
  int found = fat_path_find(to, true, &target);
  if (found < 0) return found;
  if (source.nameless || target.nameless) return -EINVAL;
  /* Finding the source itself means that the name changes only in case. */
  bool replaces = found == 0 && !fat_place_equals(&source.place, &target.place);
  error = check_move(&source, &target, replaces);
  if (error) return error;

  FatFile *file = fat_file_at(&source.place);
  error = replaces ? move_over(&source, &target) : move_to_new_name(&source, &target);
  if (error) return error;
  if (replaces) error = release(&target);
  if (file) {
    file->dir_idx = target.place;
    fat_file_share(file);
  }
  if (error || !fat_slot_is_directory(source.slot) || source.parent == target.parent) return error;
  return adopt(fat_slot_cluster(source.slot), target.parent);
}
