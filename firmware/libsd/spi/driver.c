/* The driver's interface: checks, retries and recovery round the chosen way of moving blocks. */
#include "libsd/spi/card.h"

SdCard sd_card;

static DiskConfig requested;
static bool needs_recovery; /* nobody knows what state the card is in */
static bool restart_failed; /* nor whether it is the same card, or at which clock */

const char *sd_error_text(SDErr error) {
  static const char *const texts[] = {
      [SD_SUCCESS] = "no error",
      [SD_NOT_STARTED] = "the card has not been started",
      [SD_BAD_ARGUMENT] = "the clock or the block size is out of range",
      [SD_OUT_OF_RANGE] = "the block is past the end of the card",
      [SD_NO_CARD] = "no card answers",
      [SD_UNUSABLE_CARD] = "the card's voltage or registers are not supported",
      [SD_OTHER_CARD] = "the card has been swapped for another",
      [SD_START_TIMEOUT] = "timed out waiting for the card to start",
      [SD_NO_RESPONSE] = "the card has stopped answering",
      [SD_ILLEGAL_COMMAND] = "the card called a command illegal",
      [SD_COMMAND_CRC] = "a command reached the card with a bad CRC",
      [SD_COMMAND_REFUSED] = "the card refused a command",
      [SD_READ_TIMEOUT] = "timed out waiting for a block",
      [SD_READ_FAILED] = "the card could not read a block",
      [SD_READ_CRC] = "a block came from the card with a bad CRC",
      [SD_WRITE_PROTECTED] = "the card is write-protected",
      [SD_WRITE_CRC] = "a block reached the card with a bad CRC",
      [SD_WRITE_FAILED] = "the card could not write a block",
      [SD_BUSY_TIMEOUT] = "timed out waiting for the card to leave busy",
      [SD_WRITE_LOST] = "blocks that the card had accepted may not have been stored",
      [SD_NO_CONTROLLER] = "the driver is for another SD controller",
  };
  return (unsigned)error < sizeof texts / sizeof *texts ? texts[error] : "unknown error";
}

void sd_configure(const DiskConfig *config) { requested = *config; }

const DiskInfo *sd_info(void) {
  sd_card.info.block_sz = DISK_BLOCK_BYTES;
  return &sd_card.info;
}

SDErr sd_init(void) {
  DiskConfig *config = &sd_card.config;
  sd_transfer_finish();
  sd_card = (SdCard){.config = requested};
  needs_recovery = restart_failed = false;
  if (!config->start_timeout_us) config->start_timeout_us = SD_START_TIMEOUT_US;
  if (!config->read_timeout_us) config->read_timeout_us = SD_READ_TIMEOUT_US;
  if (!config->write_timeout_us) config->write_timeout_us = SD_WRITE_TIMEOUT_US;
  if (config->clock_divisor > SD_MAX_DIVISOR) return SD_BAD_ARGUMENT;
  if (config->clock_hz && spi_divisor_for(config->clock_hz) > SD_MAX_DIVISOR)
    return SD_BAD_ARGUMENT;

  SDErr error = sd_start(false);
  sd_card.info.initialized = !error;
  return error;
}

/* Errors after which the card is known to be waiting for a command. An R1 has no CRC, so after a
 * bad one the command may be running all the same. */
static bool leaves_card_ready(SDErr error) {
  return error == SD_READ_CRC || error == SD_WRITE_CRC || error == SD_WRITE_FAILED ||
         error == SD_WRITE_PROTECTED;
}

static bool worth_retrying(SDErr error) {
  return error != SD_BUSY_TIMEOUT && error != SD_WRITE_LOST;
}

/* Restarting is slow, so a card that shows itself awake and past its start-up is spared it. */
static SDErr recover(void) {
  SDErr error = sd_poll_status();
  if (error == SD_BUSY_TIMEOUT) return error;
  if (error || restart_failed) error = sd_start(true);
  restart_failed = error != SD_SUCCESS;
  needs_recovery = error != SD_SUCCESS;
  return error;
}

static inline SDErr attempt(uint32_t block, uint8_t *into, const uint8_t *from, bool more) {
  return into ? sd_transfer_read(block, into, more) : sd_transfer_write(block, from, more);
}

__attribute__((noinline)) SDErr sd_retry(SDErr error, uint32_t block, uint8_t *into,
                                         const uint8_t *from) {
  for (int attempts = 1; error; attempts++) {
    needs_recovery = !leaves_card_ready(error);
    if (attempts == SD_ATTEMPTS || !worth_retrying(error) || sd_card.earlier_failed) break;
    SDErr recovery = needs_recovery ? recover() : SD_SUCCESS;
    if (recovery) return recovery;
    error = attempt(block, into, from, false);
  }
  sd_card.earlier_failed = false;
  return error;
}

static inline SDErr move(uint32_t block, uint8_t *into, const uint8_t *from, uint32_t count) {
  if (!sd_card.info.initialized) return SD_NOT_STARTED;
  if ((uint64_t)block + count > sd_card.info.block_count) return SD_OUT_OF_RANGE;
  SDErr error = needs_recovery ? recover() : SD_SUCCESS;
  for (; count && !error; count--, block++) {
    error = attempt(block, into, from, count > 1);
    if (error) error = sd_retry(error, block, into, from);
    if (into) into += DISK_BLOCK_BYTES;
    if (from) from += DISK_BLOCK_BYTES;
  }
  return error;
}

SDErr sd_read_blocks(uint32_t block, uint8_t *buf, uint32_t count) {
  return buf ? move(block, buf, 0, count) : SD_BAD_ARGUMENT;
}

SDErr sd_write_blocks(uint32_t block, const uint8_t *buf, uint32_t count) {
  if (sd_card.info.write_protected) return SD_WRITE_PROTECTED;
  return buf ? move(block, 0, buf, count) : SD_BAD_ARGUMENT;
}

SDErr sd_sync(void) {
  SDErr error = sd_transfer_finish();
  if (error) needs_recovery = true;
  if (!sd_card.lost_write) return SD_SUCCESS; /* a read that would not stop has lost nothing */
  sd_card.lost_write = false;
  return error ? error : SD_WRITE_LOST;
}

/* A card may hold on to the blocks of a transfer that is never stopped. */
__attribute__((destructor)) static void sync_at_exit(void) { sd_sync(); }

SDErr sd_read_single_block(uint32_t block, uint8_t *buf, uint32_t size) {
  SDErr error = size == DISK_BLOCK_BYTES ? sd_read_blocks(block, buf, 1) : SD_BAD_ARGUMENT;
  return error ? error : sd_sync();
}

SDErr sd_write_single_block(uint32_t block, const uint8_t *buf, uint32_t size) {
  SDErr error = size == DISK_BLOCK_BYTES ? sd_write_blocks(block, buf, 1) : SD_BAD_ARGUMENT;
  return error ? error : sd_sync();
}
