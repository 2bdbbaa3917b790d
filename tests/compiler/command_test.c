/* patcc's command line and linking. Every command runs in the scratch folder. */
#include "tests/compiler/running.h"

#include <string.h>

#define IN_SCRATCH(exit_code, ...)                                                                 \
  run_expecting(exit_code, (Command){.argv = ARGV(__VA_ARGS__), .folder = scratch("")})
#define COMPILE(...) IN_SCRATCH(0, PATCC, __VA_ARGS__)
#define ASSERT_REFUSED(message, ...)                                                               \
  assert_contains(IN_SCRATCH(1, PATCC, __VA_ARGS__)->err, message)

static int result_of(const char *name) { return run_on("fast", scratch(name))->exit_code; }
static const char *text_of(const char *name) { return contents_of(scratch(name), NULL); }

TEST(answers_questions) {
  assert_contains(COMPILE("--help")->out, "patcc -O2 -o hello.elf hello.c");
  assert_contains(COMPILE("--version")->out, "patcc " SDCOSIM_VERSION " (LLVM ");
  assert_contains(COMPILE("-print-sysroot")->out, built("lib/sdcosim/patmos"));
}

TEST(refuses_bad_commands) {
  scratch_text("ok.c", "int main(void) { return 0; }");
  scratch_text("junk.o", "junk");
  scratch_text("broken.o", "BC\xc0\xde and no more");
  scratch_text("libshort.a", "!<arch>\nmember.o/   ");
  ASSERT_REFUSED("no input files", "-O2");
  ASSERT_REFUSED("unknown option --frob", "--frob", "ok.c");
  ASSERT_REFUSED("-o needs a value", "ok.c", "-o");
  ASSERT_REFUSED("cannot read absent.c: No such file", "absent.c");
  ASSERT_REFUSED("would overwrite the input ok.c", "ok.c", "-o", "./ok.c");
  ASSERT_REFUSED("would overwrite the source file ok.c", "-o", "ok.c", "junk.o");
  ASSERT_REFUSED("-o names one file", "-c", "ok.c", "ok.c", "-o", "x.o");
  ASSERT_REFUSED("the target is Patmos, not arm", "-target", "arm", "ok.c");
  ASSERT_REFUSED("needs a 32-bit number", "-mpatmos-stack-base=high", "ok.c");
  ASSERT_REFUSED("option --wrap is not supported", "-Wl,--wrap,f", "ok.c");
  ASSERT_REFUSED("cannot find libabsent.a", "-labsent");
  ASSERT_REFUSED("junk.o is neither", "junk.o");
  ASSERT_REFUSED("broken.o is damaged", "broken.o");
  ASSERT_REFUSED("libshort.a is damaged", "-L.", "-lshort");
  ASSERT_REFUSED("cannot write nowhere/x.o", "-c", "ok.c", "-o", "nowhere/x.o");
}

TEST(errors_point_into_the_source_and_keep_the_old_output) {
  scratch_text("kept.elf", "old");
  scratch_text("bad.c", "#include <stdint.h>\nlong long\nint x;\nint f(void) { return y; }\n");
  ASSERT_REFUSED("bad.c:4:22: error: use of undeclared identifier 'y'", "bad.c", "-o", "kept.elf");
  assert_string_equal(text_of("kept.elf"), "old");
  scratch_text("warns.c", "int f(void) { int unused; return 0; }");
  ASSERT_REFUSED("unused variable", "-Wall", "-Werror", "-c", "warns.c");
  scratch_text("asm.c", "int main(void) { __asm__(\"frob $r1\"); }");
  ASSERT_REFUSED("in 'main': unknown instruction 'frob'", "asm.c");
}

TEST(takes_the_preprocessor_flags) {
  scratch_text("my headers/a.h", "#define A 1\n");
  scratch_text("forced.h", "#define C 4\n");
  scratch_text("my app.c", "#include <a.h>\nint main(void) { return A + B + C; }\n"
                           "#ifdef GONE\n#error\n#endif\n");
  COMPILE("-I", "my headers", "-DB=2", "-DGONE", "-UGONE", "-include", "forced.h", "--std=c99",
          "-g", "-MMD", "-MP", "-c", "my app.c");
  assert_contains(text_of("my app.d"), "my\\ app.o: my\\ app.c");
  assert_contains(text_of("my app.d"), "my\\ headers/a.h:");
  COMPILE("-std=c99", "my app.o");
  assert_int_equal(result_of("a.out"), 7);
  assert_contains(COMPILE("-E", "-P", "-Imy headers", "my app.c")->out, "return 1 + B + C;");
}

TEST(assembly_output_links_again) {
  scratch_text("one.c", "int two(int); volatile int n = 90; int main(void) { return two(n) / n; }");
  scratch_text("two.c", "int two(int n) { return n * n; }");
  COMPILE("-O2", "-S", "one.c", "two.c");
  COMPILE("one.s", "two.s");
  assert_int_equal(result_of("a.out"), 90);
  assert_lacks(text_of("one.s"), "{");
  assert_contains(
      COMPILE("-O2", "-mdual-issue", "-fpatmos-emit-asm", "-S", "-o-", "one.c", "two.c")->out, "{");
}

