/* Bytes and blocks on the SPI bus, and their CRCs. */
#ifndef LIBSD_SPI_BUS_H
#define LIBSD_SPI_BUS_H

#include <stdbool.h>
#include <stdint.h>

#include "libsd/sd_spi.h"
#include "libsd/spi/port.h"

#define SPI_IDLE 0xFFu /* what either side sends when it has nothing to say */

extern uint32_t spi_divisor;

uint32_t spi_divisor_for(uint32_t hertz);
/* Only while the card is deselected. */
void spi_set_divisor(uint32_t divisor);
void spi_select(void);
void spi_deselect(void);
void spi_skip(unsigned bytes);

/* Waits for the byte on its way. Each poll takes a cycle or more, so a controller that is still
 * busy after this many is broken, and the timeouts above will come to say so. */
static inline void spi_wait(void) {
  uint32_t polls = 64 * spi_divisor + 1024;
  while (sd_port_read(SD_PORT_BUSY) && --polls) continue;
}

static inline uint8_t spi_exchange(uint8_t byte) {
  sd_port_write(SD_PORT_DATA, byte);
  spi_wait();
  return (uint8_t)sd_port_read(SD_PORT_DATA);
}

/* Each moves `size` bytes and then their CRC16. Receiving returns whether the CRC was right. */
bool spi_receive_polled(uint8_t *data, uint32_t size);
void spi_send_polled(const uint8_t *data, uint32_t size);

/* The same for one block, by the chosen driver's method: simple.c or paced.c. */
bool spi_receive_block(uint8_t *data);
void spi_send_block(const uint8_t *data);
/* Fits that method to a new divisor. */
void spi_calibrate(void);

/* A command's last byte: the CRC7 of the five before it, and the end bit. */
uint8_t spi_crc7(uint8_t first, uint32_t argument);

/* The CRC16 of each single byte. */
extern const uint16_t spi_crc16_table[256];

static inline uint16_t spi_crc16_add(uint16_t crc, uint8_t byte) {
  return (uint16_t)(crc << 8) ^ spi_crc16_table[(crc >> 8) ^ byte];
}

#endif
