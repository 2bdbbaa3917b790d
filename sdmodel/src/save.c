/* Saving the card's contents. A file with a name is never written in place: a complete copy is
 * made beside it, and then renamed over it. */
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sdmodel/src/storage.h"

enum { CHUNK_BLOCKS = 256 };

static bool system_failure(SdmError *error) { return SDM_FAIL(error, "%s", strerror(errno)); }

static bool write_all(int file, const uint8_t *data, size_t size, uint64_t offset,
                      SdmError *error) {
  for (size_t done = 0; done < size;) {
    ssize_t count = pwrite(file, data + done, size - done, (off_t)(offset + done));
    if (count < 0 && errno != EINTR) return system_failure(error);
    if (count > 0) done += count;
  }
  return true;
}

/* The first block from `from` on that may hold anything but zeros. */
static uint64_t next_data(const SdmStorage *storage, uint64_t from) {
  uint64_t block = sdmi_overlay_next_data(&storage->overlay, from);
  if (from * SDM_BLOCK_BYTES >= storage->image_bytes) return block;
  off_t offset = lseek(storage->image, (off_t)(from * SDM_BLOCK_BYTES), SEEK_DATA);
  if (offset < 0) return errno == ENXIO ? block : from;
  return sdmi_min(block, offset / SDM_BLOCK_BYTES);
}

/* Writes the blocks that are not all zeros, and moves `end` just past the last byte that is not. */
static bool copy_chunk(const SdmStorage *storage, uint64_t first, uint8_t *chunk, int file,
                       uint64_t *end, SdmError *error) {
  size_t size = sdmi_min(CHUNK_BLOCKS, storage->blocks - first) * SDM_BLOCK_BYTES;
  uint64_t offset = first * SDM_BLOCK_BYTES;
  if (!sdmi_storage_read_image(storage, offset, chunk, size, error)) return false;
  for (size_t at = 0; at < size; at += SDM_BLOCK_BYTES)
    sdmi_overlay_read(&storage->overlay, first + at / SDM_BLOCK_BYTES, chunk + at);
  for (size_t at = 0; at < size; at += SDM_BLOCK_BYTES) {
    size_t start = at;
    while (at < size && !sdmi_block_is_zero(chunk + at)) at += SDM_BLOCK_BYTES;
    if (at == start) continue;
    if (!write_all(file, chunk + start, at - start, offset + start, error)) return false;
    for (*end = offset + at; !chunk[*end - offset - 1];) --*end;
  }
  return true;
}

/* The file gets `size` bytes, or more if there is data beyond. */
static bool copy_contents(const SdmStorage *storage, int file, uint64_t size, SdmError *error) {
  uint8_t *chunk = malloc((size_t)CHUNK_BLOCKS * SDM_BLOCK_BYTES);
  if (!chunk) return SDM_FAIL(error, "out of memory");
  uint64_t end = 0;
  bool ok = ftruncate(file, 0) == 0 || system_failure(error);
  for (uint64_t block = next_data(storage, 0); ok && block < storage->blocks;
       block = next_data(storage, block + CHUNK_BLOCKS))
    ok = copy_chunk(storage, block, chunk, file, &end, error);
  free(chunk);
  return ok && (end > size || ftruncate(file, (off_t)size) == 0 || system_failure(error));
}

typedef struct {
  char folder[PATH_MAX], name[PATH_MAX + 64];
  int file;
  bool named;
} Draft;

/* A draft has no name while it is written, if the file system allows: a kill then leaves nothing
 * behind. */