TEST(archives_give_only_the_members_that_are_needed) {
  scratch_text("user.c", "int wanted(void), rarely(void) __attribute__((weak));\n"
                         "__attribute__((weak)) int chosen(void) { return 100; }\n"
                         "int main(void) { return wanted() + chosen() + (rarely ? 50 : 0); }");
  scratch_text("wanted.c", "int coded(void); extern int stored;\n"
                           "int wanted(void) { return coded() + stored; }\n"
                           "int chosen(void) { return 1; }");
  scratch_text("spare.c", "int missing(void); int rarely(void) { return missing(); }");
  scratch_text("stored.c", "__asm__(\".data; .globl stored; .align 4; stored: .word 4\");");
  scratch_text("coded.S", "#define VALUE 2\n.globl coded; .fstart coded, 8, 16\n"
                          "coded: li $r1 = VALUE; retnd\n");
  COMPILE("-O2", "-c", "coded.S", "stored.c", "spare.c", "wanted.c");
  IN_SCRATCH(0, "ar", "qcS", "libparts.a", "coded.o", "stored.o", "spare.o", "wanted.o");
  COMPILE("-O2", "-lparts", "user.c", "-L.");
  assert_int_equal(result_of("a.out"), 7);
  ASSERT_REFUSED("undefined symbol 'missing'", "user.c", "libparts.a", "-u", "rarely");
  ASSERT_REFUSED("duplicate symbol 'wanted' (wanted.o and wanted.c)", "wanted.o", "wanted.c");
  ASSERT_REFUSED("undefined symbol 'main'", "coded.o");
}

TEST(a_program_may_replace_part_of_the_c_library) {
  const char *elf = build("#include <stdio.h>\n"
                          "static int total;\n"
                          "int _write(int fd, const void *p, size_t n) { total += n; return n; }\n"
                          "int main(void) { puts(\"four\"); return total; }");
  const Process *run = run_on("fast", elf);
  assert_string_equal(run->out, "");
  assert_int_equal(run->exit_code, 5);
}

TEST(takes_the_flags_of_patmos_clang) {
  scratch_text("where.c",
               "extern char __heap_end[], answer[];\n"
               "int main(void) {\n"
               "  volatile char local;\n"
               "  if ((unsigned)&local >> 12 != 0x17f || (unsigned)main >> 16 != 3) return 1;\n"
               "  return (unsigned)answer + ((unsigned)__heap_end >> 16);\n"
               "}");
  const Process *run = COMPILE(
      "-target", "patmos-unknown-unknown-elf", "-O2", "-mpatmos-disable-vliw",
      "-mpatmos-method-cache-size=0x1000", "-mpatmos-stack-base=0x200000",
      "-mpatmos-shadow-stack-base=0x180000", "-Xgold", "--defsym", "-Xgold", "__heap_end=0x100000",
      "-Xgold", "-T", "-Xgold", "spm_ram.t", "-Wl,--defsym=answer=2*3,--section-start,.text=30000",
      "-Xllc", "-mpatmos-max-subfunction-size=256", "where.c", "-lm");
  assert_contains(run->err, "spm_ram.t is not read");
  assert_int_equal(result_of("a.out"), 0x16);
}

static void save_as_utf16(const char *name, const char *ascii, bool big_endian, bool marked) {
  char bytes[256] = {0};
  bytes[big_endian] = '\xff';
  bytes[!big_endian] = '\xfe';
  size_t length = 2;
  for (; *ascii; ascii++, length += 2) bytes[length + big_endian] = *ascii;
  scratch_bytes(name, marked ? bytes : bytes + 2, marked ? length : length - 2);
}

TEST(reads_files_as_editors_save_them) {
  save_as_utf16("saved/wide.h", "#define WIDE \\\r\n 1\r\n", true, true);
  save_as_utf16("saved/wide.c", "#include \"wide.h\"\r\nint wide = WIDE;\r\n", false, false);
  save_as_utf16("wide.s", ".data\r\n.globl two\r\ntwo: .word 2\r\n", false, true);
  scratch_text("marked.s", "\xef\xbb\xbf.data # comment\r\n.globl four\r\nfour: .word 4\r\n");
  scratch_text("marked.c", "\xef\xbb\xbf"
                           "extern int wide, two, four;\r\n"
                           "int main(void) { return wide + two + four; }\r\n");
  COMPILE("saved/wide.c", "marked.c", "wide.s", "marked.s");
  assert_int_equal(result_of("a.out"), 7);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(answers_questions),
      cmocka_unit_test(refuses_bad_commands),
      cmocka_unit_test(errors_point_into_the_source_and_keep_the_old_output),
      cmocka_unit_test(takes_the_preprocessor_flags),
      cmocka_unit_test(assembly_output_links_again),
      cmocka_unit_test(archives_give_only_the_members_that_are_needed),
      cmocka_unit_test(a_program_may_replace_part_of_the_c_library),
      cmocka_unit_test(takes_the_flags_of_patmos_clang),
      cmocka_unit_test(reads_files_as_editors_save_them),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
