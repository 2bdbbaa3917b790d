/* The fast engine's model of the block controller against the RTL, each with a card of its own.
 * Random accesses come at random times, and every load, interrupt and byte on the bus must agree.
 *
 *   build/tests/block-model [TRIALS [FIRST_SEED]] */
#include <inttypes.h>
#include <stdlib.h>

#include "sim/engine/fast/common.h"
#include "sim/engine/fast/controller.h"
#include "tests/block/card.h"
#include "tests/engines/generator/generator.h"
#include "tests/rtl/harness.h"
#include "tests/support/support.h"

#define TRIAL_CYCLES 1200000
#define PICK(items) ((items)[below(COUNT_OF(items))])

typedef struct {
  TestCard card;
  uint64_t heard; /* a digest of the bytes on the bus, and of the pins if they are watched */
} Side;

static Harness harness;
static Controller *model;
static Side rtl, fast;
static Random dice;
static uint64_t trials = 10, first_seed = 1, seed, blocks_moved;
static uint64_t unchecked_interrupt; /* the RTL's, which the model is yet to be asked about */

static uint32_t below(uint32_t limit) { return random_below(&dice, limit); }

static void expect_same(const char *what, uint64_t on_rtl, uint64_t on_fast) {
  if (on_rtl != on_fast)
    fail_msg("seed %" PRIu64 ", cycle %" PRIu64 ", %s: rtl 0x%" PRIx64 ", fast 0x%" PRIx64, seed,
             harness.cycle, what, on_rtl, on_fast);
}

static void hear(Side *side, uint64_t time, unsigned value) {
  side->heard += (time * 0x9E3779B97F4A7C15u ^ time >> 20) * (2 * value + 1);
}

static void on_byte(void *side, const SdmByte *byte) {
  hear(side, byte->start + byte->end, byte->selected << 16 | byte->mosi << 8 | byte->miso);
}

static void on_pins(void *side, uint64_t time, unsigned pins, bool miso) {
  hear(side, time, pins << 1 | miso);
}

/* Like the exception unit, this asks only when the model's bound says that it is worth it. */
static void check_interrupt(void) {
  if (harness.cycle == 0) return;
  uint64_t cycle = harness.cycle - 1;
  bool taken = cycle >= model->interrupt_from && model->take_interrupt(model, cycle);
  expect_same("interrupt", unchecked_interrupt == cycle, taken);
}

static void tick(void) {
  check_interrupt();
  if (harness.pins.irq) unchecked_interrupt = harness.cycle;
  harness_tick(&harness);
}

static void pause_for(uint64_t cycles) {
  while (cycles--) tick();
}

static uint32_t load(uint16_t offset) {
  uint32_t word = model->read(model, harness.cycle, offset);
  harness.pins.command = OCP_READ;
  harness.pins.address = offset;
  harness.pins.byte_enables = 0xF;
  tick();
  if (harness.pins.read_data != word)
    expect_same(formatted("load from %u", offset), harness.pins.read_data, word);
  return word;
}

static void store(uint16_t offset, uint32_t word) {
  static const uint8_t lanes[] = {0xF, 0xF, 0xC, 0x3, 0x8, 0x4, 0x2, 0x1};
  uint32_t mask = 0;
  harness.pins.byte_enables = PICK(lanes);
  for (int i = 0; i < 4; i++) mask |= (harness.pins.byte_enables >> i & 1) * 0xFFu << 8 * i;
  model->write(model, harness.cycle, offset, word, mask);
  harness.pins.command = OCP_WRITE;
  harness.pins.address = offset;
  harness.pins.write_data = word;
  tick();
}

/* Ends a run of the engine. */
static void compare_cards(void) {
  model->finish(model, harness.cycle - 1);
  socket_settle(&fast.card.socket, harness.cycle - 1);
  expect_same("pins", rtl.card.socket.pins, fast.card.socket.pins);
  expect_same("digest of the bus", rtl.heard, fast.heard);
}

static void reset(void) {
  compare_cards();
  model->reset(model, harness.cycle);
  harness_reset(&harness);
  compare_cards();
  unchecked_interrupt = NEVER;
}

/* Short enough that they run out. */
static void set_timeouts(void) {
  store(START_TIMEOUT, below(8) ? 20000 : below(3000));
  store(READ_TIMEOUT, below(400));
  store(WRITE_TIMEOUT, below(600));
}

static void issue_command(void) {
  static const uint8_t usual[] = {READ_BLOCK,   WRITE_BLOCK, READ_STREAM, READ_STREAM, WRITE_STREAM,
                                  WRITE_STREAM, SEND_STATUS, SEND_CID,    SEND_CSD,    APP_CMD,
                                  ERASE_START,  ERASE_END,   ERASE,       CRC_ON_OFF,  STOP};
  static const uint8_t application[] = {6, 13, 22, 23, 42, 51};
  bool after_app_cmd = (load(CMD) & 0x3F) == APP_CMD;
  unsigned command = after_app_cmd ? PICK(application) : below(6) ? PICK(usual) : 1 + below(255);
  uint32_t unit = load(CONTROL) & BLOCK_NUMBERS ? 1 : 512;
  bool erases = (command & 0x3E) == ERASE_START; /* which would be slow on a large range */
  store(CMD_ARG, erases || below(8) ? below(8) * unit : below(UINT32_MAX));
  store(CMD, command);
}

