/* The block controller at its ports, with the card model and the monitor on its pins. */
#include <string.h>

#include "tests/block/card.h"
#include "tests/rtl/harness.h"
#include "tests/support/support.h"

enum {
  WORDS = SDM_BLOCK_BYTES / 4,
  CYCLES_PER_US = 80,
  PATIENCE = 5000000,
  READY = VALID | PRESENT
};
enum { NO_RESPONSE = 1, REFUSED, NO_DATA, READ_FAILED, READ_CRC, WRITE_CRC, WRITE_FAILED };
enum { STILL_BUSY = 8, NO_CARD, UNUSABLE_CARD, STILL_IDLE };

static Harness harness;
static TestCard card;

static uint32_t load(uint16_t offset) { return harness_read(&harness, offset); }
static void store(uint16_t offset, uint32_t word) { harness_write(&harness, offset, word); }
static unsigned status(void) { return load(ASR) >> 16; }
static unsigned error(void) { return load(STATE) & 15; }
static unsigned fault(void) { return load(STATE) >> 4 & 15; }
static unsigned full(void) { return load(STATE) >> 8 & 3; }

#define WAIT_UNTIL(condition)                                                                      \
  for (uint64_t limit = harness.cycle + PATIENCE; !(condition);) assert_true(harness.cycle < limit)

static unsigned outcome(void) {
  WAIT_UNTIL(!(status() & BUSY));
  return status();
}

static void issue(unsigned command, uint32_t argument) {
  store(CMD_ARG, argument);
  store(CMD, command);
}

static unsigned run(unsigned command, uint32_t argument) {
  issue(command, argument);
  return outcome();
}

static void power_up(const char *settings) {
  test_card_open(&card, settings);
  harness_open(&harness, &card.socket);
}

static void start(const char *settings) {
  power_up(settings);
  assert_int_equal(outcome(), PRESENT);
}

static void finish(void) {
  const SdmViolation *violation = sdm_monitor_violation(card.monitor, 0);
  const char *report = violation ? formatted("%s: %s", violation->rule, violation->detail) : "";
  harness_close(&harness);
  test_card_close(&card);
  assert_string_equal(report, "");
}

static uint32_t pattern(uint32_t block, unsigned word) { return (block + 1) * 0x9E3779B1u + word; }

static void fill(uint16_t buffer, uint32_t block) {
  for (unsigned i = 0; i < WORDS; i++) store(buffer + 4 * i, pattern(block, i));
}

static void assert_buffer_holds(uint16_t buffer, uint32_t block) {
  for (unsigned i = 0; i < WORDS; i++) assert_int_equal(load(buffer + 4 * i), pattern(block, i));
}

static void block_of(uint32_t block, uint8_t *data) {
  for (unsigned i = 0; i < SDM_BLOCK_BYTES; i++)
    data[i] = pattern(block, i / 4) >> (24 - i % 4 * 8);
}

static void put_on_card(uint32_t first, unsigned count) {
  uint8_t data[SDM_BLOCK_BYTES];
  SdmError ignored;
  for (uint32_t block = first; block < first + count; block++) {
    block_of(block, data);
    assert_true(sdm_storage_write(card.storage, block, data, &ignored));
  }
}

static bool is_on_card(uint32_t block) {
  uint8_t expected[SDM_BLOCK_BYTES], found[SDM_BLOCK_BYTES];
  SdmError ignored;
  block_of(block, expected);
  assert_true(sdm_storage_read(card.storage, block, found, &ignored));
  return memcmp(expected, found, sizeof found) == 0;
}

static void assert_moves_a_block(void) {
  put_on_card(480, 1);
  assert_int_equal(run(READ_BLOCK, 480 * 512), READY);
  assert_buffer_holds(BUFFER_0, 480);
  fill(BUFFER_0, 513);
  assert_int_equal(run(WRITE_BLOCK, 513 * 512), READY);
  assert_true(is_on_card(513));
}

TEST(starts_every_kind_and_takes_byte_addresses) {
  static const struct {
    const char *kind;
    unsigned family, by_block;
  } kinds[] = {{"mmc", 0, 0}, {"sdv1", 1, 0}, {"sdsc", 2, 0}, {"sdhc", 2, 1}, {"sdxc", 2, 1}};
  for (size_t i = 0; i < COUNT_OF(kinds); i++) {
    start(formatted("card.kind=%s", kinds[i].kind));
    assert_int_equal(load(STATE), kinds[i].family << 14 | kinds[i].by_block << 16 | 1 << 17);
    assert_int_equal(load(OCR), 0x80FF8000 | kinds[i].by_block << 30);
    assert_moves_a_block();
    put_on_card(7, 3);
    assert_int_equal(run(ERASE_START, 7 * 512), READY);
    assert_int_equal(run(ERASE_END, 8 * 512), READY);
    assert_int_equal(run(ERASE, 0), READY);
    assert_true(!is_on_card(7) && !is_on_card(8) && is_on_card(9));
    finish();
  }
}

