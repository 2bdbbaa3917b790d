/* sdcosim regress: every expectation can fail, and the reports say so. */
#include "tests/sim/cli.h"

#define REGRESS(exit_code, ...)                                                                    \
  CLI(exit_code, "regress", "--waves-dir", scratch("waves"), __VA_ARGS__)

static const char small_card[] =
    "[card]\nprofile = ideal\ncapacity = 64MiB\n[run]\nengine = fast\n";

/* A scenario whose program prints markup, and leaves a file on the card. */
static const char *scenario(const char *name, const char *rest) {
  static bool have_program;
  if (!have_program)
    firmware(
        "my app",
        "#include <stdio.h>\nint main(void) {\n  FILE *file = fopen(\"out.txt\", \"w\");\n"
        "  fputs(\"hello\\n\", file);\n  puts(\"]]><&\\1\\xff\\nok 9 - done\");\n  return 0;\n}\n");
  have_program = true;
  return scratch_text(name, formatted("%sprogram = %smy app.elf\n%s\n", small_card,
                                      strchr(name, '/') ? "..\\" : "", rest));
}

TEST(each_expectation_passes_when_true_and_fails_when_false) {
  static const char *const pairs[][3] = {
      {"exit_code = 0", "exit_code = 3", "the exit code was 0, not 3"},
      {"uart = \"\\nok 9\"", "uart = ok 8", "never said \"ok 8\""},
      {"uart_lacks = ok 8", "uart_lacks = done", "the UART said \"done\""},
      {"uart_file = uart.txt", "uart_file = hello.txt", "differs from byte 0"},
      {"elapsed = 1ms..1s", "elapsed = ..1ms", "outside ..1ms"},
      {"violations = any", "violations = command-while-busy", "was not broken"},
      {"file = /OUT.txt", "file = other.txt", "is not on the card"},
      {"no_file = other.txt", "no_file = out.txt", "is on the card"},
      {"file_text = out.txt: hello\\n", "file_text = out.txt: hello", "differs from byte 5"},
      {"file_same = out.txt: hello.txt", "file_same = out.txt: uart.txt", "differs from byte 0"},
      {"fsck = clean", "fsck = damaged", "fsck.fat says: nothing"},
      {"fsck = harmless", "message = oops", "never said \"oops\""},
      {"faults = any\n[fault.f]\nkind = removal\ntime = 9s", "[fault.f]\nkind = removal\ntime = 9s",
       "never fired"},
  };
  for (int wrong = 0; wrong < 2; wrong++) {
    const char *folder = wrong ? "false" : "true";
    scratch_text(formatted("%s/hello.txt", folder), "hello\n");
    scratch_text(formatted("%s/uart.txt", folder), "]]><&\1\xff\r\nok 9 - done\r\n");
    for (size_t i = 0; i < COUNT_OF(pairs); i++)
      scenario(formatted("%s/%zu.ini", folder, i), formatted("[expect]\n%s", pairs[i][wrong]));
  }
  assert_contains(REGRESS(0, scratch("true"))->out,
                  formatted("\n%zu passed, 0 failed\n", COUNT_OF(pairs)));
  const char *report = REGRESS(1, scratch("false/*.ini"), "--no-waves")->out;
  assert_contains(report, formatted("\n0 passed, %zu failed\n", COUNT_OF(pairs)));
  for (size_t i = 0; i < COUNT_OF(pairs); i++) assert_contains(report, pairs[i][2]);
}

TEST(a_bench_scenario_checks_speed_and_time) {
  const char *path = scratch_text(
      "speed.ini",
      formatted("%s[bench]\nworkloads = disk-read\nsize = 8KiB\n[matrix]\nbench.clkdiv = 4, 8\n"
                "[expect]\nkB_per_s = 625..1250 kB/s\nworkload_time = disk-read: ..13ms\n",
                small_card));
  const char *report = REGRESS(1, path, "--no-waves")->out;
  assert_contains(report, formatted("ok   %s@clkdiv=4", path));
  assert_contains(report, "disk-read had kB_per_s");
  assert_contains(report, "disk-read had seconds");
}

TEST(a_failure_can_be_repeated_and_leaves_waves_at_the_moment) {
  const char *path = scenario("it's slow.ini", "[matrix]\nmonitor.init_clock = 400 kHz, 100 kHz");
  REGRESS(1, path, "--seed", "5", "--json", scratch("failure.json"));
  json_t *item = json_at(json_of(scratch("failure.json")), "items.1");
  assert_contains(text_at(item, "failures.0"), "was broken");
  assert_contains(RUN_OK("fst2vcd", text_at(item, "waves"))->out, "sinit-clock");
  assert_contains(text_at(item, "repeat"), "--seed 5");
  const char *again =
      RUN_EXPECT(1, "sh", "-c", formatted("%s --no-waves", text_at(item, "repeat")))->out;
  assert_contains(again, "\n0 passed, 1 failed\n");
}

TEST(c_is_built_on_demand_with_each_define) {
  scratch_text("c/code.c", "int main(void) { return CODE; }\n");
  const char *path =
      scratch_text("c/code.ini", "[run]\nprogram = code.c\nengine = fast\n[card]\nprofile = none\n"
                                 "[matrix]\ndefine.CODE = 6 + 1, 8, }\n[expect]\nexit_code = 7\n");
  const char *report = REGRESS(1, path, "--no-waves")->out;
  assert_contains(report, "the exit code was 8, not 7");
  assert_contains(report, "error: expected expression");
  assert_contains(report, "\n1 passed, 2 failed\n");
}

