/* sdcosim run: its exit codes, its outputs, and what it refuses. */
#include <elf.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/sim/cli.h"

#define NO_CARD "--engine", "fast", "--card", "none"

static const char *const engines[] = {"rtl", "systemc", "fast", "lockstep"};

TEST(exits_with_the_programs_code_and_prints_only_the_uart) {
  const char *source =
      scratch_text("my app.c", "#include <stdio.h>\nint main(void) { puts(\"hi\"); return 42; }\n");
  const char *path = scratch("run.json");
  const Process *run = CLI(42, "run", source, NO_CARD, "--json", path);
  assert_string_equal(run->out, "hi\n");
  assert_string_equal(run->err, "");
  json_t *json = json_of(path);
  assert_int_equal(number_at(json, "exit_code"), 42);
  assert_true(number_at(json, "cycles") > 100 && number_at(json, "host_seconds") > 0);
  assert_true(json_is_array(json_at(json, "violations")));
  const char *broken = scratch_text("broken.c", "int main(void) {\n  return x;\n}\n");
  assert_contains(CLI(125, "run", broken)->err, "broken.c:2:10: error: ");
}

TEST(a_limit_says_where_the_run_was) {
  const char *path = scratch("limit.json");
  for (size_t i = 0; i < COUNT_OF(engines); i++) {
    const Process *run = RUN_EXPECT(124, SDCOSIM, "run", BLOCKIO, QUICK_CARD, "--engine",
                                    engines[i], "--max-cycles", "200000", "--json", path);
    assert_contains(run->err, "limit of 200,000 cycles");
    assert_contains(run->err, "was in write_blocks+");
    assert_contains(run->err, "The card was receiving");
    assert_int_equal(number_at(json_of(path), "cycles"), 200000);
  }
  CLI(124, "run", BLOCKIO, QUICKLY, "--max-time", "1 ms", "--json", path);
  assert_int_equal(number_at(json_of(path), "cycles"), 80000);
}

TEST(an_exception_is_placed_in_its_function) {
  const char *elf = firmware(
      "illegal", "__attribute__((noinline)) void poke(void) {\n"
                 "  *(volatile __attribute__((address_space(1))) int *)0xf0050000 = 1;\n}\n"
                 "int main(void) { poke(); return 0; }\n");
  const Process *run = RUN(SANITIZED, "run", elf, NO_CARD);
  assert_int_not_equal(run->exit_code, 0);
  assert_contains(run->err, "exception 1 (illegal access) in poke+");
}

TEST(strict_fails_on_a_broken_rule) {
  const char *elf = firmware(
      "hasty", "#define SD ((volatile __attribute__((address_space(1))) int *)0xf00b0000)\n"
               "int main(void) {\n  SD[3] = 100;\n  SD[1] = 0;\n"
               "  for (int i = 0; i < 9; i++)\n"
               "    for (SD[0] = \"\\x40\\0\\0\\0\\0\\x95\\xff\\xff\\xff\"[i]; SD[2];) {}\n"
               "  return 0;\n}\n");
  const char *path = scratch("strict.json");
  assert_contains(CLI(0, "run", elf, QUICKLY)->err, "violation");
  CLI(123, "run", elf, QUICKLY, "--strict", "--json", path);
  assert_contains(text_at(json_of(path), "violations.0.function"), "main");
}

TEST(input_reaches_the_uart) {
  const char *elf =
      firmware("echo", "#include <machine/uart.h>\nint main(void) {\n  char text[3];\n"
                       "  uart_read(text, 3);\n  uart_write(text, 3);\n  return 0;\n}\n");
  const Process *run = CLI(0, "run", elf, "--card", "none", "--engine", "lockstep", "--input",
                           scratch_text("input", "a\xe6z"), "--max-time", "10ms");
  assert_string_equal(run->out, "a\xe6z");
}

static const char *patched_elf(const char *name, size_t offset, const char *bytes, size_t count) {
  size_t length;
  char *elf = (char *)contents_of(BLOCKIO, &length);
  memcpy(elf + offset, bytes, count);
  return scratch_bytes(name, elf, length);
}

