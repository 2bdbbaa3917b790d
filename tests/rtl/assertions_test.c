/* Each assertion stays quiet for a lawful waveform, and fires for one that breaks its rule. */
#include <string.h>

#include "tests/rtl/harness.h"
#include "tests/support/support.h"

/* A step is one cycle. The low bits go to puppet_ctrl's outputs. */
enum {
  CS = 1,
  SCK = 2,
  MOSI = 4,
  VALID = OCP_VALID << 3,
  FAILED = 2 << 3,
  ERROR = OCP_ERROR << 3,
  WRITE = OCP_WRITE << 8,
  READ = OCP_READ << 8,
  ODD_COMMAND = 5 << 8,
  THREE_BYTES = 1 << 12,
  ODD_ADDRESS = 1 << 13,
  RESET = 1 << 14,
};
#define BIT SCK, 0
#define SEVEN_BITS BIT, BIT, BIT, BIT, BIT, BIT, BIT

static void expect(const char *rule, const unsigned *steps, size_t count) {
  Harness harness;
  harness_open(&harness, NULL);
  harness_wait(&harness, 2);
  for (size_t i = 0; i < count; i++) {
    harness.pins.write_data = steps[i] & 0xff;
    harness.pins.command = steps[i] >> 8 & 7;
    harness.pins.byte_enables = steps[i] & THREE_BYTES ? 0x7 : 0xf;
    harness.pins.address = steps[i] & ODD_ADDRESS ? 1 : 0;
    harness.pins.reset = steps[i] & RESET;
    /* Nothing may fire before the last step. */
    assert_string_equal(harness_model_assertion(harness.model), "");
    harness_tick(&harness);
  }
  const char *fired = harness_model_assertion(harness.model);
  assert_string_equal(formatted("%.*s", (int)strcspn(fired, ":"), fired), rule);
  harness_close(&harness);
}

#define EXPECT(rule, ...)                                                                          \
  expect(rule, (unsigned[]){__VA_ARGS__}, COUNT_OF(((unsigned[]){__VA_ARGS__})))

TEST(lawful_bus_traffic_passes) {
  EXPECT("", READ, VALID | WRITE, 0, 0, ERROR, 0);
  EXPECT("", READ, RESET, READ, VALID);
}

TEST(a_faulty_master_is_caught) {
  EXPECT("ocp-known-command", ODD_COMMAND);
  EXPECT("ocp-one-command", READ, WRITE);
  EXPECT("ocp-aligned", READ | THREE_BYTES);
  EXPECT("ocp-aligned", READ | ODD_ADDRESS);
}

TEST(a_faulty_device_is_caught) {
  EXPECT("ocp-known-response", READ, FAILED);
  EXPECT("ocp-stray-response", VALID);
  EXPECT("ocp-stray-response", READ | VALID);
  EXPECT("ocp-stray-response", READ, VALID, VALID);
  /* rtl.mk sets the limit to 4 cycles. */
  EXPECT("", READ, 0, 0, 0, 0, VALID);
  EXPECT("ocp-no-response", READ, 0, 0, 0, 0, 0);
}

TEST(lawful_spi_traffic_passes) {
  EXPECT("", CS, 0, MOSI, MOSI | SCK, MOSI | SCK, 0, SEVEN_BITS, CS);
  EXPECT("", CS, CS | SCK | MOSI, CS | SCK, CS, 0);
  EXPECT("", CS, 0, BIT, RESET, 0, CS);
}

TEST(a_faulty_spi_master_is_caught) {
  EXPECT("spi-set-up", SCK | MOSI);
  EXPECT("spi-hold", SCK, SCK | MOSI);
  EXPECT("spi-select-clock", CS, CS | SCK, SCK);
  EXPECT("spi-whole-bytes", CS, 0, SEVEN_BITS, CS);
}

TEST(what_a_write_causes_is_left_to_the_monitor) {
  EXPECT("", SCK | WRITE, SCK | MOSI | VALID);
  EXPECT("", CS, 0, BIT, WRITE, CS | VALID);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(lawful_bus_traffic_passes),
      cmocka_unit_test(a_faulty_master_is_caught),
      cmocka_unit_test(a_faulty_device_is_caught),
      cmocka_unit_test(lawful_spi_traffic_passes),
      cmocka_unit_test(a_faulty_spi_master_is_caught),
      cmocka_unit_test(what_a_write_causes_is_left_to_the_monitor),
  };
  return cmocka_run_group_tests_name("assertions", tests, NULL, NULL);
}
