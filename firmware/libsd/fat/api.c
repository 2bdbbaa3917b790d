/* The public functions: each takes the lock, checks its arguments and sets errno. */
#include <string.h>

#include "libsd/fat/file.h"

static struct {
  void (*lock)(void *context);
  void (*unlock)(void *context);
  void *context;
} hooks;

void fat_set_lock(void (*lock)(void *context), void (*unlock)(void *context), void *context) {
  hooks.lock = lock;
  hooks.unlock = unlock;
  hooks.context = context;
}

void fat_set_clock(void (*now)(FatTime *time)) { fat_clock = now; }

static inline void lock(void) {
  if (hooks.lock) hooks.lock(hooks.context);
}

/* Every public function ends here. */
static inline int leave(int result) {
  if (hooks.unlock) hooks.unlock(hooks.context);
  int error = result < 0 ? -result : 0;
  if (errno != error) errno = error; /* a store costs 21 cycles */
  return result < 0 ? FAT_FAIL : result;
}

static inline int enter(void) {
  lock();
  return fat_volume.mounted ? 0 : -EPERM;
}

static int enter_to_write(void) {
  int error = enter();
  return error ? error : fat_volume.read_only ? -EROFS : 0;
}

static inline FatFile *file_of(int fd) { return &fat_open_files[fd - FAT_FD_OFFSET]; }

/* The descriptor must have one of the `modes`. */
static inline int enter_file(int fd, uint32_t modes) {
  lock();
  bool in_range = fd >= FAT_FD_OFFSET && fd < FAT_FD_OFFSET + FAT_MAX_FILES;
  if (in_range && file_of(fd)->mode & modes) return 0; /* files are open only while mounted */
  return !fat_volume.mounted ? -EPERM : in_range ? -EBADF : -EINVAL;
}

#define ANY_MODE (FAT_MAY_READ | FAT_MAY_WRITE)

int fat_load_partition_info(uint8_t index, FatPartitionInfo *info) {
  lock();
  return leave(fat_partition_load(index, info));
}

int fat_load_first_partition_info(FatPartitionInfo *info) {
  lock();
  return leave(fat_partition_load_first(info));
}

static int mount(const FatPartitionInfo *info) {
  fat_files_reset();
  fat_lookup_reset();
  int error = fat_volume_mount(info);
  fat_volume.mounted = !error;
  return error;
}

int fat_init(const FatPartitionInfo *info) {
  lock();
  return leave(info ? mount(info) : -EINVAL);
}

int fat_mount(void) {
  if (enter() == 0) return leave(0);
  FatPartitionInfo info;
  int error = fat_partition_load_first(&info);
  /* The disk has not been started, or the card has been swapped for another. */
  if (error == -EIO && disk_init() == 0) error = fat_partition_load_first(&info);
  return leave(error ? error : mount(&info));
}

int fat_unmount(void) {
  int error = enter();
  if (error) return leave(error);
  for (FatFile *file = fat_open_files; file < fat_open_files + FAT_MAX_FILES; file++) {
    int closed = file->mode ? fat_file_close(file) : 0;
    if (closed) error = closed;
  }
  int synced = fat_barrier();
  fat_volume.mounted = false;
  return leave(error ? error : synced);
}

/* The volume stays mounted, since the C library closes its streams later still. */
__attribute__((destructor)) static void sync_at_exit(void) {
  if (enter() == 0)
    for (FatFile *file = fat_open_files; file < fat_open_files + FAT_MAX_FILES; file++)
      if (file->mode) (void)(file->removed ? fat_file_close(file) : fat_file_sync(file));
  leave(0);
}

int fat_statfs(FatSpace *space) {
  int error = enter();
  int32_t free = error ? error : fat_space_count();
  if (free < 0) return leave(free);
  space->cluster_bytes = FAT_SECTOR_BYTES << fat_volume.cluster_shift;
  space->total_clusters = fat_pinfo.num_clusters;
  space->free_clusters = free;
  return leave(fat_space_store());
}

int fat_open(const char *path, int oflag) {
  int error = enter();
  return leave(error ? error : fat_file_open(path, oflag));
}

int fat_close(int fd) {
  int error = enter_file(fd, ANY_MODE);
  return leave(error ? error : fat_file_close(file_of(fd)));
}

