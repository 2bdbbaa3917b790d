/* sdcosim sweep and its reports. */
#include "tests/sim/cli.h"

#define SLOW_CARD "--set", "card.max_clock=15MHz", "--set", "card.high_speed=no"
#define SWEEP(exit_code, ...) CLI(exit_code, "sweep", QUICK_CARD, "--size", "8KiB", __VA_ARGS__)

static const char *last_line(const char *text) {
  const char *line = text + strlen(text) - 1;
  while (line > text && line[-1] != '\n') line--;
  return line;
}

TEST(the_answer_is_the_quickest_setting_that_broke_no_rule) {
  const char *out = SWEEP(0, "--clkdiv", "1..4", "--chunk", "512,4KiB", SLOW_CARD, "--json",
                          scratch("sweep.json"), "--csv", scratch("sweep.csv"))
                        ->out;
  assert_contains(last_line(out), "broke no rule: clkdiv=3 chunk=4KiB");
  assert_int_equal(count_of(out, "broke a rule"), 4);
  assert_int_equal(count_of(contents_of(scratch("sweep.csv"), NULL), "\n"), 1 + 8 * 2);

  json_t *item = json_at(json_of(scratch("sweep.json")), "items.5");
  RUN_OK("sh", "-c",
         formatted("PATH='%s':$PATH; %s --json '%s'", built("bin"), text_at(item, "command"),
                   scratch("one.json")));
  assert_true(
      json_equal(json_at(item, "bench.results"), json_at(json_of(scratch("one.json")), "results")));
  assert_contains(last_line(SWEEP(1, "--clkdiv", "1,2", SLOW_CARD)->out), "no rule: none");
}

TEST(the_page_stands_alone_and_keeps_names_as_text) {
  const char *profile = scratch_text("<script>`x`'\"&.ini", "[card]\nprofile = ideal\n"),
             *page = scratch("report.html");
  const Process *run = SWEEP(0, "disk-write", "--card", formatted("ideal,%s", profile), "--clkdiv",
                             "2,4", "--set", "card.read_access=1ms,3s", "--set", "image.fat=none",
                             "--html", page, "--csv", scratch("names.csv"));
  assert_string_equal(run->err, "");
  const char *html = contents_of(page, NULL);
  assert_lacks(html, "<script");
  assert_lacks(html, "src=");
  assert_contains(html, "&#60;script&#62;");
  assert_int_equal(count_of(html, "<svg"), 2);
  assert_int_equal(count_of(html, "<td class=\"pass\">pass</td><td class=\"fail\">fail</td>"), 4);
  assert_contains(contents_of(scratch("names.csv"), NULL), "<script>`x`'\"\"&.ini\",");
}

TEST(probes_find_the_timeouts) {
  const char *out =
      RUN_OK(SDCOSIM, "sweep", QUICK_CARD, "--size", "8KiB", "--clkdiv", "2", "--timeouts")->out;
  const char *row = strstr(strstr(out, "card.write_busy"), "clkdiv=2");
  assert_non_null(row);
  assert_int_equal(strncmp(row, "clkdiv=2   pass   pass   pass", 29), 0);
  assert_contains(row, "fail\n");
}

TEST(shards_merge_into_the_whole) {
  const char *whole = SWEEP(0, "--clkdiv", "2..4", "--csv", "-")->out;
  SWEEP(0, "--clkdiv", "2..4", "--shard", "1/2", "--json", scratch("1.json"));
  SWEEP(0, "--clkdiv", "2..4", "--shard", "2/2", "--json", scratch("2.json"));
  assert_string_equal(
      CLI(0, "sweep", "--merge", scratch("2.json"), scratch("1.json"), "--csv", "-")->out, whole);

  json_t *interrupted = json_load_file(scratch("1.json"), 0, NULL);
  json_array_remove(json_object_get(interrupted, "items"), 1);
  json_dump_file(interrupted, scratch("1.json"), 0);
  json_decref(interrupted);
  REFUSED(2, "only 1 of its 2 runs", "sweep", "--merge", scratch("1.json"), scratch("2.json"));
}

TEST(the_thesis_experiments_stand_beside_the_published_times) {
  const char *out = RUN_OK("scripts/thesis/thesis.sh", SDCOSIM, scratch("thesis"), "2")->out;
  assert_int_equal(count_of(out, "\nTable 2"), 8);
  assert_int_equal(count_of(out, "\n     2 "), 8);
  assert_contains(out, "\n     2     12.850 ");
  assert_lacks(out, " 0.000");
  RUN_OK("xmllint", "--noout", scratch("thesis/thesis.svg"));
}

TEST(bad_input_is_refused_before_anything_runs) {
  REFUSED(2, "bench.clkdiv", "sweep", "--clkdiv", "2,0");
  REFUSED(2, "limit of 10000", "sweep", "--clkdiv", "1..200", "--seed", "1..200");
  REFUSED(2, "the nearest is card.write_busy", "sweep", "--set", "card.writebusy=1ms,2ms");
  REFUSED(2, "cannot write", "sweep", "--html", scratch("no/report.html"));
  REFUSED(2, "-j takes", "sweep", "-j", "0");
  const char *card = scratch_text("card.ini", "[card]\nkind = sdsc\n"), *out = scratch("out");
  REFUSED(2, "is an input", "sweep", "--card", formatted("ideal,%s", card), "--csv", card);
  REFUSED(2, "is an input", "sweep", "--config", card, "--json", card);
  REFUSED(2, "is being merged", "sweep", "--merge", card, "--html", card);
  REFUSED(2, "two outputs", "sweep", "--csv", out, "--html", out);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_answer_is_the_quickest_setting_that_broke_no_rule),
      cmocka_unit_test(the_page_stands_alone_and_keeps_names_as_text),
      cmocka_unit_test(probes_find_the_timeouts),
      cmocka_unit_test(shards_merge_into_the_whole),
      cmocka_unit_test(the_thesis_experiments_stand_beside_the_published_times),
      cmocka_unit_test(bad_input_is_refused_before_anything_runs),
  };
  return cmocka_run_group_tests_name("sweep", tests, NULL, NULL);
}
