/* The rules that a host can break, and the checks that need more than one byte's view. */
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "sdmodel/src/monitor.h"
#include "sdmodel/src/registers.h"

/* clang-format off */
static const struct {
  const char *name, *advice;
} rules[RULE_COUNT] = {
  [RULE_STARTUP_CLOCKS] = {"startup-clocks",
    "Give at least 74 clocks with CS and MOSI high before the first command."},
  [RULE_POWER_UP_TIME] = {"power-up-time",
    "Let the card's supply settle before the first command."},
  [RULE_CMD0_DESELECTED] = {"cmd0-deselected",
    "Pull CS low for CMD0: that is what selects SPI mode."},
  [RULE_INIT_CLOCK] = {"init-clock-too-quick",
    "Keep the clock at 400 kHz or less until ACMD41 or CMD1 has answered 0x00."},
  [RULE_CLOCK] = {"clock-too-quick",
    "Use a larger clock divisor, or switch the card to high speed with CMD6 first."},
  [RULE_OUTPUT_DELAY] = {"output-delay",
    "Use a larger clock divisor: the card's bits arrive after they have been sampled."},
  [RULE_MISSING_HCS] = {"missing-hcs",
    "Send CMD8, then set bit 30 in ACMD41, or a high-capacity card never gets ready."},
  [RULE_NOT_STARTED] = {"card-not-started",
    "Send CMD0, then repeat ACMD41 or CMD1 until it answers 0x00, before anything else."},
  [RULE_COMMAND_WHILE_BUSY] = {"command-while-busy",
    "Read until 0xff comes before each command, and skip one byte after a stop token."},
  [RULE_DATA_WHILE_BUSY] = {"data-while-busy",
    "Read until 0xff comes before each start or stop token."},
  [RULE_COMMAND_IN_TRANSFER] = {"command-in-transfer",
    "Finish the transfer first: end CMD18 with CMD12, and CMD25 with the stop token."},
  [RULE_COMMAND_GAP] = {"command-gap",
    "Send 0xff between a response and the next command (N_RC); waiting does not count."},
  [RULE_WRITE_GAP] = {"write-gap",
    "Send 0xff between a response and a write's token (N_WR)."},
  [RULE_END_BIT] = {"end-bit",
    "Set bit 0 of a command's last byte."},
  [RULE_COMMAND_CRC] = {"command-crc",
    "CMD0 and CMD8 always need a correct CRC7, and every command does after CMD59."},
  [RULE_DATA_CRC] = {"data-crc",
    "After CMD59, end each block with the CRC16 of its data, high byte first."},
  [RULE_WRONG_TOKEN] = {"wrong-token",
    "Start the block of a CMD24 with 0xfe, and each block of a CMD25 with 0xfc."},
  [RULE_MOSI_LOW] = {"mosi-low",
    "Send 0xff while listening to the card."},
  [RULE_MISALIGNED] = {"misaligned-address",
    "This card is addressed in bytes, as OCR bit 30 shows: multiply the block number by 512."},
  [RULE_OUT_OF_RANGE] = {"address-out-of-range",
    "Take the size from the CSD, and send block numbers if OCR bit 30 is set."},
  [RULE_WRITE_PROTECTED] = {"write-protected",
    "Look at the write-protect pin before writing: the card does not."},
  [RULE_CS_RAISED] = {"cs-raised-in-transfer",
    "Keep CS low from a command to the end of its response and data; it may rise during busy."},
  [RULE_GAVE_UP_RESPONSE] = {"gave-up-on-response",
    "Poll at least 9 bytes for R1, since 8 idle ones may come first; some cards need 16."},
  [RULE_GAVE_UP_READ] = {"gave-up-on-read",
    "Wait at least 100 ms for a read token, by a timer and not a loop count."},
  [RULE_GAVE_UP_BUSY] = {"gave-up-on-busy",
    "Wait at least 250 ms for busy to end, 500 ms on SDXC, by a timer and not a loop count."},
  [RULE_GAVE_UP_INIT] = {"gave-up-on-init",
    "Repeat ACMD41 or CMD1 for at least 1 s, by a timer and not a loop count."},
};
/* clang-format on */

const char *sdm_rule_name(size_t index) { return index < RULE_COUNT ? rules[index].name : NULL; }

