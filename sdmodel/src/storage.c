/* Opening an image, and reading and writing blocks over it. */
#include "sdmodel/src/storage.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

SdmStorage *sdm_storage_create(uint64_t bytes, SdmError *error) {
  if (!bytes || bytes > OVERLAY_BLOCKS * SDM_BLOCK_BYTES) {
    sdmi_error(error, "%" PRIu64 " bytes are %s", bytes,
               bytes ? "more than any card holds" : "too few for a card");
    return NULL;
  }
  SdmStorage *storage = malloc(sizeof *storage);
  if (storage)
    *storage = (SdmStorage){.blocks = (bytes - 1) / SDM_BLOCK_BYTES + 1, .image = -1};
  else
    sdmi_error(error, "out of memory");
  return storage;
}

/* Takes over `image`, which is -1 after a failure that errno describes. */
static SdmStorage *over_image(int image, const char *name, SdmError *error) {
  SdmStorage *storage = NULL;
  SdmError cause;
  struct stat status;
  off_t size = 0;
  if (image < 0 || fstat(image, &status) != 0) {
    sdmi_error(&cause, "%s", strerror(errno));
  } else if (!S_ISREG(status.st_mode) && !S_ISBLK(status.st_mode)) {
    sdmi_error(&cause, "it is %s", S_ISDIR(status.st_mode) ? "a folder" : "not a regular file");
  } else {
    size = S_ISREG(status.st_mode) ? status.st_size : lseek(image, 0, SEEK_END);
    storage = sdm_storage_create(size < 0 ? 0 : size, &cause);
  }
  if (!storage) {
    sdmi_error(error, "cannot use %s as a card image: %s", name, cause.text);
    if (image >= 0) close(image);
    return NULL;
  }
  storage->image = image;
  storage->image_bytes = size;
  storage->opened = status;
  return storage;
}

SdmStorage *sdm_storage_open(const char *path, SdmError *error) {
  /* Without O_NONBLOCK, opening a named pipe would hang. */
  SdmStorage *storage = over_image(open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK), path, error);
  if (storage) storage->path = realpath(path, NULL);
  return storage;
}

SdmStorage *sdm_storage_open_descriptor(int descriptor, SdmError *error) {
  return over_image(fcntl(descriptor, F_DUPFD_CLOEXEC, 0), "the open file", error);
}

void sdm_storage_destroy(SdmStorage *storage) {
  if (!storage) return;
  if (storage->image >= 0) close(storage->image);
  sdmi_overlay_clear(&storage->overlay);
  free(storage->path);
  free(storage);
}

uint64_t sdm_storage_blocks(const SdmStorage *storage) { return storage->blocks; }

bool sdm_storage_changed(const SdmStorage *storage) { return storage->changed; }

bool sdmi_storage_read_image(const SdmStorage *storage, uint64_t offset, uint8_t *data, size_t size,
                             SdmError *error) {
  size_t held = offset < storage->image_bytes ? sdmi_min(size, storage->image_bytes - offset) : 0;
  memset(data + held, 0, size - held);
  for (size_t done = 0; done < held;) {
    ssize_t count = pread(storage->image, data + done, held - done, (off_t)(offset + done));
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0)
      return SDM_FAIL(error, "cannot read the card image at byte %" PRIu64 ": %s", offset + done,
                      count ? strerror(errno) : "it has become shorter");
    done += count;
  }
  return true;
}

static bool has_block(const SdmStorage *storage, uint64_t block, SdmError *error) {
  return block < storage->blocks ||
         SDM_FAIL(error, "block %" PRIu64 " is past the end of a card of %" PRIu64 " blocks", block,
                  storage->blocks);
}

bool sdm_storage_read(const SdmStorage *storage, uint64_t block, uint8_t *data, SdmError *error) {
  return has_block(storage, block, error) &&
         (sdmi_overlay_read(&storage->overlay, block, data) ||
          sdmi_storage_read_image(storage, block * SDM_BLOCK_BYTES, data, SDM_BLOCK_BYTES, error));
}

bool sdm_storage_write(SdmStorage *storage, uint64_t block, const uint8_t *data, SdmError *error) {
  if (!has_block(storage, block, error)) return false;
  storage->changed = true;
  return sdmi_overlay_write(&storage->overlay, block, data) ||
         SDM_FAIL(error, "out of memory for the card's block %" PRIu64, block);
}

bool sdmi_storage_erase(SdmStorage *storage, uint64_t first, uint64_t last, bool ones,
                        SdmError *error) {
  storage->changed = true;
  return sdmi_overlay_fill(&storage->overlay, first, last, ones) ||
         SDM_FAIL(error, "out of memory while erasing the card");
}
