/* Blocks in and out of the storage, and the time that each takes. */
#include <stdio.h>
#include <string.h>

#include "sdmodel/src/card.h"
#include "sdmodel/src/storage.h"

static SdmTime jittered(SdmCard *card, SdmTime time) {
  uint64_t jitter = card->config.jitter;
  if (!jitter || time == SDM_NEVER) return time;
  SdmTime reach = time / SDM_CERTAIN * jitter + time % SDM_CERTAIN * jitter / SDM_CERTAIN;
  return time - reach + sdmi_random(&card->random, 2 * reach + 1);
}

/* Stalls come roughly in step with the data: half to one and a half times the mean apart. */
uint64_t sdmi_blocks_to_stall(SdmCard *card, const Stalls *stalls) {
  uint64_t half = stalls->every / 2;
  return stalls->every ? stalls->every - half + sdmi_random(&card->random, 2 * half + 1) : 0;
}

/* How long the current block takes: about `usual`, and now and then a stall on top. */
static SdmTime block_time(SdmCard *card, SdmTime usual) {
  const Transfer *transfer = &card->session.transfer;
  bool writes = sdmi_transfer_writes(transfer);
  const Stalls *stalls = writes ? &card->config.write_stalls : &card->config.read_stalls;
  uint64_t *countdown = writes ? &card->writes_to_stall : &card->reads_to_stall;
  SdmTime time = jittered(card, usual);
  if (card->config.stalls_in == STALLS_IN_MULTI && !transfer->multiple) return time;
  if (!stalls->every || --*countdown) return time;

  *countdown = sdmi_blocks_to_stall(card, stalls);
  SdmTime stall =
      stalls->shortest + sdmi_random(&card->random, stalls->longest - stalls->shortest + 1);
  time = sdmi_after(time, stall);
  char text[80];
  snprintf(text, sizeof text, "a %s stalls for %s", writes ? "write" : "read",
           sdm_format_time(stall).text);
  sdmi_card_report(card, (SdmEvent){.kind = SDM_EVENT_STALL,
                                    .until = sdmi_after(card->now, time),
                                    .block = sdmi_transfer_block(transfer),
                                    .text = text});
  return time;
}

static Occasion current(const SdmCard *card, FaultSite site) {
  const Transfer *transfer = &card->session.transfer;
  return (Occasion){site, transfer->command, sdmi_transfer_block(transfer)};
}

static SdmTime busy_with_faults(SdmCard *card, SdmTime time, Occasion occasion) {
  const Fault *fault = sdmi_fault_fires(card, FAULT_LONG_BUSY, occasion);
  if (sdmi_fault_fires(card, FAULT_ENDLESS_BUSY, occasion)) return SDM_NEVER;
  return fault ? fault->config->duration : time;
}

static void busy_begin(SdmCard *card, BusyReason reason, SdmTime time, SdmState then) {
  card->session.busy = (Busy){reason, sdmi_after(card->now, time), 0, then};
  sdmi_card_enter(card, time ? SDM_STATE_BUSY : then);
  sdmi_card_schedule(card);
}

void sdmi_busy_end(SdmCard *card) {
  /* The bit that is on the pin stays until the next clock edge. */
  if (card->config.busy_ends_mid_byte && !card->session.reply.size) card->pins.out = 0xff;
  sdmi_card_enter(card, card->session.busy.then);
}

static void fetch(SdmCard *card, SdmTime usual) {
  Transfer *transfer = &card->session.transfer;
  SdmTime time = block_time(card, usual);
  const Fault *late = sdmi_fault_fires(card, FAULT_LATE_DATA, current(card, ON_READ));
  if (late) time = sdmi_or(late->config->duration, SDM_NEVER);
  transfer->gap = card->config.read_gap;
  transfer->ready_at = sdmi_after(card->now, time);
  transfer->overran = sdmi_transfer_block(transfer) >= card->blocks;
  sdmi_card_enter(card, SDM_STATE_FETCHING);
}

void sdmi_transfer_begin(SdmCard *card, unsigned command, uint64_t address) {
  Session *session = &card->session;
  Transfer *transfer = &session->transfer;
  transfer->command = command;
  transfer->multiple = command == 18 || command == 25;
  transfer->of_blocks = true;
  transfer->address = address;
  transfer->blocks_left = transfer->multiple ? session->block_count : 1;
  if (sdmi_transfer_writes(transfer)) {
    session->blocks_written = 0;
    sdmi_card_enter(card, SDM_STATE_AWAITING);
  } else {
    fetch(card, card->config.read_access);
  }
}