const SdmViolation *sdm_monitor_violation(const SdmMonitor *monitor, size_t index) {
  return index < monitor->violation_count ? &monitor->violations[index] : NULL;
}

void sdmi_violate(SdmMonitor *monitor, Rule rule, SdmTime time, const char *format, ...) {
  bool electrical = rule == RULE_CLOCK || rule == RULE_OUTPUT_DELAY;
  if (monitor->config.ignored_rules >> rule & 1) return;
  if (!electrical && (monitor->excused || monitor->noise)) return;
  if (monitor->violation_of[rule]) {
    monitor->violation_of[rule]->count++;
    return;
  }
  SdmViolation *violation = &monitor->violations[monitor->violation_count++];
  monitor->violation_of[rule] = violation;
  *violation = (SdmViolation){rules[rule].name, rules[rule].advice, time, 1, "", ""};
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(violation->detail, sizeof violation->detail, format, arguments);
  va_end(arguments);
  if (monitor->listener.violation)
    monitor->listener.violation(monitor->listener.context, violation);
}

static uint64_t top_clock(const SdmMonitor *monitor) {
  return sdmi_max_clock(&monitor->config) << monitor->decoder.high_speed;
}

SdmTime sdmi_shortest_period(const SdmMonitor *monitor) {
  const SdmConfig *config = &monitor->config;
  if (!monitor->has_card) return 0;
  SdmTime delay = sdmi_max(config->output_delay, sdmi_or(config->init_output_delay, 0));
  return sdmi_max(SDM_S / top_clock(monitor), delay);
}

static uint64_t kilohertz(SdmTime period) { return SDM_MS / sdmi_max(period, 1); }

void sdmi_check_clock(SdmMonitor *monitor) {
  const SdmConfig *config = &monitor->config;
  SdmTime period = monitor->period;
  SdmTime delay =
      sdmi_or(monitor->decoder.ready ? UNSET : config->init_output_delay, config->output_delay);
  if (period < SDM_S / top_clock(monitor))
    sdmi_violate(monitor, RULE_CLOCK, monitor->byte.end,
                 "the clock ran at %" PRIu64 " kHz, and the card allows %" PRIu64,
                 kilohertz(period), top_clock(monitor) / 1000);
  if (period < delay)
    sdmi_violate(monitor, RULE_OUTPUT_DELAY, monitor->byte.end,
                 "a clock period lasted %s, and data-out takes %s", sdm_format_time(period).text,
                 sdm_format_time(delay).text);
}

/* On a shared bus that CMD0 may have been for another card. It is a mistake only once the host
 * has gone on without giving this card one. */
void sdmi_check_deselected_cmd0(SdmMonitor *monitor) {
  if (monitor->deselected_cmd0)
    sdmi_violate(monitor, RULE_CMD0_DESELECTED, monitor->deselected_cmd0,
                 "CMD0 went out with CS high");
  monitor->deselected_cmd0 = 0;
}

static void check_start_up(SdmMonitor *monitor, unsigned code, uint32_t argument) {
  const SdmConfig *config = &monitor->config;
  const Decoder *decoder = &monitor->decoder;
  SdmTime time = decoder->frame_start;
  CommandLabel label = sdmi_command_label(code);
  uint64_t clocks = sdmi_max(STARTUP_CLOCKS, config->startup_clocks);
  if (code == 0) monitor->deselected_cmd0 = 0;
  sdmi_check_deselected_cmd0(monitor);
  if (!monitor->saw_command && monitor->startup_clocks < clocks)
    sdmi_violate(monitor, RULE_STARTUP_CLOCKS, time,
                 "%s came after %" PRIu64 " start-up clocks; the card needs %" PRIu64, label.text,
                 monitor->startup_clocks, clocks);
  if (!monitor->saw_command && time < config->power_up_time)
    sdmi_violate(monitor, RULE_POWER_UP_TIME, time, "%s came before the card's %s were over",
                 label.text, sdm_format_time(config->power_up_time).text);
  if (monitor->period < SDM_S / config->init_clock)
    sdmi_violate(monitor, RULE_INIT_CLOCK, time,
                 "%s went out at %" PRIu64 " kHz before the card was ready", label.text,
                 kilohertz(monitor->period));
  if (!decoder->in_spi_mode) return;
  if (sdmi_moves_blocks(code) || code == 9 || code == 10 || code == 16)
    sdmi_violate(monitor, RULE_NOT_STARTED, time, "%s came before the card was ready", label.text);
  if ((code == 1 || code == ACMD + 41) && !decoder->start_began && sdmi_high_capacity(config) &&
      !(decoder->saw_cmd8 && argument & OCR_HIGH_CAPACITY))
    sdmi_violate(monitor, RULE_MISSING_HCS, time, "%s came %s", label.text,
                 decoder->saw_cmd8 ? "with bit 30 clear" : "without a CMD8 before it");
}

