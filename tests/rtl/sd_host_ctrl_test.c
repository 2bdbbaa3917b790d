/* SDHostCtrl at its ports, cycle by cycle. */
#include "sdmodel.h"
#include "tests/rtl/harness.h"
#include "tests/support/support.h"

enum { DATA = 0, CHIP_SELECT = 4, BUSY = 8, DIVISOR = 12, SPARE = 16 };

static Harness harness;

static int open_harness(void **state __attribute__((unused))) {
  harness_open(&harness, NULL);
  return 0;
}

static int close_harness(void **state __attribute__((unused))) {
  harness_close(&harness);
  return 0;
}

/* Returns in the first cycle of the transfer. */
static void start(uint32_t divisor, uint8_t byte) {
  harness_write(&harness, DIVISOR, divisor);
  harness_write(&harness, DATA, byte);
}

typedef struct {
  unsigned cycles, rises, bits; /* `bits` is data-in at the rises */
} Rest;

static Rest finish(void) {
  Rest rest = {0};
  for (bool was_high = harness.pins.sd_clk; harness_read(&harness, BUSY); rest.cycles++) {
    assert_in_range(rest.cycles, 0, 10000);
    if (harness.pins.sd_clk && !was_high) {
      rest.rises++;
      rest.bits = rest.bits << 1 | harness.pins.sd_dat_in;
    }
    was_high = harness.pins.sd_clk;
  }
  return rest;
}

TEST(powers_up_idle_with_all_pins_low) {
  assert_false(harness.pins.sd_clk || harness.pins.sd_cs || harness.pins.sd_dat_in);
  assert_int_equal(harness_read(&harness, BUSY), 0);
  assert_int_equal(harness_read(&harness, DATA), 0);
}

/* Data-out holds the right bit only in the cycle at whose end it must be sampled. */
static void check_transfer(uint32_t divisor, uint8_t sent, uint8_t answer) {
  start(divisor, sent);
  for (int bit = 7; bit >= 0; bit--) {
    for (uint32_t phase = 0; phase < 2 * divisor; phase++) {
      assert_int_equal(harness.pins.sd_clk, phase >= divisor);
      assert_int_equal(harness.pins.sd_dat_in, sent >> bit & 1);
      harness.pins.sd_dat_out = (answer >> bit & 1) == (phase == 2 * divisor - 1);
      if (phase % 2)
        assert_int_equal(harness_read(&harness, BUSY), 1);
      else
        assert_int_equal(harness_read(&harness, DATA), answer & 0xfe << bit);
    }
  }
  assert_false(harness.pins.sd_clk);
  assert_int_equal(harness_read(&harness, BUSY), 0);
  assert_int_equal(harness_read(&harness, DATA), answer);
  assert_int_equal(harness.pins.sd_dat_in, sent & 1);
}

TEST(shifts_every_byte_at_every_divisor) {
  for (unsigned byte = 0; byte < 256; byte++) check_transfer(1 + byte % 3, byte, byte * 37 + 11);
  for (uint32_t divisor = 1; divisor <= 100; divisor++) check_transfer(divisor, 0xa6, 0x3b);
  assert_int_equal(harness.interrupts, 0);
}

TEST(the_divisor_has_more_than_16_bits) {
  start(0x10002, 0);
  harness_wait(&harness, 0x10001);
  assert_false(harness.pins.sd_clk);
  harness_tick(&harness);
  assert_true(harness.pins.sd_clk);
}

TEST(a_transfer_begun_with_divisor_0_cannot_be_hurried) {
  harness_write(&harness, DATA, 0);
  harness_write(&harness, DIVISOR, 1);
  harness_wait(&harness, 100000);
  assert_false(harness.pins.sd_clk);
  assert_int_equal(harness_read(&harness, BUSY), 1);
}

TEST(a_new_divisor_applies_from_the_next_half_period) {
  start(10, 0);
  harness_write(&harness, DIVISOR, 2);
  assert_int_equal(1 + finish().cycles, 10 + 15 * 2);

  /* In the last cycle of a half period it is too late for the next one as well. */
  start(10, 0);
  harness_wait(&harness, 9);
  harness_write(&harness, DIVISOR, 2);
  assert_int_equal(finish().cycles, 10 + 14 * 2);
}

TEST(chip_select_is_high_for_any_word_but_0) {
  harness_write(&harness, CHIP_SELECT, 0x80000000);
  assert_true(harness.pins.sd_cs);
  start(2, 0x5a);
  harness_write(&harness, CHIP_SELECT, 0);
  assert_false(harness.pins.sd_cs);
  assert_int_equal(finish().bits, 0x5a);
}

TEST(other_reads_echo_the_last_word) {
  for (uint16_t offset = CHIP_SELECT; offset < 64; offset += 4) {
    harness_write(&harness, offset, 0xc0ffee00 + offset);
    assert_int_equal(harness_read(&harness, CHIP_SELECT), 0xc0ffee00 + offset);
    assert_int_equal(harness_read(&harness, DIVISOR), 0xc0ffee00 + offset);
    assert_int_equal(harness_read(&harness, BUSY), 0);
    assert_int_equal(harness_read(&harness, SPARE), 0);
  }
}

