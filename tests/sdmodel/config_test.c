/* Quantities, keys and profiles. */
#include <string.h>

#include "sim/util/strings.h"
#include "tests/sdmodel/host.h"

typedef bool Parser(const char *text, uint64_t *value, SdmError *error);

TEST(quantities_are_read_as_people_write_them) {
  static const struct {
    Parser *parse;
    const char *text;
    uint64_t value;
  } cases[] = {{sdm_parse_integer, " 0X1f ", 31},
               {sdm_parse_integer, "010", 10},
               {sdm_parse_integer, "1_000", 1000},
               {sdm_parse_integer, "18446744073709551615", UINT64_MAX},
               {sdm_parse_time, "1.2 ms", 1200 * SDM_US},
               {sdm_parse_time, "250US", 250 * SDM_US},
               {sdm_parse_time, "3 \xc2\xb5s", 3 * SDM_US},
               {sdm_parse_time, "3\xc2\xa0ms", 3 * SDM_MS},
               {sdm_parse_time, ".5s", 500 * SDM_MS},
               {sdm_parse_time, "1.5e-3 s", 1500 * SDM_US},
               {sdm_parse_time, "0.3333333333333333333333333 ns", 333},
               {sdm_parse_time, "0", 0},
               {sdm_parse_time, "Forever", SDM_NEVER},
               {sdm_parse_frequency, "31.25 mhz", 31250000},
               {sdm_parse_frequency, "400000", 400000},
               {sdm_parse_frequency, "25E6", 25000000},
               {sdm_parse_size, "1.5 MB", 1500000},
               {sdm_parse_size, "4kib", 4096},
               {sdm_parse_size, "0x200", 512},
               {sdm_parse_size, "2TB", 2000000000000},
               {sdm_parse_chance, "5 %", SDM_CERTAIN / 20},
               {sdm_parse_chance, "1e-3", SDM_CERTAIN / 1000}};
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    uint64_t value;
    SdmError error;
    if (!cases[i].parse(cases[i].text, &value, &error)) fail_msg("%s", error.text);
    assert_int_equal(value, cases[i].value);
  }
}

TEST(doubtful_quantities_are_refused) {
  static const struct {
    Parser *parse;
    const char *text;
  } cases[] = {{sdm_parse_integer, ""},     {sdm_parse_integer, "-1"},
               {sdm_parse_integer, "1.5"},  {sdm_parse_integer, "18446744073709551616"},
               {sdm_parse_integer, "0x"},   {sdm_parse_integer, "1 2"},
               {sdm_parse_integer, "1e99"}, {sdm_parse_integer, "1e"},
               {sdm_parse_time, "250"},     {sdm_parse_time, "1,5 ms"},
               {sdm_parse_time, "ms"},      {sdm_parse_time, "99999999999 s"},
               {sdm_parse_size, "0.1KiB"},  {sdm_parse_size, "1 MHz"},
               {sdm_parse_chance, "101%"},  {sdm_parse_frequency, "5 ms"}};
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    uint64_t value = 7;
    SdmError error;
    if (cases[i].parse(cases[i].text, &value, &error)) fail_msg("took '%s'", cases[i].text);
    assert_contains(error.text, formatted("'%s'", cases[i].text));
    assert_int_equal(value, 7);
  }
}

TEST(times_are_written_briefly) {
  assert_string_equal(sdm_format_time(1207 * SDM_US).text, "1.207 ms");
  assert_string_equal(sdm_format_time(100 * SDM_S).text, "100 s");
  assert_string_equal(sdm_format_time(12500).text, "12.5 ns");
  assert_string_equal(sdm_format_time(SDM_NEVER).text, "forever");
}

TEST(every_key_takes_its_initial_value_and_is_in_the_manual) {
  const char *manual = contents_of("docs/card.md", NULL);
  SdmConfig *config = sdm_config_create();
  for (size_t i = 0; sdm_key(i); i++) {
    const SdmKey *key = sdm_key(i);
    assert_ptr_equal(sdm_key_named(key->name), key);
    assert_true(!*key->initial || sdm_config_set(config, key->name, key->initial, NULL));
    assert_contains(manual, formatted("%s`", strrchr(key->name, '.') + 1));
  }
  for (size_t i = 0; sdm_rule_name(i); i++)
    assert_contains(manual, formatted("`%s`", sdm_rule_name(i)));
  assert_true(sdm_config_set(config, " Card.Write-Busy ", " 1.2 MS ", NULL));
  assert_true(sdm_config_set(config, "FAULT.My Cut.Kind", "Power_Cut", NULL));
  assert_true(sdm_config_set(config, "fault.my cut.nth", "3", NULL));
  assert_true(sdm_config_check(config, NULL));
  sdm_config_destroy(config);
}

