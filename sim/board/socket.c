#include "sim/board/socket.h"

#include "sdmodel.h"

_Static_assert((int)SOCKET_CS_N == SDM_CS_N && (int)SOCKET_SCK == SDM_SCK &&
                   (int)SOCKET_MOSI == SDM_MOSI,
               "the socket's pins go to the card as they are");

static void expect_change(Socket *socket, SdmTime time) {
  /* A change exactly between two cycles is seen at the end of the first. */
  socket->settled_until = (time - (time != 0)) / BOARD_CYCLE_PS;
}

void socket_init(Socket *socket, SdmCard *card, SdmMonitor *monitor) {
  *socket = (Socket){.card = card, .monitor = monitor, .miso = true, .settled_until = UINT64_MAX};
  if (!card) return;
  sdm_card_attach(card, monitor);
  socket->miso = sdm_card_data_out(card);
  expect_change(socket, sdm_card_next_change(card));
}

/* Takes the card from one change to the next, so that the watcher hears each at its own time. */
static void watch_until(Socket *socket, SdmTime until) {
  for (SdmTime time; (time = sdm_card_next_change(socket->card)) <= until;) {
    bool miso = sdm_card_sample(socket->card, time);
    if (miso != socket->miso) socket->watcher(socket->watcher_context, time, socket->pins, miso);
    socket->miso = miso;
  }
}

static void drive_watched(Socket *socket, SdmTime time, unsigned pins) {
  if (socket->card) {
    watch_until(socket, time);
    expect_change(socket, sdm_card_drive(socket->card, time, pins));
    socket->miso = sdm_card_data_out(socket->card);
  } else if (socket->monitor) {
    sdm_monitor_drive(socket->monitor, time, pins, true);
  }
  socket->pins = pins;
  if (socket->watcher) socket->watcher(socket->watcher_context, time, pins, socket->miso);
}

void socket_drive(Socket *socket, uint64_t cycle, unsigned pins) {
  if (socket->watcher || !socket->card) {
    drive_watched(socket, cycle * BOARD_CYCLE_PS, pins);
    return;
  }
  socket->pins = pins;
  expect_change(socket, sdm_card_drive(socket->card, cycle * BOARD_CYCLE_PS, pins));
  socket->miso = sdm_card_data_out(socket->card);
}

void socket_settle(Socket *socket, uint64_t cycle) {
  if (!socket->card || cycle < socket->settled_until) return;
  SdmTime time = (cycle + 1) * BOARD_CYCLE_PS;
  if (socket->watcher) watch_until(socket, time);
  socket->miso = sdm_card_sample(socket->card, time);
  expect_change(socket, sdm_card_next_change(socket->card));
}

static uint8_t exchange_by_edges(Socket *socket, uint64_t cycle, uint32_t half_period,
                                 uint8_t mosi) {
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

uint8_t socket_exchange(Socket *socket, uint64_t first, uint32_t half_period, uint8_t mosi) {
  if (socket->watcher || !socket->card) return exchange_by_edges(socket, first, half_period, mosi);
  uint8_t miso = sdm_card_exchange(socket->card, first * BOARD_CYCLE_PS,
                                   (SdmTime)half_period * BOARD_CYCLE_PS, mosi);
  socket->pins = (socket->pins & SOCKET_CS_N) | (mosi & 1 ? SOCKET_MOSI : 0);
  socket->miso = sdm_card_data_out(socket->card);
  expect_change(socket, sdm_card_next_change(socket->card));
  return miso;
}

bool socket_write_protected(const Socket *socket) {
  return socket->card && sdm_card_write_protected(socket->card);
}