TEST(starts_cards_with_quirks) {
  static const char *const quirks[] = {
      "card.startup_clocks=74 card.power_up_time=1ms card.command_gap=8 card.register_gap=0",
      "card.low_until_cmd0=yes card.cmd0_junk=3 card.refuse_cmd59=once card.busy_after_cmd55=4",
      "card.response_gap=16 card.zero_before_register=yes card.needs_mosi_high=yes",
      "card.refuse_cmd59=always card.read_crc_when_off=no",
      "fault.a.kind=no-answer fault.a.command=CMD0",
      "fault.a.kind=refuse-command fault.a.command=CMD8"};
  for (size_t i = 0; i < COUNT_OF(quirks); i++) {
    start(quirks[i]);
    assert_int_equal(load(STATE) >> 17 & 1, !strstr(quirks[i], "always"));
    assert_moves_a_block();
    finish();
  }
}

TEST(shows_the_cards_registers) {
  start("card.csd=400E00325B590001DCFF7F800A4040F1");
  static const uint32_t csd[] = {0x400E0032, 0x5B590001, 0xDCFF7F80, 0x0A4040F1};
  static const uint8_t commands[] = {SEND_CSD, 0x49, SEND_CID, 0x4A, SEND_ALL_CID};
  fill(BUFFER_0, 1);
  for (size_t i = 0; i < COUNT_OF(commands); i++) assert_int_equal(run(commands[i], 0), READY);
  assert_buffer_holds(BUFFER_0, 1);
  uint8_t cid[16];
  for (unsigned i = 0; i < 16; i++) cid[i] = load(CID + i / 4 * 4) >> (24 - i % 4 * 8);
  assert_int_equal(cid[15], sdm_crc7(cid, 15) << 1 | 1);
  for (unsigned i = 0; i < 4; i++) assert_int_equal(load(CSD + 4 * i), csd[i]);
  assert_int_equal(load(RCA), 0);

  store(CONTROL, BLOCK_NUMBERS);
  fill(BUFFER_0, 125042687);
  assert_int_equal(run(WRITE_BLOCK, 125042687), READY);
  assert_true(is_on_card(125042687));

  assert_int_equal(run(APP_CMD | 0x40, 0), READY);
  assert_int_equal(run(22, 0), READY);
  assert_int_equal(load(BUFFER_0), 1);
  assert_int_equal(run(SET_WRITE_PROTECT, 0), READY | BAD_DATA); /* this card has no groups */
  assert_int_equal(load(RR1), 0x00040004);
  finish();
}

TEST(takes_bytes_and_halfwords_in_both_buffers) {
  power_up("");
  store(BUFFER_0 + 508, 0x11223344);
  store(BUFFER_1 + 508, 0xAABBCCDD);
  harness_write_bytes(&harness, BUFFER_0 + 508, 0x8, 0x55555555);
  harness_write_bytes(&harness, BUFFER_1 + 508, 0x3, 0x66666666);
  assert_int_equal(load(BUFFER_0 + 508), 0x55223344);
  assert_int_equal(load(BUFFER_1 + 508), 0xAABB6666);
  finish();
}

TEST(refuses_what_it_cannot_do) {
  power_up("card.kind=sdsc card.write_protect_pin=yes");
  issue(READ_BLOCK, 0);
  assert_int_equal(status(), BUSY);
  outcome();
  uint64_t commands = sdm_monitor_totals(card.monitor).commands;
  static const uint8_t unknown[] = {0x01, 0x03, 0x04, 0x16, 0x33, 0x37, 0x3F};
  for (size_t i = 0; i < COUNT_OF(unknown); i++) assert_int_equal(run(unknown[i], 0), PRESENT);
  assert_int_equal(run(READ_BLOCK, 100), PRESENT);
  store(CONTROL, BLOCK_NUMBERS);
  assert_int_equal(run(READ_BLOCK, 1 << 23), PRESENT);
  assert_int_equal(run(WRITE_BLOCK, 0), PRESENT);
  assert_int_equal(run(WRITE_STREAM, 0), PRESENT);
  assert_int_equal(run(ERASE, 0), PRESENT);
  assert_int_equal(sdm_monitor_totals(card.monitor).commands, commands);

  put_on_card(5, 2);
  issue(READ_BLOCK, 5);
  assert_int_equal(run(READ_BLOCK, 6), PRESENT);
  assert_buffer_holds(BUFFER_0, 5);
  finish();
}

