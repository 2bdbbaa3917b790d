/* The pins: bits are sampled on the rising clock edge and launched on the falling one, which serves
 * SPI modes 0 and 3 alike. Bytes are counted from the last edge of chip select. */
#include "sdmodel/src/card.h"
#include "sdmodel/src/monitor.h"

/* Each pending change inverts the pin, so their number tells its level. */
static bool data_out(const Pins *pins) { return pins->launched ^ (pins->pending_count & 1); }

/* Whether a change is pending depends on the data, which no branch predictor can guess. So the
 * next four functions compute, and branch only for the rare case of several. */
static inline SdmTime first_change(const Pins *pins) {
  return pins->pending[pins->pending_first] | -(SdmTime)!pins->pending_count;
}

static inline void drop_changes(Pins *pins, unsigned count) {
  pins->pending_first = (pins->pending_first + count) % PENDING_CHANGES;
  pins->pending_count -= count;
}

static inline void settle(Pins *pins, SdmTime time) {
  while (pins->pending_count > 1 && first_change(pins) <= time) drop_changes(pins, 1);
  drop_changes(pins, pins->pending_count & (pins->pending[pins->pending_first] <= time));
}

static inline void launch(SdmCard *card, bool level) {
  Pins *pins = &card->pins;
  unsigned changes = level ^ pins->launched;
  pins->launched = level;
  if (!pins->delay && !pins->pending_count) return;
  settle(pins, card->now);
  if (pins->pending_count == PENDING_CHANGES - 1) drop_changes(pins, 1);
  pins->pending[(pins->pending_first + pins->pending_count) % PENDING_CHANGES] =
      card->now + pins->delay;
  pins->pending_count += changes;
}

static bool released_level(const SdmCard *card) {
  return !(card->state == SDM_STATE_NATIVE && card->config.low_until_cmd0);
}

void sdmi_pins_release(SdmCard *card) {
  card->pins.out = released_level(card) ? 0xff : 0;
  card->pins.release_in = 0;
  launch(card, released_level(card));
}

void sdmi_pins_retime(SdmCard *card) {
  const SdmConfig *config = &card->config;
  const Session *session = &card->session;
  bool ready = session->resting == SDM_STATE_READY;
  uint64_t fail_clock =
      ready ? config->fail_clock : sdmi_or(config->init_fail_clock, config->fail_clock);
  card->pins.delay =
      ready ? config->output_delay : sdmi_or(config->init_output_delay, config->output_delay);
  card->pins.fail_period = fail_clock == UNSET ? 0 : SDM_S / (fail_clock << session->high_speed);
  card->pins.launches_on_rise = session->high_speed && config->high_speed_edge == EDGE_RISING;
}

static inline void launch_next_bit(SdmCard *card) {
  Pins *pins = &card->pins;
  if (pins->bit == 0) pins->out = sdmi_exchange_output(card);
  launch(card, pins->out >> (7 - pins->bit) & 1);
}

static void count_deselected_clocks(SdmCard *card, unsigned count, uint8_t mosi) {
  card->session.quiet_clocks += count;
  if (card->state == SDM_STATE_NATIVE)
    card->session.startup_clocks += __builtin_popcount(mosi & ((1 << count) - 1));
}

static void chip_select_changes(SdmCard *card) {
  Pins *pins = &card->pins;
  unsigned odd_bits = pins->bit;
  pins->bit = 0;
  pins->levels ^= SDM_CS_N;
  if (pins->levels & SDM_CS_N) {
    sdmi_exchange_deselect(card);
    pins->release_in = card->config.release_clocks;
    if (!pins->release_in) launch(card, released_level(card));
    return;
  }
  count_deselected_clocks(card, odd_bits, pins->in);
  pins->out = sdmi_exchange_output(card);
  bool late = card->state == SDM_STATE_BUSY && card->config.busy_shows_late;
  if (!late || pins->levels & SDM_SCK) launch(card, pins->out >> 7);
}

static inline void byte_ends(SdmCard *card) {
  Pins *pins = &card->pins;
  pins->bit = 0;
  if (pins->levels & SDM_CS_N)
    count_deselected_clocks(card, 8, pins->in);
  else
    sdmi_exchange_input(card, pins->in);
}

