/* The fast and lockstep engines as a user runs them: real firmware, a card, and every output. */
#include "tests/support/support.h"

#include <glob.h>
#include <string.h>

#include "sim/util/strings.h"

TEST(the_fast_engine_reproduces_the_original_hardware) {
  glob_t programs;
  assert_int_equal(glob("tests/reference/*.elf", 0, NULL, &programs), 0);
  for (size_t i = 0; i < programs.gl_pathc; i++) {
    const char *path = programs.gl_pathv[i], *card = strstr(path, "blockio") ? "ideal" : "none";
    const char *expected = formatted("%.*s.expected", (int)(strlen(path) - strlen(".elf")), path);
    assert_string_equal(RUN_OK(SDCOSIM, "run", path, "--card", card, "--engine", "fast")->out,
                        contents_of(expected, NULL));
  }
  globfree(&programs);
}

static void add_all(Strings *list, const char *const *words) {
  while (*words) strings_add(list, *words++);
}

/* A short benchmark's exit code and JSON, the bus log, and sums of the files that `more` names. */
static const char *observe(const char *engine, const char *const *more) {
  Strings argv = {0};
  add_all(&argv, ARGV(SDCOSIM, "bench", "file-write", "file-read", "--size", "1500", "--engine",
                      engine, "--set", "card.init_time=1ms", "--max-cycles", "9000000", "--json",
                      scratch("run.json"), "--log", scratch("bus.log")));
  add_all(&argv, more);
  const char *waves = scratch_text("waves.vcd", ""), *trace = scratch_text("trace", "");
  const Process *run = run_command((Command){.argv = (const char *const *)argv.items});
  strings_free(&argv);
  assert_in_range(run->exit_code, 0, 1);
  const char *json =
      RUN_OK("grep", "-v", "\"engine\"\\|\"host_seconds\"", scratch("run.json"))->out;
  return formatted("%d\n%s%s%s", run->exit_code, json, contents_of(scratch("bus.log"), NULL),
                   RUN_OK("cksum", waves, trace)->out);
}

/* Lockstep shows the RTL's side, and the unprobed fast engine must show the same. */
static const char *observe_alike(const char *const *more) {
  const char *seen = observe("lockstep", more);
  assert_string_equal(observe("fast", more), seen);
  return seen;
}

TEST(a_benchmark_is_alike_with_either_driver) {
  assert_contains(observe_alike(ARGV("--clkdiv", "2")), "\"verified\": true");
  assert_contains(observe_alike(ARGV("--driver", "simple", "--clkdiv", "3")), "\"verified\": true");
}

TEST(a_card_that_answers_too_late_for_the_clock_is_alike) {
  assert_contains(observe_alike(ARGV("--clkdiv", "1", "--set", "card.output_delay=26ns")),
                  "\"violations\": [\n");
}

TEST(a_reset_in_the_middle_of_a_block_is_alike) {
  assert_contains(observe_alike(ARGV("--set", "fault.r.kind=host-reset", "--set",
                                     "fault.r.on=write", "--set", "fault.r.bytes=100")),
                  "\"restarts\": 1");
}

TEST(a_power_cut_is_alike) {
  assert_contains(observe_alike(ARGV("--set", "fault.c.kind=power-cut", "--set", "fault.c.nth=2",
                                     "--set", "fault.c.duration=100us")),
                  "\"restarts\": 1");
}

TEST(waves_trace_and_profile_are_alike) {
  assert_contains(observe_alike(ARGV("--waves", scratch("waves.vcd"), "--bus-waves", "--trigger",
                                     "write", "--profile")),
                  "\"method_cache\"");
  observe_alike(ARGV("--trace-insn", scratch("trace"), "--max-cycles", "200000"));
  assert_contains(contents_of(scratch("trace"), NULL), " main+0x0 ");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_fast_engine_reproduces_the_original_hardware),
      cmocka_unit_test(a_benchmark_is_alike_with_either_driver),
      cmocka_unit_test(a_card_that_answers_too_late_for_the_clock_is_alike),
      cmocka_unit_test(a_reset_in_the_middle_of_a_block_is_alike),
      cmocka_unit_test(a_power_cut_is_alike),
      cmocka_unit_test(waves_trace_and_profile_are_alike),
  };
  return cmocka_run_group_tests_name("whole runs", tests, NULL, NULL);
}
