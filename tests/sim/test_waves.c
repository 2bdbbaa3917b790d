/* Waves, read back by sigrok and by GTKWave. */
#include <math.h>

#include "tests/sim/cli.h"

#define RECORD(path, ...) CLI(0, "run", BLOCKIO, QUICKLY, "--waves", path, __VA_ARGS__)
#define US UINT64_C(1000000)

static uint64_t first_time(const char *vcd) { return strtoull(strstr(vcd, "\n#") + 2, NULL, 10); }
static uint64_t last_time(const char *vcd) { return strtoull(strrchr(vcd, '#') + 1, NULL, 10); }

TEST(waves_speak_in_words_and_are_the_same_on_every_engine) {
  static const char *const engines[] = {"fast", "rtl", "systemc"};
  const char *first = NULL, *path = scratch("all.vcd");
  for (size_t i = 0; i < COUNT_OF(engines); i++) {
    RUN_OK(SDCOSIM, "run", BLOCKIO, QUICK_CARD, "--engine", engines[i], "--waves", path,
           "--bus-waves", "--to", "4ms");
    if (!first) first = contents_of(path, NULL);
    assert_true(strcmp(contents_of(path, NULL), first) == 0);
  }
  static const char *const words[] = {"sd_clk",     "divisor",       "sCMD24_WRITE_BLOCK",
                                      "sreceiving", "swrite_blocks", "sread"};
  for (size_t i = 0; i < COUNT_OF(words); i++) assert_contains(first, words[i]);
}

TEST(sigrok_decodes_the_bytes_that_were_sent) {
  const char *path = scratch("wires.vcd");
  CLI(0, "run", BLOCKIO, QUICKLY, "--set", "card.output_delay=14ns", "--spi-waves", path, "--to",
      "5ms");
  const char *decoder = "spi:clk=sd_clk:mosi=sd_mosi:miso=sd_miso:cs=sd_cs_n";
  const Process *mosi =
      RUN_OK("sigrok-cli", "-I", "vcd", "-i", path, "-P", decoder, "-B", "spi=mosi");
  const Process *miso =
      RUN_OK("sigrok-cli", "-I", "vcd", "-i", path, "-P", decoder, "-B", "spi=miso");
  assert_int_equal(mosi->out_length, miso->out_length);
  assert_memory_equal(mosi->out, "\x40\0\0\0\0\x95\xff\xff\x48\0\0\x01\xaa\x87", 14);
  assert_memory_equal(miso->out + 6, "\xff\x01", 2);
  assert_memory_equal(miso->out + 14, "\xff\x01\0\0\x01\xaa", 6);
  /* Block 100 is written, and comes back after a start token. */
  const char *write = memmem(mosi->out, mosi->out_length, "\x58\0\0\0\x64\x01\xff\xff\xff\xfe", 10);
  const char *read = memmem(mosi->out, mosi->out_length, "\x51\0\0\0\x64\x01", 6);
  assert_true(write && read);
  const char *answer = miso->out + (read - mosi->out) + 6;
  assert_memory_equal(answer, "\xff\0\xff\xfe", 4);
  assert_memory_equal(answer + 4, write + 10, 512);
}

TEST(a_window_keeps_just_its_part) {
  const char *path = scratch("window.vcd");
  RECORD(path, "--from", "2ms", "--to", "2.1ms");
  const char *vcd = contents_of(path, NULL);
  assert_int_equal(first_time(vcd), 2000 * US);
  assert_int_equal(last_time(vcd), 2100 * US);
  assert_contains(vcd, "sCMD24"); /* which began earlier */
  assert_lacks(vcd, "sCMD0");
}

/* When the log's first line with those words began. */
static uint64_t logged_time(const char *log, const char *words) {
  assert_contains(log, words);
  const char *line = strstr(log, words);
  while (line > log && line[-1] != '\n') line--;
  return llround(strtod(line, NULL) * 1000) * 1000;
}

