/* How the block controller starts a card. */
#include "sim/engine/fast/block.h"

enum { POWER_UP_BYTES = 64, FLUSH_BYTES = 516, VOLTAGE_AND_PATTERN = 0x1AA };
enum { R1_IDLE = 0x01, R1_ILLEGAL = 0x04, HIGH_CAPACITY = 1 << 30 };

Request starter_request(const Starter *starter) {
  static const Request requests[] = {
      [START_POWER_UP] = {DO_SKIP, .length = POWER_UP_BYTES, .deselect = true},
      [START_SELECT] = {DO_SKIP, .length = 1},
      [START_SETTLE] = {.action = DO_READY},
      [START_GO_IDLE] = {DO_COMMAND, .index = CMD_GO_IDLE},
      [START_FLUSH] = {DO_SKIP, .length = FLUSH_BYTES},
      [START_RELEASE] = {DO_SKIP, .length = 1, .deselect = true},
      [START_FLUSH_STOP] = {.action = DO_STOP},
      [START_ASK_VERSION] = {DO_COMMAND, CMD_SEND_IF_COND, .argument = VOLTAGE_AND_PATTERN},
      [START_CRC_ON] = {DO_COMMAND, CMD_CRC_ON_OFF, .argument = 1},
      [START_ANNOUNCE] = {DO_COMMAND, .index = CMD_APPLICATION},
      [START_POLL] = {DO_COMMAND, .index = CMD_APP_SEND_OP_COND},
      [START_READ_OCR] = {DO_COMMAND, .index = CMD_READ_OCR},
      [START_READ_CID] = {DO_COMMAND, CMD_SEND_CID, .length = CARD_REGISTER_BYTES},
      [START_READ_CSD] = {DO_COMMAND, CMD_SEND_CSD, .length = CARD_REGISTER_BYTES},
      [START_SET_LENGTH] = {DO_COMMAND, CMD_SET_BLOCK_LENGTH, .argument = BLOCK_BYTES},
  };
  Request request = requests[starter->step];
  if (starter->step == START_POLL && starter->family == FAMILY_MMC)
    request.index = CMD_SEND_OP_COND;
  if (starter->step == START_POLL && starter->family == FAMILY_SD2)
    request.argument = HIGH_CAPACITY;
  return request;
}

static StartStep give_up(Starter *starter, BlockError error) {
  starter->error = error;
  return START_OVER;
}

static bool was_illegal(const Link *link) {
  return link->error == BLOCK_REFUSED && link->r1 & R1_ILLEGAL;
}

static StartStep after_version(Starter *starter, const Link *link) {
  starter->family = link->error ? FAMILY_SD1 : FAMILY_SD2;
  if (link->error && !starter->again) return START_ASK_VERSION;
  if (link->error) return was_illegal(link) ? START_CRC_ON : START_OVER;
  if ((link->tail & 0xFFF) == VOLTAGE_AND_PATTERN) return START_CRC_ON;
  return give_up(starter, BLOCK_UNUSABLE_CARD);
}

static StartStep after_poll(Block *block, uint64_t now) {
  Starter *starter = &block->starter;
  const Link *link = &block->link;
  if (was_illegal(link) && starter->family == FAMILY_SD1) {
    starter->family = FAMILY_MMC;
    return START_POLL;
  }
  if (link->error) return START_OVER;
  if (starter->step == START_ANNOUNCE) return START_POLL;
  if (!(link->r1 & R1_IDLE)) return START_READ_OCR;
  if (block_is_late(block, starter->polling_began, now, block->settings.start_timeout))
    return give_up(starter, BLOCK_START_TIMEOUT);
  return starter->family == FAMILY_MMC ? START_POLL : START_ANNOUNCE;
}

static StartStep next_step(Block *block, uint64_t now) {
  Starter *starter = &block->starter;
  const Link *link = &block->link;
  bool line_low = block->shifter.received == 0;
  switch (starter->step) {
  case START_POWER_UP: return line_low ? START_GO_IDLE : START_SELECT;
  case START_SELECT: return START_SETTLE;
  case START_SETTLE:
  case START_FLUSH_STOP: return START_GO_IDLE;
  case START_FLUSH: return START_RELEASE;
  case START_RELEASE: return START_FLUSH_STOP;
  case START_GO_IDLE:
    if (!link->error) return START_ASK_VERSION;
    if (!starter->again) return START_FLUSH;
    return give_up(starter, line_low ? BLOCK_BUSY_TIMEOUT : BLOCK_NO_CARD);
  case START_ASK_VERSION: return after_version(starter, link);
  case START_CRC_ON:
    starter->polling_began = now + 1;
    block->sequencer.crc_on = !link->error;
    if (link->error && !starter->again) return START_CRC_ON;
    return !link->error || was_illegal(link) ? START_ANNOUNCE : START_OVER;
  case START_ANNOUNCE:
  case START_POLL: return after_poll(block, now);
  case START_READ_OCR:
    if (link->error) return START_OVER;
    starter->ocr = link->tail;
    return START_READ_CID;
  case START_READ_CID: return link->error ? START_OVER : START_READ_CSD;
  case START_READ_CSD:
    return link->error || block_card_counts_blocks(block) ? START_OVER : START_SET_LENGTH;
  default: return START_OVER;
  }
}

void starter_link_done(Block *block, uint64_t now) {
  Starter *starter = &block->starter;
  starter->error = block->link.error;
  StartStep step = next_step(block, now);
  starter->again = starter->step == START_FLUSH_STOP || step == starter->step;
  starter->step = step;
}
