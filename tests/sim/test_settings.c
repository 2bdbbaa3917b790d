/* Keys, from flags and from files as people save them. */
#include "tests/sim/cli.h"

static const char clean[] =
    "[card]\nprofile = ideal\ncapacity = 4GB\nwrite_busy = 250us\nread_gap = 16\n";

static uint64_t cycles_with(const char *profile) {
  CLI(0, "run", BLOCKIO, "--engine", "fast", "--card", profile, "--json", scratch("out.json"));
  return number_at(json_of(scratch("out.json")), "cycles");
}

static const char *utf16(const char *name, const char *text, const char *mark, bool big_endian) {
  size_t length = strlen(mark);
  char wide[1024] = {0};
  memcpy(wide, mark, length + 1);
  for (; *text; text++, length += 2) wide[length + big_endian] = *text;
  return scratch_bytes(name, wide, length);
}

TEST(a_profile_reads_the_same_however_it_was_saved) {
  uint64_t expected = cycles_with(scratch_text("clean.ini", clean));
  assert_int_not_equal(expected, cycles_with("IDEAL"));
  const char *variants[] = {
      scratch_text("bom crlf.ini",
                   "\xef\xbb\xbf[card]\r\nprofile = ideal\r\nwrite_busy = 250us\r\nread_gap = 16"),
      scratch_text("cr.ini", "[card]\rprofile = ideal\rwrite_busy = 250us\rread_gap = 16\r"),
      scratch_text("loose.ini", "# mine\n\n[ Card ]\n  Profile=Ideal ; base\n\tWRITE-BUSY :  "
                                "0.25\xc2\xa0MS # slow\n  Read Gap = \"0x10\"\n"),
      scratch_text("dotted.ini",
                   "card.profile = ideal\ncard.write_busy = 250 \xc2\xb5s\ncard.read_gap = 16\n"),
      utf16("le.ini", clean, "\xff\xfe", false),
      utf16("be.ini", clean, "\xfe\xff", true),
      utf16("unmarked.ini", clean, "", false),
  };
  for (size_t i = 0; i < COUNT_OF(variants); i++)
    assert_int_equal(cycles_with(variants[i]), expected);
}

TEST(set_overrides_the_profile_wherever_it_stands) {
  CLI(0, "run", BLOCKIO, "--set", "card.write_busy=0", "--set", "Card.Read_Gap = 1", "--engine",
      "fast", "--card", scratch_text("clean.ini", clean), "--json", scratch("set.json"));
  assert_int_equal(number_at(json_of(scratch("set.json")), "cycles"), cycles_with("ideal"));
}

TEST(a_mistake_names_file_line_and_the_nearest_key) {
  REFUSED(125, "typo.ini:3: unknown key \"card.write_bussy\"; the nearest is card.write_busy",
          "run", BLOCKIO, "--card", scratch_text("typo.ini", "[card]\n\nwrite_bussy = 1ms\n"));
  REFUSED(125, "unit.ini:2: card.write_busy", "run", BLOCKIO, "--card",
          scratch_text("unit.ini", "[card]\nwrite_busy = 5\n"));
  REFUSED(125, "syntax.ini:2: expected", "run", BLOCKIO, "--card",
          scratch_text("syntax.ini", "[card]\nquick\n"));
  REFUSED(125, "does not belong", "run", BLOCKIO, "--card",
          scratch_text("other.ini", "[bench]\nsize = 1MB\n"));
  REFUSED(125, "not a text file", "run", BLOCKIO, "--card", BLOCKIO);
  REFUSED(2, "the nearest is bench.clkdiv", "bench", "--set", "card.clkdiv=2");
  REFUSED(2, "the nearest is fault.mine.kind", "bench", "--set", "fault.mine.knid=removal");
  REFUSED(2, "KEY=VALUE", "bench", "--set", "card.kind");
  REFUSED(2, "sandisk-ultra-16g", "bench", "--card", "sandisk");
  REFUSED(2, "not one of rtl|systemc|fast|lockstep", "bench", "--engine", "quick");
  REFUSED(2, "bench.clkdiv", "bench", "--clkdiv", "0");
  REFUSED(2, "bench.size", "bench", "--size", "-1");
}

TEST(input_past_a_limit_is_refused) {
  REFUSED(125, "larger than the limit", "run", BLOCKIO, "--card", "/dev/zero");
  REFUSED(125, "long.ini:2: the line is longer", "run", BLOCKIO, "--card",
          scratch_text("long.ini", formatted("[card]\nkind = %5000s\n", "sdhc")));
}

TEST(the_manual_has_every_key) {
  const char *manual =
      formatted("%s%s", contents_of("docs/commands.md", NULL), contents_of("docs/card.md", NULL));
  char *listing = CLI(0, "keys")->out;
  size_t count = 0;
  for (const char *line; (line = strsep(&listing, "\n"));) {
    if (!*line || *line == ' ') continue;
    const char *key = formatted("%.*s", (int)strcspn(line, " "), line);
    assert_contains(manual, formatted("%s`", strrchr(key, '.') + 1));
    count++;
  }
  assert_true(count > 100);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_profile_reads_the_same_however_it_was_saved),
      cmocka_unit_test(set_overrides_the_profile_wherever_it_stands),
      cmocka_unit_test(a_mistake_names_file_line_and_the_nearest_key),
      cmocka_unit_test(input_past_a_limit_is_refused),
      cmocka_unit_test(the_manual_has_every_key),
  };
  return cmocka_run_group_tests_name("settings", tests, NULL, NULL);
}