static void check_frame(SdmMonitor *monitor, unsigned code) {
  const Decoder *decoder = &monitor->decoder;
  uint8_t last = decoder->frame[5], right = sdmi_closing_byte(decoder->frame, 5);
  bool checked = decoder->checks_crc || (code == 0 && !decoder->in_spi_mode) ||
                 (code == 8 && monitor->config.kind >= KIND_SDSC);
  if (!(last & 1))
    sdmi_violate(monitor, RULE_END_BIT, decoder->frame_start, "%s ended with 0x%02x",
                 sdmi_command_label(code).text, last);
  else if (checked && last != right)
    sdmi_violate(monitor, RULE_COMMAND_CRC, decoder->frame_start,
                 "%s ended with 0x%02x instead of 0x%02x", sdmi_command_label(code).text, last,
                 right);
}

static SdmTime busy_limit(const SdmMonitor *monitor) {
  bool sdxc = sdmi_is_sdxc(&monitor->config, monitor->blocks);
  return sdmi_or(monitor->config.write_limit, (sdxc ? 500 : 250) * SDM_MS);
}

/* A few polls are a glance at the card, not a wait that could be given up. In a CMD18, so are the
 * idle bytes that a host sends before any command. */
static bool only_glanced(const Decoder *decoder) {
  return decoder->polls <= (decoder->open == 18 ? 72 : 8);
}

/* Whether the card has kept the host waiting for longer than it may; then anything goes. The last
 * poll may come a little before the limit. */
static bool card_is_overdue(const SdmMonitor *monitor, SdmTime time) {
  const Decoder *decoder = &monitor->decoder;
  bool busy = decoder->phase == PHASE_BUSY;
  if (!busy && decoder->phase != PHASE_READ_TOKEN) return false;
  SdmTime limit = busy ? busy_limit(monitor) : monitor->config.read_limit;
  return time >= sdmi_after(decoder->since, limit) &&
         decoder->last_poll - decoder->since >= limit - limit / 20;
}

static void check_sequence(SdmMonitor *monitor, unsigned code) {
  const Decoder *decoder = &monitor->decoder;
  SdmTime time = decoder->frame_start;
  uint64_t gap = 8 * sdmi_max(monitor->config.command_gap, 1);
  bool in_data = decoder->phase == PHASE_READ || decoder->phase == PHASE_WRITE_TOKEN;
  if (card_is_overdue(monitor, time)) {
    /* From here on the host is trying to recover, by whatever means. */
    if (code != 12 || decoder->frame_in_busy) monitor->excused = true;
  } else if (decoder->frame_in_busy) {
    sdmi_violate(monitor, RULE_COMMAND_WHILE_BUSY, time, "%s came while the card was busy after %s",
                 sdmi_command_label(code).text, sdmi_command_label(decoder->command).text);
  } else if (code != 0 && code != 12 && (decoder->open || in_data)) {
    sdmi_violate(monitor, RULE_COMMAND_IN_TRANSFER, time, "%s came before the end of a %s",
                 sdmi_command_label(code).text,
                 sdmi_command_label(decoder->open ? decoder->open : decoder->command).text);
  } else if (decoder->quiet_before_frame < gap) {
    sdmi_violate(monitor, RULE_COMMAND_GAP, time,
                 "%s came %" PRIu64 " clocks after a response; the card needs %" PRIu64,
                 sdmi_command_label(code).text, decoder->quiet_before_frame, gap);
  }
}