/* Puts the token and the CRC round `size` bytes of data. */
static void frame_data(SdmCard *card, unsigned size) {
  Transfer *transfer = &card->session.transfer;
  uint16_t crc = sdm_crc16(transfer->bytes + 1, size);
  if (!card->session.checks_crc && !card->config.read_crc_when_off) crc = ~crc;
  transfer->bytes[0] = TOKEN_START;
  transfer->bytes[1 + size] = crc >> 8;
  transfer->bytes[2 + size] = crc;
  transfer->size = size + 3;
}

void sdmi_transfer_register(SdmCard *card, unsigned command, const uint8_t *data, unsigned size) {
  Transfer *transfer = &card->session.transfer;
  *transfer = (Transfer){.command = command, .blocks_left = 1, .gap = card->config.register_gap};
  memcpy(transfer->bytes + 1, data, size);
  frame_data(card, size);
  sdmi_card_enter(card, SDM_STATE_FETCHING);
}

/* Returns 0, or an error token. */
static uint8_t load_block(SdmCard *card) {
  Session *session = &card->session;
  Transfer *transfer = &session->transfer;
  Occasion occasion = current(card, ON_READ);
  unsigned offset = transfer->address % SDM_BLOCK_BYTES;
  if (transfer->overran) return TOKEN_RANGE;
  if (offset + session->block_length > SDM_BLOCK_BYTES) return TOKEN_ERROR;
  const Fault *fault = sdmi_fault_fires(card, FAULT_READ_ERROR, occasion);
  if (sdmi_fault_fires(card, FAULT_BAD_BLOCK, occasion)) return TOKEN_ECC;
  if (fault) return sdmi_max(sdmi_or(fault->config->value, TOKEN_ERROR), 1);
  SdmError error;
  if (!sdm_storage_read(card->storage, occasion.block, transfer->bytes + 1, &error)) {
    sdmi_card_storage_failed(card, occasion.block, &error);
    return TOKEN_ERROR;
  }
  if (offset) memmove(transfer->bytes + 1, transfer->bytes + 1 + offset, session->block_length);
  frame_data(card, session->block_length);
  Fault *flip = sdmi_fault_fires(card, FAULT_FLIP_READ, occasion);
  if (flip) sdmi_fault_flip(flip, transfer->bytes + 1, transfer->size - 1);
  return 0;
}

void sdmi_transfer_fetched(SdmCard *card) {
  Session *session = &card->session;
  Transfer *transfer = &session->transfer;
  uint8_t token = transfer->of_blocks ? load_block(card) : 0;
  if (token) {
    transfer->bytes[0] = token;
    transfer->size = 1;
    if (!transfer->overran)
      session->status |= token & TOKEN_ECC ? STATUS_ECC : STATUS_ERROR;
    else if (card->config.flags_overrun)
      session->status |= STATUS_RANGE;
  }
  transfer->position = 0;
  sdmi_card_enter(card, SDM_STATE_SENDING);
  if (transfer->of_blocks) sdmi_faults_from_outside(card, current(card, ON_READ));
}

static bool was_last_block(Transfer *transfer) {
  return transfer->blocks_left && !--transfer->blocks_left;
}

void sdmi_transfer_sent(SdmCard *card) {
  Session *session = &card->session;
  Transfer *transfer = &session->transfer;
  if (transfer->command == 6) {
    session->high_speed = session->next_high_speed;
    sdmi_pins_retime(card);
  }
  if (transfer->size == 1 && transfer->multiple) {
    sdmi_card_enter(card, SDM_STATE_HALTED);
  } else if (was_last_block(transfer)) {
    sdmi_card_enter(card, session->resting);
  } else {
    transfer->address += session->block_length;
    fetch(card, card->config.multi_read_access);
  }
}

static bool store_block(SdmCard *card, uint64_t block, const uint8_t *data) {
  SdmError error;
  if (sdm_storage_write(card->storage, block, data, &error)) return true;
  sdmi_card_storage_failed(card, block, &error);
  return false;
}

