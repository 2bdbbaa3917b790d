/* Compiles whole programs in each of patcc's modes and runs them. */
#include "tests/compiler/running.h"

#include <stdlib.h>
#include <string.h>

static const char *const modes[][2] = {{"-O0", "-msingle-issue"},
                                       {"-O2", "-msingle-issue"},
                                       {"-Os", "-msingle-issue"},
                                       {"-O2", "-mdual-issue"}};
enum { MODES = sizeof modes / sizeof *modes };

/* The last build stays behind as program.elf. */
static void assert_prints_in_all_modes(const char *source, const char *output, int exit_code) {
  const char *elf = scratch("program.elf");
  for (int mode = 0; mode < MODES; mode++) {
    RUN_OK(PATCC, modes[mode][0], modes[mode][1], "-o", elf, source);
    const Process *run = run_on("fast", elf);
    if (strcmp(run->out, output) != 0 || run->exit_code != exit_code)
      fail_msg("%s %s %s: exit code %d and\n%s%s\ninstead of %d and\n%s", source, modes[mode][0],
               modes[mode][1], run->exit_code, run->out, run->err, exit_code, output);
  }
}

/* The sanitizer shows that the program itself is well defined. */
static void matches_the_host(void **state) {
  const char *source = formatted("tests/compiler/portable/%s.c", (const char *)*state);
  RUN_OK("gcc", "-w", "-fsigned-char", "-ffp-contract=off", "-fsanitize=undefined", "-o",
         scratch("host"), source, "-lm");
  const Process *host = RUN(scratch("host"));
  assert_string_equal(host->err, "");
  assert_true(host->out_length > 0);
  assert_prints_in_all_modes(source, host->out, host->exit_code);
}

static void passes_its_own_checks(void **state) {
  assert_prints_in_all_modes(formatted("tests/compiler/patmos/%s.c", (const char *)*state),
                             "passed\n", 0);
  assert_string_equal(run_on("rtl", scratch("program.elf"))->out, "passed\n");
}

/* Of each line "name result cycles", keeps the first `fields`. */
static const char *without_cycles(const char *text, int fields) {
  const char *kept = "";
  for (const char *end; (end = strchr(text, '\n')); text = end + 1) {
    const char *cut = text;
    for (int i = 0; i < fields; i++) cut += 1 + strcspn(cut + 1, " \n");
    kept = formatted("%s%.*s\n", kept, (int)(cut - text), text);
  }
  return kept;
}

static void assert_reference(const char *name, int fields, int first_mode) {
  const char *expected = contents_of(formatted("tests/reference/%s.expected", name), NULL);
  const char *elf = scratch("reference.elf");
  for (int mode = first_mode; mode < MODES; mode++) {
    RUN_OK(PATCC, modes[mode][0], modes[mode][1], "-nostdlib", "-o", elf, "tests/reference/start.c",
           formatted("tests/reference/%s.c", name));
    const Process *run = RUN_OK(SDCOSIM, "run", elf, "--engine", "fast", "--card", "ideal",
                                "--max-cycles", "50000000");
    assert_string_equal(without_cycles(run->out, fields), without_cycles(expected, fields));
    if (strcmp(name, "traps") == 0) assert_contains(run->out, "deadline777 00000309 ");
  }
}

TEST(reference_programs_give_their_results) {
  assert_reference("storage", 2, 0);
  assert_reference("language", 2, 0);
  assert_reference("blockio", 2, MODES - 1);
  assert_reference("traps", 1, 0); /* its results are themselves times */
}

TEST(a_program_that_dies_says_why) {
  const char *elf = build("#include <machine/patmos.h>\n"
                          "int main(void) { return *(volatile _IODEV int *)0xf0040000; }");
  const Process *run = run_on("fast", elf);
  assert_contains(run->out, "Aborting: exception 0x01 at 0x2");
  assert_int_equal(run->exit_code, 134);

  run = run_on(
      "fast", build("#include <assert.h>\nint main(int argc, char **argv) { assert(argc == 5); }"));
  assert_contains(run->out, "assertion \"argc == 5\" failed");
  assert_int_equal(run->exit_code, 134);
}

TEST(files_go_to_the_library_that_offers_them) {
  const char *elf = build(
      "#include <errno.h>\n#include <machine/files.h>\n#include <stdio.h>\n#include <unistd.h>\n"
      "static int on_open(const char *path, int flags) { return path[0] == 'a' ? 7 : -1; }\n"
      "static int on_write(int fd, const void *p, size_t n) { return write(fd - 6, p, n); }\n"
      "static int on_unlink(const char *path) { errno = EISDIR; return -1; }\n"
      "static int on_rmdir(const char *path) { return 0; }\n"
      "const PatmosFileSystem __patmos_file_system = {\n"
      "    .open = on_open, .write = on_write, .unlink = on_unlink, .rmdir = on_rmdir};\n"
      "int main(void) {\n"
      "  fputs(\"flushed at exit\", fopen(\"a\", \"w\"));\n"
      "  return !fopen(\"b\", \"w\") && !remove(\"c\") && rename(\"a\", \"b\") && errno == "
      "ENOSYS;\n"
      "}");
  const Process *run = run_on("fast", elf);
  assert_string_equal(run->out, "flushed at exit");
  assert_int_equal(run->exit_code, 1);
}

TEST(standard_input_comes_from_the_uart) {
  const char *elf = build("#include <stdio.h>\n"
                          "int main(void) { char line[9]; fputs(fgets(line, 9, stdin), stdout); }");
  const Process *run = RUN_OK(SDCOSIM, "run", elf, "--engine", "fast", "--max-cycles", "9000000",
                              "--input", scratch_text("typed", "one\ntwo\n"));
  assert_string_equal(run->out, "one\n");
}

#define PROGRAM(function, program)                                                                 \
  { .name = #function ": " program, .test_func = (function), .initial_state = (program) }

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      PROGRAM(matches_the_host, "integers"),
      PROGRAM(matches_the_host, "floats"),
      PROGRAM(matches_the_host, "aggregates"),
      PROGRAM(matches_the_host, "frames"),
      PROGRAM(matches_the_host, "control"),
      PROGRAM(matches_the_host, "memory"),
      PROGRAM(matches_the_host, "library"),
      PROGRAM(passes_its_own_checks, "abi"),
      PROGRAM(passes_its_own_checks, "inline_assembly"),
      PROGRAM(passes_its_own_checks, "interrupts"),
      PROGRAM(passes_its_own_checks, "machine"),
      cmocka_unit_test(reference_programs_give_their_results),
      cmocka_unit_test(a_program_that_dies_says_why),
      cmocka_unit_test(files_go_to_the_library_that_offers_them),
      cmocka_unit_test(standard_input_comes_from_the_uart),
  };
  if (argc > 1) cmocka_set_test_filter(argv[1]);
  return cmocka_run_group_tests(tests, NULL, NULL);
}