int fat_read(int fd, uint8_t *buf, uint32_t size) {
  int error = enter_file(fd, FAT_MAY_READ);
  if (!error && !buf && size) error = -EINVAL;
  if (error) return leave(error);
  int result = fat_file_read_small(file_of(fd), buf, size);
  return leave(result ? result : fat_file_read(file_of(fd), buf, size));
}

int fat_write(int fd, const uint8_t *buf, uint32_t size) {
  int error = enter_file(fd, FAT_MAY_WRITE);
  if (!error && !buf && size) error = -EINVAL;
  if (error) return leave(error);
  int result = fat_file_write_small(file_of(fd), buf, size);
  if (result) return leave(result);
  uint32_t done;
  result = leave(fat_file_write(file_of(fd), buf, size, &done));
  return done ? (int)done : result;
}

static int64_t seek(int fd, int64_t offset, int whence, int64_t limit) {
  int error = enter_file(fd, ANY_MODE);
  if (error) return leave(error);
  if (whence != SEEK_SET && whence != SEEK_CUR && whence != SEEK_END) return leave(-EINVAL);
  FatFile *file = file_of(fd);
  int64_t base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? file->pos : file->size;
  if (offset < -base || offset > FAT_MAX_FILE_SIZE - base) return leave(-EPIPE);
  if (base + offset > limit) return leave(-EOVERFLOW);
  file->pos = (uint32_t)(base + offset);
  leave(0);
  return base + offset;
}

off_t fat_lseek(int fd, off_t pos, int whence) {
  return (off_t)seek(fd, pos, whence, sizeof(off_t) > 4 ? INT64_MAX : INT32_MAX);
}

int64_t fat_lseek64(int fd, int64_t pos, int whence) { return seek(fd, pos, whence, INT64_MAX); }

int fat_sync(int fd) {
  int error = enter_file(fd, ANY_MODE);
  return leave(error ? error : fat_file_sync(file_of(fd)));
}

int fat_ftruncate(int fd, uint32_t size) {
  int error = enter_file(fd, FAT_MAY_WRITE);
  return leave(error ? error : fat_file_resize(file_of(fd), size));
}

int fat_fstat(int fd, FatStat *status) {
  int error = enter_file(fd, ANY_MODE);
  return leave(error ? error : fat_file_stat(file_of(fd), status));
}

int fat_reserve(int fd, uint32_t size, uint32_t *first_block) {
  int error = enter_file(fd, FAT_MAY_WRITE);
  return leave(error ? error : fat_file_reserve(file_of(fd), size, first_block));
}

int fat_stat(const char *path, FatStat *status) {
  int error = enter();
  return leave(error ? error : fat_tree_stat(path, status));
}

int fat_unlink(const char *path) {
  int error = enter_to_write();
  return leave(error ? error : fat_tree_unlink(path, false));
}

int fat_remove(const char *path) {
  int error = enter_to_write();
  return leave(error ? error : fat_tree_unlink(path, true));
}

int fat_mkdir(const char *path) {
  int error = enter_to_write();
  return leave(error ? error : fat_tree_mkdir(path));
}

int fat_rmdir(const char *path) {
  int error = enter_to_write();
  return leave(error ? error : fat_tree_rmdir(path));
}

int fat_rename(const char *from, const char *to) {
  int error = enter_to_write();
  return leave(error ? error : fat_tree_rename(from, to));
}

int fat_set_attributes(const char *path, uint8_t attributes) {
  int error = enter_to_write();
  return leave(error ? error : fat_tree_set_attributes(path, attributes));
}

int fat_opendir(const char *path, FatDir *dir) {
  int error = enter();
  return leave(error ? error : fat_tree_opendir(path, dir));
}

int fat_readdir(FatDir *dir, char name[FAT_NAME_BYTES], FatStat *status) {
  int error = enter();
  return leave(error ? error : fat_tree_readdir(dir, name, status));
}

const char *fat_strerror(int error) {
  switch (error) {
  case EIO: return disk_error();
  case EPERM: return "no volume is mounted";
  case EBADF: return "the volume is corrupt, or the descriptor is not open for this";
  case ENODEV: return "the card has no FAT volume";
  case ENOTSUP: return "the volume is exFAT, or its sectors are not 512 bytes";
  case ENOSPC: return "the volume or the directory is full";
  case EPIPE: return "no file can have that position";
  case EBUSY: return "the file is open";
  case EACCES: return "the file is read-only";
  case EROFS: return "the card is write-protected";
  case EILSEQ: return "the name is not UTF-8";
  default: return strerror(error);
  }
}