/* Returns the data response. */
static uint8_t program_block(SdmCard *card, Occasion occasion) {
  Session *session = &card->session;
  uint8_t *data = session->transfer.bytes + 1;
  Fault *flip = sdmi_fault_fires(card, FAULT_FLIP_WRITE, occasion);
  if (flip) sdmi_fault_flip(flip, data, SDM_BLOCK_BYTES + 2);
  if (session->checks_crc && !sdmi_block_is_intact(data, SDM_BLOCK_BYTES)) return DATA_CRC;
  if (occasion.block >= card->blocks || card->protected_by_csd) {
    session->status |= occasion.block >= card->blocks ? STATUS_RANGE : STATUS_PROTECTED;
    return card->config.late_write_errors ? DATA_ACCEPTED : DATA_FAILED;
  }
  const Fault *refusal = sdmi_fault_fires(card, FAULT_REFUSE_WRITE, occasion);
  if (sdmi_fault_fires(card, FAULT_BAD_BLOCK, occasion) || refusal) {
    session->status |= STATUS_ERROR;
    return refusal ? sdmi_or(refusal->config->value, DATA_FAILED) & DATA_RESPONSE_MASK
                   : DATA_FAILED;
  }
  session->blocks_written++;
  if (sdmi_fault_fires(card, FAULT_LOST_WRITE, occasion)) return DATA_ACCEPTED;

  SdmError error;
  bool may_be_interrupted = card->config.fault_count || card->config.busy_hears_cmd0;
  if (may_be_interrupted &&
      !sdm_storage_read(card->storage, occasion.block, card->in_flight.old, &error)) {
    sdmi_card_storage_failed(card, occasion.block, &error);
    return DATA_FAILED;
  }
  if (!store_block(card, occasion.block, data)) return DATA_FAILED;
  card->in_flight.block = occasion.block;
  return DATA_ACCEPTED;
}

void sdmi_transfer_received(SdmCard *card) {
  const SdmConfig *config = &card->config;
  Session *session = &card->session;
  Transfer *transfer = &session->transfer;
  Occasion occasion = current(card, ON_WRITE);
  card->in_flight.block = SDM_NO_BLOCK;
  uint8_t response = program_block(card, occasion);
  sdmi_reply_add(card, config->data_response_high << 5 | response, 1);
  if (response == DATA_ACCEPTED) {
    bool last = was_last_block(transfer);
    SdmTime usual = !transfer->multiple ? config->write_busy
                    : last              ? config->stop_write_busy
                                        : config->multi_write_busy;
    SdmTime time = busy_with_faults(card, block_time(card, usual), occasion);
    transfer->address += SDM_BLOCK_BYTES;
    card->in_flight.until = sdmi_after(card->now, time);
    busy_begin(card, BUSY_PROGRAMMING, time, last ? session->resting : SDM_STATE_AWAITING);
  } else {
    sdmi_card_enter(card, transfer->multiple ? SDM_STATE_HALTED : session->resting);
  }
  sdmi_faults_from_outside(card, occasion);
}

/* A fault on CMD12 also meets the stop token, which does the same job. */
void sdmi_transfer_stop(SdmCard *card) {
  bool writes = sdmi_transfer_writes(&card->session.transfer);
  SdmTime time =
      jittered(card, writes ? card->config.stop_write_busy : card->config.stop_read_busy);
  time = busy_with_faults(card, time, (Occasion){ON_COMMAND, 12, SDM_NO_BLOCK});
  busy_begin(card, BUSY_STOPPING, time, card->session.resting);
}

void sdmi_transfer_erase(SdmCard *card, Range blocks) {
  const SdmConfig *config = &card->config;
  SdmError error;
  if (!sdmi_storage_erase(card->storage, blocks.first, blocks.last, config->erased_value, &error)) {
    card->session.status |= STATUS_ERROR;
    sdmi_card_storage_failed(card, blocks.first, &error);
  }
  uint64_t count = blocks.last - blocks.first + 1;
  SdmTime time = config->erase_block_busy > INT64_MAX / count
                     ? SDM_NEVER
                     : sdmi_after(config->erase_busy, count * config->erase_block_busy);
  if (time > INT64_MAX) time = SDM_NEVER;
  time = busy_with_faults(card, jittered(card, time), (Occasion){ON_COMMAND, 38, blocks.first});
  busy_begin(card, BUSY_ERASING, time, card->session.resting);
}

void sdmi_transfer_interrupt(SdmCard *card, Outcome outcome, uint64_t first_old) {
  InFlight *in_flight = &card->in_flight;
  uint64_t block = in_flight->block;
  in_flight->block = SDM_NO_BLOCK;
  if (block == SDM_NO_BLOCK || card->now > in_flight->until || outcome == OUTCOME_NEW) return;
  if (outcome == OUTCOME_OLD) first_old = 0;
  if (first_old == UNSET) first_old = 1 + sdmi_random(&card->random, SDM_BLOCK_BYTES - 1);
  memcpy(in_flight->old, card->session.transfer.bytes + 1, sdmi_min(first_old, SDM_BLOCK_BYTES));
  store_block(card, block, in_flight->old);
}
