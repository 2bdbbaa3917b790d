/* The examples, built as a user would: by pkg-config, against a library that has been moved. */
#include <string.h>

#include "sim/util/strings.h"
#include "tests/support/support.h"

static const char *const *environment;

static const Process *run_in_scratch(int exit_code, const char *const *argv) {
  return run_expecting(exit_code,
                       (Command){.argv = argv, .folder = scratch(""), .environment = environment});
}

static const char *example(const char *name) {
  return formatted("%s/%s", built("share/sdcosim/examples/sdmodel"), name);
}

static const char *pkg_config(const char *question) {
  const char *answer = run_in_scratch(0, ARGV("pkg-config", question, "sdmodel"))->out;
  return formatted("%.*s", (int)strcspn(answer, "\n"), answer);
}

/* `words` is split at spaces, as a shell would. */
static void compile(const char *compiler, const char *source, const char *words) {
  Strings argv = {0};
  strings_add(&argv, compiler);
  strings_add(&argv, example(source));
  strings_split(&argv, words, " ");
  run_in_scratch(0, (const char *const *)argv.items);
  strings_free(&argv);
}

static int move_library(void **state) {
  (void)state;
  static const char *variables[] = {"PKG_CONFIG_PATH=moved/lib/pkgconfig", NULL,
                                    "MAKEFLAGS=", NULL};
  variables[1] = formatted("LD_LIBRARY_PATH=%s", scratch("moved/lib"));
  environment = variables;
  RUN_OK("mkdir", scratch("moved"));
  run_expecting(
      0,
      (Command){.argv = ARGV("cp", "-a", "--parents", "include/sdmodel.h", "include/sdm_systemc.h",
                             "lib/pkgconfig", "lib/libsdmodel.a", "lib/libsdmodel.so",
                             "lib/libsdmodel.so.0", "share/sdcosim/dpi", scratch("moved")),
                .folder = built("")});
  return 0;
}

TEST(the_c_example_reads_an_image_with_either_library) {
  char block[512] = {[510] = 0x55, [511] = (char)0xaa};
  scratch_bytes("card.img", block, sizeof block);
  for (int linked_statically = 0; linked_statically < 2; linked_statically++) {
    compile("gcc", "read_block.c",
            formatted("-Wall -Werror %s %s %s", pkg_config("--cflags"), pkg_config("--libs"),
                      linked_statically ? "-static" : ""));
    const char *out = run_in_scratch(0, ARGV("./a.out", "card.img"))->out;
    assert_contains(out, "CMD17 READ_SINGLE_BLOCK block 0\n");
    assert_string_equal(strstr(out, "block 0 ends"), "block 0 ends with 55 aa\n");
  }
  assert_contains(run_in_scratch(1, ARGV("./a.out", "none.img"))->err, "No such file");
}

TEST(the_library_has_no_variables_and_neither_prints_nor_exits) {
  Strings symbols = {0};
  strings_split(&symbols, RUN_OK("nm", "--format=sysv", built("lib/libsdmodel.a"))->out, "\n");
  for (size_t i = 0; i < symbols.count; i++) {
    const char *section = strrchr(symbols.items[i], '|');
    if (section &&
        (strstr(section, ".bss") || (strstr(section, ".data") && !strstr(section, ".ro"))))
      fail_msg("%s", symbols.items[i]);
  }
  strings_free(&symbols);
  const char *dynamic = RUN_OK("nm", "-D", built("lib/libsdmodel.so"))->out;
  assert_contains(dynamic, " T sdm_card_create");
  static const char *const unwanted[] = {"sdmi_",   " abort",  " exit", "assert",
                                         " printf", "fprintf", "puts",  "stderr"};
  for (size_t i = 0; i < COUNT_OF(unwanted); i++) assert_lacks(dynamic, unwanted[i]);
}

TEST(the_systemc_example_talks_to_its_card) {
  compile("g++", "platform.cpp",
          formatted("%s %s -lsystemc", pkg_config("--cflags"), pkg_config("--libs")));
  assert_contains(run_in_scratch(0, ARGV("./a.out"))->out,
                  "CMD0 answers 01\nCMD58 answers 01, OCR 00ff8000\n");
}

TEST(the_dpi_example_runs_two_cards) {
  compile(
      "verilator", "testbench.sv",
      formatted("--binary --top testbench --output-split 0 %s/sdm_card.sv -MAKEFLAGS OPT_FAST=-O0 "
                "-MAKEFLAGS OPT_GLOBAL=-O0 -LDFLAGS -L../moved/lib -LDFLAGS -lsdmodel",
                pkg_config("--variable=dpidir")));
  const char *out = run_in_scratch(0, ARGV("obj_dir/Vtestbench"))->out;
  assert_contains(out, "R1 0x01 idle, then 0x000001aa\n");
  assert_contains(out, "command-gap: CMD8 came 8 clocks after a response; the card needs 64.");
  assert_contains(out,
                  "the answers to CMD8 are 01000001aa and 7fffffffff\nrules broken: 0 and 1\n");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_c_example_reads_an_image_with_either_library),
      cmocka_unit_test(the_library_has_no_variables_and_neither_prints_nor_exits),
      cmocka_unit_test(the_systemc_example_talks_to_its_card),
      cmocka_unit_test(the_dpi_example_runs_two_cards),
  };
  return cmocka_run_group_tests_name("libsdmodel for other testbenches", tests, move_library, NULL);
}
