// The back end, through patcc. `codegen FIRST COUNT` runs only the random programs of those seeds.
#include <stdlib.h>
#include <string.h>

#include "tests/codegen/generator.h"
#include "tests/compiler/running.h"

enum { FUNCTIONS_PER_PROGRAM = 12 };

static uint32_t first_seed = 1, seed_count = 3;

// The last one makes regions and stack frames overflow in small programs too.
static const char *const MODES[][4] = {
    {"-O0", "-w", "-w", "-w"},
    {"-O2", "-w", "-w", "-w"},
    {"-O3", "-mdual-issue", "-w", "-w"},
    {"-Os", "-mpatmos-method-cache-size=256", "-mpatmos-stack-cache-size=64", "-mdual-issue"}};

static void assert_matches_the_host(const char *source, const char *name) {
  const char *include = "-Itests/compiler/portable", *elf = scratch("program.elf");
  RUN_OK("clang-14", "-w", "-fwrapv", "-fsigned-char", include, "-o", scratch("host"), source);
  const char *expected = RUN_OK(scratch("host"))->out;
  assert_true(strlen(expected) > 0);
  for (size_t i = 0; i < sizeof MODES / sizeof *MODES; i++) {
    const char *const *mode = MODES[i];
    RUN_OK(PATCC, mode[0], mode[1], mode[2], mode[3], "-w", "-fwrapv", include, "-o", elf, source);
    const char *actual = run_on("fast", elf)->out;
    if (strcmp(actual, expected) != 0)
      fail_msg("%s with %s prints\n%sinstead of\n%s", name, mode[0], actual, expected);
  }
}

TEST(random_programs_match_the_host) {
  for (uint32_t seed = first_seed; seed < first_seed + seed_count; seed++) {
    FILE *file = fopen(scratch("random.c"), "w");
    assert_non_null(file);
    generate_program(file, seed, FUNCTIONS_PER_PROGRAM);
    assert_int_equal(fclose(file), 0);
    assert_matches_the_host(scratch("random.c"), formatted("seed %u", seed));
  }
}

TEST(corner_cases_match_the_host) {
  assert_matches_the_host("tests/codegen/programs/corners.c", "corners.c");
}

static const char *assembly_of(const char *source, const char *flag) {
  return RUN_OK(PATCC, "-O2", flag, "-S", "-o", "-", scratch_text("unit.c", source))->out;
}

// Fails unless each of the parts comes after the one before.
static void assert_in_order(const char *text, const char *const *parts) {
  for (const char *rest = text; *parts; parts++) {
    const char *found = strstr(rest, *parts);
    if (!found) fail_msg("no '%s' in its place in\n%s", *parts, text);
    rest = found ? found + 1 : rest;
  }
}

TEST(device_accesses_keep_their_order_and_share_a_base) {
  const char *code = assembly_of(
      "#define IO(n) (((volatile __attribute__((address_space(1))) int *)0xf00b0000)[n])\n"
      "void receive(char *to, char *end) {\n"
      "  do { while (IO(2)) {} char byte = IO(0); IO(0) = 255; *to++ = byte; } while (to != end);\n"
      "}",
      "-mdual-issue");
  assert_in_order(code, ARGV("-267714560", "lwl", "+ 2]", "lwl", "+ 0]", "swl", "sbc"));
  assert_lacks(strstr(code, "-267714560") + 1, "-2677145");
}

TEST(a_small_branch_becomes_a_guard) {
  const char *code = assembly_of("void clamp(int *p) { if (*p > 9) *p = 9; }", "-w");
  assert_contains(code, ") swc");
  assert_lacks(code, "br");
}

TEST(a_private_array_lives_in_the_stack_cache) {
  const char *source = "int pick(int i, int j) { int a[8] = {0}; a[i] = j; return a[j]; }";
  assert_lacks(assembly_of(source, "-w"), "swc");
  assert_lacks(assembly_of(source, "-mpatmos-disable-stack-cache"), "sws");
}

TEST(neighbouring_narrow_stores_become_one) {
  const char *code = assembly_of("struct s { int x; char a, b; short c; };\n"
                                 "void set(struct s *p, int v) { p->a = v; p->b = 1; p->c = -v; }",
                                 "-w");
  assert_contains(code, "swc");
  assert_lacks(code, "sbc");
  assert_lacks(code, "shc");
}

TEST(what_cannot_be_compiled_names_its_function) {
  static const char *const CASES[][2] = {
      {"typedef int v __attribute__((vector_size(16))); void bad(v *p) { *p *= p[1]; }",
       "<4 x i32>"},
      {"int bad(__attribute__((address_space(2))) int *p) { return *p; }", "address space 2"},
      {"void bad(_BitInt(100) *p) { *p /= p[1]; }", "sdiv i100"},
      {"void *bad(void) { return __builtin_return_address(0); }", "llvm.returnaddress"},
      {"void bad(void) { asm goto(\"br %l0\" :::: out); out:; }", "asm goto"},
      {"void bad(void) { asm(\".rept 5000\\nnop\\n.endr\"); }", "method cache"},
  };
  for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
    const char *source = scratch_text("bad.c", CASES[i][0]);
    const Process *run = RUN_EXPECT(1, PATCC, "-O2", "-S", "-o", scratch("bad.s"), source);
    assert_contains(run->err, "in function 'bad'");
    assert_contains(run->err, CASES[i][1]);
  }
}

TEST(a_variable_in_the_scratchpad_is_refused) {
  const char *source = scratch_text("spm.c", "__attribute__((address_space(1))) int fast = 4;");
  const Process *run = RUN_EXPECT(1, PATCC, "-S", "-o", scratch("spm.s"), source);
  assert_contains(run->err, "in variable 'fast'");
  assert_contains(run->err, "_SPM pointer");
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(random_programs_match_the_host),
      cmocka_unit_test(corner_cases_match_the_host),
      cmocka_unit_test(device_accesses_keep_their_order_and_share_a_base),
      cmocka_unit_test(a_small_branch_becomes_a_guard),
      cmocka_unit_test(a_private_array_lives_in_the_stack_cache),
      cmocka_unit_test(neighbouring_narrow_stores_become_one),
      cmocka_unit_test(what_cannot_be_compiled_names_its_function),
      cmocka_unit_test(a_variable_in_the_scratchpad_is_refused),
  };
  if (argc == 3) {
    first_seed = strtoul(argv[1], NULL, 10);
    seed_count = strtoul(argv[2], NULL, 10);
    cmocka_set_test_filter("random_*");
  }
  return cmocka_run_group_tests(tests, NULL, NULL);
}
