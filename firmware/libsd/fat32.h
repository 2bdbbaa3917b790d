/* Files on a FAT32, FAT16 or FAT12 volume, over libsd/sddisk.h.
 *
 *   FatPartitionInfo info;
 *   if (disk_init() || fat_load_first_partition_info(&info) || fat_init(&info)) fail(errno);
 *   int fd = fat_open("logs/Monday.txt", O_WRONLY | O_CREAT | O_APPEND);
 *   fat_write(fd, bytes, size);
 *   fat_close(fd);
 *
 * A call that fails returns -1 and sets errno; one that succeeds leaves errno 0. Paths are UTF-8,
 * start at the root with or without a slash, and are looked up without regard to case. */
#ifndef LIBSD_FAT32_H
#define LIBSD_FAT32_H

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>
#include <unistd.h>

#include "libsd/sddisk.h"

#define FAT_SUCCESS 0
#define FAT_FAIL (-1)

#define FAT_FD_OFFSET 3 /* the first descriptor */
#define FAT_MAX_FILES 16
#define FAT_NAME_UNITS 255                      /* the longest name, in UTF-16 */
#define FAT_NAME_BYTES (3 * FAT_NAME_UNITS + 1) /* and in UTF-8, with its terminator */
#define FAT_MAX_FILE_SIZE 0xFFFFFFFFu

enum {
  FAT_READ_ONLY = 0x01,
  FAT_HIDDEN = 0x02,
  FAT_SYSTEM = 0x04,
  FAT_DIRECTORY = 0x10,
  FAT_ARCHIVE = 0x20,
};

/* Each `addr` is a block number on the disk. */
typedef struct {
  uint32_t type; /* 12, 16 or 32 */
  uint32_t vol_begin_addr;
  uint32_t bytes_per_sector;
  uint32_t sectors_per_cluster;
  uint32_t num_res_sectors;
  uint32_t num_fats;
  uint32_t num_dir_entries; /* of a fixed root; 0 on FAT32 */
  uint32_t num_total_sectors;
  uint32_t num_clusters;
  uint32_t sectors_per_fat;
  uint32_t fat_begin_addr; /* of the FAT that is read */
  uint32_t fat_copies;     /* how many, from that one on, are written */
  uint32_t fsinfo_addr;    /* 0 for none */
  uint32_t root_dir_addr;
  uint32_t root_dir_cluster; /* 0 for a fixed root */
  uint32_t data_begin_addr;
} FatPartitionInfo;

/* Local time, from 1980 to 2107, in steps of two seconds. */
typedef struct {
  uint16_t year;
  uint8_t month, day; /* from 1 */
  uint8_t hour, minute, second;
} FatTime;

typedef struct {
  uint32_t size;
  uint8_t attributes;
  FatTime created, modified;
} FatStat;

typedef struct {
  uint32_t cluster_bytes;
  uint32_t total_clusters, free_clusters;
} FatSpace;

/* A place in a chain of clusters. The members of this and of FatDir are private. */
typedef struct {
  uint32_t cluster; /* 0 until the cursor has been placed */
  uint32_t index;
  uint32_t mark; /* an earlier cluster: meeting it again proves a loop */
} FatCursor;

typedef struct {
  uint32_t start_cluster;
  uint32_t slot;
  FatCursor cursor;
} FatDir;

/* ---- The volume ---- */

/* Index 0 to 3 is an MBR's primary partition and 4 up a logical one; with a GPT it is the entry's
 * number; without a table, 0 is the whole disk. Fails with ENODEV if there is no FAT volume,
 * ENOTSUP for exFAT or sectors not of 512 bytes, and EBADF for impossible geometry. */
int fat_load_partition_info(uint8_t index, FatPartitionInfo *info);
int fat_load_first_partition_info(FatPartitionInfo *info);
/* Mounts the volume, forgetting any that was mounted before. */
int fat_init(const FatPartitionInfo *info);
/* Starts the disk if need be, and mounts its first volume unless one is mounted. */
int fat_mount(void);
/* Closes every file. The volume is unmounted even if that fails. */
int fat_unmount(void);
/* The first call after mounting reads the whole FAT, since the stored count may be stale. */
int fat_statfs(FatSpace *space);

/* ---- Open files ---- */

/* Takes the access modes, O_CREAT, O_EXCL, O_TRUNC, O_APPEND and O_SYNC. With O_CREAT, O_TRUNC or
 * O_APPEND the file may be written whatever the access mode. */
int fat_open(const char *path, int oflag);
/* Frees the descriptor even if it fails. */
int fat_close(int fd);
int fat_read(int fd, uint8_t *buf, uint32_t size);
/* After a short count, errno says why. */
int fat_write(int fd, const uint8_t *buf, uint32_t size);
/* A write past the end fills the gap with zeros. */
off_t fat_lseek(int fd, off_t pos, int whence);
int64_t fat_lseek64(int fd, int64_t pos, int whence);
/* When it returns, the file will survive a power cut as it stands. */
int fat_sync(int fd);
int fat_ftruncate(int fd, uint32_t size);
int fat_fstat(int fd, FatStat *status);
/* Gives an empty file `size` bytes in consecutive blocks, holding whatever they held before. */
int fat_reserve(int fd, uint32_t size, uint32_t *first_block);

/* ---- Names ---- */

int fat_stat(const char *path, FatStat *status);
/* Fails with EBUSY if the file is open. */
int fat_unlink(const char *path);
/* Like POSIX's unlink: an open file loses its name now and its clusters when it is closed. */
int fat_remove(const char *path);
int fat_mkdir(const char *path);
int fat_rmdir(const char *path);
/* Replaces a file, or an empty directory, that is already at `to`. */
int fat_rename(const char *from, const char *to);
/* Sets the read-only, hidden, system and archive bits. */
int fat_set_attributes(const char *path, uint8_t attributes);

/* There is nothing to close. */
int fat_opendir(const char *path, FatDir *dir);
/* Returns 1 for an entry and 0 at the end. Leaves out "." and "..". `status` may be null. */
int fat_readdir(FatDir *dir, char name[FAT_NAME_BYTES], FatStat *status);

/* ---- Hooks; null removes one ---- */

/* Without a clock, files are dated 1 January 1980. */
void fat_set_clock(void (*now)(FatTime *time));
/* Every function above holds the lock while it works, and never takes it twice. */
void fat_set_lock(void (*lock)(void *context), void (*unlock)(void *context), void *context);

/* What an errno value means when it comes from this library. */
const char *fat_strerror(int error);

#endif
