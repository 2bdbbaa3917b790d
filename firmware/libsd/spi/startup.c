/* Starting a card, and learning what it is. */
#include <string.h>

#include "libsd/spi/card.h"

#define START_CLOCK_HZ 400000u
#define POWER_UP_US 1000u
#define POWER_UP_BYTES 10 /* at least 74 clocks */

#define VOLTAGE_AND_PATTERN 0x1AAu
#define HIGH_CAPACITY 0x40000000u /* in ACMD41's argument, and in the OCR */

static void power_up(void) {
  sd_port_write(SD_PORT_CHIP_SELECT, 1);
  spi_set_divisor(spi_divisor_for(START_CLOCK_HZ));
  uint32_t start = sd_port_microseconds();
  while (sd_port_microseconds() - start <= POWER_UP_US) continue;
  spi_skip(POWER_UP_BYTES);
}

/* A host that was reset may find the card still programming, which CMD0 would spoil. But some
 * cards hold their output low until CMD0, so the wait may fail. */
static void let_programming_end(void) {
  bool stuck_low = spi_send(SPI_IDLE) == 0;
  spi_select();
  spi_skip(1);
  if (!stuck_low) sd_wait_ready();
}

/* Junk may come before the answer. */
static SDErr go_idle(void) {
  sd_send_frame(SD_GO_IDLE_STATE, 0);
  for (int i = 0; i < SD_RESPONSE_BYTES; i++)
    if (spi_send(SPI_IDLE) == SD_R1_IDLE) return SD_SUCCESS;
  return SD_NO_CARD;
}

/* Frees a card that was left inside a block or a multi-block transfer, and hears no commands. */
static SDErr end_forgotten_transfer(void) {
  spi_skip(DISK_BLOCK_BYTES + 4);
  spi_deselect();
  spi_select();
  spi_skip(1);
  return sd_stop_writing();
}

static SDErr reset(void) {
  let_programming_end();
  if (!go_idle()) return SD_SUCCESS;
  SDErr error = end_forgotten_transfer();
  SDErr idle = go_idle();
  return idle && error ? error : idle;
}

static SDErr ask_version(SdFamily *family) {
  /* Taken for an old card by mistake, a high-capacity one would never start. */
  SDErr error = sd_command(SD_SEND_IF_COND, VOLTAGE_AND_PATTERN);
  if (error) error = sd_command(SD_SEND_IF_COND, VOLTAGE_AND_PATTERN);
  *family = error ? SD_VERSION_1 : SD_VERSION_2;
  if (error) return error == SD_ILLEGAL_COMMAND ? SD_SUCCESS : error;
  return (sd_receive_word() & 0xFFF) == VOLTAGE_AND_PATTERN ? SD_SUCCESS : SD_UNUSABLE_CARD;
}

/* Sent even to turn checking off, since it can outlast a reset. Some cards refuse it. */
static SDErr choose_crc(void) {
  bool wanted = !sd_card.config.skip_crc;
  SDErr error = sd_command(SD_CRC_ON_OFF, wanted);
  if (error) error = sd_command(SD_CRC_ON_OFF, wanted);
  sd_card.info.crc = wanted && !error;
  return error == SD_ILLEGAL_COMMAND ? SD_SUCCESS : error;
}

static SDErr leave_idle(SdFamily *family) {
  uint32_t argument = *family == SD_VERSION_2 ? HIGH_CAPACITY : 0;
  uint32_t start = sd_port_microseconds();
  for (;;) {
    bool late = sd_port_microseconds() - start > sd_card.config.start_timeout_us;
    SDErr error = sd_command(*family == SD_MMC ? SD_SEND_OP_COND : SD_APP_SEND_OP_COND, argument);
    if (error == SD_ILLEGAL_COMMAND && *family == SD_VERSION_1) {
      *family = SD_MMC;
      continue;
    }
    if (error || !(sd_card.r1 & SD_R1_IDLE)) return error;
    if (late) return SD_START_TIMEOUT;
  }
}

/* The OCR has no CRC, and a wrong address unit would scatter writes, so the CSD must agree. */
static SDErr choose_addressing(SdFamily family, const uint8_t *csd) {
  bool by_block = false;
  if (family == SD_VERSION_2) {
    SDErr error = sd_command(SD_READ_OCR, 0);
    if (error) return error;
    by_block = (sd_receive_word() & HIGH_CAPACITY) != 0;
    if (by_block != (sd_csd_field(csd, 127, 126) != 0)) return SD_UNUSABLE_CARD;
  }
  sd_card.address_shift = by_block ? 0 : 9;
  return by_block ? SD_SUCCESS : sd_command(SD_SET_BLOCKLEN, DISK_BLOCK_BYTES);
}

static SDErr check_identity(bool same_card) {
  uint8_t cid[SD_REGISTER_BYTES];
  SDErr error = sd_read_register(SD_SEND_CID, 0, cid, sizeof cid);
  if (error) return error;
  if (same_card && memcmp(cid, sd_card.cid, sizeof cid) != 0) return SD_OTHER_CARD;
  memcpy(sd_card.cid, cid, sizeof cid);
  return SD_SUCCESS;
}

/* Only while the card is deselected. */
static void change_clock(uint32_t divisor) {
  spi_set_divisor(divisor);
  spi_calibrate();
  sd_card.info.clock_hz = sd_port_cpu_hertz() / 2 / divisor;
}

static SDErr try_start(bool same_card) {
  SdFamily family;
  uint8_t csd[SD_REGISTER_BYTES];
  power_up();
  SDErr error = reset();
  if (!error) error = ask_version(&family);
  if (!error) error = choose_crc();
  if (!error) error = leave_idle(&family);
  if (!error) error = check_identity(same_card);
  if (!error) error = sd_read_register(SD_SEND_CSD, 0, csd, sizeof csd);
  if (!error) error = choose_addressing(family, csd);
  if (!error) error = sd_csd_describe(family, csd);
  uint32_t divisor = error ? 0 : sd_choose_divisor(family, csd);
  spi_deselect();
  if (error) return error;

  sd_card.multi_block = true;
  sd_card.stop_owed = false;
  change_clock(divisor);
  return SD_SUCCESS;
}

SDErr sd_start(bool same_card) {
  SDErr error = SD_SUCCESS;
  for (int attempt = 0; attempt < SD_ATTEMPTS; attempt++) {
    error = try_start(same_card);
    if (!error || error == SD_START_TIMEOUT || error == SD_BUSY_TIMEOUT) break;
  }
  return error;
}

SDErr spi_set_clockrate(uint32_t hertz) {
  if (!hertz || spi_divisor_for(hertz) > SD_MAX_DIVISOR) return SD_BAD_ARGUMENT;
  SDErr error = sd_sync();
  sd_port_write(SD_PORT_CHIP_SELECT, 1);
  sd_card.config.clock_divisor = spi_divisor_for(hertz);
  change_clock(sd_card.config.clock_divisor);
  return error;
}
