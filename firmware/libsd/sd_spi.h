/* The driver for SD and MMC cards on SDHostCtrl. Most programs want libsd/sddisk.h instead. */
#ifndef LIBSD_SD_SPI_H
#define LIBSD_SD_SPI_H

#include <stdint.h>

#include "libsd/sddisk.h"

#define SD_START_TIMEOUT_US 1500000u /* the specification lets a card take 1 s, */
#define SD_READ_TIMEOUT_US 150000u   /* 100 ms */
#define SD_WRITE_TIMEOUT_US 600000u  /* and 500 ms */
#define SD_ATTEMPTS 3                /* at starting the card, and at each block */

typedef enum {
  SD_SUCCESS,
  SD_NOT_STARTED,
  SD_BAD_ARGUMENT,
  SD_OUT_OF_RANGE,
  SD_NO_CARD,
  SD_UNUSABLE_CARD,
  SD_OTHER_CARD,
  SD_START_TIMEOUT,
  SD_NO_RESPONSE,
  SD_ILLEGAL_COMMAND,
  SD_COMMAND_CRC,
  SD_COMMAND_REFUSED,
  SD_READ_TIMEOUT,
  SD_READ_FAILED,
  SD_READ_CRC,
  SD_WRITE_PROTECTED,
  SD_WRITE_CRC,
  SD_WRITE_FAILED,
  SD_BUSY_TIMEOUT,
  SD_WRITE_LOST,
  SD_NO_CONTROLLER,
} SDErr;

const char *sd_error_text(SDErr error);

void sd_configure(const DiskConfig *config);
SDErr sd_init(void);
const DiskInfo *sd_info(void);

/* These retry, and restart a card that has been out of its socket. */
SDErr sd_read_blocks(uint32_t block, uint8_t *buf, uint32_t count);
SDErr sd_write_blocks(uint32_t block, const uint8_t *buf, uint32_t count);
/* Ends any open transfer and deselects the card. */
SDErr sd_sync(void);

/* One whole transaction each. `size` must be 512. */
SDErr sd_read_single_block(uint32_t block, uint8_t *buf, uint32_t size);
SDErr sd_write_single_block(uint32_t block, const uint8_t *buf, uint32_t size);

/* Sets the quickest card clock that is not above `hertz`. */
SDErr spi_set_clockrate(uint32_t hertz);
/* Sends a byte and returns the one that came back. */
uint8_t spi_send(uint8_t byte);

#endif