TEST(a_bad_program_gets_one_line) {
  REFUSED(125, "No such file", "run", "missing.elf");
  REFUSED(125, "Is a directory", "run", "tests");
  REFUSED(125, "empty", "run", scratch_text("empty.elf", ""));
  REFUSED(125, "not an ELF file", "run", "Makefile");
  REFUSED(125, "not a Patmos ELF", "run", "/bin/true");
  REFUSED(125, "needs a program", "run");
  size_t length, second_segment = sizeof(Elf32_Ehdr) + sizeof(Elf32_Phdr);
  const char *elf = contents_of(BLOCKIO, &length);
  const size_t cuts[] = {20, 60, 5000, length - 1};
  for (size_t i = 0; i < COUNT_OF(cuts); i++)
    REFUSED(125, "truncated", "run", scratch_bytes("cut.elf", elf, cuts[i]));
  REFUSED(
      125, "outside the 2 MiB", "run",
      patched_elf("far.elf", second_segment + offsetof(Elf32_Phdr, p_paddr), "\xff\xff\xff\0", 4));
  REFUSED(125, "entry point", "run",
          patched_elf("entry.elf", offsetof(Elf32_Ehdr, e_entry), "\0\x10\0\0", 4));
}

TEST(a_bad_image_gets_one_line) {
  REFUSED(125, "No such file", "run", BLOCKIO, "--image", "missing.img");
  REFUSED(125, "empty", "run", BLOCKIO, "--image", scratch_text("empty.img", ""));
  REFUSED(125, "--files", "run", BLOCKIO, "--image", "tests");
  REFUSED(125, "compressed with gzip", "run", BLOCKIO, "--image",
          scratch_text("a.img.gz", "\x1f\x8b\x08..."));
  REFUSED(125, "needs an --image", "run", BLOCKIO, "--write-back");
}

static const char *blank_image(const char *name) {
  const char *path = scratch_text(name, "");
  assert_int_equal(truncate(path, 1 << 20), 0);
  return path;
}

static bool is_blank(const char *path) {
  size_t length;
  const char *bytes = contents_of(path, &length);
  assert_int_equal(length, 1 << 20);
  return !bytes[0] && memcmp(bytes, bytes + 1, length - 1) == 0;
}

TEST(an_image_changes_only_with_write_back) {
  const char *image = blank_image("card.img"), *saved = scratch("saved.img");
  CLI(0, "run", BLOCKIO, "--engine", "fast", "--card", "ideal", "--image", image, "--save-image",
      saved);
  assert_true(is_blank(image));
  assert_false(is_blank(saved));
  REFUSED(125, "is an input", "run", BLOCKIO, "--image", image, "--json", image);
  assert_true(is_blank(image));
  CLI(0, "run", BLOCKIO, "--engine", "fast", "--card", "ideal", "--image", image, "--write-back");
  RUN_OK("cmp", image, saved);
}

TEST(an_output_that_cannot_be_written_is_reported) {
  REFUSED(125, "cannot write", "run", BLOCKIO, "--json", scratch("no/such/folder.json"));
  assert_contains(CLI(125, "run", BLOCKIO, QUICKLY, "--log", "/dev/full")->err,
                  "cannot write /dev/full");
}

TEST(resets_and_power_cuts_are_alike_on_every_engine) {
  const char *faults = scratch_text(
      "faults.ini", "[fault.reset]\nkind = host-reset\ncommand = CMD24\nnth = 2\n"
                    "[fault.cut]\nkind = power-cut\ncommand = CMD17\nduration = 1ms\n");
  const char *first_log = NULL, *log = scratch("log"), *path = scratch("resets.json");
  for (size_t i = 0; i < COUNT_OF(engines); i++) {
    RUN_OK(SDCOSIM, "run", BLOCKIO, QUICK_CARD, "--engine", engines[i], "--config", faults, "--log",
           log, "--json", path, "--max-time", "100ms");
    assert_int_equal(number_at(json_of(path), "restarts"), 2);
    if (!first_log) first_log = contents_of(log, NULL);
    assert_string_equal(contents_of(log, NULL), first_log);
  }
  assert_int_equal(count_of(first_log, "CMD0 "), 3);
  assert_contains(CLI(124, "run", BLOCKIO, QUICKLY, "--set", "fault.cut.kind=power-cut", "--set",
                      "fault.cut.nth=2")
                      ->err,
                  "the power was cut");
}

