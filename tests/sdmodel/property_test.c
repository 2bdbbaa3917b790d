/* Seeded random activity: half sensible, so that it gets deep into the protocol, and half noise.
 * Two equal cards hear it, one by whole bytes and one edge by edge. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/board/socket.h"
#include "tests/sdmodel/host.h"

enum { SEEDS = 120, STEPS = 120, BLOCKS = 2048 };

typedef struct {
  SdmStorage *storage;
  SdmCard *card;
  SdmMonitor *monitor;
  Socket socket;
  uint64_t heard; /* a hash of everything that it has reported */
  unsigned states;
} Twin;

typedef struct {
  uint64_t seed, random, cycle;
  uint32_t half_period;
  unsigned pins;
  Twin by_bytes, by_edges;
  /* An independent look at the wires, for the blocks that a command may have addressed. */
  bool byte_addressed, addressed[BLOCKS];
  uint64_t window, bits, erase_first;
  uint64_t streams[STEPS * 2], stream_count; /* the next block of each CMD25 so far */
} Trial;

static void mix(Twin *twin, uint64_t value) { twin->heard = (twin->heard ^ value) * 0x100000001b3; }

static void mix_text(Twin *twin, uint64_t time, const char *text) {
  mix(twin, time);
  while (*text) mix(twin, *text++);
}

static void on_event(void *context, const SdmEvent *event) {
  Twin *twin = context;
  mix_text(twin, event->time ^ event->block, event->text);
  twin->states |= 1 << sdm_card_state(twin->card);
}

static void on_transaction(void *context, const SdmTransaction *transaction) {
  mix_text(context, transaction->start + 3 * transaction->end, transaction->text);
}

static void on_byte(void *context, const SdmByte *byte) {
  mix(context, byte->start + 3 * byte->end + (byte->mosi << 9 | byte->miso << 1 | byte->selected));
}

static void on_violation(void *context, SdmViolation *violation) {
  mix_text(context, violation->time, violation->detail);
}

static void on_wires(void *context, uint64_t time, unsigned pins, bool miso) {
  uint64_t *latest = context;
  (void)pins;
  (void)miso;
  assert_true(time >= *latest);
  *latest = time;
}

static uint64_t pick(Trial *trial, uint64_t bound) { return random_below(&trial->random, bound); }

static const char *random_settings(Trial *trial) {
  static const char *const choices[] = {
      "kind=mmc",
      "kind=sdv1",
      "kind=sdsc",
      "start_state=ready",
      "output_delay=14ns",
      "output_delay=25ns",
      "output_delay=140ns",
      "init_output_delay=50ns",
      "fail_clock=30MHz",
      "high_speed_edge=rising",
      "release_clocks=0",
      "release_clocks=12",
      "busy_shows_late=no",
      "busy_ends_mid_byte=no",
      "low_until_cmd0=yes",
      "cmd0_junk=2",
      "response_gap=0",
      "read_gap=0",
      "read_access=3us",
      "multi_read_access=1us",
      "write_busy=7us",
      "multi_write_busy=30ns",
      "stop_write_busy=2us",
      "erase_busy=1us",
      "jitter=50%",
      "busy_after_cmd55=2",
      "busy_hears_cmd0=yes",
      "deselect_aborts=transfers",
      "late_write_errors=yes",
      "write_stall_every=2 write_stall_max=9us",
      "erased_value=ones",
      "fault.a.kind=power-cut fault.a.chance=0.2 fault.a.duration=5us",
      "fault.b.kind=removal fault.b.time=3ms fault.b.duration=20us",
      "fault.c.kind=host-reset fault.c.on=read fault.c.bytes=9 fault.c.delay=70ns",
      "fault.d.kind=late-answer fault.d.chance=0.1 fault.d.duration=1us",
      "fault.e.kind=flip-read fault.e.chance=0.3",
      "fault.f.kind=bad-block fault.f.block=100-300",
      "fault.g.kind=brown-out fault.g.on=read fault.g.nth=3 fault.g.duration=1us",
      "fault.h.kind=flip-response fault.h.chance=0.05"};
  const char *settings = formatted("seed=%" PRIu64, trial->seed);
  for (size_t i = 0; i < COUNT_OF(choices); i++)
    if (!pick(trial, 4)) settings = formatted("%s %s", settings, choices[i]);
  return settings;
}

static void twin_open(Twin *twin, const SdmConfig *config) {
  twin->storage = sdm_storage_create((uint64_t)BLOCKS * SDM_BLOCK_BYTES, NULL);
  for (int i = 0; i < BLOCKS; i++) sdm_storage_write(twin->storage, i, pattern(i), NULL);
  twin->card = sdm_card_create(config, twin->storage, NULL);
  twin->monitor = sdm_monitor_create(config);
  sdm_card_listen(twin->card, on_event, twin);
  sdm_monitor_listen(twin->monitor,
                     (SdmMonitorListener){on_transaction, on_byte, on_violation, twin});
  socket_init(&twin->socket, twin->card, twin->monitor);
}