TEST(triggers_place_the_window) {
  const char *path = scratch("trigger.vcd");
  CLI(0, "run", BLOCKIO, QUICKLY, "--log", scratch("log"));
  const char *log = contents_of(scratch("log"), NULL);
  const struct {
    const char *trigger;
    uint64_t time;
  } cases[] = {{"time:3 ms", 3000 * US},
               {"command:2", logged_time(log, "CMD8")},
               {"Command:acmd41", logged_time(log, "ACMD41")},
               {"block:102", logged_time(log, "block 102")}};
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    RECORD(path, "--trigger", cases[i].trigger, "--before", "20us", "--after", "30us");
    const char *vcd = contents_of(path, NULL);
    assert_in_range(first_time(vcd), cases[i].time - 20 * US, cases[i].time - 20 * US + 999);
    assert_int_equal(last_time(vcd) - first_time(vcd), 50 * US);
  }
  RECORD(path, "--trigger", "function:read_blocks", "--before", "0", "--after", "100ns");
  assert_contains(contents_of(path, NULL), "sread_blocks");
  RECORD(path, "--trigger", "violation", "--set", "card.max_clock=10MHz", "--before", "1us",
         "--after", "1us");
  assert_contains(contents_of(path, NULL), "sclock");

  assert_contains(RECORD(path, "--trigger", "block:7")->err, "never came");
  REFUSED(125, "no function nowhere", "run", BLOCKIO, QUICKLY, "--waves", path, "--trigger",
          "function:nowhere");
  REFUSED(125, "expected time:5ms", "run", BLOCKIO, QUICKLY, "--waves", path, "--trigger", "soon");
}

TEST(the_size_limit_holds_and_is_announced) {
  size_t length;
  assert_contains(RECORD(scratch("limit.vcd"), "--waves-limit", "100kB")->err,
                  "size limit of 100,000 bytes");
  contents_of(scratch("limit.vcd"), &length);
  assert_in_range(length, 99000, 100000);
}

TEST(fst_holds_what_vcd_does) {
  RECORD(scratch("same.fst"), "--to", "3ms");
  RECORD(scratch("same.vcd"), "--to", "3ms");
  const char *from_fst = RUN_OK("fst2vcd", scratch("same.fst"))->out,
             *vcd = contents_of(scratch("same.vcd"), NULL);
  static const char *const kinds_of_line[] = {"\n#", "\nb", "\n1", "\nsCMD55"};
  for (size_t i = 0; i < COUNT_OF(kinds_of_line); i++)
    assert_int_equal(count_of(from_fst, kinds_of_line[i]), count_of(vcd, kinds_of_line[i]));
}

TEST(gtkwave_finds_every_signal_of_every_layout_and_zooms_to_the_event) {
  static const char *const layouts[] = {"overview", "pins", "bus"};
  const char *script = scratch_text(
      "report.tcl", "puts \"shown [gtkwave::getTotalNumTraces] marker [gtkwave::getMarker]\"\n"
                    "puts \"window [gtkwave::getWindowStartTime] [gtkwave::getWindowEndTime]\"\n"
                    "gtkwave::/File/Quit\n");
  for (size_t i = 0; i < COUNT_OF(layouts); i++) {
    const char *waves = scratch(i % 2 ? "view.vcd" : "view.fst"), *saved = scratch("view.gtkw");
    RECORD(waves, "--trigger", "time:2ms", "--bus-waves", "--before", "200us", "--after", "200us");
    CLI(0, "view", waves, "--layout", layouts[i], "--save", saved, "--span", "40us");
    const char *layout = contents_of(saved, NULL);
    const char *report = RUN_OK("timeout", "120", "xvfb-run", "-a", "-s", "-screen 0 1600x900x24",
                                "gtkwave", "-S", script, waves, saved)
                             ->out;
    size_t rows = count_of(layout, "\nsdcosim.") + count_of(layout, "\n-");
    assert_contains(report, formatted("shown %zu marker 2000000000", rows));
    char *rest;
    uint64_t start = strtoull(strstr(report, "window ") + strlen("window "), &rest, 10),
             end = strtoull(rest, NULL, 10);
    assert_in_range(start, 1990 * US, 2000 * US);
    assert_in_range(end - start, 20 * US, 80 * US);
  }
  REFUSED(2, "not a file that --waves wrote", "view", "Makefile");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(waves_speak_in_words_and_are_the_same_on_every_engine),
      cmocka_unit_test(sigrok_decodes_the_bytes_that_were_sent),
      cmocka_unit_test(a_window_keeps_just_its_part),
      cmocka_unit_test(triggers_place_the_window),
      cmocka_unit_test(the_size_limit_holds_and_is_announced),
      cmocka_unit_test(fst_holds_what_vcd_does),
      cmocka_unit_test(gtkwave_finds_every_signal_of_every_layout_and_zooms_to_the_event),
  };
  return cmocka_run_group_tests_name("waves", tests, NULL, NULL);
}
