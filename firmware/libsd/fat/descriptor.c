/* Opening and closing, and keeping the descriptors of one file alike. */
#include <string.h>

#include "libsd/fat/file.h"

#define FILES_END (fat_open_files + FAT_MAX_FILES)

FatFile fat_open_files[FAT_MAX_FILES];

void fat_files_reset(void) { memset(fat_open_files, 0, sizeof fat_open_files); }

FatFile *fat_file_at(const FatDirEntryIdx *place) {
  for (FatFile *file = fat_open_files; file < FILES_END; file++)
    if (file->mode && !file->removed && fat_place_equals(&file->dir_idx, place)) return file;
  return NULL;
}

static bool are_twins(const FatFile *file, const FatFile *other) {
  return other != file && other->mode && other->identity == file->identity;
}

void fat_file_share(const FatFile *file) {
  size_t first = offsetof(FatFile, size);
  for (FatFile *twin = fat_open_files; twin < FILES_END; twin++) {
    if (!are_twins(file, twin)) continue;
    if (file->size < twin->size || !file->size) twin->cursor.cluster = 0; /* it may be freed */
    memcpy((char *)twin + first, (const char *)file + first, sizeof *file - first);
  }
}

static uint32_t mode_of(int oflag) {
  int access = oflag & O_ACCMODE;
  bool writes = access != O_RDONLY || oflag & (O_CREAT | O_TRUNC | O_APPEND);
  return (access != O_WRONLY ? FAT_MAY_READ : 0) | (writes ? FAT_MAY_WRITE : 0) |
         (oflag & O_APPEND ? FAT_APPENDS : 0) | (oflag & O_SYNC ? FAT_SYNCS : 0);
}

static int find_or_create(const char *path, int oflag, FatEntry *entry) {
  int result = fat_path_find(path, oflag & O_CREAT, entry);
  if (result == FAT_ABSENT) {
    if (!(oflag & O_CREAT)) return -ENOENT;
    if (entry->slash) return -EISDIR;
    if (fat_volume.read_only) return -EROFS;
    fat_slot_init(entry->slot, FAT_ARCHIVE);
    result = fat_entry_prepare(entry);
    return result ? result : fat_entry_add(entry);
  }
  if (result) return result;
  if (oflag & O_CREAT && oflag & O_EXCL) return -EEXIST;
  if (fat_slot_is_directory(entry->slot)) return -EISDIR;
  if (!(mode_of(oflag) & FAT_MAY_WRITE)) return 0;
  if (fat_volume.read_only) return -EROFS;
  return entry->slot[FAT_SLOT_ATTRIBUTES] & FAT_READ_ONLY ? -EACCES : 0;
}

static void attach(FatFile *file, const FatEntry *entry, uint32_t mode) {
  static uint32_t identities;
  FatFile *twin = fat_file_at(&entry->place);
  if (twin) {
    twin->shared = true;
    *file = *twin;
  } else {
    *file = (FatFile){.size = fat_get_uint32(entry->slot + FAT_SLOT_SIZE),
                      .start_cluster = fat_slot_cluster(entry->slot),
                      .dir_idx = entry->place,
                      .identity = ++identities};
  }
  file->mode = mode;
  file->pos = 0;
}

int fat_file_open(const char *path, int oflag) {
  FatFile *file = fat_open_files;
  while (file < FILES_END && file->mode) file++;
  if (file == FILES_END) return -EMFILE;

  FatEntry entry;
  int error = find_or_create(path, oflag, &entry);
  if (error) return error;
  attach(file, &entry, mode_of(oflag));
  if (oflag & O_TRUNC && (file->size || file->start_cluster)) error = fat_file_resize(file, 0);
  if (error) {
    file->mode = 0;
    return error;
  }
  if (oflag & O_APPEND) file->pos = file->size;
  return FAT_FD_OFFSET + (int)(file - fat_open_files);
}

static bool has_twin(const FatFile *file) {
  for (const FatFile *other = fat_open_files; other < FILES_END; other++)
    if (are_twins(file, other)) return true;
  return false;
}

int fat_file_close(FatFile *file) {
  bool last = !has_twin(file);
  int error = file->removed && last ? fat_file_resize(file, 0) : fat_file_sync(file);
  /* A sector that the card will not take must not trouble other files. */
  if (error && last) fat_cache_discard(file->unwritten, 1);
  file->mode = 0;
  return error;
}

int fat_file_stat(const FatFile *file, FatStat *status) {
  memset(status, 0, sizeof *status);
  if (!file->removed) {
    const uint8_t *slot = fat_place_slot(&file->dir_idx, FAT_CACHE_READ);
    if (!slot) return -EIO;
    fat_slot_stat(slot, status);
  }
  status->size = file->size;
  return 0;
}
