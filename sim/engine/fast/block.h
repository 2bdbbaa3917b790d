/* The block controller, part by part as in rtl/sd/sd_block_*.sv, which explains the logic.
 *
 * Apart from the shifter, only one part acts in any cycle, and only in a turn: a cycle with no byte
 * on the wire, or the last cycle of a byte inside a block. The model goes from turn to turn. */
#ifndef SIM_ENGINE_FAST_BLOCK_H
#define SIM_ENGINE_FAST_BLOCK_H

#include "sim/engine/fast/block_shifter.h"

#define BLOCK_BYTES 512u
#define CARD_REGISTER_BYTES 16u

/* Indices of the card's commands. */
enum {
  CMD_GO_IDLE = 0,
  CMD_SEND_OP_COND = 1,
  CMD_SWITCH_FUNCTION = 6,
  CMD_SEND_IF_COND = 8,
  CMD_SEND_CSD = 9,
  CMD_SEND_CID = 10,
  CMD_STOP = 12,
  CMD_SEND_STATUS = 13,
  CMD_SET_BLOCK_LENGTH = 16,
  CMD_READ_BLOCK = 17,
  CMD_READ_STREAM = 18,
  CMD_WRITE_BLOCK = 24,
  CMD_WRITE_STREAM = 25,
  CMD_APP_SEND_OP_COND = 41,
  CMD_APPLICATION = 55,
  CMD_READ_OCR = 58,
  CMD_CRC_ON_OFF = 59,
};

/* STATE shows the values of these three. */
typedef enum {
  BLOCK_OK,
  BLOCK_NO_RESPONSE,
  BLOCK_REFUSED,
  BLOCK_READ_TIMEOUT,
  BLOCK_READ_FAILED,
  BLOCK_READ_CRC,
  BLOCK_WRITE_CRC,
  BLOCK_WRITE_FAILED,
  BLOCK_BUSY_TIMEOUT,
  BLOCK_NO_CARD,
  BLOCK_UNUSABLE_CARD,
  BLOCK_START_TIMEOUT
} BlockError;
typedef enum { FAMILY_MMC, FAMILY_SD1, FAMILY_SD2 } Family;
typedef enum { STREAM_CLOSED, STREAM_READ, STREAM_WRITE } Stream;

typedef struct {
  enum { DO_NOTHING, DO_SKIP, DO_READY, DO_COMMAND, DO_RECEIVE, DO_SEND, DO_STOP } action;
  unsigned index, length;
  uint32_t argument;
  bool deselect;
} Request;

typedef enum {
  LINK_IDLE,
  LINK_SKIP,
  LINK_GAP,
  LINK_READY,
  LINK_FRAME,
  LINK_RESPONSE,
  LINK_TAIL,
  LINK_READ_TOKEN,
  LINK_READ_DATA,
  LINK_WRITE_TOKEN,
  LINK_WRITE_DATA,
  LINK_DATA_RESPONSE,
  LINK_BUSY,
  LINK_DONE
} LinkPhase;

typedef struct {
  LinkPhase phase;
  Request request;
  unsigned count;       /* earlier bytes of this phase */
  uint64_t phase_began; /* its first cycle */
  uint8_t *data;        /* where the request's block is kept */
  uint8_t frame[6], r1;
  uint16_t crc;
  uint32_t tail;
  BlockError error;
} Link;

typedef enum {
  START_POWER_UP,
  START_SELECT,
  START_SETTLE,
  START_GO_IDLE,
  START_FLUSH,
  START_RELEASE,
  START_FLUSH_STOP,
  START_ASK_VERSION,
  START_CRC_ON,
  START_ANNOUNCE,
  START_POLL,
  START_READ_OCR,
  START_READ_CID,
  START_READ_CSD,
  START_SET_LENGTH,
  START_OVER
} StartStep;

typedef struct {
  StartStep step;
  bool again; /* CMD0, CMD8 or CMD59 has failed once */
  uint64_t polling_began;
  Family family;
  uint32_t ocr;
  BlockError error; /* once it is over */
} Starter;

