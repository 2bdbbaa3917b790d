/* What sits in and behind a board's SD socket: the card, its storage and the monitor. */
#ifndef SIM_BOARD_SLOT_H
#define SIM_BOARD_SLOT_H

#include "sdmodel.h"
#include "sim/config/settings.h"

typedef struct {
  SdmStorage *storage; /* null, like the card, for an empty socket */
  SdmCard *card;
  SdmMonitor *monitor;
} Slot;

/* The card holds the settings' image, or else a fresh volume. Close the slot even on failure. */
bool slot_open(Slot *slot, const Settings *settings, Error *error);
/* Saves the card's contents wherever the settings ask. */
bool slot_save(const Slot *slot, const ImageSettings *image, Error *error);
void slot_close(Slot *slot);

#endif
