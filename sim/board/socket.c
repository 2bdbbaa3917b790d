#include "sim/board/socket.h"

void socket_init(Socket *socket, struct SdmCard *card, struct SdmMonitor *monitor) {
  *socket = (Socket){.card = card, .monitor = monitor, .miso = true, .settled_until = UINT64_MAX};
}

void socket_drive(Socket *socket, uint64_t cycle, unsigned pins) {
  socket->pins = pins;
  if (socket->watcher)
    socket->watcher(socket->watcher_context, cycle * BOARD_CYCLE_PS, pins, socket->miso);
}

void socket_settle(Socket *socket, uint64_t cycle) {
  (void)socket;
  (void)cycle;
}

uint8_t socket_exchange(Socket *socket, uint64_t first, uint32_t half_period, uint8_t mosi) {
  uint64_t cycle = first;
  uint8_t miso = 0;
  for (int bit = 7; bit >= 0; bit--) {
    unsigned low = (socket->pins & SOCKET_CS_N) | (mosi >> bit & 1 ? SOCKET_MOSI : 0);
    if (low != socket->pins) socket_drive(socket, cycle, low);
    socket_drive(socket, cycle + half_period, low | SOCKET_SCK);
    cycle += 2 * (uint64_t)half_period;
    miso = miso << 1 | socket_sample(socket, cycle - 1);
  }
  socket_drive(socket, cycle, socket->pins & ~SOCKET_SCK);
  return miso;
}

bool socket_write_protected(const Socket *socket) {
  (void)socket;
  return false;
}