TEST(ctrl_c_leaves_waves_and_image_whole) {
  const char *elf =
      firmware("forever", "#include <libsd/sddisk.h>\n#include <stdio.h>\n"
                          "int main(void) {\n  static uint8_t block[512] = {1};\n  disk_init();\n"
                          "  for (int i = 0; i < 4; i++) disk_write(i, block, 1);\n"
                          "  puts(\"written\");\n  for (;;) {}\n}\n");
  const char *image = blank_image("kept.img"), *waves = scratch("cut.fst");
  Process run;
  Error error;
  assert_true(process_start(
      &run,
      (Command){.argv = ARGV(SANITIZED, "run", elf, "--engine", "fast", "--card", "ideal",
                             "--image", image, "--write-back", "--waves", waves)},
      &error));
  struct stat output = {0};
  for (int tries = 0; tries < 6000 && fstat(run.out_fd, &output) == 0 && !output.st_size; tries++)
    usleep(10000);
  kill(run.pid, SIGINT);
  process_finish(&run);
  assert_int_equal(run.exit_code, 128 + SIGINT);
  assert_contains(run.err, "is unchanged");
  assert_true(is_blank(image));
  assert_contains(RUN_OK("fst2vcd", waves)->out, "CMD0");
  process_free(&run);
}

TEST(profile_and_trace_are_alike_on_every_engine) {
  const char *traces[2], *profiles[2];
  for (int i = 0; i < 2; i++) {
    const Process *run =
        CLI(124, "run", BLOCKIO, QUICK_CARD, "--engine", i ? "rtl" : "fast", "--max-cycles",
            "30000", "--profile", "--trace-insn", scratch("trace"));
    traces[i] = contents_of(scratch("trace"), NULL);
    profiles[i] = run->err;
  }
  assert_contains(traces[0], "exchange");
  assert_contains(profiles[0], "30000 100.0%");
  assert_string_equal(traces[0], traces[1]);
  assert_string_equal(profiles[0], profiles[1]);
}

TEST(every_command_has_help_with_examples) {
  static const char *const commands[] = {"run",   "bench",  "sweep", "regress",
                                         "image", "replay", "view",  "keys"};
  const char *overview = CLI(0, "--help")->out;
  for (size_t i = 0; i < COUNT_OF(commands); i++) {
    assert_contains(overview, formatted("  sdcosim %s", commands[i]));
    assert_contains(CLI(0, commands[i], "--help")->out,
                    formatted("Examples:\n  sdcosim %s", commands[i]));
  }
  assert_string_equal(CLI(0, "--version")->out, "sdcosim " SDCOSIM_VERSION "\n");
  REFUSED(2, "the nearest is bench", "bnech");
  REFUSED(125, "the nearest is --engine", "run", BLOCKIO, "--engnie", "fast");
  REFUSED(2, "--size needs a value", "bench", "--size");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(exits_with_the_programs_code_and_prints_only_the_uart),
      cmocka_unit_test(a_limit_says_where_the_run_was),
      cmocka_unit_test(an_exception_is_placed_in_its_function),
      cmocka_unit_test(strict_fails_on_a_broken_rule),
      cmocka_unit_test(input_reaches_the_uart),
      cmocka_unit_test(a_bad_program_gets_one_line),
      cmocka_unit_test(a_bad_image_gets_one_line),
      cmocka_unit_test(an_image_changes_only_with_write_back),
      cmocka_unit_test(an_output_that_cannot_be_written_is_reported),
      cmocka_unit_test(resets_and_power_cuts_are_alike_on_every_engine),
      cmocka_unit_test(ctrl_c_leaves_waves_and_image_whole),
      cmocka_unit_test(profile_and_trace_are_alike_on_every_engine),
      cmocka_unit_test(every_command_has_help_with_examples),
  };
  return cmocka_run_group_tests_name("run", tests, NULL, NULL);
}
