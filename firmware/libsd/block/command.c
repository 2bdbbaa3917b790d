/* Commands that run to their end. */
#include "libsd/block/block.h"

#define SR_ERRORS 0xFFFF8000u
#define SR_WRITE_PROTECTED (1u << 26)

bool block_out_of_step;

SDErr block_error(SdbError error) {
  static const uint8_t errors[16] = {
      [SDB_NO_RESPONSE] = SD_NO_RESPONSE,   [SDB_REFUSED] = SD_COMMAND_REFUSED,
      [SDB_NO_DATA] = SD_READ_TIMEOUT,      [SDB_READ_FAILED] = SD_READ_FAILED,
      [SDB_READ_CRC] = SD_READ_CRC,         [SDB_WRITE_CRC] = SD_WRITE_CRC,
      [SDB_WRITE_FAILED] = SD_WRITE_FAILED, [SDB_STILL_BUSY] = SD_BUSY_TIMEOUT,
      [SDB_NO_CARD] = SD_NO_CARD,           [SDB_UNUSABLE_CARD] = SD_UNUSABLE_CARD,
      [SDB_STILL_IDLE] = SD_START_TIMEOUT};
  if (error == SDB_REFUSED && SDB_RR1 & SD_R1_CRC) return SD_COMMAND_CRC;
  if (error == SDB_REFUSED && SDB_RR1 & SD_R1_ILLEGAL) return SD_ILLEGAL_COMMAND;
  return errors[error];
}

SDErr block_issue(SdbCommand command, uint32_t argument) {
  SDB_CMD_ARG = argument;
  SDB_CMD = command;
  if (SDB_ASR & SDB_ASR_VALID) return SD_SUCCESS;
  return SDB_ASR & SDB_ASR_PRESENT && SDB_STATE & SDB_STATE_LOCKED ? SD_WRITE_PROTECTED
                                                                   : SD_NO_RESPONSE;
}

SDErr block_run(SdbCommand command, uint32_t argument) {
  SDErr error = block_issue(command, argument);
  return error ? error : block_error(SDB_STATE_ERROR(block_wait_idle()));
}

/* The answer comes through buffer 0. */
SDErr sd_read_register(SdCommand command, uint32_t argument, uint8_t *data, uint32_t size) {
  SDErr error = command & SD_APPLICATION ? block_run(SDB_APP_CMD, 0) : SD_SUCCESS;
  if (!error) error = block_run(command & ~SD_APPLICATION, argument);
  for (uint32_t i = 0; i < size && !error; i++) data[i] = SDB_BUFFER(0)[i];
  return error;
}

SDErr sd_check_status(void) {
  SDErr error = block_run(SDB_SEND_STATUS, 0);
  if (error) return error;
  if (SDB_SR & SR_WRITE_PROTECTED) return SD_WRITE_PROTECTED;
  return SDB_SR & SR_ERRORS || SDB_RR1 ? SD_WRITE_FAILED : SD_SUCCESS;
}

SDErr sd_poll_status(void) {
  if (block_out_of_step) return SD_NO_RESPONSE;
  /* A write that the card stayed busy with is still open. */
  SDErr error = SDB_STATE & BLOCK_STATE_OPEN ? block_run(SDB_STOP, 0) : SD_SUCCESS;
  return error ? error : sd_check_status();
}

bool block_has_same_cid(void) {
  for (unsigned i = 0; i < SD_REGISTER_BYTES; i++)
    if (SDB_CID[i] != sd_card.cid[i]) return false;
  return true;
}

SDErr sd_read_single(uint32_t block, uint8_t *data) {
  SDErr error = block_run(SDB_READ_BLOCK, block);
  if (!error) block_copy_from_buffer(data, 0);
  return error;
}

SDErr sd_write_single(uint32_t block, const uint8_t *data) {
  block_copy_to_buffer(0, data);
  SDErr error = block_run(SDB_WRITE_BLOCK, block);
  if (error && error != SD_WRITE_FAILED) return error;
  SDErr status = sd_check_status();
  return status ? status : error;
}
