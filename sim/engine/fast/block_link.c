/* The block controller's link: frames, responses, tokens and blocks. */
#include "sdmodel.h"
#include "sim/engine/fast/block.h"

enum { GAP_BYTES = 7, RESPONSE_BYTES = 32, TAIL_BYTES = 4, START_DIVISOR = 100 };
enum { TOKEN_BLOCK = 0xFE, TOKEN_STREAM_BLOCK = 0xFC, TOKEN_STOP = 0xFD, IDLE_BYTE = 0xFF };

static uint8_t next_byte(const Link *link) {
  const Request *request = &link->request;
  switch (link->phase) {
  case LINK_FRAME: return link->frame[link->count];
  case LINK_WRITE_TOKEN:
    if (request->action == DO_STOP) return TOKEN_STOP;
    return request->index == CMD_WRITE_STREAM ? TOKEN_STREAM_BLOCK : TOKEN_BLOCK;
  case LINK_WRITE_DATA:
    if (link->count < request->length) return link->data[link->count];
    return link->count == request->length ? link->crc >> 8 : link->crc;
  default: return IDLE_BYTE;
  }
}

static inline void go_on(Block *block, uint64_t now, LinkPhase phase) {
  Link *link = &block->link;
  link->count++;
  if (phase != link->phase) {
    link->phase = phase;
    link->phase_began = now + 1;
    link->count = 0;
  }
  if (phase == LINK_DONE) return;
  shifter_start(&block->shifter, now, next_byte(link),
                block->sequencer.present ? block->settings.divisor : START_DIVISOR,
                link->request.deselect);
}

void link_begin(Block *block, uint64_t now, Request request) {
  static const LinkPhase first[] = {
      [DO_SKIP] = LINK_SKIP,          [DO_READY] = LINK_BUSY, [DO_COMMAND] = LINK_GAP,
      [DO_RECEIVE] = LINK_READ_TOKEN, [DO_SEND] = LINK_READY, [DO_STOP] = LINK_READY};
  Link *link = &block->link;
  link->request = request;
  link->error = BLOCK_OK;
  link->data = request.index == CMD_SEND_CID   ? block->identity
               : request.index == CMD_SEND_CSD ? block->identity + CARD_REGISTER_BYTES
                                               : block->buffers[block->queue.buffer];
  link->frame[0] = 0x40 | request.index;
  for (int i = 0; i < 4; i++) link->frame[1 + i] = request.argument >> (24 - 8 * i);
  link->frame[5] = sdm_crc7(link->frame, 5) << 1 | 1;
  go_on(block, now, first[request.action]);
}

static LinkPhase fail(Link *link, BlockError error) {
  link->error = error;
  return LINK_DONE;
}

static LinkPhase after_response(const Link *link) {
  return link->request.length ? LINK_READ_TOKEN : LINK_DONE;
}

static LinkPhase judge_response(Link *link, uint8_t byte) {
  unsigned index = link->request.index;
  bool is_r1 = index == CMD_GO_IDLE ? byte == 1 : byte < 0x80 && (index != CMD_STOP || link->count);
  link->r1 = byte;
  if (!is_r1)
    return link->count == RESPONSE_BYTES - 1 ? fail(link, BLOCK_NO_RESPONSE) : link->phase;
  if (byte > 1) {
    link->error = BLOCK_REFUSED;
    link->request.length = TAIL_BYTES;
    return LINK_SKIP;
  }
  bool has_tail = index == CMD_SEND_IF_COND || index == CMD_SEND_STATUS || index == CMD_READ_OCR;
  return has_tail ? LINK_TAIL : after_response(link);
}

static LinkPhase judge_busy(Block *block, uint64_t now, uint8_t byte) {
  Link *link = &block->link;
  if (byte != IDLE_BYTE) {
    bool late = block_is_late(block, link->phase_began, now, block->settings.write_timeout);
    return late ? fail(link, BLOCK_BUSY_TIMEOUT) : link->phase;
  }
  if (link->phase == LINK_BUSY) return LINK_DONE;
  return link->request.action == DO_COMMAND ? LINK_FRAME : LINK_WRITE_TOKEN;
}

static LinkPhase judge_token(Block *block, uint64_t now, uint8_t byte) {
  Link *link = &block->link;
  if (byte == TOKEN_BLOCK) return LINK_READ_DATA;
  if (byte != IDLE_BYTE && byte != 0) return fail(link, BLOCK_READ_FAILED);
  bool late = block_is_late(block, link->phase_began, now, block->settings.read_timeout);
  return late ? fail(link, BLOCK_READ_TIMEOUT) : link->phase;
}

static BlockError judge_data_response(uint8_t byte) {
  switch (byte & 0x1F) {
  case 0x05: return BLOCK_OK;
  case 0x0B: return BLOCK_WRITE_CRC;
  case 0x0D: return BLOCK_WRITE_FAILED;
  default: return BLOCK_NO_RESPONSE;
  }
}

static LinkPhase next_phase(Block *block, uint64_t now, uint8_t byte) {
  Link *link = &block->link;
  const Request *request = &link->request;
  unsigned bytes = link->count + 1;
  switch (link->phase) {
  case LINK_SKIP: return bytes == request->length ? LINK_DONE : LINK_SKIP;
  case LINK_GAP:
    if (bytes < GAP_BYTES) return LINK_GAP;
    return request->index == CMD_GO_IDLE || request->index == CMD_STOP ? LINK_FRAME : LINK_READY;
  case LINK_FRAME: return bytes == sizeof link->frame ? LINK_RESPONSE : LINK_FRAME;
  case LINK_RESPONSE: return judge_response(link, byte);
  case LINK_TAIL:
    link->tail = link->tail << 8 | byte;
    if (request->index != CMD_SEND_STATUS && bytes < TAIL_BYTES) return LINK_TAIL;
    return after_response(link);
  case LINK_READ_TOKEN: return judge_token(block, now, byte);
  case LINK_READ_DATA:
    if (!block->sequencer.crc_on || link->crc == sdm_crc16(link->data, request->length))
      return LINK_DONE;
    return fail(link, BLOCK_READ_CRC);
  case LINK_WRITE_TOKEN:
    if (request->action == DO_STOP) return LINK_DATA_RESPONSE;
    link->crc = sdm_crc16(link->data, request->length);
    return LINK_WRITE_DATA;
  case LINK_WRITE_DATA: return LINK_DATA_RESPONSE;
  case LINK_DATA_RESPONSE:
    if (request->action == DO_SEND) link->error = judge_data_response(byte);
    return LINK_BUSY;
  default: return judge_busy(block, now, byte);
  }
}

void link_turn(Block *block, uint64_t now) {
  go_on(block, now, next_phase(block, now, block->shifter.received));
}

void link_byte_ends(Block *block, uint64_t now) {
  Link *link = &block->link;
  bool reading = link->phase == LINK_READ_DATA;
  if (reading && link->count < link->request.length)
    link->data[link->count] = block->shifter.received;
  else if (reading)
    link->crc = link->crc << 8 | block->shifter.received;
  if (link_chained_bytes(link))
    go_on(block, now, reading && block_aborts_read(block) ? LINK_DONE : link->phase);
}
