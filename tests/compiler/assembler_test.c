/* The assembler, the layout and the disassembler, through patcc. */
#include "tests/compiler/running.h"

#include <stdlib.h>
#include <string.h>

static const Process *assemble(int exit_code, const char *text) {
  const char *source = scratch_text("unit.s", formatted(".globl _start; _start: %s\n", text));
  return RUN_EXPECT(exit_code, PATCC, "-nostdlib", "-o", scratch("unit.elf"), source);
}

/* A section in hexadecimal words, as binutils reads it. */
static const char *section_of(const char *elf, const char *name) {
  Process dump = *RUN_OK("readelf", "-x", name, elf);
  char *words = calloc(dump.out_length + 1, 1), *end = words;
  assert_non_null(words);
  for (const char *line = dump.out; (line = strstr(line, "\n  0x")); line++)
    for (int column = 14; column < 50; column++)
      if (line[column] != ' ' || end[-1] != ' ') *end++ = line[column];
  const char *kept = formatted("%.*s", (int)(end - words) - 1, words);
  free(words);
  return kept;
}

static const char *code_of(const char *text) {
  assemble(0, text);
  return section_of(scratch("unit.elf"), ".text");
}

TEST(encodings_are_those_of_the_instruction_set) {
  assert_string_equal(code_of("nop; ret; retnd; call $r1; lwm $r1 = [$r0 + 1]"),
                      "00400000 06400000 06000000 06401004 02820181");
  assert_string_equal(code_of("li $r1 = 4095; li $r1 = -4095; li $r1 = 4096; li $r1 = _start"),
                      "00020fff 00420fff 87c20000 00001000 87c20000 00020000");
  assert_string_equal(code_of("{ (!$p1) add $r1 = $r2, 3 ; ($p7) add $r4 = $r5, $r6 }"),
                      "c8022003 3a085300");
  assert_string_equal(code_of("1: br 1f; brnd 1b; 1: call _start; brcf 3"),
                      "04c00002 04bfffff 04408000 05400003");
}

TEST(pseudo_instructions_and_short_forms_expand) {
  assert_string_equal(
      code_of("mov $r1 = $r2; clr $r3; neg $r1 = $r2; not $r1 = $r2; mov $p1 = $r2\n"
              "isodd $p1 = $r2; mov $r1 = !$p2; pmov $p1 = $p2; pnot $p1 = $p2; pset $p3\n"
              "pclr $p3; brcf $r4; sws [4] = $r1; lbuc $r1 = [$r2]; MTS $S6 = $R1"),
      code_of("add $r1 = $r2, 0; add $r3 = $r0, 0; sub $r1 = $r0, $r2; nor $r1 = $r2, $r0\n"
              "cmpneq $p1 = $r2, $r0; btest $p1 = $r2, $r0; bcopy $r1 = $r0, 0, !$p2\n"
              "por $p1 = $p2, !$p0; pxor $p1 = $p2, $p0; por $p3 = $p0, $p0\n"
              "pxor $p3 = $p0, $p0; brcf $r4, $r0; sws [$r0 + 4] = $r1; lbuc $r1 = [$r2 + 0]\n"
              "mts $st = $r1"));
}

TEST(directives_make_their_bytes) {
  assert_string_equal(code_of("nop; .fstart f, .Lend - f, 16; f: ret; nop; .Lend:"),
                      "00400000 00400000 00400000 00400000 00000008 06400000 00400000");
  assert_string_equal(
      code_of(".byte 1, -1; .half 0x1234; .asciz \"a;#\\n\\x41\\0\"; .align 4\n"
              "N = 3; .rept N; .byte N << 4 | 0b1; .endr; .rept 0; oops; .endr\n"
              ".byte 'a' /* a comment */; .word . - _start, 2 + 3 * (7 - 3) # more\n"
              ".pushsection .data; .word 9; .popsection; .fill 2, 2, 5; .quad -2"),
      "01ff1234 613b230a 41000000 31313161 00000010 0000000e 00050005 ffffffff "
      "fffffffe");
  assert_string_equal(code_of(".float 1.5, -2; .double 0.1"),
                      "3fc00000 c0000000 3fb99999 9999999a");
}