TEST(names_each_failure) {
  static const struct {
    const char *fault;
    unsigned command, error, bit;
    uint32_t card_status;
  } cases[] = {
      {"no-answer fault.a.command=CMD17", READ_BLOCK, NO_RESPONSE, TIMED_OUT, 0},
      {"flip-command fault.a.command=CMD17 fault.a.byte=2", READ_BLOCK, REFUSED, BAD_DATA, 0},
      {"late-data monitor.read_limit=1ms", READ_BLOCK, NO_DATA, TIMED_OUT, 0},
      {"read-error fault.a.value=4", READ_BLOCK, READ_FAILED, BAD_DATA, 1 << 21},
      {"flip-read", READ_BLOCK, READ_CRC, BAD_DATA, 0},
      {"flip-write", WRITE_BLOCK, WRITE_CRC, BAD_DATA, 0},
      {"refuse-write", WRITE_BLOCK, WRITE_FAILED, BAD_DATA, 1 << 19},
  };
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    start(formatted("fault.a.kind=%s", cases[i].fault));
    store(CONTROL, MANUAL);
    store(READ_TIMEOUT, 1000);
    assert_int_equal(run(cases[i].command, 0), READY | cases[i].bit);
    assert_int_equal(error(), cases[i].error);
    assert_int_equal(run(SEND_STATUS, 0), READY | STATUS_VALID);
    assert_int_equal(load(SR), 0x900 | cases[i].card_status);
    assert_moves_a_block();
    finish();
  }
}

static void note_last_byte_sent(void *time, const SdmByte *byte) {
  if (byte->mosi != 0xFF) *(SdmTime *)time = byte->end;
}

TEST(times_out_after_the_same_time_at_every_divisor) {
  static const unsigned divisors[] = {2, 7, 40};
  for (size_t i = 0; i < COUNT_OF(divisors); i++) {
    SdmTime sent = 0;
    start("fault.a.kind=endless-busy");
    sdm_monitor_listen(card.monitor,
                       (SdmMonitorListener){.byte = note_last_byte_sent, .context = &sent});
    store(DIVISOR, divisors[i]);
    store(WRITE_TIMEOUT, 1500);
    fill(BUFFER_0, 0);
    assert_int_equal(run(WRITE_BLOCK, 0), READY | TIMED_OUT);
    assert_int_equal(error(), STILL_BUSY);
    assert_in_range(harness.cycle - sent / BOARD_CYCLE_PS, 1500 * CYCLES_PER_US,
                    1501 * CYCLES_PER_US + 3 * 16 * divisors[i]);
    finish();
  }
}

TEST(says_why_a_card_does_not_start) {
  static const struct {
    const char *settings;
    unsigned error;
  } cases[] = {{"fault.a.kind=removal fault.a.time=1us", NO_CARD},
               {"card.init_time=1s", STILL_IDLE}};
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    power_up(cases[i].settings);
    store(CONTROL, MANUAL);
    store(START_TIMEOUT, 2000);
    assert_int_equal(outcome(), TIMED_OUT);
    assert_int_equal(error(), cases[i].error);
    uint64_t bytes = sdm_monitor_totals(card.monitor).bytes;
    harness_wait(&harness, 10000);
    assert_int_equal(sdm_monitor_totals(card.monitor).bytes, bytes);
    finish();
  }
}

TEST(finds_a_card_that_comes_back) {
  start("fault.a.kind=removal fault.a.on=command fault.a.command=CMD17 fault.a.duration=2ms");
  assert_int_equal(run(READ_BLOCK, 0), VALID | TIMED_OUT);
  WAIT_UNTIL(status() & PRESENT);
  assert_moves_a_block();
  finish();
}

static uint16_t buffer_for(unsigned count) { return count % 2 ? BUFFER_1 : BUFFER_0; }

static void write_blocks(uint32_t first, unsigned count) {
  issue(WRITE_STREAM, first * 512);
  for (unsigned i = 0; i < count; i++) {
    WAIT_UNTIL(full() < 2);
    fill(buffer_for(i), first + i);
    store(NEXT, 0);
  }
}

static void read_blocks(uint32_t first, unsigned count) {
  issue(READ_STREAM, first * 512);
  for (unsigned i = 0; i < count; i++) {
    WAIT_UNTIL(full() > 0);
    assert_buffer_holds(buffer_for(i), first + i);
    store(NEXT, 0);
  }
}

