#include "sim/engine/fast/block_shifter.h"

void shifter_reset(Shifter *shifter, uint64_t cycle) {
  *shifter = (Shifter){.socket = shifter->socket,
                       .deselected = true,
                       .sending = 0xFF,
                       .received = 0xFF,
                       .pins_due = cycle};
}

static void drive_pins(Shifter *shifter) {
  unsigned pins = (shifter->deselected ? SOCKET_CS_N : 0) | (shifter->clock ? SOCKET_SCK : 0) |
                  (shifter->sending >> shifter->position & 1 ? SOCKET_MOSI : 0);
  if (pins != shifter->socket->pins) socket_drive(shifter->socket, shifter->pins_due, pins);
  shifter->pins_due = NEVER;
  shifter->untouched = false;
}

void shifter_start(Shifter *shifter, uint64_t cycle, uint8_t byte, uint16_t divisor,
                   bool deselect) {
  if (shifter->pins_due <= cycle) drive_pins(shifter);
  shifter->busy = shifter->untouched = true;
  shifter->deselected = deselect;
  shifter->sending = byte;
  shifter->position = 7;
  shifter->divisor = divisor;
  shifter->pins_due = cycle + 1;
  shifter->edge = cycle + shifter_half_period(divisor);
  shifter->end = cycle + 16ull * shifter_half_period(divisor);
}

static void toggle_clock(Shifter *shifter) {
  if (shifter->clock) {
    shifter->received = shifter->received << 1 | socket_sample(shifter->socket, shifter->edge);
    if (shifter->position == 0)
      shifter->busy = false;
    else
      shifter->position--;
  }
  shifter->clock = !shifter->clock;
  shifter->pins_due = shifter->edge + 1;
  shifter->edge += shifter_half_period(shifter->divisor);
}

void shifter_play(Shifter *shifter, uint64_t cycle) {
  for (;;) {
    if (shifter->pins_due <= cycle) drive_pins(shifter);
    if (!shifter->busy || shifter->edge >= cycle) return;
    toggle_clock(shifter);
  }
}

void shifter_complete(Shifter *shifter, uint64_t cycle) {
  shifter_play(shifter, cycle);
  if (shifter->busy && shifter->edge == cycle) toggle_clock(shifter);
}

/* A watcher must see the last fall and the next byte's first bit as one change. */
void shifter_end_byte(Shifter *shifter) {
  Socket *socket = shifter->socket;
  unsigned steady = shifter->deselected ? SOCKET_CS_N : 0;
  if (!shifter->untouched || socket->watcher || (socket->pins & ~SOCKET_MOSI) != steady) {
    shifter_complete(shifter, shifter->end);
    return;
  }
  shifter->received = socket_exchange(socket, shifter->pins_due,
                                      shifter_half_period(shifter->divisor), shifter->sending);
  shifter->busy = shifter->untouched = false;
  shifter->position = 0;
  shifter->pins_due = NEVER;
}
