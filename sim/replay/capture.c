#include "sim/replay/capture.h"

#include <stdlib.h>
#include <string.h>

#include "sim/util/text.h"

static bool is_vcd(const char *text) {
  text += strspn(text, " \t\n");
  /* sigrok may put a line of its own first. */
  return *text == '$' || strncmp(text, "META ", 5) == 0;
}

bool capture_read(Capture *capture, const char *path, const char *signals, Error *error) {
  *capture = (Capture){0};
  char *text = text_read(path, LARGEST_CAPTURE, error);
  if (!text) return false;
  bool vcd = is_vcd(text);
  bool ok = vcd ? capture_parse_vcd(capture, text, signals, error)
                : capture_parse_list(capture, text, error);
  free(text);
  if (!ok) return FAIL(error, "%s:%s", path, error->text);
  if (signals && !vcd) return FAIL(error, "%s is not a VCD, so --signals has no use", path);
  return capture->count || FAIL(error, "%s: the capture holds no bytes", path);
}

void capture_free(Capture *capture) {
  free(capture->bytes);
  *capture = (Capture){0};
}

static void drive(Listener listener, SdmTime time, unsigned pins, bool miso) {
  if (listener.card)
    sdm_card_drive(listener.card, time, pins);
  else
    sdm_monitor_drive(listener.monitor, time, pins, miso);
}

uint8_t capture_play(const CaptureByte *byte, SdmTime shift, Listener listener) {
  SdmTime time = byte->start + shift;
  unsigned select = byte->selected ? 0 : SDM_CS_N, pins = select;
  uint8_t answer = 0;
  if (byte->after_pulse) drive(listener, time, select ^ SDM_CS_N, true);
  for (int bit = 7; bit >= 8 - byte->bits; bit--) {
    bool recorded = byte->miso >> bit & 1;
    pins = select | (byte->mosi >> bit & 1 ? SDM_MOSI : 0);
    drive(listener, time, pins, recorded);
    drive(listener, time + byte->half_period, pins | SDM_SCK, recorded);
    time += 2 * byte->half_period;
    answer |= (listener.card ? sdm_card_sample(listener.card, time) : recorded) << bit;
  }
  drive(listener, time, pins, true);
  return answer;
}