/* What a driver might do next, so that transfers get somewhere. */
static void act_sensibly(void) {
  uint32_t state = load(STATE);
  bool busy = state >> 19 & 1, open = state >> 12 & 3;
  if (open && (!busy || below(40) == 0))
    store(CMD, STOP);
  else if (open)
    store(NEXT, 0);
  else if (!busy && load(ASR) & PRESENT)
    issue_command();
  else if (!busy)
    store(CMD, RESTART);
}

static void act(void) {
  static const uint8_t divisors[] = {1, 1, 1, 2, 2, 3, 5};
  uint16_t anywhere = below(0x4000) * 4, in_buffer = anywhere & ~0x200;
  switch (below(16)) {
  case 0: store(CONTROL, below(8) | (below(4) ? INTERRUPT | MANUAL : 0)); break;
  case 1: store(DIVISOR, PICK(divisors)); break;
  case 2: set_timeouts(); break;
  case 3: compare_cards(); break;
  case 4: issue_command(); break;
  case 5: load(anywhere); break;
  case 6: load(CID + 4 * below(24)); break;
  case 7: store(CID + 4 * below(11), below(UINT32_MAX)); break;
  case 8:
    for (uint32_t i = below(60); i > 0; i--) load(in_buffer ^ 4 * i);
    break;
  case 9:
    for (uint32_t i = below(60); i > 0; i--) store(in_buffer ^ 4 * i, below(UINT32_MAX));
    break;
  case 10: /* to act in the very cycle after a change */
    for (uint32_t i = below(3000), state = load(STATE); i > 0 && load(STATE) == state;) i--;
    act_sensibly();
    break;
  default: act_sensibly();
  }
}

static const char *random_card(void) {
  static const char *const kinds[] = {"mmc", "sdv1", "sdsc", "sdhc", "sdxc"};
  static const char *const quirks[] = {
      "low_until_cmd0=yes",    "cmd0_junk=3",    "refuse_cmd59=once",     "busy_after_cmd55=4",
      "refuse_cmd59=always",   "response_gap=0", "cmd12_stuff_bytes=2",   "read_access=150us",
      "write_busy=300us",      "multi_block=no", "output_delay=40ns",     "write_protect_pin=yes",
      "multi_write_busy=33us", "init_time=2ms",  "multi_read_access=9us", "stop_read_busy=20us"};
  static const char *const faults[] = {
      "no-answer",
      "late-answer",
      "refuse-command",
      "flip-command",
      "flip-response",
      "read-error",
      "late-data",
      "flip-read",
      "flip-write",
      "refuse-write",
      "long-busy fault.a.duration=1ms",
      "removal fault.a.on=write fault.a.duration=100us fault.a.delay=7us"};
  const char *kind = PICK(kinds), *first = PICK(quirks), *second = PICK(quirks);
  return formatted("card.kind=%s card.init_polls=1 card.%s card.%s card.seed=%" PRIu64
                   " fault.a.kind=%s fault.a.chance=8%% fault.a.times=always",
                   kind, first, second, seed, PICK(faults));
}

static void open_side(Side *side, const char *settings, bool watched) {
  test_card_open(&side->card, settings);
  side->heard = 0;
  sdm_monitor_listen(side->card.monitor, (SdmMonitorListener){.byte = on_byte, .context = side});
  side->card.socket.watcher = watched ? on_pins : NULL;
  side->card.socket.watcher_context = side;
}

static void run_trial(void) {
  dice = (Random){seed};
  const char *settings = random_card();
  open_side(&rtl, settings, seed % 3 == 0);
  open_side(&fast, settings, seed % 3 == 0);
  harness_open(&harness, &rtl.card.socket);
  model = block_controller_create(&fast.card.socket);
  unchecked_interrupt = NEVER;

  tick(); /* a run has at least one cycle */
  uint64_t reset_at = below(4 * TRIAL_CYCLES);
  while (harness.cycle < TRIAL_CYCLES) {
    act();
    if (below(2)) pause_for(random_scale(&dice, 13));
    if (harness.cycle < reset_at) continue;
    reset();
    reset_at = NEVER;
  }
  compare_cards();
  SdmTotals totals = sdm_monitor_totals(rtl.card.monitor);
  blocks_moved += totals.blocks_read + totals.blocks_written;
  free(model);
  harness_close(&harness);
  test_card_close(&rtl.card);
  test_card_close(&fast.card);
}

TEST(agrees_with_the_rtl) {
  for (seed = first_seed; seed < first_seed + trials; seed++) run_trial();
  print_message("%" PRIu64 " trials moved %" PRIu64 " blocks\n", trials, blocks_moved);
  assert_true(blocks_moved >= 10 * trials);
}

int main(int argc, char **argv) {
  if (argc > 1) trials = strtoull(argv[1], NULL, 10);
  if (argc > 2) first_seed = strtoull(argv[2], NULL, 10);
  const struct CMUnitTest tests[] = {cmocka_unit_test(agrees_with_the_rtl)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