static bool draft_open(Draft *draft, const char *path, SdmError *error) {
  char copy[PATH_MAX];
  if (strlen(path) >= sizeof copy) return SDM_FAIL(error, "%s", strerror(ENAMETOOLONG));
  snprintf(copy, sizeof copy, "%s", path);
  snprintf(draft->folder, sizeof draft->folder, "%s", dirname(copy));
  snprintf(draft->name, sizeof draft->name, "%s/.sdmodel-%d-%lx", draft->folder, (int)getpid(),
           (unsigned long)(uintptr_t)draft);
  draft->file = access("/proc/self/fd", X_OK) == 0
                    ? open(draft->folder, O_TMPFILE | O_RDWR | O_CLOEXEC, 0666)
                    : -1;
  draft->named = draft->file < 0;
  if (draft->named) draft->file = open(draft->name, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
  return draft->file >= 0 ||
         SDM_FAIL(error, "cannot make a file in %s: %s", draft->folder, strerror(errno));
}

static void draft_close(Draft *draft) {
  if (draft->named) unlink(draft->name);
  close(draft->file);
}

static bool draft_publish(Draft *draft, const char *path, SdmError *error) {
  char link[40];
  snprintf(link, sizeof link, "/proc/self/fd/%d", draft->file);
  if (!draft->named && linkat(AT_FDCWD, link, AT_FDCWD, draft->name, AT_SYMLINK_FOLLOW) != 0)
    return system_failure(error);
  draft->named = rename(draft->name, path) != 0;
  return !draft->named || system_failure(error);
}

static bool is_image(const SdmStorage *storage, const struct stat *status) {
  return storage->image >= 0 && status->st_dev == storage->opened.st_dev &&
         status->st_ino == storage->opened.st_ino;
}

static bool may_export_over(const SdmStorage *storage, const struct stat *status, SdmError *error) {
  if (!S_ISREG(status->st_mode)) return SDM_FAIL(error, "it is not a regular file");
  return !is_image(storage, status) || SDM_FAIL(error, "it is the card's own image");
}

bool sdm_storage_export_descriptor(const SdmStorage *storage, int descriptor, SdmError *error) {
  SdmError cause;
  struct stat status;
  if ((fstat(descriptor, &status) == 0 || system_failure(&cause)) &&
      may_export_over(storage, &status, &cause) &&
      copy_contents(storage, descriptor, storage->blocks * SDM_BLOCK_BYTES, &cause))
    return true;
  return SDM_FAIL(error, "cannot save the card: %s", cause.text);
}

bool sdm_storage_export(const SdmStorage *storage, const char *path, SdmError *error) {
  SdmError cause;
  Draft draft;
  struct stat status;
  char resolved[PATH_MAX];
  const char *target = realpath(path, resolved) ? resolved : path;
  bool ok = (stat(target, &status) != 0 || may_export_over(storage, &status, &cause)) &&
            draft_open(&draft, target, &cause);
  if (ok) {
    ok = copy_contents(storage, draft.file, storage->blocks * SDM_BLOCK_BYTES, &cause) &&
         draft_publish(&draft, target, &cause);
    draft_close(&draft);
  }
  return ok || SDM_FAIL(error, "cannot save the card as %s: %s", path, cause.text);
}

static bool may_replace_image(const SdmStorage *storage, SdmError *error) {
  const struct stat *then = &storage->opened;
  struct stat now;
  if (!storage->path) return SDM_FAIL(error, "the card has no image file");
  if (stat(storage->path, &now) != 0) return system_failure(error);
  if (!S_ISREG(now.st_mode)) return SDM_FAIL(error, "it is not a regular file");
  /* The mode is looked at too, because root may write anything. */
  if (!(now.st_mode & 0222) || access(storage->path, W_OK) != 0)
    return SDM_FAIL(error, "it is read-only");
  if (!is_image(storage, &now) || now.st_size != then->st_size ||
      now.st_mtim.tv_sec != then->st_mtim.tv_sec || now.st_mtim.tv_nsec != then->st_mtim.tv_nsec)
    return SDM_FAIL(error, "something else has changed it since it was opened");
  return true;
}

static bool write_back_failure(const SdmStorage *storage, const SdmError *cause, SdmError *error) {
  if (!storage->path) return SDM_FAIL(error, "cannot write back: %s", cause->text);
  return SDM_FAIL(error, "cannot write back to %s, which is left as it was: %s", storage->path,
                  cause->text);
}

bool sdm_storage_can_write_back(const SdmStorage *storage, SdmError *error) {
  SdmError cause;
  Draft draft;
  if (!may_replace_image(storage, &cause) || !draft_open(&draft, storage->path, &cause))
    return write_back_failure(storage, &cause, error);
  draft_close(&draft);
  return true;
}

/* Only root can give a file away; anyone else keeps at least the group, if they are in it. */
static bool copy_permissions(int file, const struct stat *from, SdmError *error) {
  bool owned = fchown(file, from->st_uid, from->st_gid) == 0 || fchown(file, -1, from->st_gid) == 0;
  return fchmod(file, from->st_mode & (owned ? 0777 : 0707)) == 0 || errno == EPERM ||
         system_failure(error);
}

static void sync_folder(const char *path) {
  int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder < 0) return;
  fsync(folder);
  close(folder);
}

bool sdm_storage_write_back(SdmStorage *storage, SdmError *error) {
  if (storage->path && !storage->changed) return true;
  SdmError cause;
  Draft draft;
  struct stat status;
  if (!may_replace_image(storage, &cause) || !draft_open(&draft, storage->path, &cause))
    return write_back_failure(storage, &cause, error);
  if (!copy_permissions(draft.file, &storage->opened, &cause) ||
      !copy_contents(storage, draft.file, storage->image_bytes, &cause) ||
      !((fsync(draft.file) == 0 && fstat(draft.file, &status) == 0) || system_failure(&cause)) ||
      !may_replace_image(storage, &cause) || !draft_publish(&draft, storage->path, &cause)) {
    draft_close(&draft);
    return write_back_failure(storage, &cause, error);
  }
  sync_folder(draft.folder);

  close(storage->image);
  sdmi_overlay_clear(&storage->overlay);
  storage->image = draft.file;
  storage->image_bytes = status.st_size;
  storage->opened = status;
  storage->changed = false;
  return true;
}
