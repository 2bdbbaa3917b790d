/* A logic analyser's recording of a real bus, as bytes. */
#ifndef SIM_REPLAY_CAPTURE_H
#define SIM_REPLAY_CAPTURE_H

#include "sdmodel.h"
#include "sim/util/error.h"

#define LARGEST_CAPTURE (256u << 20)
#define LATEST_CAPTURE_TIME (86400 * SDM_S)

typedef struct {
  SdmTime start, half_period; /* as for sdm_card_exchange */
  uint32_t line;
  uint8_t bits; /* fewer than 8, from the top, if chip select cut the byte short */
  bool selected;
  bool after_pulse; /* chip select has just been at its other level */
  uint8_t mosi, miso;
} CaptureByte;

typedef struct {
  CaptureByte *bytes; /* in order, and not overlapping in time */
  size_t count;
} Capture;

/* Reads a byte list or a VCD. `signals` names a VCD's four wires, or is null. Free the capture
 * even after a failure. */
bool capture_read(Capture *capture, const char *path, const char *signals, Error *error);
void capture_free(Capture *capture);

/* The two formats. Their errors begin with a line number. They may change `text`. */
bool capture_parse_list(Capture *capture, char *text, Error *error);
bool capture_parse_vcd(Capture *capture, char *text, const char *signals, Error *error);

static inline SdmTime capture_byte_end(const CaptureByte *byte) {
  return byte->start + 2 * byte->half_period * byte->bits;
}

/* What a capture is played into: a card, or else a monitor, which hears the recorded answers. */
typedef struct {
  SdmCard *card;
  SdmMonitor *monitor;
} Listener;

/* Plays one byte, `shift` later than it was recorded. Returns the card's answer. */
uint8_t capture_play(const CaptureByte *byte, SdmTime shift, Listener listener);

#endif
