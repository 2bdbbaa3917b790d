/* SDHostCtrl's registers. `stride` is the number of words from one to the next, which is 1. */
#ifndef SCENARIOS_SD_HOST_H
#define SCENARIOS_SD_HOST_H

#include <machine/patmos.h>
#include <stdint.h>

enum { SD_HOST_DATA, SD_HOST_CHIP_SELECT, SD_HOST_BUSY, SD_HOST_DIVISOR };

#define SD_HOST(stride, name) __PATMOS_REGISTER(0xF00B0000 + 4 * (stride)*SD_HOST_##name)

static uint8_t sd_host_exchange(unsigned stride, uint8_t byte) {
  SD_HOST(stride, DATA) = byte;
  while (SD_HOST(stride, BUSY)) continue;
  return (uint8_t)SD_HOST(stride, DATA);
}

#endif
