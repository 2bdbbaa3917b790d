/* The calls that take a path. Using one links the file system. */
#include "system.h"

#include <stdio.h>
#include <unistd.h>

#define ON_PATH(call, ...)                                                                         \
  (__patmos_file_system.call ? __patmos_file_system.call(__VA_ARGS__) : fail(ENOSYS))

WEAK int _open(const char *path, int flags, ...) {
  __patmos_open_files = &__patmos_file_system;
  return ON_PATH(open, path, flags);
}

WEAK int _stat(const char *path, struct stat *status) {
  *status = (struct stat){0};
  return ON_PATH(stat, path, status);
}

WEAK int _unlink(const char *path) { return ON_PATH(unlink, path); }

WEAK int _rename(const char *from, const char *to) { return ON_PATH(rename, from, to); }

WEAK int mkdir(const char *path, mode_t mode) {
  (void)mode;
  return ON_PATH(mkdir, path);
}

WEAK int rmdir(const char *path) { return ON_PATH(rmdir, path); }

WEAK int remove(const char *path) {
  int result = _unlink(path);
  return result != 0 && errno == EISDIR ? rmdir(path) : result;
}

/* For tmpfile(). */
WEAK int _remove_r(struct _reent *context, const char *path) {
  (void)context;
  return remove(path);
}

WEAK int access(const char *path, int mode) {
  struct stat status;
  if (stat(path, &status) != 0) return -1;
  return mode & W_OK && !(status.st_mode & S_IWUSR) ? fail(EACCES) : 0;
}
