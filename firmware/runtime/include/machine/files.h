/* How a file system plugs in below open(), fopen() and their kin.
 *
 * A library defines `__patmos_file_system` in an object file of its own. The linker takes that
 * object only for a program that uses files, and otherwise falls back on the C library's empty
 * table. A null member makes its call fail with ENOSYS. */
#ifndef MACHINE_FILES_H
#define MACHINE_FILES_H

#include <stddef.h>
#include <sys/stat.h>
#include <sys/types.h>

/* Each returns -1 and sets errno on failure. Descriptors start at 3: the UART has 0 to 2. */
typedef struct {
  int (*open)(const char *path, int flags);
  int (*close)(int fd);
  int (*read)(int fd, void *buffer, size_t size);
  int (*write)(int fd, const void *buffer, size_t size);
  off_t (*lseek)(int fd, off_t offset, int whence);
  int (*fstat)(int fd, struct stat *status); /* finds *status zeroed, as does stat */
  int (*fsync)(int fd);
  int (*ftruncate)(int fd, off_t size);
  int (*stat)(const char *path, struct stat *status);
  int (*unlink)(const char *path);
  int (*rename)(const char *from, const char *to);
  int (*mkdir)(const char *path);
  int (*rmdir)(const char *path);
} PatmosFileSystem;

extern const PatmosFileSystem __patmos_file_system;

#endif
