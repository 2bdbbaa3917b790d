/* Every engine reproduces what the original hardware printed, cycle counts included. */
#include <glob.h>

#include "tests/sim/cli.h"

#define REFERENCE_PROGRAMS 27

static void check_engine(const char *engine) {
  glob_t found;
  assert_int_equal(glob("tests/reference/*.elf", 0, NULL, &found), 0);
  assert_int_equal(found.gl_pathc, REFERENCE_PROGRAMS);
  for (size_t i = 0; i < found.gl_pathc; i++) {
    const char *elf = found.gl_pathv[i], *card = strcmp(elf, BLOCKIO) == 0 ? "ideal" : "none";
    const char *expected = formatted("%.*s.expected", (int)(strlen(elf) - strlen(".elf")), elf);
    const Process *run =
        RUN_OK(SDCOSIM, "run", elf, "--engine", engine, "--card", card, "--max-cycles", "20000000");
    if (strcmp(run->out, contents_of(expected, NULL)) != 0)
      fail_msg("%s on %s printed\n%s", elf, engine, run->out);
  }
  globfree(&found);
}

TEST(rtl_is_cycle_exact) { check_engine("rtl"); }
TEST(systemc_is_cycle_exact) { check_engine("systemc"); }
TEST(fast_is_cycle_exact) { check_engine("fast"); }

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(rtl_is_cycle_exact),
      cmocka_unit_test(systemc_is_cycle_exact),
      cmocka_unit_test(fast_is_cycle_exact),
  };
  return cmocka_run_group_tests_name("reference", tests, NULL, NULL);
}
