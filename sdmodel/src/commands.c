/* What the card does with a command. A handler fills in the response; the code at the end of the
 * file decides whether a command gets that far, and sends it. */
#include "sdmodel/src/card.h"
#include "sdmodel/src/monitor.h"

typedef struct {
  unsigned code;
  uint32_t argument;

  bool silent;
  uint8_t errors;            /* bits of R1 */
  uint8_t lead[16], tail[4]; /* what goes before and after R1 */
  unsigned lead_size, tail_size;
  unsigned gap; /* idle bytes between the lead and R1 */
} Command;

static void add_tail(Command *command, uint32_t value, unsigned size) {
  while (size--) command->tail[command->tail_size++] = value >> 8 * size;
}

static void rest_in(SdmCard *card, SdmState state) {
  card->session.resting = state;
  sdmi_card_enter(card, state);
  sdmi_pins_retime(card);
}

static void go_idle(SdmCard *card, Command *command) {
  Session *session = &card->session;
  if (card->state == SDM_STATE_NATIVE)
    while (command->lead_size < card->config.cmd0_junk)
      command->lead[command->lead_size++] = 2 + sdmi_random(&card->random, 0x7e);
  if (card->state == SDM_STATE_BUSY)
    sdmi_transfer_interrupt(card, OUTCOME_TORN, UNSET);
  else if (card->state > SDM_STATE_READY)
    command->silent = card->config.transfer_loses_cmd0;
  if (card->config.cmd0_clears_crc) session->checks_crc = false;
  session->saw_cmd8 = session->high_speed = session->next_high_speed = false;
  session->block_length = SDM_BLOCK_BYTES;
  session->status = 0;
  command->errors = 0;
  rest_in(card, SDM_STATE_IDLE);
  sdmi_card_schedule(card);
}

static void send_op_cond(SdmCard *card, Command *command) {
  const SdmConfig *config = &card->config;
  Session *session = &card->session;
  if (command->code == 1 && config->kind != KIND_MMC && !config->accepts_cmd1) {
    command->errors |= R1_ILLEGAL;
    return;
  }
  if (session->resting == SDM_STATE_IDLE) {
    SdmTime wait = sdmi_or(session->was_ready ? config->warm_init_time : UNSET, config->init_time);
    session->ready_at = sdmi_after(card->now, wait);
    session->host_has_hcs = session->saw_cmd8 && command->argument & OCR_HIGH_CAPACITY;
    session->polls = 0;
    rest_in(card, SDM_STATE_STARTING);
  }
  if (session->resting == SDM_STATE_READY || ++session->polls < config->init_polls ||
      card->now < session->ready_at || (sdmi_high_capacity(config) && !session->host_has_hcs))
    return;
  session->was_ready = true;
  rest_in(card, SDM_STATE_READY);
}

static void switch_function(SdmCard *card, Command *command) {
  uint8_t status[STATUS_BLOCK_BYTES];
  card->session.next_high_speed =
      sdmi_make_switch_status(&card->config, command->argument, card->session.high_speed, status);
  sdmi_transfer_register(card, command->code, status, sizeof status);
}

static void send_if_cond(SdmCard *card, Command *command) {
  bool voltage_fits = (command->argument >> 8 & 0xf) == 1;
  card->session.saw_cmd8 = voltage_fits;
  add_tail(command, command->argument & (voltage_fits ? 0xfff : 0xff), 4);
}

static void send_csd(SdmCard *card, Command *command) {
  uint8_t csd[REGISTER_BYTES];
  sdmi_make_csd(&card->config, card->blocks, card->session.high_speed, csd);
  sdmi_transfer_register(card, command->code, csd, sizeof csd);
}

static void send_cid(SdmCard *card, Command *command) {
  uint8_t cid[REGISTER_BYTES];
  sdmi_make_cid(&card->config, cid);
  sdmi_transfer_register(card, command->code, cid, sizeof cid);
}

static bool in_multiple_transfer(const SdmCard *card) {
  return card->state > SDM_STATE_READY && card->session.transfer.multiple;
}

