#include "sim/util/file.h"

#include <errno.h>
#include <ftw.h>
#include <limits.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/util/memory.h"

char *file_read(const char *path, size_t limit, size_t *length, Error *error) {
  FILE *file = fopen(path, "rbe");
  if (!file) {
    error_set(error, "%s: %s", path, strerror(errno));
    return NULL;
  }
  /* In pieces, because a pipe has no size to ask for. */
  char *bytes, piece[16384];
  size_t total = 0, count;
  FILE *collected = string_stream(&bytes, length);
  while (total <= limit && (count = fread(piece, 1, sizeof piece, file)) > 0)
    total += fwrite(piece, 1, count, collected);
  bool ok = !ferror(file) || FAIL(error, "%s: %s", path, strerror(errno));
  if (total > limit) ok = FAIL(error, "%s: larger than the limit of %zu bytes", path, limit);
  fclose(collected);
  fclose(file);
  if (ok) return bytes;
  free(bytes);
  return NULL;
}

bool file_write(const char *path, const void *bytes, size_t length, Error *error) {
  FILE *file = file_create(path, error);
  if (!file) return false;
  fwrite(bytes, 1, length, file);
  return file_close(file, path, error);
}

FILE *file_create(const char *path, Error *error) {
  FILE *file = strcmp(path, "-") == 0 ? stdout : fopen(path, "wbe");
  if (!file) error_set(error, "cannot write %s: %s", path, strerror(errno));
  return file;
}

bool file_close(FILE *file, const char *path, Error *error) {
  errno = 0;
  bool failed = ferror(file);
  failed |= (file == stdout ? fflush(file) : fclose(file)) != 0;
  return !failed || FAIL(error, "cannot write %s: %s", path, strerror(errno ? errno : EIO));
}

bool file_can_create(const char *path, Error *error) {
  if (strcmp(path, "-") == 0) return true;
  char *folder = path_beside(path, ".");
  int cause = path_is_folder(path) ? EISDIR
              : access(path_exists(path) ? path : folder, W_OK) == 0 ? 0
                                                                     : errno;
  free(folder);
  return !cause || FAIL(error, "cannot write %s: %s", path, strerror(cause));
}

bool path_exists(const char *path) { return access(path, F_OK) == 0; }

bool path_is_folder(const char *path) {
  struct stat status;
  return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool path_is_same(const char *a, const char *b) {
  struct stat first, second;
  return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
         first.st_ino == second.st_ino;
}

bool path_has_suffix(const char *path, const char *suffix) {
  size_t length = strlen(path), suffix_length = strlen(suffix);
  return length >= suffix_length && strcasecmp(path + length - suffix_length, suffix) == 0;
}

char *path_absolute(const char *path) {
  char folder[PATH_MAX];
  if (path[0] == '/' || !getcwd(folder, sizeof folder)) return copy_string(path);
  return format_string("%s/%s", folder, path);
}

char *path_beside(const char *file, const char *path) {
  const char *slash = strrchr(file, '/');
  if (!slash || path[0] == '/') return copy_string(path);
  return format_string("%.*s/%s", (int)(slash - file), file, path);
}

char *path_installed(const char *format, ...) {
  char prefix[PATH_MAX] = "", below[PATH_MAX];
  if (readlink("/proc/self/exe", prefix, sizeof prefix - 1) < 0) prefix[0] = '\0';
  for (int level = 0; level < 2; level++) {
    char *slash = strrchr(prefix, '/');
    if (slash) *slash = '\0';
  }
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(below, sizeof below, format, arguments);
  va_end(arguments);
  return format_string("%s/%s", prefix, below);
}

bool folder_make(const char *path, Error *error) {
  char *partial = format_string("%s/", path);
  bool ok = true;
  for (char *slash = strchr(partial + 1, '/'); ok && slash; slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    int cause = mkdir(partial, 0777) == 0 ? 0 : errno;
    if (cause && !path_is_folder(partial))
      ok = FAIL(error, "cannot make the folder %s: %s", partial, strerror(cause));
    *slash = '/';
  }
  free(partial);
  return ok;
}

char *folder_make_temporary(Error *error) {
  const char *parent = getenv("TMPDIR");
  if (!parent || !*parent) parent = "/tmp";
  char *path = format_string("%s/sdcosim-XXXXXX", parent);
  if (mkdtemp(path)) return path;
  error_set(error, "cannot make a temporary folder in %s: %s", parent, strerror(errno));
  free(path);
  return NULL;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place) {
  (void)status, (void)kind, (void)place;
  remove(path);
  return 0;
}

void folder_remove(const char *path) { nftw(path, remove_entry, 16, FTW_DEPTH | FTW_PHYS); }
