/* Expressions, with C's operators and precedence, on 64-bit numbers. */
#include "toolchain/asm/parser.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { DEEPEST = 1000 };

struct AsmExpression {
  char sign; /* 0 for a number or a symbol; '<' and '>' are the shifts */
  int64_t number;
  const AsmSymbol *symbol;
  const AsmExpression *left, *right;
};

static const AsmExpression *node(AsmExpression contents) {
  AsmExpression *expression = NEW(AsmExpression);
  *expression = contents;
  return expression;
}

const AsmExpression *expression_number(int64_t value) {
  return node((AsmExpression){.number = value});
}

bool expression_is_constant(const AsmExpression *expression, int64_t *value) {
  if (expression->sign || expression->symbol) return false;
  *value = expression->number;
  return true;
}

static int64_t compute(char sign, int64_t left, int64_t right, const AsmPlace *place) {
  uint64_t a = left, b = right;
  if ((sign == '/' || sign == '%') && right == 0) asm_fail(place, "division by zero");
  if ((sign == '<' || sign == '>') && b > 63) asm_fail(place, "a shift count is from 0 to 63");
  switch (sign) {
  case '+': return a + b;
  case '-': return a - b;
  case '*': return a * b;
  case '/': return right == -1 ? (int64_t)-a : left / right;
  case '%': return right == -1 ? 0 : left % right;
  case '&': return a & b;
  case '|': return a | b;
  case '^': return a ^ b;
  case '<': return a << b;
  default: return left >> b;
  }
}

static const AsmExpression *combine(Parser *parser, char sign, const AsmExpression *left,
                                    const AsmExpression *right) {
  int64_t a, b;
  if (expression_is_constant(left, &a) && expression_is_constant(right, &b))
    return expression_number(compute(sign, a, b, &parser->place));
  return node((AsmExpression){.sign = sign, .left = left, .right = right});
}

static const AsmExpression *reference(Parser *parser, AsmSymbol *symbol) {
  int64_t value;
  if (symbol->value && symbol->binding != ASM_WEAK && expression_is_constant(symbol->value, &value))
    return symbol->value;
  if (!symbol->used && !asm_is_defined(symbol)) symbol->place = parser->place;
  symbol->used = true;
  return node((AsmExpression){.symbol = symbol});
}

static const AsmExpression *number_or_numeric_label(Parser *parser, char *word) {
  char *suffix = word + strspn(word, "0123456789");
  if (string_among(suffix, "f b")) {
    bool forward = *suffix == 'f';
    *suffix = '\0';
    return reference(parser, unit_numeric_label(parser, word, forward));
  }
  bool binary = word[0] == '0' && tolower(word[1]) == 'b';
  errno = 0;
  uint64_t value = strtoull(binary ? word + 2 : word, &suffix, binary ? 2 : 0);
  if (errno || suffix[strspn(suffix, "uUlL")])
    asm_fail(&parser->place, "'%s' is not a 64-bit number", word);
  free(word);
  return expression_number(value);
}

/* primary = "(" expression ")" | character | number | name | "." */
static const AsmExpression *primary(Parser *parser) {
  if (scan_take(parser, '(')) {
    const AsmExpression *inner = expression_parse(parser);
    scan_expect(parser, ')');
    return inner;
  }
  if (scan_take(parser, '\'')) {
    unsigned char character = scan_character(parser);
    scan_expect(parser, '\'');
    return expression_number(character);
  }
  char *word = scan_word(parser);
  if (!word) asm_fail(&parser->place, "expected a number or a symbol");
  if (isdigit(word[0])) return number_or_numeric_label(parser, word);
  return reference(parser, strcmp(word, ".") == 0 ? unit_here(parser) : unit_symbol(parser, word));
}

/* unary = ("-" | "~" | "+") unary | primary */
static const AsmExpression *unary(Parser *parser) {
  if (++parser->depth > DEEPEST) asm_fail(&parser->place, "the expression is nested too deeply");
  const AsmExpression *result;
  if (scan_take(parser, '-'))
    result = combine(parser, '-', expression_number(0), unary(parser));
  else if (scan_take(parser, '~'))
    result = combine(parser, '^', expression_number(-1), unary(parser));
  else
    result = scan_take(parser, '+') ? unary(parser) : primary(parser);
  parser->depth--;
  return result;
}

/* binary = unary (sign unary)*, for the signs of this level and tighter ones */
static const AsmExpression *binary(Parser *parser, size_t level) {
  static const char *const levels[] = {"|", "^", "&", "<>", "+-", "*/%"};
  if (level == COUNT_OF(levels)) return unary(parser);
  const AsmExpression *left = binary(parser, level + 1);
  for (char sign; (sign = scan_space(parser)) && strchr(levels[level], sign);) {
    parser->cursor++;
    if (sign == '<' || sign == '>') scan_expect(parser, sign);
    left = combine(parser, sign, left, binary(parser, level + 1));
  }
  return left;
}

const AsmExpression *expression_parse(Parser *parser) { return binary(parser, 0); }

int64_t expression_parse_constant(Parser *parser) {
  int64_t value;
  if (!expression_is_constant(expression_parse(parser), &value))
    asm_fail(&parser->place, "this must be a constant that is known here");
  return value;
}

static int64_t evaluate(const AsmExpression *expression, const AsmPlace *place, int depth) {
  if (depth > DEEPEST) asm_fail(place, "a symbol is defined in terms of itself");
  if (expression->sign)
    return compute(expression->sign, evaluate(expression->left, place, depth + 1),
                   evaluate(expression->right, place, depth + 1), place);
  if (!expression->symbol) return expression->number;
  const AsmSymbol *symbol = expression->symbol->definition;
  if (!symbol) return 0;
  if (symbol->value) return evaluate(symbol->value, &symbol->place, depth + 1);
  return (int64_t)symbol->section->address + symbol->offset;
}

int64_t expression_evaluate(const AsmExpression *expression, const AsmPlace *place) {
  return evaluate(expression, place, 0);
}

int64_t symbol_value(const AsmSymbol *symbol) {
  return evaluate(&(AsmExpression){.symbol = symbol}, &symbol->place, 0);
}

const AsmSection *symbol_section(const AsmSymbol *symbol) {
  for (int depth = 0; symbol && symbol->value && depth < DEEPEST; depth++) {
    const AsmExpression *value = symbol->value;
    if (value->sign == '+') value = value->left;
    symbol = value->symbol ? value->symbol->definition : NULL;
  }
  return symbol ? symbol->section : NULL;
}
