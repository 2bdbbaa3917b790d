/* From paths to entries.
 *
 * FAT has no index, so adding a file would mean reading its whole directory to see that the name is
 * new. Two things spare most of that reading. For the directory that was last added to, a Bloom
 * filter holds every long and short name, and can tell that a name is absent. And a search starts
 * at the entry found last, since programs tend to visit files in order. */
#include <string.h>

#include "libsd/fat/directory.h"

#define FILTER_BITS 16384u
#define FILTER_PROBES 3
/* A short name that may be taken is passed over unchecked, until this many have been. */
#define UNCHECKED_TAILS 32
#define NO_DIRECTORY UINT32_MAX

FatName fat_path_name;

static struct {
  uint32_t directory;
  uint32_t gap, gap_slots; /* no run of gap_slots free slots, or more, starts before `gap` */
  uint32_t bits[FILTER_BITS / 32];
} filter;

static struct { uint32_t directory, slot; } last_found;

void fat_lookup_reset(void) { filter.directory = last_found.directory = NO_DIRECTORY; }

static uint32_t probe(uint32_t hash, unsigned number) {
  return (hash + number * (hash >> 16 | 1)) % FILTER_BITS;
}

static void filter_add(const uint16_t *units, uint32_t length) {
  uint32_t hash = fat_name_hash(units, length);
  for (unsigned i = 0; i < FILTER_PROBES; i++)
    filter.bits[probe(hash, i) / 32] |= 1u << probe(hash, i) % 32;
}

static void filter_add_entry(const uint8_t *slot, const FatName *long_name) {
  uint16_t text[FAT_SHORT_TEXT_UNITS];
  filter_add(text, fat_short_text(slot, text));
  if (long_name->length) filter_add(long_name->units, long_name->length);
}

static bool is_surely_absent(uint32_t directory, const FatName *name) {
  if (filter.directory != directory) return false;
  uint32_t hash = fat_name_hash(name->units, name->length);
  for (unsigned i = 0; i < FILTER_PROBES; i++)
    if (!(filter.bits[probe(hash, i) / 32] >> probe(hash, i) % 32 & 1)) return true;
  return false;
}

static bool record_is_named(const FatName *name) {
  uint16_t text[FAT_SHORT_TEXT_UNITS];
  if (fat_name_equals(name, fat_record.long_name.units, fat_record.long_name.length)) return true;
  return name->length <= FAT_SHORT_TEXT_UNITS &&
         fat_name_equals(name, text, fat_short_text(fat_record.slot, text));
}

/* Looks at entries until one starts at slot `end` or later. */
static int scan(FatDir *dir, uint32_t end, const FatName *name) {
  for (;;) {
    int result = fat_dir_next(dir);
    if (result) return result;
    if (fat_record.first >= end) return FAT_ABSENT;
    if (record_is_named(name)) return 0;
  }
}

/* Like scan, but if the name is absent the filter then covers this directory. */
static int scan_into_filter(FatDir *dir, const FatName *name) {
  uint8_t slot[FAT_SLOT_BYTES];
  bool needs_pieces = fat_short_from_name(name, slot) != FAT_SHORT_EXACT;
  bool gap_found = false;
  memset(&filter, 0, sizeof filter);
  filter.directory = NO_DIRECTORY;
  filter.gap_slots = 1 + (needs_pieces ? fat_piece_count(name) : 0);

  int result;
  while ((result = fat_dir_next(dir)) == 0) {
    if (record_is_named(name)) return 0;
    filter_add_entry(fat_record.slot, &fat_record.long_name);
    if (fat_record.first - filter.gap >= filter.gap_slots) gap_found = true;
    if (!gap_found) filter.gap = fat_record.last + 1;
  }
  if (result == FAT_ABSENT) filter.directory = dir->start_cluster;
  return result;
}

/* Leaves the entry in fat_record. */
static int search(FatDir *dir, const FatName *name, bool creating) {
  uint32_t directory = dir->start_cluster;
  if (is_surely_absent(directory, name)) return FAT_ABSENT;
  if (creating && filter.directory != directory) return scan_into_filter(dir, name);

  uint32_t start = last_found.directory == directory ? last_found.slot : 0;
  dir->slot = start;
  int result = scan(dir, FAT_MAX_SLOTS, name);
  if (result != FAT_ABSENT || start == 0) return result;
  dir->slot = 0;
  return scan(dir, start, name);
}

