/* SDHostCtrl. A byte that nobody disturbs or looks at goes to the socket whole, after the event;
 * any other is played edge by edge. */
#include "sim/engine/fast/controller.h"

#include <stdlib.h>

#include "sim/engine/fast/common.h"

enum { DATA, CHIP_SELECT, BUSY, DIVIDER };

typedef struct {
  Controller base;
  Socket *socket;

  uint32_t divisor, echo;
  uint8_t sending, received, position;
  bool busy, clock, deselected;
  uint64_t edge;     /* the last cycle of the running half period */
  uint64_t pins_due; /* from when the pins show the registers, if the socket is yet to hear */
  bool untouched;    /* the socket has heard nothing of the byte that began in pins_due */

  Probe probe;
  uint64_t report_due;
  ControllerState bus, reported;
  bool has_reported;
} Spi;

static void report(Spi *spi, uint64_t cycle) {
  ControllerState state = spi->bus;
  state.busy = spi->busy;
  state.sending = spi->sending;
  state.received = spi->received;
  state.divisor = spi->divisor;
  bool is_news = !spi->has_reported || !controller_same_state(&state, &spi->reported);
  if (is_news && spi->probe.controller) spi->probe.controller(spi->probe.context, cycle, &state);
  spi->reported = state;
  spi->has_reported = true;
  spi->report_due = NEVER;
}

static void report_access(Spi *spi, uint64_t cycle, int command) {
  spi->bus.bus_command = command;
  report(spi, cycle);
  spi->bus.bus_command = BUS_IDLE;
  spi->report_due = cycle + 1;
}

static uint64_t half_period(const Spi *spi) { return spi->divisor ? spi->divisor : 1ull << 32; }

static uint64_t untouched_end(const Spi *spi) { return spi->pins_due + 16ull * spi->divisor; }

static void drive_pins(Spi *spi) {
  unsigned pins = (spi->deselected ? SOCKET_CS_N : 0) | (spi->clock ? SOCKET_SCK : 0) |
                  (spi->sending >> spi->position & 1 ? SOCKET_MOSI : 0);
  if (pins != spi->socket->pins) socket_drive(spi->socket, spi->pins_due, pins);
  spi->pins_due = NEVER;
}

/* Ends the running half period. */
static void toggle_clock(Spi *spi) {
  if (spi->report_due <= spi->edge) report(spi, spi->report_due);
  if (spi->clock) {
    spi->received |= socket_sample(spi->socket, spi->edge) << spi->position;
    if (spi->position == 0)
      spi->busy = false;
    else
      spi->position--;
  }
  spi->clock = !spi->clock;
  spi->pins_due = spi->edge + 1;
  if (spi->probe.controller) spi->report_due = spi->edge + 1;
  spi->edge += half_period(spi);
}

static void play_edges(Spi *spi, uint64_t cycle) {
  if (spi->pins_due <= cycle) spi->untouched = false;
  for (;;) {
    if (spi->pins_due <= cycle) drive_pins(spi);
    if (!spi->busy || spi->edge >= cycle) break;
    toggle_clock(spi);
  }
  if (spi->report_due < cycle) report(spi, spi->report_due);
}

static inline void catch_up(Spi *spi, uint64_t cycle) {
  if (spi->untouched && untouched_end(spi) <= cycle) {
    spi->received = socket_exchange(spi->socket, spi->pins_due, spi->divisor, spi->sending);
    spi->position = 0;
    spi->busy = spi->untouched = false;
    spi->pins_due = NEVER;
  } else if (spi->busy || spi->pins_due != NEVER || spi->report_due != NEVER) {
    play_edges(spi, cycle);
  }
}

static void spi_advance(Controller *controller, uint64_t cycle) {
  catch_up((Spi *)controller, cycle);
}

static void spi_finish(Controller *controller, uint64_t cycle) {
  Spi *spi = (Spi *)controller;
  catch_up(spi, cycle);
  if (spi->report_due == cycle) report(spi, cycle);
  if (spi->busy && spi->edge == cycle) toggle_clock(spi);
}

static uint32_t spi_read(Controller *controller, uint64_t cycle, unsigned offset) {
  Spi *spi = (Spi *)controller;
  unsigned name = offset / 4 % 16;
  if (name == BUSY && spi->untouched) {
    spi->echo = cycle < untouched_end(spi);
  } else {
    catch_up(spi, cycle);
    if (name == DATA) spi->echo = spi->received;
    if (name == BUSY) spi->echo = spi->busy;
  }
  spi->bus.bus_offset = offset & ~3u;
  if (spi->probe.controller) report_access(spi, cycle, BUS_READ);
  return spi->bus.bus_read_data = spi->echo;
}

/* A write to the data register meets a clock edge, or not, in the middle of a byte. */
static void replace_byte(Spi *spi, uint64_t cycle, uint8_t byte) {
  bool sampling = spi->edge == cycle && spi->clock;
  spi->sending = byte;
  spi->received = 0;
  if (spi->edge == cycle) toggle_clock(spi);
  if (!sampling || !spi->busy) spi->position = 7;
}

static void start_byte(Spi *spi, uint64_t cycle, uint8_t byte) {
  spi->sending = byte;
  spi->received = 0;
  spi->position = 7;
  spi->busy = true;
  spi->edge = cycle + half_period(spi);
  spi->untouched = spi->divisor != 0 && !spi->probe.controller;
}

static void spi_write(Controller *controller, uint64_t cycle, unsigned offset, uint32_t word,
                      uint32_t mask) {
  (void)mask; /* SDHostCtrl takes the whole word */
  Spi *spi = (Spi *)controller;
  unsigned name = offset / 4 % 16;
  catch_up(spi, cycle);
  spi->bus.bus_offset = offset & ~3u;
  spi->bus.bus_write_data = word;
  if (spi->probe.controller) report_access(spi, cycle, BUS_WRITE);
  if (name != DATA) {
    if (spi->busy && spi->edge == cycle) toggle_clock(spi);
    if (name == CHIP_SELECT) spi->deselected = word != 0;
    if (name == DIVIDER) spi->divisor = word;
  } else if (spi->busy) {
    replace_byte(spi, cycle, word);
  } else {
    start_byte(spi, cycle, word);
  }
  spi->echo = word;
  spi->pins_due = cycle + 1;
}

static void spi_set_probe(Controller *controller, uint64_t cycle, Probe probe) {
  Spi *spi = (Spi *)controller;
  spi->probe = probe;
  spi->untouched = spi->has_reported = false;
  spi->report_due = probe.controller ? cycle : NEVER;
}

Controller *spi_controller_create(Socket *socket) {
  Spi *spi = malloc(sizeof *spi);
  if (!spi) return NULL;
  *spi = (Spi){.base = {.read = spi_read,
                        .write = spi_write,
                        .advance = spi_advance,
                        .finish = spi_finish,
                        .set_probe = spi_set_probe,
                        .interrupt_from = NEVER},
               .socket = socket,
               .pins_due = NEVER,
               .report_due = NEVER};
  return &spi->base;
}