TEST(streams_keep_the_bus_full) {
  enum { BLOCKS = 6 };
  start("card.cmd12_stuff=0x7f card.cmd12_stuff_bytes=2");
  store(CONTROL, INTERRUPT);
  for (unsigned divisor = 2; divisor <= 3; divisor++) {
    uint64_t began = harness.cycle, payload = BLOCKS * 512 * 16ull * divisor;
    harness.interrupts = 0;
    store(DIVISOR, divisor);
    write_blocks(10 * divisor, BLOCKS);
    assert_int_equal(run(STOP, 0), READY);
    assert_in_range(harness.cycle - began, payload, payload * 103 / 100);
    assert_int_equal(harness.interrupts, BLOCKS + 1);
    for (unsigned i = 0; i < BLOCKS; i++) assert_true(is_on_card(10 * divisor + i));

    began = harness.cycle;
    read_blocks(10 * divisor, BLOCKS);
    run(STOP, 0);
    assert_in_range(harness.cycle - began, payload, payload * 103 / 100);
    assert_int_equal(harness.interrupts, 2 * (BLOCKS + 1));
  }
  assert_moves_a_block();
  finish();
}

TEST(a_read_waits_two_blocks_ahead) {
  start("");
  put_on_card(3, 4);
  read_blocks(3, 1);
  harness_wait(&harness, 100000);
  assert_int_equal(sdm_monitor_totals(card.monitor).blocks_read, 3);
  issue(READ_BLOCK, 0);
  assert_int_equal(status(), PRESENT | BUSY);
  assert_buffer_holds(BUFFER_1, 4);
  assert_buffer_holds(BUFFER_0, 5);
  assert_int_equal(run(STOP, 0), READY);
  assert_int_equal(harness.interrupts, 0);
  finish();
}

TEST(a_stop_waits_for_a_slow_block_to_begin_but_not_to_end) {
  start("card.multi_read_access=2ms");
  put_on_card(3, 1);
  read_blocks(3, 1);
  uint64_t began = harness.cycle;
  assert_int_equal(run(STOP, 0), READY);
  assert_in_range((harness.cycle - began) / CYCLES_PER_US, 1990, 2020);
  assert_int_equal(full(), 0);
  assert_moves_a_block();
  finish();
}

TEST(a_failed_write_keeps_its_blocks) {
  start("fault.a.kind=flip-write fault.a.nth=2 card.stop_token_after_error=no");
  write_blocks(20, 3);
  assert_int_equal(run(STOP, 0), READY);
  assert_int_equal(fault(), WRITE_CRC);
  assert_int_equal(full(), 2);
  assert_buffer_holds(BUFFER_1, 21);
  assert_buffer_holds(BUFFER_0, 22);
  assert_true(is_on_card(20) && !is_on_card(21) && !is_on_card(22));
  assert_moves_a_block();
  finish();
}

TEST(starts_again_after_a_reset_inside_a_transfer) {
  for (int writing = 0; writing < 2; writing++) {
    start("card.transfer_loses_cmd0=yes card.cmd0_clears_crc=no");
    put_on_card(30, 3);
    if (writing) fill(BUFFER_0, 0);
    issue(writing ? WRITE_STREAM : READ_STREAM, 30 * 512);
    store(NEXT, 0);
    harness_wait(&harness, 4001);
    sdm_monitor_host_reset(card.monitor, harness.cycle * BOARD_CYCLE_PS);
    harness_reset(&harness);
    assert_int_equal(outcome(), PRESENT);
    assert_true(is_on_card(30));
    assert_moves_a_block();
    finish();
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(starts_every_kind_and_takes_byte_addresses),
      cmocka_unit_test(starts_cards_with_quirks),
      cmocka_unit_test(shows_the_cards_registers),
      cmocka_unit_test(takes_bytes_and_halfwords_in_both_buffers),
      cmocka_unit_test(refuses_what_it_cannot_do),
      cmocka_unit_test(names_each_failure),
      cmocka_unit_test(times_out_after_the_same_time_at_every_divisor),
      cmocka_unit_test(says_why_a_card_does_not_start),
      cmocka_unit_test(finds_a_card_that_comes_back),
      cmocka_unit_test(streams_keep_the_bus_full),
      cmocka_unit_test(a_read_waits_two_blocks_ahead),
      cmocka_unit_test(a_stop_waits_for_a_slow_block_to_begin_but_not_to_end),
      cmocka_unit_test(a_failed_write_keeps_its_blocks),
      cmocka_unit_test(starts_again_after_a_reset_inside_a_transfer),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
