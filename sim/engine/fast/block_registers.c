/* The block controller as the bus sees it, and its table of commands. */
#include "sim/engine/fast/block.h"

enum {
  CID = 512,
  OCR = 544,
  SR = 548,
  CMD_ARG = 556,
  CMD = 560,
  ASR = 564,
  RR1 = 568,
  ID = 576,
  CONTROL = 580,
  STATE = 584,
  NEXT = 588,
  DIVISOR = 592,
  START_TIMEOUT = 596,
  READ_TIMEOUT = 600,
  WRITE_TIMEOUT = 604,
};
enum { OFFSET_MASK = 0x3FC, SECOND_BUFFER = 0x400, TIMEOUT_MASK = 0xFFFFFF };
enum { BOTH_HALVES = 0x10001, SIGNATURE = 'S' << 24 | 'D' << 16 | 'B' << 8 | '1' };

enum { PLAIN = 1, AFTER_APP_CMD = 2, ALWAYS = PLAIN | AFTER_APP_CMD };
enum { ADDRESSED = 4, WRITES = 8, MMC_DIFFERS = 16 };
enum { MMC_INDEX_STEP = 3, SD_STATUS_BYTES = 64 };

static const struct {
  uint8_t flags, index;
  uint16_t length;
} commands[64] = {
    [0x00] = {ALWAYS, CMD_GO_IDLE, 0},
    [0x02] = {ALWAYS, CMD_SEND_CID, CARD_REGISTER_BYTES},
    [0x06] = {PLAIN, CMD_SWITCH_FUNCTION, 64},
    [0x09] = {ALWAYS, CMD_SEND_CSD, CARD_REGISTER_BYTES},
    [0x0A] = {ALWAYS, CMD_SEND_CID, CARD_REGISTER_BYTES},
    [0x0C] = {ALWAYS, CMD_STOP, 0},
    [0x0D] = {ALWAYS, CMD_SEND_STATUS, 0},
    [0x11] = {ALWAYS | ADDRESSED, CMD_READ_BLOCK, BLOCK_BYTES},
    [0x12] = {ALWAYS | ADDRESSED, CMD_READ_STREAM, BLOCK_BYTES},
    [0x16] = {AFTER_APP_CMD, 22, 4},
    [0x17] = {AFTER_APP_CMD, 23, 0},
    [0x18] = {ALWAYS | ADDRESSED | WRITES, CMD_WRITE_BLOCK, 0},
    [0x19] = {ALWAYS | ADDRESSED | WRITES, CMD_WRITE_STREAM, 0},
    [0x1C] = {ALWAYS | ADDRESSED | WRITES, 28, 0},
    [0x1D] = {ALWAYS | ADDRESSED | WRITES, 29, 0},
    [0x1E] = {ALWAYS | ADDRESSED | MMC_DIFFERS, 32, 0},
    [0x1F] = {ALWAYS | ADDRESSED | MMC_DIFFERS, 33, 0},
    [0x26] = {ALWAYS | WRITES, 38, 0},
    [0x2A] = {AFTER_APP_CMD, 42, 0},
    [0x33] = {AFTER_APP_CMD, 51, 8},
    [0x38] = {ALWAYS, CMD_APPLICATION, 0},
    [0x3B] = {ALWAYS, CMD_CRC_ON_OFF, 0},
};

void registers_reset(Block *block) {
  block->settings = (Settings){
      .divisor = 2, .start_timeout = 1500000, .read_timeout = 150000, .write_timeout = 600000};
}

