/* Follows the protocol from the bytes on both wires. It believes the card's answers, so after any
 * mistake of the host it is soon back in step. */
#include <inttypes.h>

#include "sdmodel/src/monitor.h"
#include "sdmodel/src/registers.h"

void sdmi_decoder_reset(SdmMonitor *monitor) {
  monitor->decoder = (Decoder){.block_length = SDM_BLOCK_BYTES, .quiet_clocks = UINT32_MAX};
  monitor->shortest_period = sdmi_shortest_period(monitor);
}

static void begin(SdmMonitor *monitor, Phase phase) {
  Decoder *decoder = &monitor->decoder;
  decoder->phase = phase;
  decoder->since = decoder->last_poll = monitor->byte.end;
  decoder->polls = decoder->skip = decoder->position = 0;
}

static void begin_busy(SdmMonitor *monitor, Phase then) {
  begin(monitor, PHASE_BUSY);
  monitor->decoder.after_busy = then;
}

static void count_poll(SdmMonitor *monitor) {
  monitor->decoder.polls++;
  monitor->decoder.last_poll = monitor->byte.end;
}

static void set_high_speed(SdmMonitor *monitor, bool high_speed) {
  monitor->decoder.high_speed = high_speed;
  monitor->shortest_period = sdmi_shortest_period(monitor);
}

/* The bytes of the block that a command asks for, or 0. */
static unsigned read_size(const Decoder *decoder) {
  switch (decoder->command) {
  case 17:
  case 18: return decoder->block_length;
  case 9:
  case 10: return REGISTER_BYTES;
  case 6:
  case ACMD + 13: return STATUS_BLOCK_BYTES;
  case ACMD + 22: return 4;
  case ACMD + 51: return SCR_BYTES;
  default: return 0;
  }
}

static unsigned tail_size(const Decoder *decoder) {
  if (decoder->r1 & (R1_ILLEGAL | R1_CRC)) return 0;
  if (decoder->command == 8 || decoder->command == 58) return 4;
  return decoder->command % ACMD == 13;
}

static void card_went_idle(SdmMonitor *monitor) {
  Decoder *decoder = &monitor->decoder;
  bool checks_crc = decoder->checks_crc && !monitor->config.cmd0_clears_crc;
  sdmi_decoder_reset(monitor);
  decoder->in_spi_mode = true;
  decoder->checks_crc = checks_crc;
  monitor->excused = false;
}

static void start_was_polled(SdmMonitor *monitor) {
  Decoder *decoder = &monitor->decoder;
  if (!decoder->start_began) decoder->start_began = decoder->frame_start;
  decoder->start_polled = monitor->byte.end;
  decoder->ready = !(decoder->r1 & R1_IDLE);
  decoder->starting = !decoder->ready;
}

static void command_was_accepted(SdmMonitor *monitor) {
  Decoder *decoder = &monitor->decoder;
  unsigned code = decoder->command;
  uint32_t argument = decoder->argument, count = decoder->block_count;
  decoder->block_count = code == 23 ? argument & 0xffff : 0;
  if (code == 0) card_went_idle(monitor);
  if (code == 1 || code == ACMD + 41) start_was_polled(monitor);
  if (code == 8) decoder->saw_cmd8 = true;
  if (code == 16 && !sdmi_high_capacity(&monitor->config))
    decoder->block_length = sdmi_max(sdmi_min(argument, SDM_BLOCK_BYTES), 1);
  if (code == 38) begin_busy(monitor, PHASE_QUIET);
  if (code == 55) decoder->after_cmd55 = true;
  if (code == 59) decoder->checks_crc = argument & 1;
  if (sdmi_moves_blocks(code)) {
    decoder->address = sdmi_monitor_address(monitor, argument);
    decoder->open = code == 18 || code == 25 ? code : 0;
    decoder->blocks_left = decoder->open ? count : 1;
    decoder->failed = false;
  }
  if (code == 24 || code == 25) begin(monitor, PHASE_WRITE_TOKEN);
  if (read_size(decoder)) begin(monitor, PHASE_READ_TOKEN);
}