static void stop_transmission(SdmCard *card, Command *command) {
  const SdmConfig *config = &card->config;
  const Transfer *transfer = &card->session.transfer;
  if (!in_multiple_transfer(card)) {
    command->errors |= R1_ILLEGAL;
    return;
  }
  if (!sdmi_transfer_writes(transfer)) {
    for (; command->lead_size < config->cmd12_stuff_bytes; command->lead_size++) {
      unsigned at = transfer->position + command->lead_size;
      bool more = card->state == SDM_STATE_SENDING && at < transfer->size;
      command->lead[command->lead_size] =
          sdmi_or(config->cmd12_stuff, more ? transfer->bytes[at] : 0xff);
    }
    command->gap -= sdmi_min(command->gap, command->lead_size);
    if (transfer->overran && config->flags_overrun) command->errors |= R1_PARAMETER;
  }
  /* Hosts drop the byte after CMD12, so R1 never comes in it. */
  if (!command->lead_size && !command->gap) command->gap = 1;
  sdmi_transfer_stop(card);
}

static void send_status(SdmCard *card, Command *command) {
  add_tail(command, card->session.status, 1);
  card->session.status = 0;
}

static void set_block_length(SdmCard *card, Command *command) {
  if (!command->argument || command->argument > SDM_BLOCK_BYTES)
    command->errors |= R1_PARAMETER;
  else if (!sdmi_high_capacity(&card->config))
    card->session.block_length = command->argument;
}

static void set_block_count(SdmCard *card, Command *command) {
  card->session.block_count = command->argument & 0xffff;
}

static uint64_t byte_address(const SdmCard *card, uint32_t argument) {
  return sdmi_high_capacity(&card->config) ? (uint64_t)argument * SDM_BLOCK_BYTES : argument;
}

static void transfer_blocks(SdmCard *card, Command *command) {
  Session *session = &card->session;
  bool writes = command->code >= 24, multiple = command->code == 18 || command->code == 25;
  uint64_t address = byte_address(card, command->argument);
  if (multiple && !card->config.multi_block) {
    command->errors |= R1_ILLEGAL;
  } else if (writes && session->block_length != SDM_BLOCK_BYTES) {
    command->errors |= R1_PARAMETER;
  } else if (address % SDM_BLOCK_BYTES + session->block_length > SDM_BLOCK_BYTES) {
    command->errors |= R1_ADDRESS;
  } else if (address / SDM_BLOCK_BYTES >= card->blocks &&
             !(writes && card->config.late_write_errors)) {
    command->errors |= R1_PARAMETER;
    session->status |= STATUS_RANGE;
  } else {
    sdmi_transfer_begin(card, command->code, address);
  }
}

static void set_erase_bound(SdmCard *card, Command *command) {
  Session *session = &card->session;
  unsigned step = command->code == 33 || command->code == 36;
  uint64_t block = byte_address(card, command->argument) / SDM_BLOCK_BYTES;
  if (session->erase_step != step) command->errors |= R1_ERASE_SEQUENCE;
  if (block >= card->blocks) command->errors |= R1_PARAMETER;
  *(step ? &session->erase.last : &session->erase.first) = block;
  session->erase_step = command->errors ? 0 : step + 1;
}

static void erase(SdmCard *card, Command *command) {
  Session *session = &card->session;
  if (session->erase_step != 2)
    command->errors |= R1_ERASE_SEQUENCE;
  else if (session->erase.first > session->erase.last)
    session->status |= STATUS_ERASE_PARAMETER;
  else if (card->protected_by_csd)
    session->status |= STATUS_ERASE_SKIPPED;
  else
    sdmi_transfer_erase(card, session->erase);
  session->erase_step = 0;
}

static void application_command(SdmCard *card, Command *command) {
  (void)command;
  card->session.after_cmd55 = true;
  if (!card->config.busy_after_cmd55) return;
  card->session.busy =
      (Busy){BUSY_AFTER_CMD55, SDM_NEVER, card->config.busy_after_cmd55, card->state};
  sdmi_card_enter(card, SDM_STATE_BUSY);
}

static void read_ocr(SdmCard *card, Command *command) {
  uint32_t ready = OCR_READY | (sdmi_high_capacity(&card->config) ? OCR_HIGH_CAPACITY : 0);
  add_tail(command, OCR_VOLTAGES | (card->session.resting == SDM_STATE_READY ? ready : 0), 4);
}