TEST(firmware_output_stays_text_in_junit_and_tap) {
  const char *junit = scratch("junit.xml"),
             *path = scenario("<odd> & # \"name\".ini", "[matrix]\nexpect.exit_code = 0, 1, 2");
  const char *tap =
      REGRESS(1, path, "--junit", junit, "--tap", "-", "--fail-fast", "-j", "1", "--no-waves")->out;
  assert_string_equal(RUN_OK("xmllint", "--xpath",
                             "concat(count(//testcase), count(//failure), count(//skipped))", junit)
                          ->out,
                      "311\n");
  assert_contains(RUN_OK("xmllint", "--xpath", "string(//system-out)", junit)->out,
                  "]]><&\\x01\\xff");
  assert_int_equal(strncmp(tap, "TAP version 13\n1..3\n", 20), 0);
  assert_int_equal(count_of(tap, "\nok "), 2);
  assert_int_equal(count_of(tap, "\nnot ok 2 "), 1);
  assert_contains(tap, "\\# \"name\"");
}

TEST(shards_share_the_cases_and_merge_into_one_report) {
  const char *path = scenario("shards.ini", "[matrix]\ncard.read_gap = 1..5");
  assert_int_equal(count_of(REGRESS(0, path, "--list")->out, "\n"), 5);
  assert_string_equal(REGRESS(0, path, "--list", "--shard", "2/3")->out,
                      formatted("%s@read_gap=2\n%s@read_gap=5\n", path, path));
  RUN_OK("parallel", "--will-cite", "--quote", SDCOSIM, "regress", path, "--shard", "{}/3",
         "--json", scratch("{}.json"), ":::", "1", "2", "3");
  REGRESS(0, "--merge", scratch("3.json"), scratch("1.json"), scratch("2.json"), "--json",
          scratch("all.json"));
  for (int i = 0; i < 5; i++)
    assert_contains(text_at(json_of(scratch("all.json")), formatted("items.%d.name", i)),
                    formatted("read_gap=%d", i + 1));
  REFUSED(2, "shard 2/3 is missing", "regress", "--merge", scratch("1.json"), scratch("3.json"));
  REFUSED(2, "given twice", "regress", "--merge", scratch("1.json"), scratch("1.json"));
  REGRESS(0, formatted("%s@read_gap=1", path), "--shard", "2/3", "--json", scratch("other.json"));
  REFUSED(2, "another regress", "regress", "--merge", scratch("1.json"), scratch("other.json"));
  REFUSED(2, "--shard takes I/N", "regress", path, "--shard", "0/3");
}

TEST(mistakes_are_found_before_anything_runs) {
  REFUSED(2, "no scenario matches \"nothing*\"", "regress", scenario("fine.ini", ""), "nothing*");
  REFUSED(2, "is an input", "regress", scratch("fine.ini"), "--junit", scratch("fine.ini"));
  REFUSED(2, "for another controller", "regress", scenario("spi.ini", "[run]\ncontroller = spi"),
          "--controller", "block");
  REFUSED(2, "a.ini:8: unknown key \"expect.exit\"; the nearest is expect.exit_code", "regress",
          scenario("a.ini", "[expect]\nexit = 0"));
  REFUSED(2, "b.ini:8: expect.elapsed", "regress", scenario("b.ini", "[expect]\nelapsed = 5ms"));
  REFUSED(2, "the nearest is command-while-busy", "regress",
          scenario("c.ini", "[expect]\nviolations = command-when-busy"));
  REFUSED(2, "d.ini:8: image.files", "regress", scenario("d.ini", "[image]\nfiles = absent"));
  REFUSED(2, "e.ini:8: card.read_gap", "regress",
          scenario("e.ini", "[matrix]\ncard.read_gap = 1, x"));
  REFUSED(2, "limit of 10000", "regress", scenario("f.ini", "[matrix]\ncard.seed = 1..9999999999"));
  REFUSED(2, "limit of 10000", "regress",
          scenario("g.ini", "[matrix]\ncard.seed = 1..200\ncard.read_gap = 1..200"));
  REFUSED(2, "needs a scenario with bench.workloads", "regress",
          scenario("h.ini", "[expect]\nkB_per_s = 1.."));
  REFUSED(2, "for a single run", "regress", scenario("i.ini", "[output]\nlog = x"));
  REFUSED(2, "either run.program or bench.workloads", "regress",
          scratch_text("j.ini", "[expect]\nexit_code = 0\n"));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(each_expectation_passes_when_true_and_fails_when_false),
      cmocka_unit_test(a_bench_scenario_checks_speed_and_time),
      cmocka_unit_test(a_failure_can_be_repeated_and_leaves_waves_at_the_moment),
      cmocka_unit_test(c_is_built_on_demand_with_each_define),
      cmocka_unit_test(firmware_output_stays_text_in_junit_and_tap),
      cmocka_unit_test(shards_share_the_cases_and_merge_into_one_report),
      cmocka_unit_test(mistakes_are_found_before_anything_runs),
  };
  return cmocka_run_group_tests_name("regress", tests, NULL, NULL);
}