TEST(errors_name_the_line_and_the_cause) {
  static const char *const cases[][2] = {
      {"frob $r1", "unknown instruction 'frob'"},
      {"add $r1 = $r2", "wrong operands for 'add'"},
      {"add $r32 = $r1, 1", "unknown register '$r32'"},
      {"lwc $r1 = [$r2 + 128]", "128 is out of range for 'lwc'"},
      {"cmpeq $p1 = $r1, 32", "32 is out of range"},
      {"li $r1 = 0x100000000", "out of range"},
      {"{ nop ; lwc $r1 = [$r2] }", "second slot"},
      {"{ li $r1 = 5000 ; nop }", "cannot share a bundle"},
      {"{ nop ; nop ; nop }", "at most two"},
      {"($r1) nop", "a guard is a predicate"},
      {"_start: nop", "'_start' is already defined"},
      {"br .Lnowhere", "'.Lnowhere' is not defined"},
      {"call nowhere", "undefined symbol 'nowhere'"},
      {"lwc $r1 = [_start]", "out of this operation's range"},
      {"call _start + 2", "misaligned"},
      {".byte 256", "does not fit in 8 bits"},
      {".float pi", "expected a number"},
      {".byte 1; nop", "aligned to 4"},
      {".align 3", "power of two"},
      {".zero 1 << 40", "grows past"},
      {".word 1 / 0", "division by zero"},
      {".ascii \"open", "closing quote"},
      {"a = b; b = a; .word a", "in terms of itself"},
      {".bss; .word 1", "only zeros"},
      {".rept 2", ".endr is missing"},
      {".macro m", "use the C preprocessor"},
  };
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    const char *message = assemble(1, formatted("nop\n\n%s", cases[i][0]))->err;
    assert_contains(message, "unit.s:3: ");
    assert_contains(message, cases[i][1]);
  }
}

TEST(what_does_not_fit_is_refused) {
  assert_contains(assemble(1, "nop; .section .text.spm; .zero 1028")->err, "scratchpad holds 1024");
  assert_contains(assemble(1, "nop; .bss; .zero 2 << 20")->err, "the program does not fit");
}

/* Each line's instruction starts in column 31. */
static const char *source_from_listing(const char *listing) {
  FILE *file = fopen(scratch("again.s"), "w");
  assert_non_null(file);
  fputs(".globl _start; _start:\n", file);
  for (const char *end; (end = strchr(listing, '\n')); listing = end + 1)
    if (end - listing > 30 && listing[8] == ':')
      fprintf(file, "%.*s\n", (int)(end - listing - 30), listing + 30);
  fclose(file);
  return scratch("again.s");
}

TEST(the_reference_programs_survive_disassembly_and_assembly) {
  static const char *const names[] = {"storage", "language-dual", "traps", "sdhost", "blockio"};
  for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
    const char *elf = formatted("tests/reference/%s.elf", names[i]);
    const char *listing = RUN_OK(PATCC, "--disassemble", elf)->out;
    assert_contains(listing, "# block size\n_start:\n");
    assert_contains(listing, "  sres ");
    RUN_OK(PATCC, "-nostdlib", "-o", scratch("again.elf"), source_from_listing(listing));
    assert_string_equal(section_of(scratch("again.elf"), ".text"), section_of(elf, ".text"));
  }
  assert_contains(RUN_EXPECT(1, PATCC, "-d", "Makefile")->err, "not an ELF executable");
  assert_contains(RUN_EXPECT(1, PATCC, "-d", PATCC)->err, "not for Patmos");
}

/* The columns of readelf's line for a symbol: value, size, type and binding. */
static const char *symbol_line(const char *table, const char *name) {
  const char *line = strstr(table, formatted(" %s\n", name));
  assert_non_null(line);
  while (line > table && *line != ':') line--;
  return formatted("%.30s", line + 2);
}

TEST(symbols_have_their_types_and_sizes) {
  const char *elf =
      build("__attribute__((used)) char patched[200] = \"x\";\n"
            "static volatile short hidden[7];\n"
            "__attribute__((noinline)) static int helper(void) { return hidden[1]; }\n"
            "int unused(void) { return 4; }\n"
            "int main(void) { return helper(); }");
  const char *table = RUN_OK("readelf", "-sW", elf)->out;
  assert_contains(symbol_line(table, "patched"), " 200 OBJECT ");
  assert_contains(symbol_line(table, "hidden"), " 14 OBJECT  LOCAL");
  assert_contains(symbol_line(table, "helper"), " FUNC    LOCAL");
  assert_lacks(symbol_line(table, "helper"), " 0 FUNC");
  assert_contains(symbol_line(table, "_start"), "00020004");
  assert_lacks(table, " unused\n");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(encodings_are_those_of_the_instruction_set),
      cmocka_unit_test(pseudo_instructions_and_short_forms_expand),
      cmocka_unit_test(directives_make_their_bytes),
      cmocka_unit_test(errors_name_the_line_and_the_cause),
      cmocka_unit_test(what_does_not_fit_is_refused),
      cmocka_unit_test(the_reference_programs_survive_disassembly_and_assembly),
      cmocka_unit_test(symbols_have_their_types_and_sizes),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
