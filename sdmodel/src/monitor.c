/* The monitor's ears: edges become bytes, and each byte's time is put to one use. */
#include "sdmodel/src/monitor.h"

#include <stdlib.h>

/* A pause after a poll is still part of the wait, unless it is so long that the host has plainly
 * gone off to do something else. */
#define LONGEST_POLLING_PAUSE (100 * SDM_US)

#define CMD0_FRAME UINT64_C(0x400000000095)
#define FRAME_MASK UINT64_C(0xffffffffffff)

SdmMonitor *sdm_monitor_create(const SdmConfig *config) {
  SdmConfig *plain = config ? NULL : sdm_config_create();
  SdmMonitor *monitor = config || plain ? calloc(1, sizeof *monitor) : NULL;
  if (monitor) {
    monitor->config = config ? *config : *plain;
    monitor->has_card = config != NULL;
    monitor->last_use = USE_IDLE;
    monitor->totals.most_written_block = SDM_NO_BLOCK;
    sdmi_decoder_reset(monitor);
    if (monitor->config.start_state == START_READY)
      monitor->saw_command = monitor->decoder.in_spi_mode = monitor->decoder.ready = true;
    monitor->shortest_period = sdmi_shortest_period(monitor);
  }
  sdm_config_destroy(plain);
  return monitor;
}

void sdm_monitor_destroy(SdmMonitor *monitor) {
  if (monitor) sdmi_wear_free(&monitor->wear);
  free(monitor);
}

void sdm_monitor_listen(SdmMonitor *monitor, SdmMonitorListener listener) {
  monitor->listener = listener;
}

void sdmi_monitor_meet_card(SdmMonitor *monitor, uint64_t blocks, unsigned levels) {
  monitor->blocks = blocks;
  monitor->levels = levels;
}

void sdmi_monitor_card_lost(SdmMonitor *monitor) {
  sdmi_decoder_reset(monitor);
  monitor->excused = true;
}

void sdmi_monitor_line_noise(SdmMonitor *monitor) { monitor->noise = true; }

void sdm_monitor_host_reset(SdmMonitor *monitor, SdmTime time) {
  (void)time;
  monitor->excused = true;
  monitor->decoder.starting = false;
}

void sdm_monitor_finish(SdmMonitor *monitor, SdmTime time) {
  sdmi_check_deselected_cmd0(monitor);
  sdmi_check_patience(monitor, time);
  sdmi_check_start_patience(monitor, time);
}

static void spend_pause(SdmTime *spent, TimeUse last_use, SdmTime pause) {
  SdmTime waiting = last_use == USE_LATENCY ? sdmi_min(pause, LONGEST_POLLING_PAUSE) : 0;
  spent[USE_LATENCY] += waiting;
  spent[USE_IDLE] += pause - waiting;
}

/* A byte takes eight clock periods from its first rising edge, so a steady stream has no pauses. */
static inline void spend_byte(SdmMonitor *monitor, TimeUse use) {
  SdmTime start = monitor->byte.start, end = monitor->byte.end + monitor->period;
  if (start > monitor->accounted_until) {
    spend_pause(monitor->spent, monitor->last_use, start - monitor->accounted_until);
    monitor->accounted_until = start;
  }
  if (end > monitor->accounted_until) {
    monitor->spent[use] += end - monitor->accounted_until;
    monitor->accounted_until = end;
  }
  monitor->last_use = use;
}

SdmTimeSplit sdm_monitor_time_split(const SdmMonitor *monitor, SdmTime now) {
  SdmTime spent[USE_COUNT];
  for (int use = 0; use < USE_COUNT; use++) spent[use] = monitor->spent[use];
  if (monitor->bit) now = sdmi_min(now, monitor->byte.start);
  if (now > monitor->accounted_until)
    spend_pause(spent, monitor->last_use, now - monitor->accounted_until);
  return (SdmTimeSplit){spent[USE_PAYLOAD], spent[USE_OVERHEAD], spent[USE_LATENCY],
                        spent[USE_IDLE]};
}

SdmTotals sdm_monitor_totals(const SdmMonitor *monitor) { return monitor->totals; }

static void count_deselected_clocks(SdmMonitor *monitor, unsigned count) {
  monitor->decoder.quiet_clocks += count;
  monitor->startup_clocks += __builtin_popcount(monitor->byte.mosi & ((1 << count) - 1));
}

static TimeUse deselected_byte(SdmMonitor *monitor) {
  count_deselected_clocks(monitor, 8);
  monitor->deselected_bytes = monitor->deselected_bytes << 8 | monitor->byte.mosi;
  if (!monitor->decoder.in_spi_mode && (monitor->deselected_bytes & FRAME_MASK) == CMD0_FRAME)
    monitor->deselected_cmd0 = monitor->byte.end;
  return monitor->decoder.starting ? USE_LATENCY : USE_OVERHEAD;
}

static inline void take_byte(SdmMonitor *monitor) {
  SdmByte *byte = &monitor->byte;
  byte->selected = !(monitor->levels & SDM_CS_N);
  monitor->totals.bytes++;
  if (monitor->listener.byte) monitor->listener.byte(monitor->listener.context, byte);
  if (monitor->period < monitor->shortest_period && byte->selected) sdmi_check_clock(monitor);
  spend_byte(monitor, byte->selected ? sdmi_decode_byte(monitor) : deselected_byte(monitor));
}

void sdmi_monitor_byte_ends(SdmMonitor *monitor, SdmTime time) {
  monitor->bit = 0;
  monitor->byte.end = time;
  monitor->period = (time - monitor->byte.start) / 7;
  take_byte(monitor);
}

void sdmi_monitor_select_changes(SdmMonitor *monitor, SdmTime time) {
  monitor->levels ^= SDM_CS_N;
  if (monitor->levels & SDM_CS_N) {
    sdmi_check_deselect(monitor, time);
    sdmi_decode_deselect(monitor);
  } else {
    count_deselected_clocks(monitor, monitor->bit);
  }
  monitor->bit = 0;
}

void sdm_monitor_drive(SdmMonitor *monitor, SdmTime time, unsigned pins, bool miso) {
  if ((pins ^ monitor->levels) & SDM_CS_N) sdmi_monitor_select_changes(monitor, time);
  sdmi_monitor_clock(monitor, time, pins, miso);
}

void sdm_monitor_exchange(SdmMonitor *monitor, SdmTime start, SdmTime half_period, uint8_t mosi,
                          uint8_t miso) {
  unsigned select = monitor->levels & SDM_CS_N;
  if (monitor->bit) {
    for (int i = 0; i < 8; i++) {
      monitor->levels = select;
      sdmi_monitor_clock(monitor, start + (2 * i + 1) * half_period,
                         select | SDM_SCK | (mosi << i & 0x80 ? SDM_MOSI : 0), miso << i & 0x80);
    }
  } else {
    monitor->byte = (SdmByte){start + half_period, start + 15 * half_period, false, mosi, miso};
    monitor->period = 2 * half_period;
    take_byte(monitor);
  }
  monitor->levels = select;
}
