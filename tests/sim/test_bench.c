/* sdcosim bench: its figures add up, and wrong data or a drop in speed fails it. */
#include <math.h>
#include <unistd.h>

#include "tests/sim/cli.h"

#define BENCH(exit_code, ...)                                                                      \
  (CLI(exit_code, "bench", "--json", scratch("bench.json"), __VA_ARGS__),                          \
   json_of(scratch("bench.json")))

TEST(every_workload_is_measured_and_verified) {
  static const char *const names[] = {"file-read",  "create",     "disk-read",  "delete",
                                      "file-write", "disk-write", "delete-many"};
  json_t *json = BENCH(0, "--engine", "fast", "--strict", "--size", "64KiB", "--count", "5",
                       names[0], names[1], names[2], names[3], names[4], names[5], names[6]);
  assert_int_equal(json_array_size(json_at(json, "results")), COUNT_OF(names));
  double cycles = 0;
  for (size_t i = 0; i < COUNT_OF(names); i++) {
    json_t *result = json_at(json, formatted("results.%zu", i));
    assert_string_equal(text_at(result, "workload"), names[i]);
    assert_true(json_is_true(json_at(result, "verified")));
    double seconds = number_at(result, "cycles") / 80e6;
    cycles += number_at(result, "cycles");
    /* The monitor's account of the time is independent of the firmware's clock. */
    double seen = number_at(result, "time_split.payload") +
                  number_at(result, "time_split.overhead") +
                  number_at(result, "time_split.latency") + number_at(result, "time_split.idle");
    assert_true(fabs(seen - seconds) < 20e-6);
    if (!strchr(names[i], '-') || strstr(names[i], "many")) continue;
    assert_int_equal(number_at(result, "bytes"), 65536);
    assert_in_range(number_at(result, "latency.calls"), 128, 130); /* with the open and the close */
    assert_true(fabs(number_at(result, "kB_per_s") - 65.536 / seconds) < 1e-6);
    assert_true(number_at(result, "time_split.payload") >= 65536 * 32 / 80e6 * 0.999);
  }
  assert_true(number_at(json, "cycles") > cycles && number_at(json, "host_seconds") > 0);
}

TEST(the_engines_give_one_answer) {
  static const char *const engines[] = {"fast", "rtl", "systemc", "lockstep"};
  json_t *first = NULL;
  for (size_t i = 0; i < COUNT_OF(engines); i++) {
    const char *image = scratch(formatted("%zu.img", i));
    RUN_OK(SDCOSIM, "bench", "file-write", "file-read", "--size", "5000", "--chunk", "700",
           "--engine", engines[i], "--set", "card.init_time=2ms", "--set", "card.capacity=64MiB",
           "--save-image", image, "--json", scratch("engine.json"));
    json_t *json = json_of(scratch("engine.json"));
    json_object_del(json, "engine");
    json_object_del(json, "host_seconds");
    if (!first) first = json;
    assert_true(json_equal(json, first));
    RUN_OK("cmp", image, scratch("0.img"));
  }
  CLI(0, "image", "check", scratch("0.img"));
}

TEST(wrong_data_fails_the_bench) {
  json_t *json =
      BENCH(1, "disk-read", QUICKLY, "--size", "16KiB", "--crc", "no", "--set", "image.fat=none",
            "--set", "fault.f.kind=flip-read", "--set", "fault.f.nth=20");
  assert_false(json_is_true(json_at(json, "results.0.verified")));
  json = BENCH(1, "disk-write", QUICKLY, "--size", "16KiB", "--set", "image.fat=none", "--set",
               "fault.f.kind=lost-write", "--set", "fault.f.nth=20");
  assert_false(json_is_true(json_at(json, "results.0.verified")));
  assert_contains(CLI(1, "bench", "--engine", "fast", "--card", "none")->err, "start-up");
}

TEST(a_baseline_catches_a_drop) {
  const char *baseline = scratch("baseline.json");
  CLI(0, "bench", "file-read", "create", QUICKLY, "--size", "16kB", "--count", "2", "--clkdiv", "3",
      "--json", baseline);
#define AGAINST(exit_code, ...)                                                                    \
  CLI(exit_code, "bench", "file-read", "create", QUICKLY, "--size", "16kB", "--count", "2",        \
      "--baseline", baseline, __VA_ARGS__)
  AGAINST(0, "--clkdiv", "3", "--tolerance", "0");
  assert_true(AGAINST(0, "--clkdiv", "2", "--json", "-")->out[0] == '{');
  assert_int_equal(count_of(AGAINST(1, "--clkdiv", "4")->out, "DROPPED"), 2);
  AGAINST(0, "--clkdiv", "4", "--tolerance", "30%");
  REFUSED(2, "no result for these workloads", "bench", "disk-read", "--baseline", baseline);
  REFUSED(2, "would overwrite", "bench", "--baseline", baseline, "--json", baseline);
  REFUSED(2, "not JSON", "bench", "--baseline", "Makefile");
}

TEST(bad_input_is_refused) {
  REFUSED(2, "unknown workload", "bench", "file-raed");
  REFUSED(2, "not the bench application", "bench", "--program", BLOCKIO);
  const char *image = scratch_text("blank.img", "");
  assert_int_equal(truncate(image, 1 << 20), 0);
  REFUSED(2, "no FAT volume", "bench", "file-read", "--image", image);
  REFUSED(2, "more than the volume holds", "bench", "file-write", QUICKLY, "--size", "4000MB");
  REFUSED(2, "chunk", "bench", "file-read", QUICKLY, "--chunk", "64MB", "--size", "64MB");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_workload_is_measured_and_verified),
      cmocka_unit_test(the_engines_give_one_answer),
      cmocka_unit_test(wrong_data_fails_the_bench),
      cmocka_unit_test(a_baseline_catches_a_drop),
      cmocka_unit_test(bad_input_is_refused),
  };
  return cmocka_run_group_tests_name("bench", tests, NULL, NULL);
}
