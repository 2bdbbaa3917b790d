#include "sim/board/slot.h"

#include <unistd.h>

#include "sim/image/format.h"
#include "sim/image/volume.h"

static SdmStorage *open_image(const ImageSettings *settings, Error *error) {
  int image = image_open(settings->file, error);
  if (image < 0) return NULL;
  close(image);
  SdmError cause;
  SdmStorage *storage = sdm_storage_open(settings->file, &cause);
  if (storage && (!settings->write_back || sdm_storage_can_write_back(storage, &cause)))
    return storage;
  error_set(error, "%s", cause.text);
  sdm_storage_destroy(storage);
  return NULL;
}

static SdmStorage *open_fresh_volume(const Settings *settings, Error *error) {
  int image = image_create_temporary(sdm_config_capacity(settings->card), error);
  if (image < 0) return NULL;
  SdmStorage *storage = NULL;
  if (image_format(image, &settings->image, error)) {
    SdmError cause;
    storage = sdm_storage_open_descriptor(image, &cause);
    if (!storage) error_set(error, "%s", cause.text);
  }
  close(image);
  return storage;
}

bool slot_open(Slot *slot, const Settings *settings, Error *error) {
  *slot = (Slot){.monitor = sdm_monitor_create(settings->card)};
  if (!slot->monitor) return FAIL(error, "out of memory");
  if (!settings->card) return true;
  slot->storage = settings->image.file ? open_image(&settings->image, error)
                                       : open_fresh_volume(settings, error);
  if (!slot->storage) return false;
  SdmError cause;
  slot->card = sdm_card_create(settings->card, slot->storage, &cause);
  return slot->card || FAIL(error, "%s", cause.text);
}

bool slot_save(const Slot *slot, const ImageSettings *image, Error *error) {
  SdmError cause;
  /* Each is tried even if the other fails, since either keeps the data. */
  bool saved = !image->save || sdm_storage_export(slot->storage, image->save, &cause);
  bool written = !image->write_back || sdm_storage_write_back(slot->storage, &cause);
  return (saved && written) || FAIL(error, "%s", cause.text);
}

void slot_close(Slot *slot) {
  sdm_card_destroy(slot->card);
  sdm_monitor_destroy(slot->monitor);
  sdm_storage_destroy(slot->storage);
  *slot = (Slot){0};
}