static void response_ends(SdmMonitor *monitor) {
  Decoder *decoder = &monitor->decoder;
  sdmi_log(monitor, SDM_LOG_RESPONSE, decoder->r1, decoder->position);
  decoder->phase = PHASE_QUIET;
  if (decoder->command == 12 && !(decoder->r1 & R1_CRC)) {
    decoder->open = 0;
    begin_busy(monitor, PHASE_QUIET);
  } else if (!(decoder->r1 & R1_REFUSALS)) {
    command_was_accepted(monitor);
  } else {
    decoder->starting = false;
  }
  decoder->quiet_clocks = 0;
}

static void response_byte(SdmMonitor *monitor, uint8_t miso) {
  Decoder *decoder = &monitor->decoder;
  bool junk = decoder->command == 0 && miso != R1_IDLE;
  if (decoder->skip || miso & 0x80 || junk) {
    decoder->saw_junk |= !decoder->skip && miso != 0xff;
    if (decoder->skip) decoder->skip--;
    count_poll(monitor);
    return;
  }
  decoder->r1 = miso;
  decoder->size = tail_size(decoder);
  if (decoder->size)
    decoder->phase = PHASE_TAIL;
  else
    response_ends(monitor);
}

static void response_missing(SdmMonitor *monitor) {
  Decoder *decoder = &monitor->decoder;
  sdmi_log(monitor, SDM_LOG_RESPONSE, 0xff, 0);
  decoder->phase = PHASE_QUIET;
  decoder->starting = false;
  /* The card may or may not have acted on it, so nothing is held against the next command. */
  decoder->open = 0;
}

static TimeUse read_token_byte(SdmMonitor *monitor, uint8_t miso) {
  Decoder *decoder = &monitor->decoder;
  if (miso == 0xff || miso == 0) {
    count_poll(monitor);
    return decoder->polls > 1 ? USE_LATENCY : USE_OVERHEAD;
  }
  if (miso == TOKEN_START) {
    decoder->phase = PHASE_READ;
    decoder->size = read_size(decoder);
  } else {
    sdmi_log(monitor, SDM_LOG_READ, miso, 0);
    decoder->phase = PHASE_QUIET;
    decoder->failed = true;
  }
  return USE_OVERHEAD;
}

/* Moves on by one block, and returns whether another may follow. */
static bool next_block(Decoder *decoder) {
  decoder->address += decoder->size;
  if (decoder->blocks_left && !--decoder->blocks_left) decoder->open = 0;
  return decoder->open;
}

static void read_ends(SdmMonitor *monitor) {
  Decoder *decoder = &monitor->decoder;
  sdmi_log(monitor, SDM_LOG_READ, TOKEN_START, decoder->size);
  if (decoder->command == 6 && decoder->argument >> 31 && decoder->data[1])
    set_high_speed(monitor, (decoder->data[16] & 0xf) == 1);
  bool of_blocks = sdmi_moves_blocks(decoder->command);
  monitor->totals.blocks_read += of_blocks;
  begin(monitor, of_blocks && next_block(decoder) ? PHASE_READ_TOKEN : PHASE_QUIET);
}

static TimeUse read_byte(SdmMonitor *monitor, uint8_t miso) {
  Decoder *decoder = &monitor->decoder;
  bool payload = decoder->position < decoder->size && sdmi_moves_blocks(decoder->command);
  decoder->data[decoder->position++] = miso;
  if (decoder->position == decoder->size + 2) read_ends(monitor);
  return payload ? USE_PAYLOAD : USE_OVERHEAD;
}

static TimeUse write_byte(SdmMonitor *monitor, uint8_t mosi) {
  Decoder *decoder = &monitor->decoder;
  decoder->data[decoder->position++] = mosi;
  if (decoder->position <= SDM_BLOCK_BYTES) return USE_PAYLOAD;
  if (decoder->position < sizeof decoder->data) return USE_OVERHEAD;
  if (decoder->checks_crc && !sdmi_block_is_intact(decoder->data, SDM_BLOCK_BYTES))
    sdmi_violate(monitor, RULE_DATA_CRC, monitor->byte.end,
                 "block %" PRIu64 " ended with 0x%02x%02x, but its CRC is 0x%04x",
                 decoder->address / SDM_BLOCK_BYTES, decoder->data[SDM_BLOCK_BYTES], mosi,
                 sdm_crc16(decoder->data, SDM_BLOCK_BYTES));
  decoder->phase = PHASE_DATA_RESPONSE;
  return USE_OVERHEAD;
}

