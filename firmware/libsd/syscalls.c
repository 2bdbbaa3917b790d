/* The card's first volume, below the C library's open(), fopen() and their kin. It is mounted when
 * a path is first used, unless the program has mounted one itself. */
#include <machine/files.h>

#include "libsd/fat32.h"

/* The FAT functions clear errno when they succeed, which the C library's must never do. */
#define KEEPING_ERRNO(call)                                                                        \
  __extension__({                                                                                  \
    int before = errno;                                                                            \
    __typeof__(call) result = (call);                                                              \
    if (!errno) errno = before;                                                                    \
    result;                                                                                        \
  })
#define ON_PATH(call) KEEPING_ERRNO(fat_mount() ? -1 : (call))
#define ON_DESCRIPTOR(fd, call) KEEPING_ERRNO(is_descriptor(fd) ? (call) : -1)

static bool is_descriptor(int fd) {
  errno = EBADF;
  return fd >= FAT_FD_OFFSET && fd < FAT_FD_OFFSET + FAT_MAX_FILES;
}

/* Seconds since 1970, taking the volume's local time for UTC. */
static time_t seconds_of(const FatTime *time) {
  static const uint16_t days_before[] = {0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334};
  if (time->month < 1 || time->month > 12) return 0;
  int leap_year = time->year - (time->month <= 2);
  int leap_days = leap_year / 4 - 1970 / 4 - (leap_year >= 2100);
  int days = (time->year - 1970) * 365 + leap_days + days_before[time->month - 1] + time->day - 1;
  return (time_t)days * 86400 + time->hour * 3600 + time->minute * 60 + time->second;
}

static int convert(const FatStat *from, struct stat *to) {
  to->st_mode = (from->attributes & FAT_DIRECTORY ? S_IFDIR | 0111 : S_IFREG) |
                (from->attributes & FAT_READ_ONLY ? 0444 : 0666);
  to->st_nlink = 1;
  to->st_size = (off_t)from->size;
  to->st_blksize = DISK_BLOCK_BYTES;
  to->st_mtime = to->st_atime = seconds_of(&from->modified);
  to->st_ctime = seconds_of(&from->created);
  if (to->st_size >= 0) return 0;
  errno = EOVERFLOW;
  return -1;
}

static int card_open(const char *path, int flags) { return ON_PATH(fat_open(path, flags)); }

static int card_close(int fd) { return ON_DESCRIPTOR(fd, fat_close(fd)); }

static int card_read(int fd, void *buffer, size_t size) {
  return ON_DESCRIPTOR(fd, fat_read(fd, buffer, size));
}

static int card_write(int fd, const void *buffer, size_t size) {
  return ON_DESCRIPTOR(fd, fat_write(fd, buffer, size));
}

static off_t card_lseek(int fd, off_t offset, int whence) {
  off_t position = ON_DESCRIPTOR(fd, fat_lseek(fd, offset, whence));
  if (position < 0 && errno == EPIPE) errno = EINVAL;
  return position;
}

static int card_fstat(int fd, struct stat *status) {
  FatStat found;
  return ON_DESCRIPTOR(fd, fat_fstat(fd, &found)) ? -1 : convert(&found, status);
}

static int card_fsync(int fd) { return ON_DESCRIPTOR(fd, fat_sync(fd)); }

static int card_ftruncate(int fd, off_t size) {
  if (size >= 0) return ON_DESCRIPTOR(fd, fat_ftruncate(fd, size));
  errno = EINVAL;
  return -1;
}

static int card_stat(const char *path, struct stat *status) {
  FatStat found;
  return ON_PATH(fat_stat(path, &found)) ? -1 : convert(&found, status);
}

static int card_unlink(const char *path) { return ON_PATH(fat_remove(path)); }

static int card_rename(const char *from, const char *to) { return ON_PATH(fat_rename(from, to)); }

static int card_mkdir(const char *path) { return ON_PATH(fat_mkdir(path)); }

static int card_rmdir(const char *path) { return ON_PATH(fat_rmdir(path)); }

const PatmosFileSystem __patmos_file_system = {
    .open = card_open,
    .close = card_close,
    .read = card_read,
    .write = card_write,
    .lseek = card_lseek,
    .fstat = card_fstat,
    .fsync = card_fsync,
    .ftruncate = card_ftruncate,
    .stat = card_stat,
    .unlink = card_unlink,
    .rename = card_rename,
    .mkdir = card_mkdir,
    .rmdir = card_rmdir,
};