typedef enum {
  SEQUENCE_STARTING,
  SEQUENCE_IDLE,
  SEQUENCE_REST,
  SEQUENCE_COMMAND,
  SEQUENCE_STREAM,
  SEQUENCE_RECEIVE,
  SEQUENCE_SEND,
  SEQUENCE_STOP_COMMAND,
  SEQUENCE_LINGER,
  SEQUENCE_STOP_TOKEN,
  SEQUENCE_DRAIN,
  SEQUENCE_FINISH
} SequenceState;

typedef struct {
  SequenceState state;
  Request command; /* the last that was accepted */
  bool pending, present, application, crc_on, status_valid;
  uint8_t status;
  BlockError error;
  bool interrupts; /* in the cycle after this turn */
} Sequencer;

typedef struct {
  Stream stream;
  unsigned full, buffer;
  BlockError fault;
} Queue;

typedef struct {
  uint32_t argument, start_timeout, read_timeout, write_timeout;
  uint16_t divisor;
  uint8_t command;
  bool valid, block_numbers, irq_enable, manual;
} Settings;

typedef struct {
  uint64_t epoch; /* the first cycle after reset */
  bool locked;    /* the write-protect pin */
  Settings settings;
  Sequencer sequencer;
  Queue queue;
  Starter starter;
  Link link;
  Shifter shifter;
  uint8_t buffers[2][BLOCK_BYTES], identity[2 * CARD_REGISTER_BYTES];
} Block;

/* Whether more than `limit` microseconds have ticked from cycle `since` until before `now`. */
static inline bool block_is_late(const Block *block, uint64_t since, uint64_t now, uint32_t limit) {
  const unsigned tick = BOARD_CLOCK_HZ / 1000000;
  return (now - block->epoch) / tick - (since - block->epoch) / tick > limit;
}

static inline bool block_card_counts_blocks(const Block *block) {
  return block->starter.family == FAMILY_SD2 && block->starter.ocr >> 30 & 1;
}

static inline bool block_is_busy(const Block *block) {
  const Sequencer *sequencer = &block->sequencer;
  return sequencer->pending ||
         (sequencer->state != SEQUENCE_IDLE && sequencer->state != SEQUENCE_REST);
}

static inline bool block_aborts_read(const Block *block) {
  return block->sequencer.pending && block->queue.stream == STREAM_READ;
}

/* ---- block_link.c ---- */

/* The bytes of a block that are still to follow the current one without a gap. */
static inline unsigned link_chained_bytes(const Link *link) {
  bool in_block = link->phase == LINK_READ_DATA || link->phase == LINK_WRITE_DATA;
  return in_block ? link->request.length + 1 - link->count : 0;
}

void link_begin(Block *block, uint64_t now, Request request);
/* In the last cycle of every byte. */
void link_byte_ends(Block *block, uint64_t now);
void link_turn(Block *block, uint64_t now);

/* ---- block_starter.c ---- */

Request starter_request(const Starter *starter);
void starter_link_done(Block *block, uint64_t now);

/* ---- block_sequencer.c ---- */

/* One turn of the whole controller. Returns false if nothing changed. */
bool sequencer_turn(Block *block, uint64_t now);

/* ---- block_registers.c ---- */

/* A store is judged by the state during its cycle, and acts at the end, after any turn. */
typedef struct {
  unsigned offset;
  uint32_t word;
  bool accepted;   /* for CMD, with */
  Request command; /* what it asks for */
  int full_change; /* for NEXT */
} Store;

void registers_reset(Block *block);
uint32_t registers_load(const Block *block, unsigned offset);
bool registers_in_buffer(unsigned offset);
void registers_store_buffer(Block *block, unsigned offset, Lanes lanes);
Store registers_judge(const Block *block, unsigned offset, uint32_t word);
void registers_apply(Block *block, const Store *store);

#endif
