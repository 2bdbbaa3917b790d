/* The SD socket as an engine sees it: four wires, in clock cycles. The card, if there is one, and
 * the protocol monitor sit behind it. Calls come in the order of their cycles. */
#ifndef SIM_BOARD_SOCKET_H
#define SIM_BOARD_SOCKET_H

#include <stdbool.h>
#include <stdint.h>

#define BOARD_CLOCK_HZ 80000000u
#define BOARD_CYCLE_PS 12500u

/* The pins that the host drives. All are low at power-up. */
enum { SOCKET_CS_N = 1, SOCKET_SCK = 2, SOCKET_MOSI = 4 };

struct SdmCard;
struct SdmMonitor;

/* Hears every change of the wires, in order, at its time in picoseconds. */
typedef void SocketWatcher(void *context, uint64_t time, unsigned pins, bool miso);

typedef struct {
  struct SdmCard *card; /* null for an empty socket, whose data-out is pulled high */
  struct SdmMonitor *monitor;
  SocketWatcher *watcher; /* optional; may change between two runs of the engine */
  void *watcher_context;

  unsigned pins;
  bool miso;
  uint64_t settled_until; /* the first cycle at whose end `miso` may have changed by itself */
} Socket;

void socket_init(Socket *socket, struct SdmCard *card, struct SdmMonitor *monitor);

/* The host's pins have these levels from the start of `cycle`. Call it only for a change. */
void socket_drive(Socket *socket, uint64_t cycle, unsigned pins);

/* Lets the card's own time run to the end of `cycle`. */
void socket_settle(Socket *socket, uint64_t cycle);

/* The data-out level that a register clocked at the end of `cycle` takes. */
static inline bool socket_sample(Socket *socket, uint64_t cycle) {
  if (cycle >= socket->settled_until) socket_settle(socket, cycle);
  return socket->miso;
}

/* A whole undisturbed byte in SPI mode 0, with exactly the effects of the equivalent calls above.
 * Bit 7 - i is on MOSI from cycle first + 2i * half_period, the clock rises half a period later,
 * and data-out is sampled as it falls. The last fall is in cycle first + 16 * half_period, and
 * MOSI then keeps bit 0. */
uint8_t socket_exchange(Socket *socket, uint64_t first, uint32_t half_period, uint8_t mosi);

/* The level of the write-protect pin. */
bool socket_write_protected(const Socket *socket);

#endif
