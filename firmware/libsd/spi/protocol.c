/* Commands, responses, tokens and single-block transactions. */
#include "libsd/spi/card.h"

/* The specification asks for one idle byte between commands, and some cards need eight. */
#define COMMAND_GAP_BYTES 8

enum { DATA_RESPONSE_MASK = 0x1F, DATA_ACCEPTED = 0x05, DATA_BAD_CRC = 0x0B, DATA_FAILED = 0x0D };
enum { STATUS_WRITE_PROTECTED = 0x20 };

void sd_send_frame(SdCommand command, uint32_t argument) {
  uint8_t first = 0x40 | (command & 0x3F);
  uint8_t crc = spi_crc7(first, argument);
  spi_send(first);
  for (int shift = 24; shift >= 0; shift -= 8) spi_send((uint8_t)(argument >> shift));
  spi_send(crc);
}

static uint8_t receive_r1(void) {
  uint8_t r1 = SPI_IDLE;
  for (int i = 0; i < SD_RESPONSE_BYTES && r1 & SD_R1_ABSENT; i++) r1 = spi_send(SPI_IDLE);
  return r1;
}

static SDErr judge_r1(uint8_t r1) {
  sd_card.r1 = r1;
  if (r1 & SD_R1_ABSENT) return SD_NO_RESPONSE;
  if (r1 & SD_R1_CRC) return SD_COMMAND_CRC;
  if (r1 & SD_R1_ILLEGAL) return SD_ILLEGAL_COMMAND;
  return r1 & ~SD_R1_IDLE ? SD_COMMAND_REFUSED : SD_SUCCESS;
}

/* Here and in wait_for_token the time is taken before the poll, so that a long interrupt cannot
 * turn a card that is ready into a timeout. */
SDErr sd_wait_ready(void) {
  uint32_t start = sd_port_microseconds(), limit = sd_card.config.write_timeout_us;
  for (;;) {
    bool late = sd_port_microseconds() - start > limit;
    if (spi_exchange(SPI_IDLE) == SPI_IDLE) return SD_SUCCESS;
    if (late) return SD_BUSY_TIMEOUT;
  }
}

static SDErr wait_for_token(void) {
  uint32_t start = sd_port_microseconds(), limit = sd_card.config.read_timeout_us;
  for (;;) {
    bool late = sd_port_microseconds() - start > limit;
    uint8_t token = spi_exchange(SPI_IDLE);
    if (token == SD_TOKEN_BLOCK) return SD_SUCCESS;
    if (token != SPI_IDLE && token != 0) return SD_READ_FAILED;
    if (late) return SD_READ_TIMEOUT;
  }
}

static SDErr plain_command(SdCommand command, uint32_t argument) {
  spi_skip(COMMAND_GAP_BYTES - 1);
  SDErr error = sd_wait_ready();
  if (error) return error;
  sd_send_frame(command, argument);
  return judge_r1(receive_r1());
}

SDErr sd_command(SdCommand command, uint32_t argument) {
  spi_select();
  SDErr error = command & SD_APPLICATION ? plain_command(SD_APP_CMD, 0) : SD_SUCCESS;
  return error ? error : plain_command(command, argument);
}

uint32_t sd_receive_word(void) {
  uint32_t word = 0;
  for (int i = 0; i < 4; i++) word = word << 8 | spi_send(SPI_IDLE);
  return word;
}

/* Only silence afterwards tells an answer from the data of a read that has not stopped. */
static bool is_silent(void) { return sd_receive_word() == UINT32_MAX; }

static SDErr try_to_stop(void) {
  sd_send_frame(SD_STOP_TRANSMISSION, 0);
  /* The next byte, and on some cards the one after, may still hold data and pass for an R1. */
  spi_skip(1);
  uint8_t doubtful = spi_send(SPI_IDLE), later = receive_r1();
  SDErr error = judge_r1(later & SD_R1_ABSENT ? doubtful : later);
  /* A card that was reading ahead past its last block complains, but has stopped. */
  if (!error || error == SD_COMMAND_REFUSED) error = sd_wait_ready();
  return error || is_silent() ? error : SD_NO_RESPONSE;
}

/* If it was only the answer that went astray, the second CMD12 is illegal. */
SDErr sd_stop_transmission(void) {
  SDErr error = try_to_stop();
  if (!error || error == SD_BUSY_TIMEOUT) return error;
  error = sd_wait_ready();
  if (error) return error;
  spi_skip(COMMAND_GAP_BYTES);
  error = try_to_stop();
  return error == SD_ILLEGAL_COMMAND ? SD_SUCCESS : error;
}

SDErr sd_stop_writing(void) {
  SDErr error = sd_wait_ready();
  sd_card.stop_owed = error != SD_SUCCESS;
  if (error) return error;
  spi_send(SD_TOKEN_STREAM_STOP);
  spi_skip(1); /* busy may begin a byte late */
  return sd_wait_ready();
}

SDErr sd_check_status(void) {
  SDErr error = sd_command(SD_SEND_STATUS, 0);
  if (error) return error;
  uint8_t status = spi_send(SPI_IDLE);
  if (!is_silent()) return SD_NO_RESPONSE;
  if (status & STATUS_WRITE_PROTECTED) return SD_WRITE_PROTECTED;
  return status || sd_card.r1 ? SD_WRITE_FAILED : SD_SUCCESS;
}

SDErr sd_poll_status(void) {
  SDErr error = SD_SUCCESS;
  if (sd_card.stop_owed) {
    spi_select();
    spi_skip(1); /* busy may show only after a clock */
    error = sd_stop_writing();
  }
  if (!error) error = sd_check_status();
  spi_deselect();
  return error;
}

SDErr sd_read_register(SdCommand command, uint32_t argument, uint8_t *data, uint32_t size) {
  SDErr error = sd_command(command, argument);
  if (!error) error = wait_for_token();
  if (error) return error;
  return spi_receive_polled(data, size) || !sd_card.info.crc ? SD_SUCCESS : SD_READ_CRC;
}

SDErr sd_receive_block(uint8_t *data) {
  SDErr error = wait_for_token();
  if (error) return error;
  return spi_receive_block(data) || !sd_card.info.crc ? SD_SUCCESS : SD_READ_CRC;
}

SDErr sd_send_block(uint8_t token, const uint8_t *data) {
  SDErr error = sd_wait_ready();
  if (error) return error;
  spi_exchange(token);
  spi_send_block(data);
  switch (spi_exchange(SPI_IDLE) & DATA_RESPONSE_MASK) {
  case DATA_ACCEPTED: return SD_SUCCESS;
  case DATA_BAD_CRC: return SD_WRITE_CRC;
  case DATA_FAILED: return SD_WRITE_FAILED;
  default: return SD_NO_RESPONSE;
  }
}

SDErr sd_read_single(uint32_t block, uint8_t *data) {
  SDErr error = sd_command(SD_READ_SINGLE_BLOCK, block << sd_card.address_shift);
  if (!error) error = sd_receive_block(data);
  spi_deselect();
  return error;
}

SDErr sd_write_single(uint32_t block, const uint8_t *data) {
  SDErr error = sd_command(SD_WRITE_BLOCK, block << sd_card.address_shift);
  if (!error) error = sd_send_block(SD_TOKEN_BLOCK, data);
  /* The status is asked for only once the card has left busy. Reading it also clears it. */
  if (!error || error == SD_WRITE_FAILED) {
    SDErr status = sd_check_status();
    if (status) error = status;
  }
  spi_deselect();
  return error;
}
