#include "libsd/spi/bus.h"

uint32_t spi_divisor;

uint32_t spi_divisor_for(uint32_t hertz) { return (sd_port_cpu_hertz() / 2 - 1) / hertz + 1; }

void spi_set_divisor(uint32_t divisor) {
  spi_divisor = divisor;
  sd_port_write(SD_PORT_DIVISOR, divisor);
}

uint8_t spi_send(uint8_t byte) { return spi_exchange(byte); }

void spi_skip(unsigned bytes) {
  while (bytes--) spi_send(SPI_IDLE);
}

void spi_select(void) { sd_port_write(SD_PORT_CHIP_SELECT, 0); }

/* The card lets go of its output only on a clock edge. */
void spi_deselect(void) {
  sd_port_write(SD_PORT_CHIP_SELECT, 1);
  spi_skip(1);
}

bool spi_receive_polled(uint8_t *data, uint32_t size) {
  uint16_t crc = 0;
  for (uint32_t i = 0; i < size; i++) {
    uint8_t byte = spi_exchange(SPI_IDLE);
    data[i] = byte;
    crc = spi_crc16_add(crc, byte);
  }
  uint8_t high = spi_send(SPI_IDLE);
  return (high << 8 | spi_send(SPI_IDLE)) == crc;
}

void spi_send_polled(const uint8_t *data, uint32_t size) {
  uint16_t crc = 0;
  for (uint32_t i = 0; i < size; i++) {
    crc = spi_crc16_add(crc, data[i]);
    spi_exchange(data[i]);
  }
  spi_send(crc >> 8);
  spi_send(crc & 0xFF);
}
