/* Everything round the chip: memory, the SD socket and the other pins. All engines share it. */
#ifndef SIM_BOARD_BOARD_H
#define SIM_BOARD_BOARD_H

#include <stdbool.h>
#include <stdint.h>

#include "sim/board/socket.h"

#define BOARD_SRAM_BYTES 0x200000u
#define BOARD_ISPM_BASE 0x10000u
#define BOARD_ISPM_BYTES 0x400u

/* A place in the firmware. */
typedef struct {
  uint32_t address;     /* of a bundle */
  uint32_t return_base; /* the register srb there, which names the caller of a leaf function */
} Location;

/* What the chip tells the board. Engines call these in every run, with the socket brought up to
 * the same cycle. None is null. */
typedef struct {
  /* A store to the UART's data register, even if the FIFO was full. */
  void (*uart)(void *context, uint8_t byte);
  /* The LED pins show a new value from `cycle`. */
  void (*leds)(void *context, uint64_t cycle, uint32_t value);
  /* Entry to exception 0 or 1, or to any whose vector is 0. `address` is sxb + sxo. */
  void (*fault)(void *context, unsigned number, uint32_t address, uint32_t vector);
  void *context;
} BoardListener;

typedef struct {
  uint32_t sram[BOARD_SRAM_BYTES / 4]; /* word values, not bytes in the chip's order */
  uint32_t ispm[BOARD_ISPM_BYTES / 4]; /* the instruction scratchpad's contents after a reset */
  uint32_t entry;                      /* where execution begins after a reset */

  /* Input pins. They change only between two runs of the engine. */
  uint8_t keys;
  bool uart_rx;

  Socket socket;
  /* The last store to the SD controller, set by the engine before the pins show its effect. A
   * broken protocol rule is laid at its door. */
  Location last_sd_store;

  BoardListener listener;
} Board;

#endif
