/* Directories, the entries in them, and paths. A directory is known by its first cluster, which
 * is 0 for the fixed root of FAT12 and FAT16. */
#ifndef LIBSD_FAT_DIRECTORY_H
#define LIBSD_FAT_DIRECTORY_H

#include "libsd/fat/name.h"
#include "libsd/fat/volume.h"

#define FAT_ABSENT 1 /* a result that is no failure: the directory has no such name */

/* Where a slot is on the disk. */
typedef struct {
  uint32_t cluster; /* 0 in a fixed root */
  uint32_t sector;  /* within that */
  uint32_t index;
} FatDirEntryIdx;

typedef struct {
  uint8_t slot[FAT_SLOT_BYTES]; /* a copy of the short slot */
  uint32_t parent;
  uint32_t first, last; /* the numbers of its slots there */
  FatDirEntryIdx place; /* of the short slot */
  bool nameless;        /* the root, "." or "..", for which only `slot` is filled in */
  bool slash;           /* its path ended in one */
} FatEntry;

static inline uint32_t fat_place_sector(const FatDirEntryIdx *place) {
  return place->sector +
         (place->cluster ? fat_first_sector_of_cluster(place->cluster) : fat_pinfo.root_dir_addr);
}

static inline bool fat_place_equals(const FatDirEntryIdx *a, const FatDirEntryIdx *b) {
  return a->cluster == b->cluster && a->sector == b->sector && a->index == b->index;
}

/* Null after an I/O error. */
static inline uint8_t *fat_place_slot(const FatDirEntryIdx *place, FatCacheUse use) {
  uint8_t *sector = fat_cache_get(fat_place_sector(place), use);
  return sector ? sector + place->index * FAT_SLOT_BYTES : NULL;
}

/* ---- slot.c: the fields of a short slot ---- */

extern void (*fat_clock)(FatTime *time);

static inline bool fat_slot_is_directory(const uint8_t *slot) {
  return slot[FAT_SLOT_ATTRIBUTES] & FAT_DIRECTORY;
}

uint32_t fat_slot_cluster(const uint8_t *slot);
void fat_slot_set_cluster(uint8_t *slot, uint32_t cluster);
/* An empty file or directory with no name, created now. */
void fat_slot_init(uint8_t *slot, uint8_t attributes);
/* Modified now. */
void fat_slot_touch(uint8_t *slot);
void fat_slot_stat(const uint8_t *slot, FatStat *status);

/* ---- directory.c: reading ---- */

/* One entry, as fat_dir_next finds it. */
typedef struct {
  const uint8_t *slot; /* in the cache */
  uint32_t first, last;
  FatName long_name; /* of length 0 if there is none */
} FatRecord;

extern FatRecord fat_record;

static inline FatDir fat_dir_at(uint32_t directory, uint32_t slot) {
  return (FatDir){directory, slot, {0, 0, 0}};
}

/* Finds slot `number`. Past the last cluster it returns FAT_ABSENT, with the cursor there. */
int fat_dir_locate(FatDir *dir, uint32_t number, FatDirEntryIdx *place);
/* Puts the next entry in fat_record, or returns FAT_ABSENT. */
int fat_dir_next(FatDir *dir);
/* The same, but passing over "." and "..". */
int fat_dir_next_child(FatDir *dir);

/* ---- lookup.c ---- */

/* The last name in the path that fat_path_find was last given. */
extern FatName fat_path_name;

void fat_lookup_reset(void);
/* Returns FAT_ABSENT, with the parent filled in, if only the last name is missing. `creating` says
 * that it will then be added. */
int fat_path_find(const char *path, bool creating, FatEntry *entry);
/* The same, with ENOENT for a missing last name too. */
int fat_path_find_existing(const char *path, FatEntry *entry);
/* The directory that a directory's slot leads to, or EBADF. */
int32_t fat_slot_directory(const uint8_t *slot);

/* Gives `slot` a short name that no other entry in the directory has. Returns how many slots
 * `name` needs in all. */
int fat_lookup_choose_short(uint32_t directory, const FatName *name, uint8_t *slot);
/* No run of `count` free slots starts before this one. */
uint32_t fat_lookup_first_gap(uint32_t directory, uint32_t count);
/* What has been learnt about a directory stays true only if every change to it is announced. */
void fat_lookup_added(const FatEntry *entry, const FatName *name, bool in_first_gap);
void fat_lookup_removed(uint32_t directory);

/* ---- entry.c: writing. Each change is on the disk when its function returns. ---- */

/* Finds room for entry->slot in entry->parent under fat_path_name, and fills in the rest of
 * `entry`. This may grow the directory, but adds no name. */
int fat_entry_prepare(FatEntry *entry);
int fat_entry_add(const FatEntry *entry);
int fat_entry_remove(const FatEntry *entry);
/* Does fat_entry_prepare, fat_entry_add and the removal of `old` in one write. Returns FAT_ABSENT,
 * with nothing done, if the sector of old's short slot has no room. */
int fat_entry_replace(FatEntry *entry, const FatEntry *old);
/* Zeroes a cluster from its sector `from` on. */
int fat_cluster_clear(uint32_t cluster, uint32_t from);

/* ---- tree.c: what the functions of the same names in libsd/fat32.h do ---- */

int fat_tree_stat(const char *path, FatStat *status);
int fat_tree_unlink(const char *path, bool even_if_open);
int fat_tree_mkdir(const char *path);
int fat_tree_rmdir(const char *path);
int fat_tree_rename(const char *from, const char *to);
int fat_tree_set_attributes(const char *path, uint8_t attributes);
int fat_tree_opendir(const char *path, FatDir *dir);
int fat_tree_readdir(FatDir *dir, char *name, FatStat *status);

#endif