static int find_in(uint32_t directory, bool creating, FatEntry *entry) {
  FatDir dir = fat_dir_at(directory, 0);
  entry->parent = directory;
  entry->nameless = false;
  int result = search(&dir, &fat_path_name, creating);
  if (result) return result;
  memcpy(entry->slot, fat_record.slot, FAT_SLOT_BYTES);
  entry->first = fat_record.first;
  entry->last = fat_record.last;
  return fat_dir_locate(&dir, entry->last, &entry->place);
}

int32_t fat_slot_directory(const uint8_t *slot) {
  uint32_t cluster = fat_slot_cluster(slot);
  if (!cluster && slot[0] == '.') return (int32_t)fat_pinfo.root_dir_cluster;
  return fat_is_cluster(cluster) ? (int32_t)cluster : -EBADF;
}

static void become_root(FatEntry *entry) {
  memset(entry, 0, sizeof *entry);
  entry->slot[0] = '.';
  entry->slot[FAT_SLOT_ATTRIBUTES] = FAT_DIRECTORY;
  entry->nameless = true;
}

/* Moves `entry` to its child. */
static int descend(FatEntry *entry, const char *name, size_t size, bool creating) {
  if (!fat_slot_is_directory(entry->slot)) return -ENOTDIR;
  int32_t directory = fat_slot_directory(entry->slot);
  if (directory < 0) return directory;

  bool dots = size <= 2 && name[0] == '.' && name[size - 1] == '.';
  if (dots && (size == 1 || (uint32_t)directory == fat_pinfo.root_dir_cluster)) {
    entry->nameless = true;
    return 0;
  }
  /* Other systems drop dots and spaces from the end of a name, so the same name must work here. */
  while (!dots && size && (name[size - 1] == '.' || name[size - 1] == ' ')) size--;
  if (!size) return -EINVAL;
  int result = fat_name_from_utf8(&fat_path_name, name, size);
  if (!result) result = find_in(directory, creating && !dots, entry);
  entry->nameless = dots;
  return dots && result == FAT_ABSENT ? -EBADF : result;
}

static const char *after_slashes(const char *path) {
  while (*path == '/') path++;
  return path;
}

int fat_path_find(const char *path, bool creating, FatEntry *entry) {
  if (!path || !*path) return -ENOENT;
  become_root(entry);
  for (path = after_slashes(path); *path;) {
    const char *end = path;
    while (*end && *end != '/') end++;
    const char *next = after_slashes(end);
    int result = descend(entry, path, end - path, creating && !*next);
    entry->slash = *end == '/';
    if (result) return result == FAT_ABSENT && *next ? -ENOENT : result;
    path = next;
  }
  if (!entry->nameless) {
    last_found.directory = entry->parent;
    last_found.slot = entry->first;
  }
  return entry->slash && !fat_slot_is_directory(entry->slot) ? -ENOTDIR : 0;
}

int fat_path_find_existing(const char *path, FatEntry *entry) {
  int result = fat_path_find(path, false, entry);
  return result == FAT_ABSENT ? -ENOENT : result;
}

int fat_lookup_choose_short(uint32_t directory, const FatName *name, uint8_t *slot) {
  static FatName candidate;
  FatShortFit fit = fat_short_from_name(name, slot);
  if (fit == FAT_SHORT_EXACT) return 1;
  int slots = 1 + (int)fat_piece_count(name);
  if (fit == FAT_SHORT_CASE_LOST) return slots;

  for (uint32_t attempt = 1; attempt <= FAT_MAX_SLOTS; attempt++) {
    fat_short_with_tail(name, attempt, slot);
    candidate.length = fat_short_text(slot, candidate.units);
    if (is_surely_absent(directory, &candidate)) return slots;
    if (filter.directory == directory && attempt <= UNCHECKED_TAILS) continue;
    FatDir dir = fat_dir_at(directory, 0);
    int result = scan(&dir, FAT_MAX_SLOTS, &candidate);
    if (result) return result == FAT_ABSENT ? slots : result;
  }
  return -ENOSPC;
}

uint32_t fat_lookup_first_gap(uint32_t directory, uint32_t count) {
  return filter.directory == directory && count >= filter.gap_slots ? filter.gap : 0;
}

void fat_lookup_added(const FatEntry *entry, const FatName *name, bool in_first_gap) {
  /* The remembered slot may now be in the middle of an entry. */
  if (last_found.directory == entry->parent) last_found.directory = NO_DIRECTORY;
  if (filter.directory != entry->parent) return;
  filter_add_entry(entry->slot, name);
  filter.gap = in_first_gap ? entry->first : 0;
  filter.gap_slots = entry->last - entry->first + 1;
}

/* The name stays in the filter, where it costs at most a needless search. */
void fat_lookup_removed(uint32_t directory) {
  if (filter.directory == directory) filter.gap = 0;
}
