/* Runs of blocks. A run shares one multi-block command, which stays open from call to call until
 * some other block is wanted. Meanwhile the controller reads up to two blocks ahead, or writes up
 * to two behind. A block on its own gets a single-block command. */
#include "libsd/block/block.h"

#define BUFFERS 2u

typedef enum { CLOSED, READING, WRITING } Direction;

static struct {
  Direction open;
  uint32_t first, next; /* blocks of the open run, as the caller sees it */
  /* Where the last single block and the last run ended, for each direction. */
  uint32_t single_end[WRITING + 1], run_end[WRITING + 1];
  uint32_t told;  /* the caller has been told that the blocks before this one are written */
  bool rewriting; /* blocks of a failed run, which must not begin another */
} stream;

static unsigned buffer_of(uint32_t block) { return (block - stream.first) % BUFFERS; }

static bool continues(Direction direction, uint32_t block) {
  return stream.open == direction && stream.next == block && block != 0;
}

static bool begins_run(Direction direction, uint32_t block, bool more) {
  if (!sd_card.multi_block || stream.rewriting) return false;
  return more ||
         (block && (block == stream.single_end[direction] || block == stream.run_end[direction]));
}

static void close_run(void) {
  stream.run_end[stream.open] = stream.next;
  stream.open = CLOSED;
}

/* Whether a run that failed with `fault`, and has been stopped, shows that the card has none. */
static bool card_lacks_runs(SDErr fault) {
  if (fault != SD_ILLEGAL_COMMAND || sd_poll_status()) return false;
  sd_card.multi_block = false;
  return true;
}

/* If the card missed CMD12, its data can pass for most answers, but not for its CID. */
static SDErr finish_reading(void) {
  close_run();
  for (int attempt = 0; attempt < SD_ATTEMPTS; attempt++) {
    SDErr error = block_run(SDB_STOP, 0);
    if (error == SD_BUSY_TIMEOUT) return error;
    if (error == SD_NO_RESPONSE || error == SD_COMMAND_CRC) continue;
    if (block_run(SDB_SEND_CID, 0) || !block_has_same_cid()) continue;
    /* Reading ahead may have left an error in the status, where a write would find it. */
    sd_check_status();
    return SD_SUCCESS;
  }
  block_out_of_step = true;
  return SD_NO_RESPONSE;
}

static bool card_has_stored(uint32_t blocks) {
  uint8_t count[4];
  if (!blocks) return true;
  if (sd_read_register(SD_SEND_NUM_WR_BLOCKS, 0, count, sizeof count)) return false;
  return ((uint32_t)count[0] << 24 | count[1] << 16 | count[2] << 8 | count[3]) >= blocks;
}

/* Stops a run that is over, or has failed with `fault`, and makes sure of what was accepted. */
static SDErr stop_writing(SDErr fault, uint32_t accepted) {
  if (fault == SD_BUSY_TIMEOUT) return fault;
  SDErr error = block_run(SDB_STOP, 0);
  if (!error) error = sd_check_status();
  if (error == SD_BUSY_TIMEOUT) return error;
  /* The status may only have been garbled or missed, so the card's count has the last word. */
  bool clean = !error && (!fault || fault == SD_WRITE_CRC);
  return clean || card_has_stored(accepted) ? SD_SUCCESS : SD_WRITE_LOST;
}

/* The blocks from the failed one on are still in the buffers, which recovery needs for itself. */
static __attribute__((noinline)) SDErr rescue(SDErr fault, uint32_t unsent) {
  static uint8_t saved[BUFFERS][DISK_BLOCK_BYTES] __attribute__((aligned(4)));
  uint32_t failed = stream.next - unsent;
  for (uint32_t i = 0; i < unsent; i++) block_copy_from_buffer(saved[i], buffer_of(failed + i));
  SDErr error = stop_writing(fault, failed - stream.first);
  if (!error && card_lacks_runs(fault)) fault = SD_SUCCESS;

  if (error) sd_card.lost_write = true;
  stream.rewriting = true;
  for (uint32_t i = 0; i < unsent && !error; i++) {
    error = i == 0 && fault ? fault : sd_write_single(failed + i, saved[i]);
    if (error) error = sd_retry(error, failed + i, 0, saved[i]);
    if (error && failed + i < stream.told) sd_card.lost_write = true;
  }
  stream.rewriting = false;
  return error;
}

static SDErr finish_writing(void) {
  close_run();
  block_wait_while_full(2);
  uint32_t state = block_wait_while_full(1);
  if (SDB_STATE_FAULT(state))
    return rescue(block_error(SDB_STATE_FAULT(state)), SDB_STATE_FULL(state));
  SDErr error = stop_writing(SD_SUCCESS, stream.next - stream.first);
  if (error) sd_card.lost_write = true;
  return error;
}

SDErr sd_transfer_finish(void) {
  if (stream.open == CLOSED) return SD_SUCCESS;
  return stream.open == READING ? finish_reading() : finish_writing();
}

/* The same on the way to another block, where no retry of that block can make up for lost ones. */
static SDErr leave_run(void) {
  bool writing = stream.open == WRITING;
  SDErr error = sd_transfer_finish();
  sd_card.earlier_failed = error && writing;
  return error;
}

/* Readies the controller for a block that does not continue the open run. */
static __attribute__((noinline)) SDErr turn_to(Direction direction, uint32_t block, bool more) {
  SDErr error = leave_run();
  if (error) return error;
  if (!begins_run(direction, block, more)) {
    stream.single_end[direction] = block + 1;
    return SD_SUCCESS;
  }
  error = block_issue(direction == READING ? SDB_READ_STREAM : SDB_WRITE_STREAM, block);
  if (error) return error;
  stream.open = direction;
  stream.first = stream.next = stream.told = block;
  return SD_SUCCESS;
}

static __attribute__((noinline)) SDErr read_failed(uint32_t state, uint32_t block, uint8_t *data) {
  SDErr fault = block_error(SDB_STATE_FAULT(state)), stopped = finish_reading();
  if (!stopped && card_lacks_runs(fault)) return sd_read_single(block, data);
  return stopped && fault == SD_READ_CRC ? stopped : fault;
}

SDErr sd_transfer_read(uint32_t block, uint8_t *data, bool more) {
  if (!continues(READING, block)) {
    SDErr error = turn_to(READING, block, more);
    if (error) return error;
    if (stream.open == CLOSED) return sd_read_single(block, data);
  }
  uint32_t state = block_wait_while_full(0);
  if (!SDB_STATE_FULL(state)) return read_failed(state, block, data);
  block_copy_from_buffer(data, buffer_of(block));
  SDB_NEXT = 0;
  stream.next = block + 1;
  return SD_SUCCESS;
}

SDErr sd_transfer_write(uint32_t block, const uint8_t *data, bool more) {
  if (!continues(WRITING, block)) {
    SDErr error = turn_to(WRITING, block, more);
    if (error) return error;
    if (stream.open == CLOSED) return sd_write_single(block, data);
  }
  if (SDB_STATE_FAULT(block_wait_while_full(BUFFERS))) {
    SDErr error = leave_run();
    return error ? error : sd_write_single(block, data);
  }
  block_copy_to_buffer(buffer_of(block), data);
  SDB_NEXT = 0;
  stream.next = block + 1;
  if (!more) stream.told = block + 1;
  return SD_SUCCESS;
}