static void twin_close(Twin *twin) {
  sdm_card_destroy(twin->card);
  sdm_monitor_destroy(twin->monitor);
  sdm_storage_destroy(twin->storage);
}

static void mark(Trial *trial, uint64_t first, uint64_t last) {
  for (uint64_t block = first; block <= last && block < BLOCKS; block++)
    trial->addressed[block] = true;
}

/* Any six aligned bytes with CS low count as a command and any 0xfc as a token, whatever the card
 * is doing. */
static void see_bit(Trial *trial, bool bit) {
  if (trial->pins & SOCKET_CS_N) return;
  trial->window = trial->window << 1 | bit;
  if (++trial->bits % 8) return;
  for (uint64_t i = 0; (uint8_t)trial->window == 0xfc && i < trial->stream_count; i++) {
    mark(trial, trial->streams[i], trial->streams[i]);
    trial->streams[i]++;
  }
  uint8_t first = trial->window >> 40;
  uint64_t block = (uint32_t)(trial->window >> 8) / (trial->byte_addressed ? SDM_BLOCK_BYTES : 1);
  if (block < BLOCKS) {
    if (first == 0x40 + 24) mark(trial, block, block);
    if (first == 0x40 + 25 && trial->stream_count < COUNT_OF(trial->streams))
      trial->streams[trial->stream_count++] = block;
    /* An argument may itself look like the start of an erase, so this one needs its CRC. */
    uint8_t frame[] = {first, trial->window >> 32, trial->window >> 24, trial->window >> 16,
                       trial->window >> 8};
    bool genuine = (uint8_t)trial->window >> 1 == sdm_crc7(frame, sizeof frame);
    if (genuine && (first == 0x40 + 32 || first == 0x40 + 35)) trial->erase_first = block;
    if (first == 0x40 + 33 || first == 0x40 + 36) mark(trial, trial->erase_first, block);
  }
}

static void drive(Trial *trial, unsigned pins) {
  unsigned changed = pins ^ trial->pins;
  trial->pins = pins;
  if (changed & SOCKET_CS_N) trial->bits = 0;
  if (changed & pins & SOCKET_SCK) see_bit(trial, pins & SOCKET_MOSI);
  if (!changed) return;
  socket_drive(&trial->by_bytes.socket, trial->cycle, pins);
  socket_drive(&trial->by_edges.socket, trial->cycle, pins);
}

static void assert_twins_agree(Trial *trial) {
  Twin *a = &trial->by_bytes, *b = &trial->by_edges;
  bool miso = socket_sample(&a->socket, trial->cycle);
  bool other_miso = socket_sample(&b->socket, trial->cycle++);
  SdmTimeSplit split = sdm_monitor_time_split(a->monitor, trial->cycle * BOARD_CYCLE_PS);
  SdmTimeSplit other_split = sdm_monitor_time_split(b->monitor, trial->cycle * BOARD_CYCLE_PS);
  if (miso != other_miso || a->heard != b->heard ||
      memcmp(&split, &other_split, sizeof split) != 0 ||
      sdm_card_next_change(a->card) != sdm_card_next_change(b->card))
    fail_msg("seed %" PRIu64 ": the twins differ in cycle %" PRIu64, trial->seed, trial->cycle);
}

static uint8_t send(Trial *trial, uint8_t mosi) {
  drive(trial, trial->pins & ~SOCKET_SCK);
  uint8_t miso = socket_exchange(&trial->by_bytes.socket, trial->cycle, trial->half_period, mosi);
  if (socket_exchange(&trial->by_edges.socket, trial->cycle, trial->half_period, mosi) != miso)
    fail_msg("seed %" PRIu64 ": the bytes differ in cycle %" PRIu64, trial->seed, trial->cycle);
  for (int bit = 7; bit >= 0; bit--) see_bit(trial, mosi >> bit & 1);
  trial->pins = trial->by_edges.socket.pins;
  assert_int_equal(trial->by_bytes.socket.pins, trial->pins);
  trial->cycle += 16 * (uint64_t)trial->half_period;
  if (pick(trial, 4) == 0) assert_twins_agree(trial);
  return miso;
}

static void send_idle(Trial *trial, uint64_t count) {
  while (count--) send(trial, 0xff);
}

static void send_command(Trial *trial, unsigned index, uint32_t argument) {
  uint8_t frame[] = {0x40 | index, argument >> 24, argument >> 16, argument >> 8, argument};
  for (size_t i = 0; i < sizeof frame; i++) send(trial, frame[i]);
  send(trial, sdm_crc7(frame, sizeof frame) << 1 | 1);
  send_idle(trial, pick(trial, 20) ? 9 : pick(trial, 9));
}

