/* All that the driver needs of the hardware. With SD_HOST_PORT, a test supplies it instead. */
#ifndef LIBSD_SPI_PORT_H
#define LIBSD_SPI_PORT_H

#include <stdint.h>

#define SD_PORT_BASE 0xF00B0000u

/* SDHostCtrl's registers, as word offsets. */
typedef enum { SD_PORT_DATA, SD_PORT_CHIP_SELECT, SD_PORT_BUSY, SD_PORT_DIVISOR } SdRegister;

#ifdef SD_HOST_PORT

uint32_t sd_port_read(SdRegister reg);
void sd_port_write(SdRegister reg, uint32_t value);
uint32_t sd_port_microseconds(void);
uint32_t sd_port_cpu_hertz(void);

#else

#include <machine/patmos.h>
#include <machine/rtc.h>

static inline uint32_t sd_port_read(SdRegister reg) { return ((_iodev_ptr_t)SD_PORT_BASE)[reg]; }

static inline void sd_port_write(SdRegister reg, uint32_t value) {
  ((_iodev_ptr_t)SD_PORT_BASE)[reg] = value;
}

/* It wraps, so only differences mean anything. */
static inline uint32_t sd_port_microseconds(void) { return *(_iodev_ptr_t)__PATMOS_TIMER_LOUSEC; }

static inline uint32_t sd_port_cpu_hertz(void) { return get_cpu_freq(); }

#endif

#endif
