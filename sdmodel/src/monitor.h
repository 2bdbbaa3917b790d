/* The monitor's state, in layers:
 *   monitor.c  edges to bytes, and where the time goes
 *   decoder.c  bytes to transactions
 *   rules.c    what the host did wrong
 *   log.c      transactions in words
 *   wear.c     writes per block */
#ifndef SDMODEL_MONITOR_H
#define SDMODEL_MONITOR_H

#include "sdmodel/src/config.h"

typedef enum {
  RULE_STARTUP_CLOCKS,
  RULE_POWER_UP_TIME,
  RULE_CMD0_DESELECTED,
  RULE_INIT_CLOCK,
  RULE_CLOCK,
  RULE_OUTPUT_DELAY,
  RULE_MISSING_HCS,
  RULE_NOT_STARTED,
  RULE_COMMAND_WHILE_BUSY,
  RULE_DATA_WHILE_BUSY,
  RULE_COMMAND_IN_TRANSFER,
  RULE_COMMAND_GAP,
  RULE_WRITE_GAP,
  RULE_END_BIT,
  RULE_COMMAND_CRC,
  RULE_DATA_CRC,
  RULE_WRONG_TOKEN,
  RULE_MOSI_LOW,
  RULE_MISALIGNED,
  RULE_OUT_OF_RANGE,
  RULE_WRITE_PROTECTED,
  RULE_CS_RAISED,
  RULE_GAVE_UP_RESPONSE,
  RULE_GAVE_UP_READ,
  RULE_GAVE_UP_BUSY,
  RULE_GAVE_UP_INIT,
  RULE_COUNT
} Rule;

/* What the monitor expects next on the bus. */
typedef enum {
  PHASE_QUIET,
  PHASE_RESPONSE,
  PHASE_TAIL, /* the bytes after R1 */
  PHASE_READ_TOKEN,
  PHASE_READ,
  PHASE_WRITE_TOKEN,
  PHASE_WRITE,
  PHASE_DATA_RESPONSE,
  PHASE_BUSY,
} Phase;

typedef enum { USE_PAYLOAD, USE_OVERHEAD, USE_LATENCY, USE_IDLE, USE_COUNT } TimeUse;

/* What the wires have shown of the card since it got power. */
typedef struct {
  bool in_spi_mode, ready, checks_crc, after_cmd55, saw_cmd8, high_speed;
  bool starting; /* the last answer to ACMD41 or CMD1 was "not yet" */
  SdmTime start_began, start_polled;
  uint32_t block_length, block_count;

  Phase phase, after_busy;
  unsigned command; /* the latest that the card should have heard, and its argument */
  uint32_t argument;
  unsigned open; /* 18 or 25 while such a transfer has not been stopped, or else 0 */
  uint32_t blocks_left;
  uint64_t address; /* in bytes */
  uint8_t r1;
  bool failed; /* the open transfer has met an error */
  bool saw_junk;

  /* The current wait. */
  SdmTime since, last_poll;
  uint64_t polls;
  unsigned skip; /* bytes that prove nothing */

  uint64_t quiet_clocks; /* since the last byte of a response */
  uint64_t quiet_before_frame;
  unsigned frame_size;
  bool frame_in_busy;
  SdmTime frame_start;
  uint8_t frame[FRAME_BYTES];

  unsigned position, size;
  uint8_t data[SDM_BLOCK_BYTES + 2];
} Decoder;

typedef struct {
  uint32_t ***pages;
} Wear;

struct SdmMonitor {
  unsigned levels, bit;
  SdmByte byte; /* the one being shifted, or the last */
  SdmTime period;
  SdmTime shortest_period; /* below this, the clock needs a closer look */

  SdmTime spent[USE_COUNT], accounted_until;
  TimeUse last_use;
  SdmTotals totals;
  SdmMonitorListener listener;
  Decoder decoder;

  uint64_t startup_clocks, deselected_bytes; /* the latter as a shift register */
  SdmTime deselected_cmd0;                   /* when one went by with CS high, or 0 */
  bool saw_command;
  /* Something has happened that the host cannot know of. It is not blamed until it has caught up:
   * after noise with the next command, otherwise with CMD0. */
  bool excused, noise;

  Wear wear;
  size_t violation_count;
  SdmViolation violations[RULE_COUNT];
  SdmViolation *violation_of[RULE_COUNT];

  bool has_card;
  uint64_t blocks; /* 0 if unknown */
  SdmConfig config;
};

/* monitor.c, for an attached card */
void sdmi_monitor_meet_card(SdmMonitor *monitor, uint64_t blocks, unsigned levels);
void sdmi_monitor_card_lost(SdmMonitor *monitor);
void sdmi_monitor_line_noise(SdmMonitor *monitor);
void sdmi_monitor_select_changes(SdmMonitor *monitor, SdmTime time);
void sdmi_monitor_byte_ends(SdmMonitor *monitor, SdmTime time);

/* The pins, once any change of chip select has been dealt with. */
static inline void sdmi_monitor_clock(SdmMonitor *monitor, SdmTime time, unsigned levels,
                                      bool miso) {
  bool rises = levels & ~monitor->levels & SDM_SCK;
  monitor->levels = levels;
  if (!rises) return;
  SdmByte *byte = &monitor->byte;
  if (!monitor->bit) byte->start = time;
  byte->mosi = byte->mosi << 1 | !!(levels & SDM_MOSI);
  byte->miso = byte->miso << 1 | miso;
  if (++monitor->bit == 8) sdmi_monitor_byte_ends(monitor, time);
}

/* decoder.c */
void sdmi_decoder_reset(SdmMonitor *monitor);
/* Takes monitor->byte, and says what its time was used for. */
TimeUse sdmi_decode_byte(SdmMonitor *monitor);
void sdmi_decode_deselect(SdmMonitor *monitor);

/* rules.c */
void sdmi_violate(SdmMonitor *monitor, Rule rule, SdmTime time, const char *format, ...)
    PRINTF_LIKE(4);
void sdmi_check_clock(SdmMonitor *monitor);
SdmTime sdmi_shortest_period(const SdmMonitor *monitor);
/* A complete frame, before the decoder acts on it. */
void sdmi_check_command(SdmMonitor *monitor, unsigned code, uint32_t argument);
void sdmi_check_deselected_cmd0(SdmMonitor *monitor);
void sdmi_check_deselect(SdmMonitor *monitor, SdmTime time);
/* The host has turned away from whatever it was waiting for. */
void sdmi_check_patience(SdmMonitor *monitor, SdmTime time);
void sdmi_check_start_patience(SdmMonitor *monitor, SdmTime time);

/* log.c */
void sdmi_log_command(SdmMonitor *monitor, unsigned code, uint32_t argument);
/* Anything else, as part of the decoder's command; it began at decoder.since. */
void sdmi_log(SdmMonitor *monitor, SdmLogKind kind, uint8_t value, size_t size);

/* wear.c */
void sdmi_wear_count(SdmMonitor *monitor, uint64_t block);
void sdmi_wear_free(Wear *wear);

static inline bool sdmi_moves_blocks(unsigned code) {
  return code == 17 || code == 18 || code == 24 || code == 25;
}

static inline uint64_t sdmi_monitor_address(const SdmMonitor *monitor, uint32_t argument) {
  return monitor->config.kind >= KIND_SDHC ? (uint64_t)argument * SDM_BLOCK_BYTES : argument;
}

#endif
