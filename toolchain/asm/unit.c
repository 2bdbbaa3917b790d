/* Builds one unit: its statements, symbols and sections. */
#include "toolchain/asm/parser.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static AsmSymbol *new_symbol(Parser *parser, const char *name) {
  AsmSymbol *symbol = NEW(AsmSymbol);
  symbol->name = name;
  symbol->place = parser->place;
  PUSH(parser->unit->symbols, symbol);
  table_put(&parser->symbols, name, symbol);
  return symbol;
}

AsmSymbol *unit_symbol(Parser *parser, const char *name) {
  AsmSymbol *symbol = table_get(&parser->symbols, name);
  return symbol ? symbol : new_symbol(parser, name);
}

/* Each definition of a label such as `1:` is a symbol of its own. */
AsmSymbol *unit_numeric_label(Parser *parser, const char *digits, bool forward) {
  size_t count = (size_t)table_get(&parser->label_counts, digits);
  if (!forward && count == 0) asm_fail(&parser->place, "no label '%s' comes before", digits);
  return unit_symbol(parser, string_format(".L%s (number %zu)", digits, count + forward));
}

AsmSymbol *unit_here(Parser *parser) {
  AsmSymbol *symbol = new_symbol(parser, ".L.");
  unit_define_label(parser, symbol);
  return symbol;
}

static void check_undefined(Parser *parser, const AsmSymbol *symbol) {
  if (asm_is_defined(symbol))
    asm_fail(&parser->place, "'%s' is already defined (%s)", symbol->name,
             asm_describe(&symbol->place));
}

void unit_define_label(Parser *parser, AsmSymbol *symbol) {
  check_undefined(parser, symbol);
  if (!string_after(symbol->name, ".L") && symbol->type != ASM_SUBFUNCTION)
    parser->place.enclosing = symbol;
  symbol->section = parser->section;
  symbol->offset = parser->section->contents.length;
  symbol->place = parser->place;
}

/* A constant may be assigned again, since its uses so far have been replaced by its value. */
void unit_assign(Parser *parser, const char *name, const AsmExpression *value) {
  AsmSymbol *symbol = unit_symbol(parser, name);
  int64_t old;
  if (!symbol->value || !expression_is_constant(symbol->value, &old))
    check_undefined(parser, symbol);
  symbol->value = value;
  symbol->place = parser->place;
}

static bool in_family(const char *name, const char *family) {
  const char *rest = string_after(name, family);
  return rest && (*rest == '\0' || *rest == '.');
}

AsmSection *unit_section(Parser *parser, const char *name) {
  EACH(section, parser->unit->sections) {
    if (strcmp((*section)->name, name) == 0) return *section;
  }
  AsmSection *section = NEW(AsmSection);
  section->name = name;
  section->allocated =
      !string_after(name, ".debug") && !in_family(name, ".note") && !in_family(name, ".comment");
  section->executable = in_family(name, ".text");
  section->zeroed = in_family(name, ".bss");
  section->writable = !section->executable && !in_family(name, ".rodata");
  section->alignment = 4;
  PUSH(parser->unit->sections, section);
  return section;
}

void unit_fill(Parser *parser, int byte, int64_t count) {
  AsmSection *section = parser->section;
  if (count < 0) asm_fail(&parser->place, "the size %" PRId64 " is negative", count);
  if (section->contents.length + count > ASM_SECTION_LIMIT)
    asm_fail(&parser->place, "section %s grows past %u MiB", section->name,
             ASM_SECTION_LIMIT >> 20);
  if (byte && section->zeroed) asm_fail(&parser->place, "%s can hold only zeros", section->name);
  text_fill(&section->contents, byte, count);
}

void unit_align(Parser *parser, int64_t alignment) {
  AsmSection *section = parser->section;
  if (alignment == 0) return;
  if (alignment < 0 || alignment > 1 << 20 || (alignment & (alignment - 1)))
    asm_fail(&parser->place, "an alignment is a power of two, in bytes, up to 1 MiB");
  if (alignment > section->alignment) section->alignment = alignment;
  while (section->contents.length % alignment) {
    if (section->executable && section->contents.length % 4 == 0)
      unit_emit(parser, ISA_NOP, 4);
    else
      unit_fill(parser, 0, 1);
  }
}

void asm_store(char *place, uint64_t value, unsigned bytes) {
  for (; bytes > 0; value >>= 8) place[--bytes] = (char)value;
}

void unit_emit(Parser *parser, uint64_t value, unsigned bytes) {
  Text *contents = &parser->section->contents;
  unit_fill(parser, value != 0, bytes);
  asm_store(contents->bytes + contents->length - bytes, value, bytes);
}

void asm_check_data(const AsmPlace *place, int64_t value, unsigned bytes) {
  if (bytes < 8 && (value >= 1LL << 8 * bytes || value < -(1LL << (8 * bytes - 1))))
    asm_fail(place, "%" PRId64 " does not fit in %u bits", value, 8 * bytes);
}

void unit_emit_expression(Parser *parser, const AsmExpression *value, unsigned bytes) {
  AsmSection *section = parser->section;
  int64_t number = 1; /* not 0, so that a zeroed section refuses an address */
  if (expression_is_constant(value, &number))
    asm_check_data(&parser->place, number, bytes);
  else
    PUSH(section->fixups, (AsmFixup){.place = parser->place,
                                     .offset = section->contents.length,
                                     .data_bytes = bytes,
                                     .value = value});
  unit_emit(parser, number, bytes);
}

static void define_named_or_numeric_label(Parser *parser, const char *name) {
  if (!isdigit(name[0])) {
    unit_define_label(parser, unit_symbol(parser, name));
    return;
  }
  unit_define_label(parser, unit_numeric_label(parser, name, true));
  size_t count = (size_t)table_get(&parser->label_counts, name);
  table_put(&parser->label_counts, name, (void *)(count + 1));
}

/* statement = label ":" | name "=" expression | directive | bundle */
static void statement(Parser *parser) {
  const char *start = parser->cursor;
  char *word = scan_word(parser);
  if (word && scan_take(parser, ':')) {
    define_named_or_numeric_label(parser, word);
    return;
  }
  if (word && scan_take(parser, '=')) {
    unit_assign(parser, word, expression_parse(parser));
  } else if (word && word[0] == '.') {
    directive_parse(parser, word);
  } else {
    free(word);
    parser->cursor = start;
    bundle_parse(parser);
  }
  if (!scan_at_end(parser) || *parser->cursor == '}')
    asm_fail(&parser->place, "expected the end of the statement");
}

AsmUnit *asm_assemble(const char *name, const char *text, bool generated) {
  Parser parser = {.unit = NEW(AsmUnit),
                   .cursor = text,
                   .place = {.file = name, .line = !generated, .text = text},
                   .generated = generated};
  parser.unit->name = name;
  parser.section = parser.previous_section = unit_section(&parser, ".text");
  for (scan_newline(&parser); *parser.cursor; scan_newline(&parser)) statement(&parser);
  if (parser.repetitions.count) asm_fail(&parser.repetitions.items[0].place, ".endr is missing");
  EACH(entry, parser.unit->symbols) {
    const AsmSymbol *symbol = *entry;
    if (symbol->used && !asm_is_defined(symbol) && string_after(symbol->name, ".L"))
      asm_fail(&symbol->place, "the label '%s' is not defined",
               symbol->name + (isdigit(symbol->name[2]) && strchr(symbol->name, ' ') ? 2 : 0));
  }
  return parser.unit;
}
