#include "toolchain/driver/rewrite.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

bool token_is(const Token *token, const char *words) {
  char text[32];
  if (token->length == 0 || token->length >= sizeof text) return false;
  memcpy(text, token->start, token->length);
  text[token->length] = '\0';
  return string_among(text, words);
}

char *token_text(const Token *token) {
  if (token->replacement) return string_format("%s", token->replacement);
  return string_copy(token->start, token->length);
}

Token *token_after_group(Token *opening) {
  int depth = 0;
  Token *token = opening;
  do {
    if (token->length == 0) break;
    depth += (strchr("([{", *token->start) != NULL) - (strchr(")]}", *token->start) != NULL);
    token++;
  } while (depth > 0);
  return token;
}

Token *token_after_attributes(Token *token) {
  while (token_is(token, "__attribute__ __attribute _Alignas"))
    token = token_after_group(token + 1);
  return token;
}

static bool is_word_character(char c) {
  return isalnum((unsigned char)c) || c == '_' || c == '$' || (c & 0x80);
}

/* Passes over space, comments, line markers and pragmas. */
static const char *skip_space(const char *text) {
  for (;;) {
    const char *end;
    if (isspace((unsigned char)*text))
      text++;
    else if (*text == '#' || string_after(text, "//"))
      text += strcspn(text, "\n");
    else if (text[0] == '/' && text[1] == '*' && (end = strstr(text + 2, "*/")))
      text = end + 2;
    else
      return text;
  }
}

static size_t token_length(const char *start) {
  const char *end = start;
  if (*start == '"' || *start == '\'') {
    for (end++; *end && *end != *start && *end != '\n'; end++) end += *end == '\\' && end[1];
    return end - start + (*end == *start);
  }
  while (is_word_character(*end)) end++;
  return end > start ? (size_t)(end - start) : *start != '\0';
}

const char *rewrite_source(const char *path, const char *source, Strings *assembly_names) {
  LIST(Token) tokens = {0};
  const char *cursor = source;
  do {
    cursor = skip_space(cursor);
    PUSH(tokens, (Token){.start = cursor, .length = token_length(cursor)});
    cursor += tokens.items[tokens.count - 1].length;
  } while (tokens.items[tokens.count - 1].length);

  rewrite_types(tokens.items);
  rewrite_inline_assembly(tokens.items, assembly_names);
  rewrite_handlers(tokens.items, assembly_names);

  Text result = {0};
  text_add_format(&result, "# 1 \"<patcc>\" 3\n%s\n", rewrite_type_definitions);
  if (source[0] != '#') text_add_format(&result, "# 1 \"%s\"\n", path);
  cursor = source;
  EACH(token, tokens) {
    if (!token->replacement) continue;
    text_add(&result, cursor, token->start - cursor);
    text_add_string(&result, token->replacement);
    cursor = token->start + token->length;
  }
  text_add_string(&result, cursor);
  free(tokens.items);
  return result.bytes;
}
