/* The board's 16-bit asynchronous SRAM, at its pins. Levels that stand for a cycle take effect. */
#ifndef SIM_ENGINE_RTL_SRAM_H
#define SIM_ENGINE_RTL_SRAM_H

#include <stdint.h>

#include "sim/engine/rtl/model.h"

/* The bits of its word that an access reaches: an even address is the low half. */
static inline uint32_t sram_lanes(uint32_t address, unsigned control) {
  uint32_t lanes =
      (control & SRAM_LOW_BYTE_N ? 0 : 0xff) | (control & SRAM_HIGH_BYTE_N ? 0 : 0xff00);
  return lanes << 16 * (address & 1);
}

/* Returns what the SRAM drives on the data pins, with 0 for those that it leaves alone. */
static inline uint16_t sram_access(uint32_t *words, uint32_t address, unsigned control,
                                   uint16_t data) {
  uint32_t *word = &words[address >> 1];
  unsigned shift = 16 * (address & 1);
  if (!(control & SRAM_WRITE_N))
    *word ^= (*word ^ (uint32_t)data << shift) & sram_lanes(address, control);
  else if (!(control & SRAM_OUTPUT_N))
    return (*word & sram_lanes(address, control)) >> shift;
  return 0;
}

#endif
