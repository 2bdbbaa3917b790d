/* The tuned driver's transfers. A run of blocks shares one CMD18 or CMD25, which stays open from
 * call to call until some other block is wanted. A block on its own gets a single-block command,
 * which spares the stop. */
#include "libsd/spi/card.h"

typedef enum { CLOSED, READING, WRITING } Direction;

static struct {
  Direction open;
  uint32_t first, next; /* blocks of the open transfer */
  /* Where the last single block and the last run ended, for each direction. A file system's visit
   * to its tables thus does not make the rest of a file look like a block on its own. */
  uint32_t single_end[WRITING + 1], run_end[WRITING + 1];
} stream;

static bool continues(Direction direction, uint32_t block) {
  return stream.open == direction && stream.next == block && block != 0;
}

static bool begins_run(Direction direction, uint32_t block, bool more) {
  if (!sd_card.multi_block) return false;
  if (more) return true;
  return block != 0 &&
         (block == stream.single_end[direction] || block == stream.run_end[direction]);
}

/* Leaves the transfer closed, with no error, if the card has no such command. */
static SDErr open_run(Direction direction, uint32_t block) {
  SdCommand command = direction == READING ? SD_READ_MULTIPLE_BLOCK : SD_WRITE_MULTIPLE_BLOCK;
  SDErr error = sd_command(command, block << sd_card.address_shift);
  if (error) {
    if (error != SD_BUSY_TIMEOUT) {
      spi_skip(1);
      sd_stop_transmission(); /* in case it was only the answer that was bad */
    }
    spi_deselect();
    if (error != SD_ILLEGAL_COMMAND || sd_poll_status()) return error;
    sd_card.multi_block = false;
    return SD_SUCCESS;
  }
  stream.open = direction;
  stream.first = stream.next = block;
  return SD_SUCCESS;
}

static void close_run(void) {
  stream.run_end[stream.open] = stream.next;
  stream.open = CLOSED;
  spi_deselect();
}

/* Asks the card whether it holds every block that it accepted in the run. */
static bool run_was_stored(void) {
  uint8_t count[4];
  if (stream.next == stream.first) return true;
  if (sd_read_register(SD_SEND_NUM_WR_BLOCKS, 0, count, sizeof count)) return false;
  uint32_t stored = (uint32_t)count[0] << 24 | count[1] << 16 | count[2] << 8 | count[3];
  return stored >= stream.next - stream.first;
}

/* Ends a run in which a block has failed with `error`, and returns what to tell the caller. */
static __attribute__((noinline)) SDErr abandon_writing(SDErr error) {
  bool safe = stream.next == stream.first;
  sd_card.stop_owed = error == SD_BUSY_TIMEOUT || sd_wait_ready();
  if (!sd_card.stop_owed) {
    SDErr stopped = error == SD_NO_RESPONSE ? sd_stop_writing() : sd_stop_transmission();
    SDErr status = stopped ? stopped : sd_check_status();
    if (status == SD_WRITE_PROTECTED) error = status;
    if (!stopped) safe = (error == SD_WRITE_CRC && !status) || run_was_stored();
  }
  close_run();
  if (safe) return error;
  sd_card.lost_write = true;
  return error == SD_BUSY_TIMEOUT ? error : SD_WRITE_LOST;
}

/* If the card missed CMD12, its data can pass for every answer, and the next block of the run for
 * the block that is asked for next. */
static SDErr finish_reading(void) {
  SDErr error = sd_stop_transmission();
  if (!error) error = sd_check_status();
  bool answered = !error || error == SD_WRITE_FAILED; /* which here is any status bit */
  return answered ? SD_SUCCESS : SD_NO_RESPONSE;
}

static SDErr finish_writing(void) {
  SDErr error = sd_stop_writing();
  if (!error) error = sd_check_status();
  /* The status may only have been garbled or missed, so the card's count has the last word. */
  if (error && error != SD_BUSY_TIMEOUT) error = run_was_stored() ? SD_SUCCESS : SD_WRITE_LOST;
  if (error) sd_card.lost_write = true;
  return error;
}

SDErr sd_transfer_finish(void) {
  if (stream.open == CLOSED) return SD_SUCCESS;
  SDErr error = stream.open == READING ? finish_reading() : finish_writing();
  close_run();
  return error;
}

/* Readies the bus for a block that does not continue the open transfer. */
static __attribute__((noinline)) SDErr turn_to(Direction direction, uint32_t block, bool more) {
  SDErr error = sd_transfer_finish();
  if (error) return error;
  if (begins_run(direction, block, more)) return open_run(direction, block);
  stream.single_end[direction] = block + 1;
  return SD_SUCCESS;
}

SDErr sd_transfer_read(uint32_t block, uint8_t *data, bool more) {
  if (!continues(READING, block)) {
    SDErr error = turn_to(READING, block, more);
    if (error) return error;
    if (stream.open == CLOSED) return sd_read_single(block, data);
  }
  SDErr error = sd_receive_block(data);
  if (error) {
    SDErr stopped = sd_transfer_finish();
    return stopped && error == SD_READ_CRC ? stopped : error;
  }
  stream.next = block + 1;
  return SD_SUCCESS;
}

SDErr sd_transfer_write(uint32_t block, const uint8_t *data, bool more) {
  if (!continues(WRITING, block)) {
    SDErr error = turn_to(WRITING, block, more);
    if (error) return error;
    if (stream.open == CLOSED) return sd_write_single(block, data);
  }
  SDErr error = sd_send_block(SD_TOKEN_STREAM_BLOCK, data);
  if (error) return abandon_writing(error);
  stream.next = block + 1;
  return SD_SUCCESS;
}
