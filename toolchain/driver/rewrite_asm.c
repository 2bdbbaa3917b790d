/* Inline assembly with Patmos's constraints and clobbers, in terms that SPARC has.
 *
 * Clobbers become SPARC's names: rN stays, f1 to f7 stand for p1 to p7, and f8 for srb and sro.
 * An operand that must be in a predicate, a special register or one named register becomes an
 * ordinary "r" operand, with moves to and from that register around the template. */
#include "toolchain/asm/asm.h"
#include "toolchain/driver/rewrite.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  Token *name; /* null without a [name] */
  Token *constraint;
  bool output;
  const char *pinned; /* a register's name without its $, or null */
} Operand;

typedef struct {
  Token *template, *template_end, *closing;
  int colons;
  LIST(Operand) operands;
  LIST(Token *) clobbers;
} Statement;

static bool is_string(const Token *token) { return token->length >= 2 && token->start[0] == '"'; }

/* The text of adjacent string literals, with its escapes as written. */
static char *joined_strings(const Token *token) {
  Text text = {0};
  text_add_string(&text, "");
  for (; is_string(token); token++) text_add(&text, token->start + 1, token->length - 2);
  return text.bytes;
}

static void replace_strings(Token *token, const char *literals) {
  token->replacement = literals;
  while (is_string(++token)) token->replacement = "";
}

/* The list of SPARC clobbers for a Patmos register, or null if it is not one. */
static const char *clobbers_for(const char *name) {
  unsigned number;
  char kind = asm_register(name + (name[0] == '$'), &number);
  if (kind == 'r') return string_format("\"r%u\"", number);
  if (kind == 'p' && number > 0) return string_format("\"f%u\"", number);
  if (kind == 's' && number == ISA_S0) return "\"f1\",\"f2\",\"f3\",\"f4\",\"f5\",\"f6\",\"f7\"";
  if (kind == 's' && (number == ISA_SRB || number == ISA_SRO)) return "\"f8\"";
  return kind ? "\"cc\"" : NULL; /* nothing is ever kept in the others across a statement */
}

static void read_operands(Statement *statement) {
  Token *name = NULL;
  for (Token *token = statement->template_end; token < statement->closing;
       token = token_after_group(token)) {
    statement->colons += token_is(token, ":");
    if (token_is(token, "[")) name = token + 1;
    if (!is_string(token) || is_string(token - 1)) continue;
    if (statement->colons >= 3)
      PUSH(statement->clobbers, token);
    else
      PUSH(statement->operands, (Operand){name, token, statement->colons == 1, NULL});
    name = NULL;
  }
}

/* The first candidate that the statement does not mention by name. */
static const char *free_register(const Statement *statement, const char *const *candidates) {
  const char *start = statement->template->start;
  char *text = string_copy(start, statement->closing->start - start);
  for (; *candidates; candidates++) {
    bool taken = strstr(text, string_format("$%s", *candidates)) != NULL;
    EACH(operand, statement->operands) {
      taken |= operand->pinned && strcmp(operand->pinned, *candidates) == 0;
    }
    if (!taken) return *candidates;
  }
  fatal("inline assembly needs more predicates or special registers than there are");
}

static void pin_operand(Statement *statement, Operand *operand) {
  static const char *const predicates[] = {"p7", "p6", "p5", "p4", "p3", "p2", "p1", NULL};
  static const char *const specials[] = {"sl", "sh", NULL};
  char *constraint = joined_strings(operand->constraint);
  int modifiers = (int)strspn(constraint, "=+&%");
  const char *letters = constraint + modifiers;
  unsigned number;
  if (letters[0] == '{') {
    const char *name = letters + 1 + (letters[1] == '$');
    name = string_copy(name, strcspn(name, "}"));
    if (asm_register(name, &number)) operand->pinned = name;
  } else if (string_among(letters, "P S")) {
    operand->pinned = free_register(statement, letters[0] == 'P' ? predicates : specials);
  } else if (isdigit(letters[0]) && strtoul(letters, NULL, 10) < statement->operands.count) {
    operand->pinned = statement->operands.items[strtoul(letters, NULL, 10)].pinned;
  }
  if (operand->pinned || strcmp(letters, "R") == 0)
    replace_strings(operand->constraint, string_format("\"%.*sr\"", modifiers, constraint));
}

