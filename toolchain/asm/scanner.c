/* The assembler's characters, words and strings, and its error messages. */
#include "toolchain/asm/parser.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

char *asm_describe(const AsmPlace *place) {
  if (place->line) return string_format("%s:%d", place->file, place->line);
  if (place->enclosing) return string_format("in '%s'", place->enclosing->name);
  return string_format("%s", place->file);
}

void asm_fail(const AsmPlace *place, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  fprintf(stderr, place->line ? "%s: error: " : "patcc: error: %s: ", asm_describe(place));
  vfprintf(stderr, format, arguments);
  va_end(arguments);
  const char *line = place->text + strspn(place->text, " \t");
  size_t length = strcspn(line, "\r\n");
  fprintf(stderr, "\n  %.*s\n", length < 200 ? (int)length : 200, line);
  exit(1);
}

static void count_line(Parser *parser) {
  parser->place.text = parser->cursor;
  if (!parser->generated) parser->place.line++;
}

static void skip_block_comment(Parser *parser) {
  const char *end = strstr(parser->cursor + 2, "*/");
  if (!end) asm_fail(&parser->place, "this comment never ends");
  while (parser->cursor < end + 2)
    if (*parser->cursor++ == '\n') count_line(parser);
}

/* The preprocessor's `# 12 "file"` names the line that follows it. */
static void follow_line_marker(Parser *parser) {
  const char *start = parser->cursor;
  if (parser->generated || start != parser->place.text || start[1] != ' ' || !isdigit(start[2]))
    return;
  char *end;
  long line = strtol(start + 2, &end, 10);
  if (!string_after(end, " \"") || line < 1 || line > 1 << 30) return;
  parser->place.file = string_copy(end + 2, strcspn(end + 2, "\"\n"));
  parser->place.line = line - 1;
}

static bool is_newline(const char *text) {
  return text[0] == '\n' || (text[0] == '\r' && text[1] != '\n');
}

char scan_space(Parser *parser) {
  for (;;) {
    const char *at = parser->cursor;
    if (is_newline(at)) return '\n';
    if (isspace((unsigned char)*at)) {
      parser->cursor++;
    } else if (at[0] == '/' && at[1] == '*') {
      skip_block_comment(parser);
    } else if (at[0] == '#' || (at[0] == '/' && at[1] == '/')) {
      follow_line_marker(parser);
      parser->cursor += strcspn(at, "\r\n");
    } else {
      return *at;
    }
  }
}

/* Passes over any ends of statements. */
void scan_newline(Parser *parser) {
  for (char c; (c = scan_space(parser)) == '\n' || c == ';';) {
    parser->cursor++;
    if (c == '\n') count_line(parser);
  }
}

bool scan_take(Parser *parser, char wanted) {
  if (scan_space(parser) != wanted) return false;
  parser->cursor++;
  return true;
}

void scan_expect(Parser *parser, char wanted) {
  if (!scan_take(parser, wanted)) asm_fail(&parser->place, "expected '%c'", wanted);
}

bool scan_at_end(Parser *parser) {
  char next = scan_space(parser);
  return next == '\0' || next == '\n' || next == ';' || next == '}';
}

void scan_skip_statement(Parser *parser) {
  while (!scan_at_end(parser)) {
    if (*parser->cursor == '"')
      free(scan_string(parser).bytes);
    else
      parser->cursor++;
  }
}

char *scan_word(Parser *parser) {
  scan_space(parser);
  const unsigned char *start = (const unsigned char *)parser->cursor, *end = start;
  while (isalnum(*end) || *end == '_' || *end == '.' || (*end == '$' && end > start)) end++;
  parser->cursor = (const char *)end;
  return end > start ? string_copy((const char *)start, end - start) : NULL;
}

char *scan_name(Parser *parser) {
  char *name = scan_word(parser);
  if (!name || isdigit(name[0])) asm_fail(&parser->place, "expected a name");
  return name;
}

static char scan_digits(Parser *parser, const char *digits, size_t most, int base) {
  char copy[4] = "";
  size_t count = strspn(parser->cursor, digits);
  if (count == 0) asm_fail(&parser->place, "unknown escape sequence");
  if (count > most) count = most;
  memcpy(copy, parser->cursor, count);
  parser->cursor += count;
  return (char)strtol(copy, NULL, base);
}

char scan_character(Parser *parser) {
  static const char letters[] = "abfnrtv\\'\"", meanings[] = "\a\b\f\n\r\t\v\\'\"";
  if (!*parser->cursor || is_newline(parser->cursor))
    asm_fail(&parser->place, "the closing quote is missing");
  char c = *parser->cursor++;
  if (c != '\\') return c;
  const char *letter = *parser->cursor ? strchr(letters, *parser->cursor) : NULL;
  if (!letter && *parser->cursor != 'x') return scan_digits(parser, "01234567", 3, 8);
  parser->cursor++;
  return letter ? meanings[letter - letters] : scan_digits(parser, "0123456789abcdefABCDEF", 2, 16);
}

Text scan_string(Parser *parser) {
  Text text = {0};
  scan_expect(parser, '"');
  while (*parser->cursor != '"') text_fill(&text, scan_character(parser), 1);
  parser->cursor++;
  return text;
}
