/* The rtl and systemc engines as a user runs them. */
#include "tests/support/support.h"

#include "sim/util/strings.h"

/* Everything that a run shows, as one text. */
static const char *observe(const char *engine, const char *const *arguments) {
  const char *log = scratch("bus.log"), *wires = scratch("wires.vcd"), *trace = scratch("trace");
  Strings argv = {0};
  const char *const *common =
      ARGV(SDCOSIM, "run", "tests/reference/blockio.elf", "--engine", engine, "--log", log,
           "--spi-waves", wires, "--trace-insn", trace, "--max-cycles", "500000");
  while (*common) strings_add(&argv, *common++);
  while (*arguments) strings_add(&argv, *arguments++);
  const Process *run = run_expecting(124, (Command){.argv = (const char *const *)argv.items});
  strings_free(&argv);
  return formatted("%s%s%s", run->err, contents_of(log, NULL), RUN_OK("cksum", wires, trace)->out);
}

static const char *observe_both(const char *const *arguments) {
  const char *rtl = observe("rtl", arguments);
  assert_string_equal(observe("systemc", arguments), rtl);
  return rtl;
}

TEST(systemc_agrees_on_a_card_that_takes_its_time) {
  const char *seen =
      observe_both(ARGV("--card", "ideal", "--set", "card.output_delay=31ns", "--set",
                        "card.write_busy=101us", "--set", "card.read_access=33us"));
  assert_contains(seen, "CMD17");
}

TEST(systemc_agrees_on_an_empty_socket) { observe_both(ARGV("--card", "none")); }

TEST(systemc_agrees_across_a_host_reset) {
  const char *seen = observe_both(ARGV("--card", "ideal", "--set", "fault.r.kind=host-reset",
                                       "--set", "fault.r.on=write", "--set", "fault.r.bytes=100"));
  assert_contains(seen, "reset");
}

TEST(systemc_prints_only_the_uart) {
  const Process *run =
      RUN_OK(SDCOSIM, "run", "tests/reference/traps.elf", "--card", "none", "--engine", "systemc");
  assert_string_equal(run->out, contents_of("tests/reference/traps.expected", NULL));
  assert_string_equal(run->err, "");
}

static const char *power_up_state(const char *seed) {
  const char *dump = scratch("state.vcd");
  RUN_EXPECT(124, SDCOSIM, "run", "tests/reference/alu-1.elf", "--card", "none", "--max-cycles",
             "1", "--design-waves", dump, "--set", formatted("run.random_state=%s", seed));
  return contents_of(dump, NULL);
}

TEST(the_seed_decides_the_power_up_state) {
  assert_string_equal(power_up_state("1"), power_up_state("1"));
  assert_string_not_equal(power_up_state("1"), power_up_state("2"));
  assert_string_not_equal(power_up_state("1"), power_up_state("0"));
}

TEST(programs_do_not_notice_a_random_power_up_state) {
  const char *names[] = {"mixed-1", "mixed-2", "mcache-1", "scache-2", "sdhost", "traps"};
  for (size_t i = 0; i < COUNT_OF(names); i++) {
    const char *program = formatted("tests/reference/%s", names[i]);
    const Process *run = RUN_OK(SDCOSIM, "run", formatted("%s.elf", program), "--card", "none",
                                "--assertions", "--set", formatted("run.random_state=%zu", i + 1));
    assert_string_equal(run->out, contents_of(formatted("%s.expected", program), NULL));
  }
}

TEST(a_design_dump_that_cannot_be_written_is_an_error) {
  const char *paths[] = {scratch("absent/design.vcd"), scratch("full.vcd")};
  const char *causes[] = {"No such file", "No space"};
  RUN_OK("ln", "-s", "/dev/full", paths[1]);
  for (size_t i = 0; i < COUNT_OF(paths); i++) {
    const Process *run = RUN_EXPECT(125, SDCOSIM, "run", "tests/reference/alu-1.elf", "--card",
                                    "none", "--design-waves", paths[i], "--to", "100ns");
    assert_contains(run->err, causes[i]);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(systemc_agrees_on_a_card_that_takes_its_time),
      cmocka_unit_test(systemc_agrees_on_an_empty_socket),
      cmocka_unit_test(systemc_agrees_across_a_host_reset),
      cmocka_unit_test(systemc_prints_only_the_uart),
      cmocka_unit_test(the_seed_decides_the_power_up_state),
      cmocka_unit_test(programs_do_not_notice_a_random_power_up_state),
      cmocka_unit_test(a_design_dump_that_cannot_be_written_is_an_error),
  };
  return cmocka_run_group_tests_name("rtl and systemc engines", tests, NULL, NULL);
}