static void crc_on_off(SdmCard *card, Command *command) {
  Session *session = &card->session;
  uint64_t refuse = card->config.refuse_cmd59;
  if (refuse == REFUSE_ALWAYS || (refuse == REFUSE_ONCE && !session->refused_cmd59)) {
    session->refused_cmd59 = true;
    command->errors |= R1_ILLEGAL;
  } else {
    session->checks_crc = command->argument & 1;
  }
}

static void sd_status(SdmCard *card, Command *command) {
  uint8_t status[STATUS_BLOCK_BYTES];
  send_status(card, command);
  sdmi_make_sd_status(&card->config, card->blocks, status);
  sdmi_transfer_register(card, command->code, status, sizeof status);
}

static void send_written_count(SdmCard *card, Command *command) {
  uint32_t count = card->session.blocks_written;
  uint8_t bytes[] = {count >> 24, count >> 16, count >> 8, count};
  sdmi_transfer_register(card, command->code, bytes, sizeof bytes);
}

static void send_scr(SdmCard *card, Command *command) {
  uint8_t scr[SCR_BYTES];
  sdmi_make_scr(&card->config, card->blocks, scr);
  sdmi_transfer_register(card, command->code, scr, sizeof scr);
}

/* For a hint, or a setting of something that the model lacks. */
static void acknowledge(SdmCard *card, Command *command) {
  (void)card;
  (void)command;
}

enum { MMC = 1 << KIND_MMC, SD2 = 1 << KIND_SDSC | 1 << KIND_SDHC | 1 << KIND_SDXC };
enum { SD = SD2 | 1 << KIND_SDV1, ALL = SD | MMC };
enum { WHEN_IDLE = 1, WHEN_READY = 2, ALWAYS = WHEN_IDLE | WHEN_READY };

static const struct {
  void (*run)(SdmCard *card, Command *command);
  uint8_t kinds, when;
  bool keeps_erase_selection;
} handlers[COMMAND_CODES] = {
    [0] = {go_idle, ALL, ALWAYS},
    [1] = {send_op_cond, ALL, ALWAYS},
    [6] = {switch_function, SD, WHEN_READY},
    [8] = {send_if_cond, SD2, WHEN_IDLE},
    [9] = {send_csd, ALL, WHEN_READY},
    [10] = {send_cid, ALL, WHEN_READY},
    [12] = {stop_transmission, ALL, WHEN_READY},
    [13] = {send_status, ALL, WHEN_READY, true},
    [16] = {set_block_length, ALL, WHEN_READY},
    [17] = {transfer_blocks, ALL, WHEN_READY},
    [18] = {transfer_blocks, ALL, WHEN_READY},
    [23] = {set_block_count, MMC, WHEN_READY},
    [24] = {transfer_blocks, ALL, WHEN_READY},
    [25] = {transfer_blocks, ALL, WHEN_READY},
    [32] = {set_erase_bound, SD, WHEN_READY, true},
    [33] = {set_erase_bound, SD, WHEN_READY, true},
    [35] = {set_erase_bound, MMC, WHEN_READY, true},
    [36] = {set_erase_bound, MMC, WHEN_READY, true},
    [38] = {erase, ALL, WHEN_READY, true},
    [55] = {application_command, SD, ALWAYS},
    [58] = {read_ocr, ALL, ALWAYS},
    [59] = {crc_on_off, ALL, ALWAYS},
    [ACMD + 13] = {sd_status, SD, WHEN_READY},
    [ACMD + 22] = {send_written_count, SD, WHEN_READY},
    [ACMD + 23] = {acknowledge, SD, WHEN_READY},
    [ACMD + 41] = {send_op_cond, SD, ALWAYS},
    [ACMD + 42] = {acknowledge, SD, WHEN_READY},
    [ACMD + 51] = {send_scr, SD, WHEN_READY},
};

static bool crc_is_right(const Session *session) {
  return session->frame[5] == sdmi_closing_byte(session->frame, 5);
}

static bool is_heard(const SdmCard *card, unsigned code) {
  const Session *session = &card->session;
  if (card->state == SDM_STATE_NATIVE)
    return code == 0 && crc_is_right(session) &&
           session->startup_clocks >= card->config.startup_clocks &&
           card->now - session->powered_at >= card->config.power_up_time;
  if (card->state == SDM_STATE_BUSY) return code == 0;
  return code == 0 || code == 12 || !in_multiple_transfer(card);
}