/* The operand that the text after a % refers to, or null. `end` is set past the reference. */
static const Operand *referenced(const Statement *statement, const char *text, const char **end) {
  size_t index = statement->operands.count;
  if (isdigit(*text)) index = strtoul(text, (char **)end, 10);
  for (size_t i = 0; *text == '[' && i < statement->operands.count; i++) {
    const Token *name = statement->operands.items[i].name;
    const char *rest = name ? string_after(text, string_format("[%s]", token_text(name))) : NULL;
    if (rest) index = i, *end = rest;
  }
  return index < statement->operands.count ? &statement->operands.items[index] : NULL;
}

static void add_template(Text *text, const Statement *statement) {
  for (const Token *token = statement->template; is_string(token); token++) {
    const char *stop = token->start + token->length;
    for (const char *c = token->start, *end; c < stop; c = end) {
      const Operand *operand = *c == '%' ? referenced(statement, c + 1, &end) : NULL;
      if (operand && operand->pinned) {
        text_add_format(text, "$%s", operand->pinned);
      } else {
        end = c + (string_after(c, "%%") ? 2 : 1);
        text_add(text, c, end - c);
      }
    }
  }
}

/* The registers that the compiler never allocates are not declared as clobbered. */
static void clobber_pinned(Statement *statement) {
  Text list = {0};
  EACH(operand, statement->operands) {
    if (operand->pinned && !string_among(operand->pinned, "r0 r29 r30 r31"))
      text_add_format(&list, "%s%s", list.length ? "," : "", clobbers_for(operand->pinned));
  }
  if (!list.length) return;
  if (statement->clobbers.items) {
    Token *first = statement->clobbers.items[0];
    first->replacement = string_format("%s,%s", list.bytes, token_text(first));
  } else if (statement->colons <= 3) {
    statement->closing->replacement = string_format("%s%s)", &":::"[statement->colons], list.bytes);
  }
}

static void add_moves(Statement *statement) {
  Text before = {0}, after = {0};
  for (size_t i = 0; i < statement->operands.count; i++) {
    const Operand *operand = &statement->operands.items[i];
    if (!operand->pinned) continue;
    bool special = operand->pinned[0] == 's';
    if (!operand->output || strchr(joined_strings(operand->constraint), '+'))
      text_add_format(&before, "%s $%s = %%%zu\\n", special ? "mts" : "mov", operand->pinned, i);
    if (operand->output)
      text_add_format(&after, "\\n%s %%%zu = $%s", special ? "mfs" : "mov", i, operand->pinned);
  }
  if (!before.length && !after.length) return;
  Text template = {0};
  text_add_format(&template, "\"%s\"", text_string(&before));
  add_template(&template, statement);
  /* The nop covers the latency of a load or a multiply that ends the template. */
  if (after.length) text_add_format(&template, "\"\\nnop%s\"", after.bytes);
  replace_strings(statement->template, template.bytes);
  clobber_pinned(statement);
}

static bool is_name_character(char c) { return isalnum((unsigned char)c) || c == '_'; }

/* Every word but escapes, numbers, $registers and %operands. */
static void collect_names(const char *template, Strings *names) {
  for (const char *c = template; *c;) {
    const char *start = c++;
    if (*start == '\\' && *c) c++;
    if (!is_name_character(*start) && *start != '$' && *start != '%') continue;
    while (is_name_character(*c)) c++;
    if (isalpha((unsigned char)*start) || *start == '_')
      PUSH(*names, string_copy(start, c - start));
  }
}

static void rewrite_statement(Token *opening, Strings *names) {
  Statement statement = {.template = opening + 1, .closing = token_after_group(opening) - 1};
  for (statement.template_end = statement.template; is_string(statement.template_end);)
    statement.template_end++;
  const char *template = joined_strings(statement.template);
  collect_names(template, names);
  if (string_after(template, "$r") && clobbers_for(template)) /* register int x asm("$r3") */
    replace_strings(statement.template, clobbers_for(template));

  read_operands(&statement);
  EACH(clobber, statement.clobbers) {
    const char *list = clobbers_for(joined_strings(*clobber));
    if (list) replace_strings(*clobber, list);
  }
  EACH(operand, statement.operands) { pin_operand(&statement, operand); }
  add_moves(&statement);
}

void rewrite_inline_assembly(Token *tokens, Strings *names) {
  for (Token *token = tokens; token->length; token++) {
    if (!token_is(token, "asm __asm __asm__")) continue;
    Token *opening = token + 1;
    while (token_is(opening, "volatile __volatile __volatile__ inline __inline__ goto")) opening++;
    if (token_is(opening, "(") && is_string(opening + 1)) rewrite_statement(opening, names);
  }
}