static void data_response_byte(SdmMonitor *monitor, uint8_t miso) {
  Decoder *decoder = &monitor->decoder;
  sdmi_log(monitor, SDM_LOG_WRITE, miso, SDM_BLOCK_BYTES);
  if ((miso & DATA_RESPONSE_MASK) == DATA_ACCEPTED) {
    sdmi_wear_count(monitor, decoder->address / SDM_BLOCK_BYTES);
    next_block(decoder);
  } else {
    decoder->failed = true;
  }
  decoder->quiet_clocks = 0;
  begin_busy(monitor, decoder->open ? PHASE_WRITE_TOKEN : PHASE_QUIET);
}

static bool is_token(uint8_t byte) { return byte >= TOKEN_START_MULTIPLE && byte <= TOKEN_START; }

static void write_token(SdmMonitor *monitor, uint8_t token, uint64_t quiet_clocks) {
  Decoder *decoder = &monitor->decoder;
  uint8_t start = decoder->open ? TOKEN_START_MULTIPLE : TOKEN_START;
  uint64_t gap = sdmi_max(monitor->config.write_gap, 1);
  if (token != start && !(token == TOKEN_STOP && decoder->open)) {
    sdmi_violate(monitor, RULE_WRONG_TOKEN, monitor->byte.end,
                 "0x%02x came where a block of a CMD%u starts with 0x%02x", token, decoder->command,
                 start);
    return;
  }
  if (quiet_clocks < 8 * gap)
    sdmi_violate(monitor, RULE_WRITE_GAP, monitor->byte.end,
                 "the token 0x%02x came %" PRIu64
                 " clocks after a response; the card needs %" PRIu64,
                 token, quiet_clocks, 8 * gap);
  begin(monitor, PHASE_WRITE);
  decoder->since = monitor->byte.start;
  decoder->size = SDM_BLOCK_BYTES;
  if (token != TOKEN_STOP) return;
  sdmi_log(monitor, SDM_LOG_STOP, token, 0);
  decoder->open = 0;
  begin_busy(monitor, PHASE_QUIET);
  decoder->skip = 1;
}

/* Returns whether the card is still busy. */
static bool busy_byte(SdmMonitor *monitor, uint8_t miso) {
  Decoder *decoder = &monitor->decoder;
  bool doubtful = decoder->skip;
  decoder->skip = 0;
  if (!(miso & 1)) {
    count_poll(monitor);
    return true;
  }
  if (doubtful) return false;
  if (decoder->polls) sdmi_log(monitor, SDM_LOG_BUSY, 0, 0);
  begin(monitor, decoder->after_busy);
  return false;
}

static void frame_ends(SdmMonitor *monitor) {
  Decoder *decoder = &monitor->decoder;
  unsigned code = sdmi_command_code(decoder->frame, decoder->after_cmd55);
  uint32_t argument = sdmi_frame_argument(decoder->frame);
  decoder->frame_size = 0;
  monitor->totals.commands++;
  sdmi_log_command(monitor, code, argument);
  sdmi_check_command(monitor, code, argument);
  monitor->saw_command = true;
  /* After noise, the host's next command is the best sign of whether a transfer is open. */
  if (monitor->noise && code != 12) decoder->open = 0;
  monitor->noise = false;
  if (code != 0 && (decoder->frame_in_busy || (decoder->open && code != 12))) return;

  bool stops_read = code == 12 && decoder->open == 18;
  decoder->command = code;
  decoder->argument = argument;
  decoder->after_cmd55 = decoder->saw_junk = false;
  begin(monitor, PHASE_RESPONSE);
  if (stops_read) decoder->skip = monitor->config.cmd12_stuff_bytes;
}

static void frame_begins(SdmMonitor *monitor, bool busy, uint64_t quiet_clocks) {
  Decoder *decoder = &monitor->decoder;
  decoder->frame_start = monitor->byte.start;
  decoder->frame_in_busy = busy;
  decoder->quiet_before_frame = quiet_clocks;
  sdmi_check_patience(monitor, monitor->byte.start);
  if (decoder->phase == PHASE_RESPONSE) response_missing(monitor);
}

