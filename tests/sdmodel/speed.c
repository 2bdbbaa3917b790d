/* How much processor time the card and its monitor take, behind the board's socket. */
#include <stdio.h>
#include <time.h>

#include "sdmodel.h"
#include "sim/board/socket.h"

enum { HALF_PERIOD = 2, ROUNDS = 5 };

typedef struct {
  Socket socket;
  bool by_edges;
  uint64_t cycle, bytes, changes, random;
} Bus;

static void change(Bus *bus, unsigned pins) {
  socket_drive(&bus->socket, bus->cycle, pins);
  bus->changes++;
}

/* By edges, data-out is sampled in every cycle, as the RTL does. */
static uint8_t exchange(Bus *bus, uint8_t out) {
  uint8_t in = 0;
  bus->bytes++;
  bus->cycle += 2;
  if (!bus->by_edges) {
    in = socket_exchange(&bus->socket, bus->cycle, HALF_PERIOD, out);
    bus->cycle += 16 * HALF_PERIOD;
    return in;
  }
  for (int edge = 0; edge < 16; edge++) {
    unsigned pins = (out << edge / 2 & 0x80 ? SOCKET_MOSI : 0) | (edge % 2 ? SOCKET_SCK : 0);
    if (pins != bus->socket.pins) change(bus, pins);
    for (int i = 0; i < HALF_PERIOD; i++) socket_sample(&bus->socket, bus->cycle++);
    if (edge % 2) in = in << 1 | bus->socket.miso;
  }
  change(bus, bus->socket.pins & ~SOCKET_SCK);
  return in;
}

static void command(Bus *bus, uint8_t index) {
  while (exchange(bus, 0xff) != 0xff && index != 12) {
  }
  for (int i = 0; i < 6; i++) exchange(bus, i == 0 ? 0x40 | index : i == 5);
  for (int i = 0; i < 3; i++) exchange(bus, 0xff);
}

static void write_and_read(Bus *bus, int blocks) {
  command(bus, 25);
  for (int block = 0; block <= blocks; block++) {
    while (exchange(bus, 0xff) != 0xff) {
    }
    exchange(bus, block < blocks ? 0xfc : 0xfd);
    for (int i = 0; block < blocks && i < SDM_BLOCK_BYTES + 2; i++)
      exchange(bus, (bus->random = bus->random * 6364136223846793005 + 1) >> 56);
    exchange(bus, 0xff);
  }
  command(bus, 18);
  for (int block = 0; block < blocks; block++) {
    while (exchange(bus, 0xff) == 0xff) {
    }
    for (int i = 0; i < SDM_BLOCK_BYTES + 2; i++) exchange(bus, 0xff);
  }
  command(bus, 12);
}

/* Nanoseconds for each byte or pin change, or a negative number if the work was not done. */
static double measure(const SdmConfig *config, bool by_edges, int blocks) {
  SdmStorage *storage = sdm_storage_create(sdm_config_capacity(config), NULL);
  SdmCard *card = sdm_card_create(config, storage, NULL);
  SdmMonitor *monitor = sdm_monitor_create(config);
  Bus bus = {.by_edges = by_edges};
  socket_init(&bus.socket, card, monitor);
  clock_t start = clock();
  write_and_read(&bus, blocks);
  double nanoseconds = (double)(clock() - start) * 1e9 / CLOCKS_PER_SEC;
  bool done = sdm_monitor_totals(monitor).blocks_read == (uint64_t)blocks;
  sdm_card_destroy(card);
  sdm_monitor_destroy(monitor);
  sdm_storage_destroy(storage);
  return done ? nanoseconds / (double)(by_edges ? bus.changes : bus.bytes) : -1;
}

int main(void) {
  SdmConfig *config = sdm_config_create();
  sdm_config_load_profile(config, "sandisk-ultra-16g", NULL);
  sdm_config_set(config, "card.start_state", "ready", NULL);
  bool ok = true;
  for (int by_edges = 0; by_edges < 2; by_edges++) {
    double best = 1e9;
    for (int round = 0; round < ROUNDS; round++) {
      double time = measure(config, by_edges, by_edges ? 600 : 8000);
      if (time < best) best = time;
    }
    ok &= best > 0;
    printf("%5.1f ns per %s\n", best, by_edges ? "pin change" : "whole byte");
  }
  sdm_config_destroy(config);
  return !ok;
}