static inline void clock_rises(SdmCard *card) {
  Pins *pins = &card->pins;
  bool mosi = pins->levels & SDM_MOSI;
  bool too_quick = card->now - pins->last_rise < pins->fail_period && pins->bit;
  pins->in = pins->in << 1 | (too_quick ? pins->last_mosi : mosi);
  pins->last_mosi = mosi;
  pins->last_rise = card->now;
  if (++pins->bit == 8) byte_ends(card);
  if (pins->launches_on_rise && !(pins->levels & SDM_CS_N)) launch_next_bit(card);
}

static inline void clock_falls(SdmCard *card) {
  Pins *pins = &card->pins;
  if (pins->levels & SDM_CS_N) {
    if (pins->release_in && !--pins->release_in) launch(card, released_level(card));
  } else if (!pins->launches_on_rise) {
    launch_next_bit(card);
  }
}

static inline void advance(SdmCard *card, SdmTime time) {
  if (time >= card->wake) sdmi_card_run_timers(card, time);
  card->now = time;
}

static inline SdmTime next_change(const SdmCard *card) {
  return sdmi_min(first_change(&card->pins), card->wake);
}

SdmTime sdm_card_next_change(const SdmCard *card) { return next_change(card); }

bool sdm_card_data_out(const SdmCard *card) { return data_out(&card->pins); }

SdmTime sdm_card_drive(SdmCard *card, SdmTime time, unsigned levels) {
  Pins *pins = &card->pins;
  advance(card, time);
  unsigned changed = levels ^ pins->levels;
  if (changed & SDM_CS_N) {
    if (card->monitor) sdmi_monitor_select_changes(card->monitor, time);
    chip_select_changes(card);
  }
  pins->levels = levels;
  if (card->monitor) sdmi_monitor_clock(card->monitor, time, levels, pins->launched);
  if (changed & levels & SDM_SCK)
    clock_rises(card);
  else if (changed & SDM_SCK)
    clock_falls(card);
  return next_change(card);
}

static inline bool sample(SdmCard *card, SdmTime time) {
  advance(card, time);
  settle(&card->pins, time);
  return data_out(&card->pins);
}

bool sdm_card_sample(SdmCard *card, SdmTime time) { return sample(card, time); }

static uint8_t exchange_by_edges(SdmCard *card, SdmTime time, SdmTime half_period, uint8_t mosi) {
  unsigned select = card->pins.levels & SDM_CS_N, levels = 0;
  uint8_t miso = 0;
  for (int bit = 7; bit >= 0; bit--) {
    levels = select | (mosi >> bit & 1 ? SDM_MOSI : 0);
    sdm_card_drive(card, time, levels);
    sdm_card_drive(card, time + half_period, levels | SDM_SCK);
    time += 2 * half_period;
    miso = miso << 1 | sample(card, time);
  }
  sdm_card_drive(card, time, levels);
  return miso;
}

/* Whether nothing but shifting can happen before the eighth rising edge. */
static inline bool byte_is_plain(const SdmCard *card, SdmTime start, SdmTime half_period) {
  const Pins *pins = &card->pins;
  SdmTime period = 2 * half_period;
  if (pins->bit || pins->levels & SDM_SCK || pins->launches_on_rise) return false;
  if (pins->levels & SDM_CS_N && pins->release_in) return false;
  if (card->wake <= start + 8 * period || period < pins->fail_period) return false;
  /* With nothing pending, the first change is at SDM_NEVER, and the sum wraps round to 0. */
  return pins->delay <= period && pins->pending_count <= 1 &&
         first_change(pins) + 1 <= start + period;
}

/* Jumps to the eighth rising edge, and from there does just what the single edges do. */
uint8_t sdm_card_exchange(SdmCard *card, SdmTime start, SdmTime half_period, uint8_t mosi) {
  if (!byte_is_plain(card, start, half_period))
    return exchange_by_edges(card, start, half_period, mosi);
  Pins *pins = &card->pins;
  uint8_t first_bit = pins->launched << 7;
  uint8_t miso = pins->levels & SDM_CS_N ? -pins->launched : first_bit | (pins->out & 0x7f);
  pins->pending_count = 0;
  pins->launched = miso & 1;
  pins->in = mosi;
  pins->levels = (pins->levels & SDM_CS_N) | (mosi & 1 ? SDM_MOSI : 0);
  card->now = start + 15 * half_period;
  if (card->monitor) sdm_monitor_exchange(card->monitor, start, half_period, mosi, miso);
  byte_ends(card);
  if (pins->launches_on_rise && !(pins->levels & SDM_CS_N)) launch_next_bit(card);
  miso = (miso & 0xfe) | sample(card, start + 16 * half_period);
  clock_falls(card);
  return miso;
}