static void host_byte(SdmMonitor *monitor, bool busy, bool listening, uint64_t quiet_clocks) {
  Decoder *decoder = &monitor->decoder;
  uint8_t mosi = monitor->byte.mosi;
  if (decoder->frame_size || sdmi_starts_frame(mosi)) {
    if (!decoder->frame_size) frame_begins(monitor, busy, quiet_clocks);
    decoder->frame[decoder->frame_size++] = mosi;
    if (decoder->frame_size == FRAME_BYTES) frame_ends(monitor);
  } else if (busy && is_token(mosi)) {
    sdmi_violate(monitor, RULE_DATA_WHILE_BUSY, monitor->byte.end,
                 "the token 0x%02x came while the card was busy", mosi);
  } else if (listening) {
    sdmi_violate(monitor, RULE_MOSI_LOW, monitor->byte.end,
                 "the host sent 0x%02x while it listened to the answer to %s", mosi,
                 sdmi_command_label(decoder->command).text);
  } else if (decoder->phase == PHASE_WRITE_TOKEN && is_token(mosi)) {
    write_token(monitor, mosi, quiet_clocks);
  }
}

static TimeUse card_byte(SdmMonitor *monitor, uint8_t miso) {
  Decoder *decoder = &monitor->decoder;
  switch (decoder->phase) {
  case PHASE_READ: return read_byte(monitor, miso);
  case PHASE_READ_TOKEN: return read_token_byte(monitor, miso);
  case PHASE_RESPONSE: response_byte(monitor, miso); break;
  case PHASE_DATA_RESPONSE: data_response_byte(monitor, miso); break;
  case PHASE_TAIL:
    decoder->data[decoder->position++] = miso;
    if (decoder->position == decoder->size) response_ends(monitor);
    break;
  case PHASE_QUIET:
    /* Some cards turn busy where the specification has no busy. */
    if (miso || !decoder->after_cmd55 || decoder->frame_size) break;
    begin_busy(monitor, PHASE_QUIET);
    /* fall through */
  case PHASE_BUSY: return busy_byte(monitor, miso) ? USE_LATENCY : USE_OVERHEAD;
  default: break;
  }
  return USE_OVERHEAD;
}

TimeUse sdmi_decode_byte(SdmMonitor *monitor) {
  Decoder *decoder = &monitor->decoder;
  const SdmByte *byte = &monitor->byte;
  Phase phase = decoder->phase;
  if (phase == PHASE_WRITE) return write_byte(monitor, byte->mosi);

  uint64_t quiet_clocks = phase == PHASE_TAIL ? 0 : decoder->quiet_clocks;
  decoder->quiet_clocks += 8;
  TimeUse use = card_byte(monitor, byte->miso);
  if (byte->mosi != 0xff || decoder->frame_size) {
    bool listening = phase != PHASE_QUIET && phase != PHASE_WRITE_TOKEN && phase != PHASE_BUSY;
    host_byte(monitor, decoder->phase == PHASE_BUSY && use == USE_LATENCY, listening, quiet_clocks);
    /* The start of a block that a command cuts off is of no use to the host. */
    if (decoder->frame_size || decoder->phase == PHASE_RESPONSE) use = USE_OVERHEAD;
  }
  return decoder->starting ? USE_LATENCY : use;
}

void sdmi_decode_deselect(SdmMonitor *monitor) {
  Decoder *decoder = &monitor->decoder;
  Phase phase = decoder->phase;
  decoder->frame_size = 0;
  if (phase == PHASE_RESPONSE) response_missing(monitor);
  if (phase == PHASE_TAIL) response_ends(monitor);
  if (phase == PHASE_DATA_RESPONSE)
    begin_busy(monitor, decoder->open ? PHASE_WRITE_TOKEN : PHASE_QUIET);
  bool reading = phase == PHASE_READ_TOKEN || phase == PHASE_READ || decoder->open == 18;
  bool writing = phase == PHASE_WRITE || (phase == PHASE_WRITE_TOKEN && !decoder->open) ||
                 (decoder->open == 25 && decoder->failed);
  if ((reading && monitor->config.deselect_aborts >= ABORTS_READS) ||
      (writing && monitor->config.deselect_aborts == ABORTS_TRANSFERS)) {
    decoder->phase = PHASE_QUIET;
    decoder->open = 0;
  }
}
