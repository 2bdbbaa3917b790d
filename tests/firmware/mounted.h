/* What the tests of the FAT layer share: an image file as the disk, and checked file operations. */
#ifndef TESTS_FIRMWARE_MOUNTED_H
#define TESTS_FIRMWARE_MOUNTED_H

#include "libsd/fat32.h"
#include "tests/firmware/image.h"
#include "tests/firmware/memory_disk.h"

#define assert_fails(call, error)                                                                  \
  do {                                                                                             \
    long long result_ = (call);                                                                    \
    int errno_ = errno;                                                                            \
    assert_int_equal(result_, -1);                                                                 \
    assert_int_equal(errno_, error);                                                               \
  } while (0)

#define assert_returns(call, expected)                                                             \
  do {                                                                                             \
    errno = EDOM;                                                                                  \
    long long result_ = (call);                                                                    \
    int errno_ = errno;                                                                            \
    assert_int_equal(errno_, 0);                                                                   \
    assert_int_equal(result_, expected);                                                           \
  } while (0)

#define assert_succeeds(call) assert_returns(call, 0)

/* Makes the file the disk, with nothing mounted. Writes reach the file at once. */
void insert_image(const char *image);
/* Forgets whatever was mounted, as a power cut would, and allows writes only inside the volume. */
FatPartitionInfo mount_inserted(void);
/* All of the above for a new volume. Returns its image. */
const char *mount_new(Geometry geometry);

int must_open(const char *path, int oflag);
/* These write, and check, pattern(seed, size). */
void write_file(const char *path, uint32_t seed, uint32_t size);
void assert_file_is(const char *path, uint32_t seed, uint32_t size);

#endif
