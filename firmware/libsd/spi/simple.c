/* The simple driver: one command for each block, and a poll for each byte. */
#include "libsd/spi/card.h"

void spi_calibrate(void) {}

bool spi_receive_block(uint8_t *data) { return spi_receive_polled(data, DISK_BLOCK_BYTES); }

void spi_send_block(const uint8_t *data) { spi_send_polled(data, DISK_BLOCK_BYTES); }

SDErr sd_transfer_read(uint32_t block, uint8_t *data, bool more) {
  (void)more;
  return sd_read_single(block, data);
}

SDErr sd_transfer_write(uint32_t block, const uint8_t *data, bool more) {
  (void)more;
  return sd_write_single(block, data);
}

SDErr sd_transfer_finish(void) { return SD_SUCCESS; }