static void dispatch(SdmCard *card, Command *command) {
  Session *session = &card->session;
  unsigned code = command->code;
  bool known = handlers[code].kinds >> card->config.kind & 1;
  if ((session->checks_crc || (code == 8 && known)) && !crc_is_right(session)) {
    command->errors = R1_CRC;
    return;
  }
  /* Any command abandons a single-block transfer. */
  if (code != 0 && !in_multiple_transfer(card)) sdmi_card_enter(card, session->resting);
  unsigned now = session->resting == SDM_STATE_READY ? WHEN_READY : WHEN_IDLE;
  if (!known || !(handlers[code].when & now)) {
    command->errors = R1_ILLEGAL;
    return;
  }
  if (session->erase_step && !handlers[code].keeps_erase_selection) {
    session->erase_step = 0;
    command->errors = R1_ERASE_RESET;
  }
  handlers[code].run(card, command);
  if (code != 23) session->block_count = 0;
}

static void respond(SdmCard *card, const Command *command, uint8_t r1, Occasion occasion) {
  Reply *reply = &card->session.reply;
  Fault *flip = sdmi_fault_fires(card, FAULT_FLIP_RESPONSE, occasion);
  if (flip) sdmi_fault_flip(flip, &r1, 1);
  if (flip && card->monitor) sdmi_monitor_line_noise(card->monitor);
  for (unsigned i = 0; i < command->lead_size; i++) sdmi_reply_add(card, command->lead[i], 1);
  sdmi_reply_add(card, 0xff, command->gap);
  sdmi_reply_add(card, r1, 1);
  for (unsigned i = 0; i < command->tail_size; i++) sdmi_reply_add(card, command->tail[i], 1);
  if (card->state == SDM_STATE_FETCHING && !card->session.transfer.of_blocks)
    sdmi_reply_add(card, 0, card->config.zero_before_register);

  const Fault *late = sdmi_fault_fires(card, FAULT_LATE_ANSWER, occasion);
  if (!late) return;
  bool timed = late->config->duration != UNSET;
  reply->late_bytes = sdmi_or(late->config->bytes, timed ? 0 : LONGEST_RESPONSE_GAP);
  reply->late_until = timed ? sdmi_after(card->now, late->config->duration) : 0;
}

static Occasion occasion_of(const SdmCard *card) {
  const Session *session = &card->session;
  unsigned code = sdmi_command_code(session->frame, session->after_cmd55);
  uint64_t block = byte_address(card, sdmi_frame_argument(session->frame)) / SDM_BLOCK_BYTES;
  bool addressed = code == 17 || code == 18 || code == 24 || code == 25;
  return (Occasion){ON_COMMAND, code, addressed ? block : SDM_NO_BLOCK};
}

static void run_frame(SdmCard *card, Occasion occasion) {
  Session *session = &card->session;
  Command command = {.code = sdmi_command_code(session->frame, session->after_cmd55),
                     .argument = sdmi_frame_argument(session->frame),
                     .gap = card->config.response_gap};
  if (!sdmi_starts_frame(session->frame[0]) || !is_heard(card, command.code)) return;
  session->after_cmd55 = false;
  sdmi_reply_clear(card);
  if (sdmi_fault_fires(card, FAULT_NO_ANSWER, occasion)) return;

  const Fault *refusal = sdmi_fault_fires(card, FAULT_REFUSE_COMMAND, occasion);
  if (refusal)
    command.errors = sdmi_or(refusal->config->value, R1_ILLEGAL);
  else if (session->frame_too_soon && card->state != SDM_STATE_NATIVE)
    command.errors = 0x7f;
  else
    dispatch(card, &command);
  uint8_t idle = session->resting == SDM_STATE_READY ? 0 : R1_IDLE;
  if (!command.silent) respond(card, &command, command.errors | idle, occasion);
}

void sdmi_command_run(SdmCard *card) {
  Occasion occasion = occasion_of(card);
  Fault *flip = sdmi_fault_fires(card, FAULT_FLIP_COMMAND, occasion);
  if (flip) sdmi_fault_flip(flip, card->session.frame, FRAME_BYTES);
  if (flip && card->monitor) sdmi_monitor_line_noise(card->monitor);
  run_frame(card, occasion);
  sdmi_faults_from_outside(card, occasion);
}
