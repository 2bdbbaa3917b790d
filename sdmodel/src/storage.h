#ifndef SDMODEL_STORAGE_H
#define SDMODEL_STORAGE_H

#include <sys/stat.h>

#include "sdmodel/src/overlay.h"

struct SdmStorage {
  uint64_t blocks;
  Overlay overlay;
  bool changed;

  int image; /* a descriptor, or -1 */
  uint64_t image_bytes;
  char *path;         /* with links resolved; null unless the image was opened by name */
  struct stat opened; /* to notice that someone else has changed the image */
};

/* What the image alone holds from `offset` on, with zeros past its end. */
bool sdmi_storage_read_image(const SdmStorage *storage, uint64_t offset, uint8_t *data, size_t size,
                             SdmError *error);
bool sdmi_storage_erase(SdmStorage *storage, uint64_t first, uint64_t last, bool ones,
                        SdmError *error);

#endif
