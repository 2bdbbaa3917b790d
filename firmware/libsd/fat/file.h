/* Open files. */
#ifndef LIBSD_FAT_FILE_H
#define LIBSD_FAT_FILE_H

#include "libsd/fat/directory.h"

enum { FAT_MAY_READ = 1, FAT_MAY_WRITE = 2, FAT_APPENDS = 4, FAT_SYNCS = 8 };

typedef struct {
  uint32_t mode; /* 0 while the descriptor is free */
  uint32_t pos;
  union {
    FatCursor cursor;
    uint32_t current_cluster; /* its first member, by the thesis's name */
  };

  /* The rest is alike in all descriptors of one file. */
  uint32_t size;
  uint32_t start_cluster;
  /* Clusters added since the last sync form a chain of their own, from `branch`. The link to it
   * from `trunk`, the last cluster before, is written only by the next sync. Until then the FAT
   * can reach the disk in any order. */
  uint32_t trunk, branch;
  uint32_t unwritten; /* the one sector of the file that may be waiting in the cache, or 0 */
  uint32_t losses;    /* the volume's count; if that moves on, our changes may be among them */
  struct {
    uint32_t sector, pos; /* on the disk, or 0; and where it begins in the file */
  } at_hand;              /* the last sector that was used in part */
  FatDirEntryIdx dir_idx;
  uint32_t identity; /* tells files apart even when they have lost their names */
  bool changed;
  bool removed;
  bool shared; /* it has, or has had, more than one descriptor */
} FatFile;

extern FatFile fat_open_files[FAT_MAX_FILES];

/* Up to where in its sector a write makes the old bytes needless. None past the file's end count.
 */
static inline uint32_t fat_replaced_until(const FatFile *file, uint32_t pos, uint32_t count) {
  return pos + count >= file->size ? FAT_SECTOR_BYTES : pos % FAT_SECTOR_BYTES + count;
}

/* ---- descriptor.c ---- */

void fat_files_reset(void);
/* Returns the descriptor. */
int fat_file_open(const char *path, int oflag);
int fat_file_close(FatFile *file);
int fat_file_stat(const FatFile *file, FatStat *status);
/* Any descriptor of the entry at `place`, or null. */
FatFile *fat_file_at(const FatDirEntryIdx *place);
/* Passes what has changed in `file` on to its other descriptors. */
void fat_file_share(const FatFile *file);

/* ---- file.c ---- */

int fat_file_read(FatFile *file, uint8_t *buffer, uint32_t size);
/* Sets *done to the bytes written, which after a failure may be some. */
int fat_file_write(FatFile *file, const uint8_t *buffer, uint32_t size, uint32_t *done);
int fat_file_sync(FatFile *file);
int fat_file_resize(FatFile *file, uint32_t size);
int fat_file_reserve(FatFile *file, uint32_t size, uint32_t *first_block);

/* ---- small.c: each does the whole call, or returns 0 and leaves it to file.c ---- */

int fat_file_read_small(FatFile *file, uint8_t *buffer, uint32_t size);
int fat_file_write_small(FatFile *file, const uint8_t *buffer, uint32_t size);

#endif
