/* The directives. Each handler reads its own operands. */
#include "toolchain/asm/parser.h"

#include <stdlib.h>
#include <string.h>

static void switch_section(Parser *parser, AsmSection *section) {
  parser->previous_section = parser->section;
  parser->section = section;
}

static const char *section_name(Parser *parser) {
  if (scan_space(parser) == '"') {
    Text name = scan_string(parser);
    return text_string(&name);
  }
  const char *start = parser->cursor;
  parser->cursor += strcspn(start, ",; \t\r\n");
  if (parser->cursor == start) asm_fail(&parser->place, "expected the name of a section");
  return string_copy(start, parser->cursor - start);
}

static const char *type_name(Parser *parser) {
  if (!scan_take(parser, '@')) scan_take(parser, '%');
  return scan_name(parser);
}

/* .section NAME [, "FLAGS" [, @TYPE ...]] */
static void section(Parser *parser, int push) {
  if (push) PUSH(parser->section_stack, parser->section);
  AsmSection *section = unit_section(parser, section_name(parser));
  switch_section(parser, section);
  if (!scan_take(parser, ',')) return;
  Text flags = scan_string(parser);
  bool fresh = section->contents.length == 0;
  section->allocated = strchr(text_string(&flags), 'a') || (!fresh && section->allocated);
  section->writable = strchr(text_string(&flags), 'w') || (!fresh && section->writable);
  section->executable = strchr(text_string(&flags), 'x') || (!fresh && section->executable);
  if (!scan_take(parser, ',')) return;
  section->zeroed = strcmp(type_name(parser), "nobits") == 0 && (fresh || section->zeroed);
  scan_skip_statement(parser);
}

static void pop_section(Parser *parser, int unused) {
  (void)unused;
  if (!parser->section_stack.count) asm_fail(&parser->place, "no .pushsection comes before");
  switch_section(parser, parser->section_stack.items[--parser->section_stack.count]);
}

static void binding(Parser *parser, int kind) {
  do {
    AsmSymbol *symbol = unit_symbol(parser, scan_name(parser));
    if (kind != ASM_GLOBAL || symbol->binding != ASM_WEAK) symbol->binding = kind;
    symbol->declared_local = kind == ASM_LOCAL;
  } while (scan_take(parser, ','));
}

static AsmSymbol *symbol_and_comma(Parser *parser) {
  AsmSymbol *symbol = unit_symbol(parser, scan_name(parser));
  scan_expect(parser, ',');
  return symbol;
}

static void type(Parser *parser, int unused) {
  (void)unused;
  AsmSymbol *symbol = symbol_and_comma(parser);
  const char *name = type_name(parser);
  if (string_among(name, "function STT_FUNC"))
    symbol->type = ASM_FUNCTION;
  else if (string_among(name, "object STT_OBJECT"))
    symbol->type = ASM_OBJECT;
  else if (strcmp(name, "code") == 0)
    symbol->type = ASM_SUBFUNCTION;
  else if (strcmp(name, "notype") != 0)
    asm_fail(&parser->place, "unknown symbol type '%s'", name);
}

static void size(Parser *parser, int unused) {
  (void)unused;
  AsmSymbol *symbol = symbol_and_comma(parser);
  symbol->size = expression_parse(parser);
}

static void set(Parser *parser, int unused) {
  (void)unused;
  const char *name = symbol_and_comma(parser)->name;
  unit_assign(parser, name, expression_parse(parser));
}

static void align(Parser *parser, int logarithmic) {
  int64_t amount = expression_parse_constant(parser);
  if (logarithmic) amount = amount >= 0 && amount < 32 ? 1LL << amount : -1;
  size_t start = parser->section->contents.length;
  unit_align(parser, amount);
  if (!scan_take(parser, ',')) return;
  Text *contents = &parser->section->contents;
  size_t padding = contents->length - start;
  contents->length = start;
  unit_fill(parser, (int)expression_parse_constant(parser), (int64_t)padding);
}

static void data(Parser *parser, int bytes) {
  do {
    unit_emit_expression(parser, expression_parse(parser), bytes);
  } while (scan_take(parser, ','));
}

/* The host's floating-point formats are Patmos's. */
static void reals(Parser *parser, int bytes) {
  do {
    if (scan_at_end(parser)) asm_fail(&parser->place, "expected a number");
    char *end;
    union {
      float number;
      uint32_t bits;
    } narrow = {strtof(parser->cursor, NULL)};
    union {
      double number;
      uint64_t bits;
    } wide = {strtod(parser->cursor, &end)};
    if (end == parser->cursor) asm_fail(&parser->place, "expected a number");
    unit_emit(parser, bytes == 4 ? narrow.bits : wide.bits, bytes);
    parser->cursor = end;
  } while (scan_take(parser, ','));
}

static void string(Parser *parser, int terminated) {
  do {
    Text text = scan_string(parser);
    for (size_t i = 0; i < text.length; i++) unit_emit(parser, (unsigned char)text.bytes[i], 1);
    unit_fill(parser, 0, terminated);
  } while (scan_take(parser, ','));
}

static int64_t optional_constant(Parser *parser, int64_t fallback) {
  return scan_take(parser, ',') ? expression_parse_constant(parser) : fallback;
}

