/* The controller starts the card. This learns what it found, and sets the clock. */
#include "libsd/block/block.h"

#define START_DIVISOR 100u

static bool has_run_before;

uint32_t spi_divisor_for(uint32_t hertz) { return (get_cpu_freq() / 2 - 1) / hertz + 1; }

static uint32_t timeout(uint32_t microseconds) {
  return microseconds < SDB_LONGEST_TIMEOUT_US ? microseconds : SDB_LONGEST_TIMEOUT_US;
}

static void take_over(void) {
  SDB_CONTROL = BLOCK_CONTROL;
  SDB_DIVISOR = START_DIVISOR;
  SDB_START_TIMEOUT = timeout(sd_card.config.start_timeout_us);
  SDB_READ_TIMEOUT = timeout(sd_card.config.read_timeout_us);
  SDB_WRITE_TIMEOUT = timeout(sd_card.config.write_timeout_us);
  if (SDB_STATE & SDB_STATE_BUSY && SDB_STATE & BLOCK_STATE_OPEN) block_issue(SDB_STOP, 0);
  block_wait_idle();
}

/* The attempt that the controller makes by itself after a reset counts as the first. */
static SDErr start_card(void) {
  bool is_first = !has_run_before && !(SDB_STATE & BLOCK_STATE_OPEN);
  has_run_before = true;
  if (!is_first) return block_run(SDB_RESTART, 0);
  return SDB_ASR & SDB_ASR_PRESENT ? SD_SUCCESS : block_error(SDB_STATE_ERROR(SDB_STATE));
}

static SDErr describe(SdFamily family, const uint8_t *csd) {
  bool by_block = SDB_STATE & SDB_STATE_BY_BLOCK;
  /* The OCR has no CRC, and a wrong address unit would scatter writes, so the CSD must agree. */
  if (family == SD_VERSION_2 && by_block != (sd_csd_field(csd, 127, 126) != 0))
    return SD_UNUSABLE_CARD;
  sd_card.address_shift = by_block ? 0 : 9;
  SDErr error = sd_csd_describe(family, csd);
  sd_card.info.crc = SDB_STATE & SDB_STATE_CRC;
  if (SDB_STATE & SDB_STATE_LOCKED) sd_card.info.write_protected = true;
  return error;
}

static SDErr try_start(bool same_card) {
  SDErr error = start_card();
  if (error) return error;
  if (same_card && !block_has_same_cid()) return SD_OTHER_CARD;
  uint8_t csd[SD_REGISTER_BYTES];
  for (unsigned i = 0; i < SD_REGISTER_BYTES; i++) {
    sd_card.cid[i] = SDB_CID[i];
    csd[i] = SDB_CSD[i];
  }
  SdFamily family = SDB_STATE_FAMILY(SDB_STATE);
  if (sd_card.config.skip_crc && SDB_STATE & SDB_STATE_CRC) error = block_run(SDB_CRC_ON_OFF, 0);
  if (!error) error = describe(family, csd);
  if (error) return error;

  uint32_t divisor = sd_choose_divisor(family, csd);
  SDB_DIVISOR = divisor;
  sd_card.info.clock_hz = get_cpu_freq() / 2 / divisor;
  sd_card.multi_block = true;
  block_out_of_step = false;
  return SD_SUCCESS;
}

SDErr sd_start(bool same_card) {
  if (SDB_ID != SDB_SIGNATURE) return SD_NO_CONTROLLER;
  take_over();
  SDErr error = SD_SUCCESS;
  for (int attempt = 0; attempt < SD_ATTEMPTS; attempt++) {
    error = try_start(same_card);
    if (!error || error == SD_START_TIMEOUT || error == SD_BUSY_TIMEOUT) break;
  }
  return error;
}
