/* How the block controller breaks a command into the link's operations. */
#include "sim/engine/fast/block.h"

enum { LINGER_BYTES = 16, REST_BYTES = 512 };

static Request request_of(const Block *block) {
  switch (block->sequencer.state) {
  case SEQUENCE_STARTING: return starter_request(&block->starter);
  case SEQUENCE_COMMAND:
  case SEQUENCE_STOP_COMMAND: return block->sequencer.command;
  case SEQUENCE_RECEIVE: return (Request){DO_RECEIVE, .length = BLOCK_BYTES};
  case SEQUENCE_SEND:
    return (Request){DO_SEND, block->queue.stream ? CMD_WRITE_STREAM : CMD_WRITE_BLOCK,
                     .length = BLOCK_BYTES};
  case SEQUENCE_LINGER: return (Request){DO_SKIP, .length = LINGER_BYTES};
  case SEQUENCE_REST: return (Request){DO_SKIP, .length = REST_BYTES, .deselect = true};
  case SEQUENCE_STOP_TOKEN: return (Request){.action = DO_STOP};
  case SEQUENCE_DRAIN: return (Request){.action = DO_READY};
  default: return (Request){.action = DO_NOTHING};
  }
}

static bool is_unattended(const Block *block) {
  return !block->sequencer.present && !block->settings.manual;
}

static void close_stream(Queue *queue) {
  queue->stream = STREAM_CLOSED;
  queue->buffer = 0;
}

static SequenceState dispatch(Block *block) {
  Sequencer *sequencer = &block->sequencer;
  Queue *queue = &block->queue;
  unsigned index = sequencer->pending ? sequencer->command.index : CMD_GO_IDLE;
  sequencer->pending = sequencer->status_valid = sequencer->application = false;
  sequencer->error = BLOCK_OK;
  if (index == CMD_GO_IDLE) {
    sequencer->present = sequencer->crc_on = false;
    block->starter.step = START_POWER_UP;
    close_stream(queue);
    return SEQUENCE_STARTING;
  }
  if (index != CMD_STOP) return SEQUENCE_COMMAND;
  bool in_order = queue->fault == BLOCK_OK || queue->fault == BLOCK_BUSY_TIMEOUT;
  return queue->stream == STREAM_WRITE && in_order ? SEQUENCE_STOP_TOKEN : SEQUENCE_STOP_COMMAND;
}

/* For the states that ask nothing of the link. */
static SequenceState decide(Block *block) {
  Sequencer *sequencer = &block->sequencer;
  const Queue *queue = &block->queue;
  bool reading = queue->stream == STREAM_READ;
  switch (sequencer->state) {
  case SEQUENCE_IDLE:
    return sequencer->pending || is_unattended(block) ? dispatch(block) : SEQUENCE_IDLE;
  case SEQUENCE_STREAM:
    if (!reading && queue->full) return SEQUENCE_SEND;
    if (sequencer->pending) return SEQUENCE_IDLE;
    return reading && queue->full < 2 ? SEQUENCE_RECEIVE : SEQUENCE_STREAM;
  default:
    sequencer->interrupts = true;
    return is_unattended(block) ? SEQUENCE_REST : SEQUENCE_IDLE;
  }
}

static SequenceState after_block(Block *block) {
  Queue *queue = &block->queue;
  if (!queue->stream) return SEQUENCE_FINISH;
  if (block_aborts_read(block)) return SEQUENCE_STREAM;
  queue->full += queue->stream == STREAM_READ ? 1 : -1;
  queue->buffer ^= 1;
  block->sequencer.interrupts = true;
  return SEQUENCE_STREAM;
}

static SequenceState after_command(Block *block) {
  Sequencer *sequencer = &block->sequencer;
  switch (block->link.request.index) {
  case CMD_READ_STREAM: return after_block(block);
  case CMD_WRITE_STREAM: return SEQUENCE_STREAM;
  case CMD_WRITE_BLOCK: return SEQUENCE_SEND;
  case CMD_SEND_STATUS:
    sequencer->status = block->link.tail;
    sequencer->status_valid = true;
    break;
  case CMD_APPLICATION: sequencer->application = true; break;
  case CMD_CRC_ON_OFF: sequencer->crc_on = block->link.request.argument & 1; break;
  default: break;
  }
  return SEQUENCE_DRAIN;
}

static SequenceState after_start_step(Block *block, uint64_t now) {
  starter_link_done(block, now);
  if (block->starter.step != START_OVER) return SEQUENCE_STARTING;
  block->sequencer.error = block->starter.error;
  block->sequencer.present = !block->starter.error;
  return SEQUENCE_FINISH;
}

static SequenceState after_operation(Block *block) {
  Sequencer *sequencer = &block->sequencer;
  SequenceState state = sequencer->state;
  BlockError error = block->link.error;
  if (state == SEQUENCE_STOP_COMMAND || state == SEQUENCE_STOP_TOKEN) close_stream(&block->queue);
  if (error) sequencer->error = error;
  if (error && block->queue.stream) block->queue.fault = error;
  if (error == BLOCK_NO_RESPONSE && !block->settings.manual) sequencer->present = false;
  switch (state) {
  case SEQUENCE_COMMAND: return error ? SEQUENCE_FINISH : after_command(block);
  case SEQUENCE_RECEIVE:
  case SEQUENCE_SEND: return error ? SEQUENCE_FINISH : after_block(block);
  case SEQUENCE_STOP_COMMAND: return SEQUENCE_LINGER;
  case SEQUENCE_LINGER: return SEQUENCE_DRAIN;
  case SEQUENCE_REST: return SEQUENCE_IDLE;
  default: return SEQUENCE_FINISH;
  }
}

bool sequencer_turn(Block *block, uint64_t now) {
  Sequencer *sequencer = &block->sequencer;
  SequenceState state = sequencer->state;
  if (block->link.phase == LINK_DONE) {
    block->link.phase = LINK_IDLE;
    sequencer->state =
        state == SEQUENCE_STARTING ? after_start_step(block, now) : after_operation(block);
  } else if (block->link.phase != LINK_IDLE) {
    link_turn(block, now);
  } else {
    Request request = request_of(block);
    if (request.action == DO_NOTHING) return (sequencer->state = decide(block)) != state;
    link_begin(block, now, request);
  }
  return true;
}
