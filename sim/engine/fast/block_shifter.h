/* The block controller's byte shifter. It is lazy: a byte that nobody looks at goes to the socket
 * whole, when it ends; any other is played edge by edge. */
#ifndef SIM_ENGINE_FAST_BLOCK_SHIFTER_H
#define SIM_ENGINE_FAST_BLOCK_SHIFTER_H

#include "sim/board/socket.h"
#include "sim/engine/fast/common.h"

typedef struct {
  Socket *socket;
  bool busy, clock, deselected;
  uint8_t sending, received, position;
  uint16_t divisor;
  uint64_t edge, end; /* the last cycles of the running half period, and of the byte */
  uint64_t pins_due;  /* from when the pins show the registers, if the socket is yet to hear */
  bool untouched;     /* the socket has heard nothing of the byte that begins in pins_due */
} Shifter;

static inline uint32_t shifter_half_period(uint16_t divisor) {
  return divisor ? divisor : 1u << 16;
}

/* The pins are at rest from `cycle` on. */
void shifter_reset(Shifter *shifter, uint64_t cycle);
/* The byte goes out from the cycle after `cycle`. */
void shifter_start(Shifter *shifter, uint64_t cycle, uint8_t byte, uint16_t divisor, bool deselect);
/* Brings the pins up to `cycle`, and the registers to what they hold during it. */
void shifter_play(Shifter *shifter, uint64_t cycle);
/* The same, and then the clock edge at the end of `cycle`, if there is one. */
void shifter_complete(Shifter *shifter, uint64_t cycle);
/* Completes the byte, which may drive the pins in the cycle after its end. */
void shifter_end_byte(Shifter *shifter);

#endif