static void send_block(Trial *trial, uint8_t token) {
  uint8_t data[SDM_BLOCK_BYTES];
  for (size_t i = 0; i < sizeof data; i++) data[i] = pick(trial, 0xfc);
  uint16_t crc = sdm_crc16(data, SDM_BLOCK_BYTES);
  send(trial, token);
  for (size_t i = 0; i < SDM_BLOCK_BYTES; i++) send(trial, data[i]);
  send(trial, crc >> 8);
  send(trial, crc);
  send_idle(trial, pick(trial, 12));
}

static void start_card(Trial *trial) {
  drive(trial, SOCKET_CS_N);
  trial->cycle++;
  drive(trial, 0);
  send_command(trial, 0, 0);
  send_command(trial, 8, 0x1aa);
  send_command(trial, 1, HCS);
}

static void random_step(Trial *trial) {
  static const uint8_t indices[] = {0,  6,  9,  10, 12, 12, 13, 16, 17,
                                    18, 22, 23, 38, 41, 51, 55, 58, 59};
  uint32_t unit = trial->byte_addressed ? SDM_BLOCK_BYTES : 1,
           address = pick(trial, BLOCKS + 9) * unit;
  unsigned index = indices[pick(trial, COUNT_OF(indices))];
  switch (pick(trial, 16)) {
  case 0: start_card(trial); break;
  case 1: drive(trial, pick(trial, 4) ? 0 : SOCKET_CS_N); break;
  case 2: trial->half_period = 1 + pick(trial, 6); break;
  case 3: trial->cycle += pick(trial, 1000); break;
  case 4: send_idle(trial, pick(trial, 3) ? pick(trial, 20) : 540); break;
  case 5:
    for (uint64_t count = pick(trial, 40); count--; assert_twins_agree(trial))
      drive(trial, pick(trial, 8));
    drive(trial, pick(trial, 4) ? SOCKET_CS_N : 0);
    trial->cycle++;
    drive(trial, 0);
    break;
  case 6:
    for (uint64_t count = pick(trial, 10); count--;) send(trial, pick(trial, 256));
    break;
  case 7:
    send_command(trial, 24, address);
    send_block(trial, 0xfe);
    break;
  case 8:
    send_command(trial, 25, address);
    for (uint64_t count = pick(trial, 3); count--;) send_block(trial, 0xfc);
    if (pick(trial, 4)) send(trial, 0xfd);
    break;
  case 9:
    send_command(trial, 32, address);
    send_command(trial, 33, address + pick(trial, 3) * unit);
    send_command(trial, 38, 0);
    break;
  default:
    send_command(trial, index,
                 index == 6    ? 0x80fffff1
                 : index == 16 ? 512u >> pick(trial, 2)
                               : address);
  }
  assert_twins_agree(trial);
}

/* Returns how many blocks changed. */
static unsigned check_blocks(Trial *trial, bool input_is_sound) {
  unsigned changed = 0;
  for (int block = 0; block < BLOCKS; block++) {
    uint8_t data[SDM_BLOCK_BYTES];
    assert_true(sdm_storage_read(trial->by_edges.storage, block, data, NULL));
    assert_stored(trial->by_bytes.storage, block, data);
    if (memcmp(data, pattern(block), sizeof data) == 0) continue;
    changed++;
    if (input_is_sound && !trial->addressed[block])
      fail_msg("seed %" PRIu64 ": block %d changed, but was never addressed", trial->seed, block);
  }
  return changed;
}

TEST(bytes_equal_edges_and_only_addressed_blocks_change) {
  const char *wanted = getenv("SDMODEL_SEEDS");
  uint64_t seeds = wanted ? strtoull(wanted, NULL, 10) : SEEDS;
  unsigned states = 0, changed = 0;
  for (uint64_t seed = 1; seed <= seeds; seed++) {
    Trial trial = {.seed = seed, .random = seed * 0x9e3779b97f4a7c15, .half_period = 2};
    const char *settings = random_settings(&trial);
    SdmConfig *config = config_of(settings);
    trial.byte_addressed = strstr(settings, "kind=sd") || strstr(settings, "kind=mmc");
    twin_open(&trial.by_bytes, config);
    twin_open(&trial.by_edges, config);
    sdm_config_destroy(config);
    /* A watched socket goes edge by edge. */
    uint64_t latest = 0;
    trial.by_edges.socket.watcher = on_wires;
    trial.by_edges.socket.watcher_context = &latest;

    start_card(&trial);
    for (int step = 0; step < STEPS; step++) random_step(&trial);
    changed += check_blocks(&trial, !strstr(settings, "fail_clock"));
    states |= trial.by_bytes.states;
    twin_close(&trial.by_bytes);
    twin_close(&trial.by_edges);
  }
  assert_int_equal(states, (1 << SDM_STATE_COUNT) - 1);
  assert_true(changed > 3 * seeds);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(bytes_equal_edges_and_only_addressed_blocks_change),
  };
  return cmocka_run_group_tests_name("card properties", tests, NULL, NULL);
}
