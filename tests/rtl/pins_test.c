/* The timing of the SRAM and UART pins, which firmware cannot see, read from a design dump. */
#include <stdlib.h>
#include <string.h>

#include "sim/board/socket.h"
#include "tests/support/support.h"

#define CYCLES 27000
#define UART_BIT 695

typedef struct {
  uint32_t at[CYCLES];
} Levels;

static const char *dump_of(const char *from, const char *to) {
  const char *path = scratch("design.vcd");
  RUN_EXPECT(124, SDCOSIM, "run", "tests/reference/bypass-1.elf", "--card", "none", "--max-cycles",
             formatted("%d", CYCLES), "--design-waves", path, "--from", from, "--to", to);
  return contents_of(path, NULL);
}

static const char *whole_dump(void) {
  static const char *dump;
  if (!dump) dump = dump_of("0", "never");
  return dump;
}

static const char *next_line(const char *line) {
  while (*line++ != '\n') {
  }
  return line;
}

/* Of the first signal that has this name. */
static void read_levels(const char *name, Levels *levels) {
  const char *end = strstr(whole_dump(), formatted(" %s ", name));
  assert_non_null(end);
  const char *code = end;
  while (code[-1] != ' ') code--;
  size_t length = end - code, cycle = 0;

  uint32_t level = 0;
  for (const char *line = strstr(end, "\n#") + 1; *line; line = next_line(line)) {
    if (*line == '#') {
      for (size_t now = strtoul(line + 1, NULL, 10) / BOARD_CYCLE_PS; cycle < now; cycle++)
        levels->at[cycle] = level;
      continue;
    }
    char *rest = (char *)line;
    uint32_t value = *line == 'b' ? strtoul(line + 1, &rest, 2) : (uint32_t)(*line == '1');
    if (strncmp(rest + 1, code, length) == 0 && rest[1 + length] == '\n') level = value;
  }
  levels->at[cycle] = level;
}

static Levels address, strobes_n, read_n, write_n, driven, data, uart;

static int read_pins(void **state __attribute__((unused))) {
  read_levels("sram_addr_o", &address);
  read_levels("sram_byte_en_no", &strobes_n);
  read_levels("sram_oe_no", &read_n);
  read_levels("sram_we_no", &write_n);
  read_levels("sram_data_oe_o", &driven);
  read_levels("sram_data_o", &data);
  read_levels("uart_tx_o", &uart);
  return 0;
}

static size_t first_cycle_at(const Levels *levels, uint32_t level) {
  size_t cycle = 0;
  while (levels->at[cycle] != level) assert_true(++cycle < CYCLES - 20 * UART_BIT);
  return cycle;
}

TEST(read_bursts_begin_in_cycle_0_and_take_21_cycles) {
  uint32_t first = address.at[2];
  assert_int_equal(first % 8, 0);
  for (unsigned cycle = 0; cycle < 3 * 21; cycle++) {
    unsigned step = cycle % 21, halfword = step < 2 ? 0 : step > 17 ? 8 : (step - 1) / 2;
    bool active = step >= 2 && step <= 17;
    assert_int_equal(read_n.at[cycle], !active);
    assert_int_equal(strobes_n.at[cycle], active ? 0 : 3);
    assert_true(write_n.at[cycle] && !driven.at[cycle]);
    if (cycle >= 2) assert_int_equal(address.at[cycle], first + cycle / 21 * 8 + halfword);
  }
}

TEST(a_store_runs_a_whole_burst_and_strobes_only_its_own_bytes) {
  size_t start = first_cycle_at(&driven, 1) - 2;
  uint32_t first = address.at[start + 2];
  unsigned strobed = 0;
  assert_int_equal(first % 8, 0);
  for (unsigned step = 0; step <= 20; step++) {
    size_t cycle = start + step;
    unsigned halfword = step < 4 ? 0 : step > 19 ? 7 : (step - 4) / 2;
    assert_int_equal(driven.at[cycle], step >= 2 && step <= 19);
    assert_int_equal(write_n.at[cycle], step < 4 || step > 19);
    assert_true(read_n.at[cycle]);
    if (step >= 2) assert_int_equal(address.at[cycle], first + halfword);
    if (driven.at[cycle]) assert_int_equal(data.at[cycle], data.at[start + 4 + halfword % 2 * 2]);
    if (strobes_n.at[cycle] == 3) continue;
    assert_true(step % 2 == 0 && !write_n.at[cycle]);
    strobed++;
  }
  assert_in_range(strobed, 1, 2);
}

TEST(the_uart_sends_frames_back_to_back_from_a_tick) {
  const char *text = contents_of("tests/reference/bypass-1.expected", NULL);
  size_t start = first_cycle_at(&uart, 0);
  assert_int_equal(start % UART_BIT, 1);
  for (unsigned i = 0; i < 2 * 10 * UART_BIT; i++) {
    unsigned frame = 1 << 9 | text[i / UART_BIT / 10] << 1;
    assert_int_equal(uart.at[start + i], frame >> i / UART_BIT % 10 & 1);
  }
}

TEST(a_dump_holds_only_its_window) {
  const char *dump = dump_of("1us", "2us");
  assert_int_equal(strtoul(strstr(dump, "\n#") + 2, NULL, 10), 1000000);
  assert_contains(dump, "\n#1987500\n");
  assert_lacks(dump, "\n#2000000\n");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(read_bursts_begin_in_cycle_0_and_take_21_cycles),
      cmocka_unit_test(a_store_runs_a_whole_burst_and_strobes_only_its_own_bytes),
      cmocka_unit_test(the_uart_sends_frames_back_to_back_from_a_tick),
      cmocka_unit_test(a_dump_holds_only_its_window),
  };
  return cmocka_run_group_tests_name("the chip's pins", tests, read_pins, NULL);
}