static void space(Parser *parser, int unused) {
  (void)unused;
  int64_t count = expression_parse_constant(parser);
  unit_fill(parser, (int)optional_constant(parser, 0), count);
}

/* .fill COUNT [, BYTES [, VALUE]] */
static void fill(Parser *parser, int unused) {
  (void)unused;
  int64_t count = expression_parse_constant(parser), bytes = optional_constant(parser, 1);
  int64_t value = optional_constant(parser, 0);
  if (bytes < 1 || bytes > 8) asm_fail(&parser->place, "an item has from 1 to 8 bytes");
  if (count < 0 || count > ASM_SECTION_LIMIT / bytes) asm_fail(&parser->place, "bad item count");
  while (count-- > 0) unit_emit(parser, value, bytes);
}

/* .comm NAME, BYTES [, ALIGNMENT]. It is weak, so that several units may declare it. */
static void common(Parser *parser, int kind) {
  AsmSymbol *symbol = symbol_and_comma(parser);
  int64_t bytes = expression_parse_constant(parser);
  AsmSection *current = parser->section;
  parser->section = unit_section(parser, ".bss");
  unit_align(parser, optional_constant(parser, 4));
  unit_define_label(parser, symbol);
  unit_fill(parser, 0, bytes);
  parser->section = current;
  if (!symbol->declared_local) symbol->binding = kind;
  symbol->type = ASM_OBJECT;
  symbol->size = expression_number(bytes);
}

/* .fstart NAME, BYTES, ALIGNMENT */
static void block_start(Parser *parser, int unused) {
  (void)unused;
  AsmSymbol *symbol = symbol_and_comma(parser);
  const AsmExpression *bytes = expression_parse(parser);
  unit_align(parser, 4);
  unit_align(parser, optional_constant(parser, 4));
  unit_emit_expression(parser, bytes, 4);
  if (!symbol->type)
    symbol->type = strstr(symbol->name, ".block.") ? ASM_SUBFUNCTION : ASM_FUNCTION;
  if (!symbol->size) symbol->size = bytes;
}

static void repeat(Parser *parser, int unused) {
  (void)unused;
  int64_t count = expression_parse_constant(parser);
  if (count < 0) asm_fail(&parser->place, "the count is negative");
  AsmPlace start = parser->place;
  if (count > 0) PUSH(parser->repetitions, (Repetition){parser->cursor, start, count});
  for (int open = count == 0; open > 0; scan_skip_statement(parser)) {
    scan_take(parser, '}');
    scan_newline(parser);
    if (!*parser->cursor) asm_fail(&start, ".endr is missing");
    const char *word = scan_word(parser);
    if (word) open += (strcmp(word, ".rept") == 0) - (strcmp(word, ".endr") == 0);
  }
}

static void end_repeat(Parser *parser, int unused) {
  (void)unused;
  if (!parser->repetitions.count) asm_fail(&parser->place, "no .rept comes before");
  Repetition *repetition = &parser->repetitions.items[parser->repetitions.count - 1];
  if (++parser->repeated > 1 << 20) asm_fail(&repetition->place, "over a million repetitions");
  if (--repetition->remaining == 0) {
    parser->repetitions.count--;
    return;
  }
  parser->cursor = repetition->body;
  parser->place = repetition->place;
}

static const struct {
  const char *names;
  void (*handler)(Parser *parser, int argument);
  int argument;
} directives[] = {
    {".word .long .int .4byte", data, 4},
    {".byte", data, 1},
    {".half .hword .short .2byte", data, 2},
    {".quad .8byte", data, 8},
    {".float .single", reals, 4},
    {".double", reals, 8},
    {".fstart", block_start, 0},
    {".type", type, 0},
    {".size", size, 0},
    {".align .balign", align, false},
    {".p2align", align, true},
    {".section", section, false},
    {".pushsection", section, true},
    {".popsection", pop_section, 0},
    {".globl .global", binding, ASM_GLOBAL},
    {".weak", binding, ASM_WEAK},
    {".local", binding, ASM_LOCAL},
    {".set .equ", set, 0},
    {".ascii", string, false},
    {".asciz .string", string, true},
    {".zero .space .skip", space, 0},
    {".fill", fill, 0},
    {".comm", common, ASM_WEAK},
    {".lcomm", common, ASM_LOCAL},
    {".rept", repeat, 0},
    {".endr", end_repeat, 0},
};

void directive_parse(Parser *parser, const char *name) {
  for (size_t i = 0; i < COUNT_OF(directives); i++) {
    if (!string_among(name, directives[i].names)) continue;
    directives[i].handler(parser, directives[i].argument);
    return;
  }
  if (string_among(name, ".text .data .bss .rodata"))
    switch_section(parser, unit_section(parser, name));
  else if (strcmp(name, ".previous") == 0)
    switch_section(parser, parser->previous_section);
  else if (string_among(name, ".file .loc .ident .hidden .protected .internal .extern") ||
           string_after(name, ".cfi_"))
    scan_skip_statement(parser);
  else if (string_among(name, ".macro .if .ifdef .ifndef .include"))
    asm_fail(&parser->place, "%s is not supported; use the C preprocessor in a .S file", name);
  else
    asm_fail(&parser->place, "unknown directive '%s'", name);
}