static uint32_t big_endian(const uint8_t *bytes) {
  return (uint32_t)bytes[0] << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

static bool is_sending(const Block *block) {
  return block->link.phase == LINK_WRITE_TOKEN || block->link.phase == LINK_WRITE_DATA;
}

static uint32_t card_status(const Sequencer *sequencer) {
  static const uint8_t places[8] = {25, 15, 19, 20, 21, 26, 27, 31};
  uint32_t status = sequencer->present ? 0x900 : 0;
  for (int bit = 0; bit < 8; bit++)
    status |= (uint32_t)(sequencer->status >> bit & 1) << places[bit];
  return status;
}

static uint32_t auxiliary_status(const Block *block) {
  const Sequencer *sequencer = &block->sequencer;
  const unsigned timeouts = 1 << BLOCK_NO_RESPONSE | 1 << BLOCK_READ_TIMEOUT |
                            1 << BLOCK_BUSY_TIMEOUT | 1 << BLOCK_NO_CARD | 1 << BLOCK_START_TIMEOUT;
  unsigned timed_out = timeouts >> sequencer->error & 1, bad_data = sequencer->error && !timed_out;
  return block->settings.valid | sequencer->present << 1 | block_is_busy(block) << 2 |
         sequencer->status_valid << 3 | timed_out << 4 | bad_data << 5;
}

static uint32_t state(const Block *block) {
  const Queue *queue = &block->queue;
  return block->sequencer.error | queue->fault << 4 | queue->full << 8 | queue->stream << 12 |
         block->starter.family << 14 | block_card_counts_blocks(block) << 16 |
         block->sequencer.crc_on << 17 | block->locked << 18 | block_is_busy(block) << 19;
}

bool registers_in_buffer(unsigned offset) { return (offset & OFFSET_MASK) < CID; }

uint32_t registers_load(const Block *block, unsigned offset) {
  const Settings *settings = &block->settings;
  const uint8_t *buffer = block->buffers[(offset & SECOND_BUFFER) != 0];
  offset &= OFFSET_MASK;
  if (offset < CID) return is_sending(block) ? 0 : big_endian(buffer + offset);
  if (offset < OCR) return big_endian(block->identity + (offset - CID));
  switch (offset) {
  case OCR: return block->starter.ocr;
  case SR: return card_status(&block->sequencer);
  case CMD_ARG: return settings->argument;
  case CMD: return settings->command * BOTH_HALVES;
  case ASR: return auxiliary_status(block) * BOTH_HALVES;
  case RR1: return block->link.r1 * BOTH_HALVES;
  case ID: return SIGNATURE;
  case CONTROL: return settings->block_numbers | settings->irq_enable << 1 | settings->manual << 2;
  case STATE: return state(block);
  case DIVISOR: return settings->divisor;
  case START_TIMEOUT: return settings->start_timeout;
  case READ_TIMEOUT: return settings->read_timeout;
  case WRITE_TIMEOUT: return settings->write_timeout;
  default: return 0;
  }
}

void registers_store_buffer(Block *block, unsigned offset, Lanes lanes) {
  const Link *link = &block->link;
  uint8_t *buffer = block->buffers[(offset & SECOND_BUFFER) != 0];
  const uint8_t *in_use = block->buffers[block->queue.buffer];
  if (link->phase == LINK_READ_DATA && link->data == in_use) return;
  if (is_sending(block) && buffer == in_use) return;
  for (unsigned i = 0, shift = 24; i < 4; i++, shift -= 8)
    if (lanes.mask >> shift & 1) buffer[(offset & OFFSET_MASK) + i] = lanes.word >> shift;
}

/* Puts the address into the card's unit. Returns false if that cannot be done. */
static bool convert_address(const Block *block, uint32_t *address) {
  bool given_blocks = block->settings.block_numbers, card_blocks = block_card_counts_blocks(block);
  if (given_blocks ? !card_blocks && *address > UINT32_MAX / BLOCK_BYTES : *address % BLOCK_BYTES)
    return false;
  if (given_blocks != card_blocks)
    *address = card_blocks ? *address / BLOCK_BYTES : *address * BLOCK_BYTES;
  return true;
}

static bool decode(const Block *block, unsigned value, Request *command) {
  bool application = block->sequencer.application;
  unsigned flags = commands[value].flags;
  *command = (Request){DO_COMMAND, commands[value].index, commands[value].length,
                       .argument = block->settings.argument};
  if (flags & MMC_DIFFERS && block->starter.family == FAMILY_MMC) command->index += MMC_INDEX_STEP;
  if (application && command->index == CMD_SEND_STATUS) command->length = SD_STATUS_BYTES;
  if (flags & ADDRESSED && !convert_address(block, &command->argument)) return false;
  return flags & (application ? AFTER_APP_CMD : PLAIN) && !(flags & WRITES && block->locked);
}

static bool is_time_for(const Block *block, unsigned index) {
  if (index == CMD_GO_IDLE) return !block_is_busy(block);
  if (block->queue.stream) return index == CMD_STOP && !block->sequencer.pending;
  return !block_is_busy(block) && block->sequencer.present;
}

Store registers_judge(const Block *block, unsigned offset, uint32_t word) {
  const Queue *queue = &block->queue;
  Store store = {.offset = offset & OFFSET_MASK, .word = word};
  if (store.offset == CMD)
    store.accepted =
        decode(block, word % 64, &store.command) && is_time_for(block, store.command.index);
  if (queue->stream == STREAM_READ && queue->full > 0) store.full_change = -1;
  if (queue->stream == STREAM_WRITE && queue->full < 2) store.full_change = 1;
  return store;
}

static void accept(Block *block, Request command) {
  block->sequencer.pending = true;
  block->sequencer.command = command;
  if (command.index == CMD_READ_STREAM) block->queue = (Queue){.stream = STREAM_READ};
  if (command.index == CMD_WRITE_STREAM) block->queue = (Queue){.stream = STREAM_WRITE};
}

void registers_apply(Block *block, const Store *store) {
  Settings *settings = &block->settings;
  uint32_t word = store->word;
  switch (store->offset) {
  case CMD_ARG: settings->argument = word; break;
  case CMD:
    settings->command = word;
    settings->valid = store->accepted;
    if (store->accepted) accept(block, store->command);
    break;
  case CONTROL:
    settings->block_numbers = word & 1;
    settings->irq_enable = word >> 1 & 1;
    settings->manual = word >> 2 & 1;
    break;
  case NEXT: block->queue.full += store->full_change; break;
  case DIVISOR: settings->divisor = word; break;
  case START_TIMEOUT: settings->start_timeout = word & TIMEOUT_MASK; break;
  case READ_TIMEOUT: settings->read_timeout = word & TIMEOUT_MASK; break;
  case WRITE_TIMEOUT: settings->write_timeout = word & TIMEOUT_MASK; break;
  default: break;
  }
}
