#include "tests/firmware/mounted.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

void insert_image(const char *image) {
  /* A failed mount leaves nothing mounted, and writes nothing. */
  uint8_t *old = memory_disk.bytes;
  if (old) munmap(old, memory_disk.blocks * DISK_BLOCK_BYTES);
  memory_disk_use(NULL, 0);
  fat_init(&(FatPartitionInfo){0});

  int file = open(image, O_RDWR);
  off_t size = lseek(file, 0, SEEK_END);
  void *bytes = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
  assert_true(bytes != MAP_FAILED);
  close(file);
  memory_disk_use(bytes, size / DISK_BLOCK_BYTES);
}

FatPartitionInfo mount_inserted(void) {
  FatPartitionInfo info;
  assert_succeeds(fat_load_first_partition_info(&info));
  memory_disk.first_writable = info.vol_begin_addr + 1;
  memory_disk.end_writable = (uint64_t)info.vol_begin_addr + info.num_total_sectors;
  assert_succeeds(fat_init(&info));
  return info;
}

const char *mount_new(Geometry geometry) {
  const char *image = image_make("volume.img", geometry);
  insert_image(image);
  assert_int_equal(mount_inserted().type, geometry.fat_bits);
  return image;
}

int must_open(const char *path, int oflag) {
  int fd = fat_open(path, oflag);
  if (fd < FAT_FD_OFFSET) fail_msg("cannot open %s: %s", path, fat_strerror(errno));
  return fd;
}

void write_file(const char *path, uint32_t seed, uint32_t size) {
  int fd = must_open(path, O_WRONLY | O_CREAT | O_TRUNC);
  assert_returns(fat_write(fd, pattern(seed, size), size), size);
  assert_succeeds(fat_close(fd));
}

void assert_file_is(const char *path, uint32_t seed, uint32_t size) {
  int fd = must_open(path, O_RDONLY);
  uint8_t *bytes = allocate(size + 1);
  int count = fat_read(fd, bytes, size + 1);
  bool same = !memcmp(bytes, pattern(seed, size), size);
  free(bytes);
  assert_int_equal(count, size);
  assert_true(same);
  assert_succeeds(fat_close(fd));
}