TEST(registers_repeat_every_64_bytes_and_ignore_byte_enables) {
  harness_write_bytes(&harness, 0x1c0 + DIVISOR, 0x8, 3);
  harness_write(&harness, 0x40 + DATA, 0x1234);
  Rest rest = finish();
  assert_int_equal(rest.cycles, 16 * 3);
  assert_int_equal(rest.bits, 0x34);
}

TEST(a_byte_written_between_samples_starts_over_at_bit_7) {
  start(4, 0xff);
  harness_wait(&harness, 8);
  harness_write(&harness, DATA, 0x35);
  Rest rest = finish();
  assert_int_equal(rest.rises, 8);
  assert_int_equal(rest.bits, 0x35);

  /* With the clock high, the card never sees bit 7. */
  start(4, 0xff);
  harness_wait(&harness, 5);
  harness_write(&harness, DATA, 0xb5);
  rest = finish();
  assert_int_equal(rest.rises, 7);
  assert_int_equal(rest.bits, 0x35);
}

TEST(a_byte_written_at_a_sample_sends_only_its_remaining_bits) {
  start(4, 0);
  harness_wait(&harness, 3 * 8 - 1);
  harness_write(&harness, DATA, 0xf5);
  Rest rest = finish();
  assert_int_equal(rest.rises, 5);
  assert_int_equal(rest.bits, 0x15);
  assert_int_equal(harness_read(&harness, DATA), 0x3f);
}

TEST(a_byte_written_at_the_last_sample_is_not_sent) {
  start(4, 0);
  harness_wait(&harness, 8 * 8 - 1);
  harness_write(&harness, DATA, 0x80);
  assert_int_equal(harness_read(&harness, BUSY), 0);
  assert_int_equal(harness_read(&harness, DATA), 0x01);
  assert_true(harness.pins.sd_dat_in);
}

TEST(a_transfer_goes_on_through_a_reset) {
  harness_write(&harness, CHIP_SELECT, 1);
  start(8, 0xc3);
  harness_reset(&harness);
  Rest rest = finish();
  assert_int_equal(rest.cycles, 16 * 8 - 5);
  assert_int_equal(rest.bits, 0xc3);
  assert_true(harness.pins.sd_cs);
}

static uint8_t exchange(uint8_t byte) {
  harness_write(&harness, DATA, byte);
  finish();
  return harness_read(&harness, DATA);
}

TEST(a_card_answers_cmd0) {
  SdmConfig *config = sdm_config_create();
  SdmStorage *storage = sdm_storage_create(sdm_config_capacity(config), NULL);
  SdmCard *card = sdm_card_create(config, storage, NULL);
  SdmMonitor *monitor = sdm_monitor_create(config);
  Socket socket;
  socket_init(&socket, card, monitor);
  harness.socket = &socket;

  harness_write(&harness, DIVISOR, 100);
  harness_write(&harness, CHIP_SELECT, 1);
  harness_wait(&harness, BOARD_CLOCK_HZ / 1000);
  for (int i = 0; i < 10; i++) exchange(0xff);
  harness_write(&harness, CHIP_SELECT, 0);
  const uint8_t command[] = {0x40, 0, 0, 0, 0, 0x95, 0xff};
  for (size_t i = 0; i < sizeof command; i++) assert_int_equal(exchange(command[i]), 0xff);
  assert_int_equal(exchange(0xff), 0x01);
  assert_null(sdm_monitor_violation(monitor, 0));

  sdm_card_destroy(card);
  sdm_monitor_destroy(monitor);
  sdm_storage_destroy(storage);
  sdm_config_destroy(config);
}

#define WITH_HARNESS(test) cmocka_unit_test_setup_teardown(test, open_harness, close_harness)

int main(void) {
  const struct CMUnitTest tests[] = {
      WITH_HARNESS(powers_up_idle_with_all_pins_low),
      WITH_HARNESS(shifts_every_byte_at_every_divisor),
      WITH_HARNESS(the_divisor_has_more_than_16_bits),
      WITH_HARNESS(a_transfer_begun_with_divisor_0_cannot_be_hurried),
      WITH_HARNESS(a_new_divisor_applies_from_the_next_half_period),
      WITH_HARNESS(chip_select_is_high_for_any_word_but_0),
      WITH_HARNESS(other_reads_echo_the_last_word),
      WITH_HARNESS(registers_repeat_every_64_bytes_and_ignore_byte_enables),
      WITH_HARNESS(a_byte_written_between_samples_starts_over_at_bit_7),
      WITH_HARNESS(a_byte_written_at_a_sample_sends_only_its_remaining_bits),
      WITH_HARNESS(a_byte_written_at_the_last_sample_is_not_sent),
      WITH_HARNESS(a_transfer_goes_on_through_a_reset),
      WITH_HARNESS(a_card_answers_cmd0),
  };
  return cmocka_run_group_tests_name("SDHostCtrl", tests, NULL, NULL);
}