static void check_address(SdmMonitor *monitor, unsigned code, uint32_t argument) {
  const Decoder *decoder = &monitor->decoder;
  SdmTime time = decoder->frame_start;
  uint64_t address = sdmi_monitor_address(monitor, argument);
  unsigned length = code >= 24 ? SDM_BLOCK_BYTES : decoder->block_length;
  if (address % SDM_BLOCK_BYTES + length > SDM_BLOCK_BYTES)
    sdmi_violate(monitor, RULE_MISALIGNED, time, "CMD%u asked for byte address %" PRIu32, code,
                 argument);
  else if (monitor->blocks && address / SDM_BLOCK_BYTES >= monitor->blocks)
    sdmi_violate(monitor, RULE_OUT_OF_RANGE, time,
                 "CMD%u asked for block %" PRIu64 " of a card that has %" PRIu64, code,
                 address / SDM_BLOCK_BYTES, monitor->blocks);
}

void sdmi_check_command(SdmMonitor *monitor, unsigned code, uint32_t argument) {
  const Decoder *decoder = &monitor->decoder;
  check_sequence(monitor, code);
  if (code == 0) sdmi_check_start_patience(monitor, decoder->frame_start);
  if (!decoder->ready) check_start_up(monitor, code, argument);
  check_frame(monitor, code);
  if (decoder->ready && sdmi_moves_blocks(code)) check_address(monitor, code, argument);
  if (monitor->config.write_protect_pin && (code == 24 || code == 25 || code == 38))
    sdmi_violate(monitor, RULE_WRITE_PROTECTED, decoder->frame_start,
                 "CMD%u came although the card's tab is at lock", code);
}

void sdmi_check_patience(SdmMonitor *monitor, SdmTime time) {
  Decoder *decoder = &monitor->decoder;
  if (!decoder->polls) return;
  SdmTime waited = decoder->last_poll - decoder->since;
  bool busy = decoder->phase == PHASE_BUSY;
  if (decoder->phase == PHASE_RESPONSE) {
    if (decoder->polls <= LONGEST_RESPONSE_GAP && !decoder->saw_junk)
      sdmi_violate(monitor, RULE_GAVE_UP_RESPONSE, time,
                   "the host polled %" PRIu64 " bytes for the answer to %s", decoder->polls,
                   sdmi_command_label(decoder->command).text);
  } else if (busy || decoder->phase == PHASE_READ_TOKEN) {
    if (only_glanced(decoder) || card_is_overdue(monitor, time)) return;
    sdmi_violate(monitor, busy ? RULE_GAVE_UP_BUSY : RULE_GAVE_UP_READ, time,
                 "the host waited %s after %s; the card may take %s", sdm_format_time(waited).text,
                 sdmi_command_label(decoder->command).text,
                 sdm_format_time(busy ? busy_limit(monitor) : monitor->config.read_limit).text);
    decoder->polls = 1;
  }
}

void sdmi_check_start_patience(SdmMonitor *monitor, SdmTime time) {
  Decoder *decoder = &monitor->decoder;
  if (!decoder->starting) return;
  decoder->starting = false;
  if (time - decoder->start_began < monitor->config.init_limit)
    sdmi_violate(monitor, RULE_GAVE_UP_INIT, time,
                 "the host waited %s for the card to start; it may take %s",
                 sdm_format_time(decoder->start_polled - decoder->start_began).text,
                 sdm_format_time(monitor->config.init_limit).text);
}

/* What chip select has just cut short, or null. */
static const char *unfinished(const SdmMonitor *monitor, SdmTime time) {
  const Decoder *decoder = &monitor->decoder;
  if (decoder->frame_size) return "a command";
  switch (decoder->phase) {
  case PHASE_RESPONSE: return decoder->polls ? NULL : "the wait for a response";
  case PHASE_TAIL: return "a response";
  case PHASE_READ: return "a block being read";
  case PHASE_WRITE:
  case PHASE_DATA_RESPONSE: return "a block being written";
  case PHASE_WRITE_TOKEN: return decoder->open ? NULL : "a CMD24";
  case PHASE_READ_TOKEN:
    return !only_glanced(decoder) || card_is_overdue(monitor, time) ? NULL : "a read";
  default: return NULL;
  }
}

void sdmi_check_deselect(SdmMonitor *monitor, SdmTime time) {
  const char *what = unfinished(monitor, time);
  if (what) {
    sdmi_violate(monitor, RULE_CS_RAISED, time, "CS rose in the middle of %s", what);
  } else if (monitor->decoder.phase != PHASE_BUSY) {
    if (card_is_overdue(monitor, time)) monitor->excused = true;
    sdmi_check_patience(monitor, time);
  }
}