TEST(a_bad_value_names_its_key) {
  static const char *const cases[][3] = {
      {"card.knid", "mmc", "there is no key 'card.knid'"},
      {"fault.kind", "removal", "there is no key"},
      {"fault. .kind", "removal", "a fault's label has 1 to 47 characters"},
      {"card.kind", "sd", "card.kind: 'sd' is not one of mmc, sdv1, sdsc, sdhc, sdxc"},
      {"card.response_gap", "65", "card.response_gap: '65' is more than 64"},
      {"card.output_delay", "2us", "is more than 1 us"},
      {"card.csd", "400e", "32 hexadecimal digits"},
      {"card.multi_block", "maybe", "neither yes nor no"},
      {"monitor.ignore", "end-bit, gap", "'gap' is not one of startup-clocks"},
      {"fault.f.block", "9-3", "a range such as"},
      {"fault.f.command", "CMD64", "is not a command"},
      {"fault.f.times", "0", "nor always"}};
  SdmConfig *config = sdm_config_create();
  SdmError error;
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    assert_false(sdm_config_set(config, cases[i][0], cases[i][1], &error));
    assert_contains(error.text, cases[i][2]);
  }
  assert_true(sdm_config_check(config, NULL));
  for (int i = 0; i <= SDM_MAX_FAULTS; i++)
    assert_int_equal(sdm_config_set(config, formatted("fault.%d.nth", i), "1", &error),
                     i < SDM_MAX_FAULTS);
  assert_contains(error.text, "at most 32 faults");
  assert_false(sdm_config_load_profile(config, "sandisk", &error));
  assert_contains(error.text, "sandisk-ultra-16g");
  sdm_config_destroy(config);
}

TEST(keys_that_disagree_are_refused) {
  static const char *const cases[][2] = {
      {"fault.f.nth=1", "fault.f: it has no kind"},
      {"fault.f.kind=removal", "removal needs a trigger"},
      {"fault.f.kind=no-answer fault.f.outcome=torn", "no-answer has no use for the key outcome"},
      {"fault.f.kind=read-error fault.f.on=write", "read-error cannot happen on write"},
      {"fault.f.kind=refuse-write fault.f.command=17", "can never meet CMD17"},
      {"fault.f.kind=removal fault.f.time=1s fault.f.times=2", "fires once"},
      {"fault.f.kind=bad-block", "needs a block"},
      {"fault.f.kind=long-busy", "needs a duration"},
      {"write_stall_every=5", "card.write_stall_max must be"},
      {"kind=sdsc capacity=5GB", "holds at most 4294967296 bytes"},
      {"capacity=2TiB", "holds at most 2198889037824 bytes"},
      {"csd=005E00325F5983D2EDB77F8F964000F7", "card.csd has layout 1"}};
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    SdmError error;
    SdmConfig *config = config_of(cases[i][0]);
    assert_false(sdm_config_check(config, &error));
    assert_contains(error.text, cases[i][1]);
    sdm_config_destroy(config);
  }
}

TEST(an_image_too_large_for_the_card_is_refused) {
  static const char *const cases[][2] = {
      {"kind=mmc", "set card.kind to sdhc"},
      {"csd=400E00325B590001DCFF7F800A4040F1", "card.csd fixes the size at 64021856256 bytes"}};
  SdmStorage *storage = sdm_storage_create(UINT64_C(100) << 30, NULL);
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    SdmError error;
    SdmConfig *config = config_of(cases[i][0]);
    assert_null(sdm_card_create(config, storage, &error));
    assert_contains(error.text, cases[i][1]);
    sdm_config_destroy(config);
  }
  sdm_storage_destroy(storage);
}

TEST(every_value_of_a_profile_says_where_it_comes_from) {
  for (size_t i = 0; sdm_profile_name(i); i++) {
    Strings lines = {0};
    strings_split(
        &lines, contents_of(formatted("sdmodel/profiles/%s.ini", sdm_profile_name(i)), NULL), "\n");
    for (size_t j = 0; j < lines.count; j++) {
      const char *line = lines.items[j];
      if (*line != ';' && *line != '[' && !strstr(line, "; measured") && !strstr(line, "; fitted"))
        assert_contains(line, "; assumed");
    }
    strings_free(&lines);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(quantities_are_read_as_people_write_them),
      cmocka_unit_test(doubtful_quantities_are_refused),
      cmocka_unit_test(times_are_written_briefly),
      cmocka_unit_test(every_key_takes_its_initial_value_and_is_in_the_manual),
      cmocka_unit_test(a_bad_value_names_its_key),
      cmocka_unit_test(keys_that_disagree_are_refused),
      cmocka_unit_test(an_image_too_large_for_the_card_is_refused),
      cmocka_unit_test(every_value_of_a_profile_says_where_it_comes_from),
  };
  return cmocka_run_group_tests_name("card configuration", tests, NULL, NULL);
}
