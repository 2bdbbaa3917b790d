/* The state of assembly and the routines that its parts share. */
#ifndef TOOLCHAIN_ASM_PARSER_H
#define TOOLCHAIN_ASM_PARSER_H

#include "toolchain/asm/asm.h"

/* The most that one section may hold. Main memory is far smaller on any board. */
#define ASM_SECTION_LIMIT (256u << 20)

typedef struct {
  const char *body;
  AsmPlace place;
  int64_t remaining;
} Repetition;

typedef struct {
  AsmUnit *unit;
  const char *cursor;
  AsmPlace place;
  bool generated;
  Table symbols;
  Table label_counts; /* how often each numeric label has been defined */
  AsmSection *section, *previous_section;
  LIST(AsmSection *) section_stack;
  LIST(Repetition) repetitions;
  unsigned repeated; /* the turns of all .rept so far */
  int depth;         /* of the expression being read */
} Parser;

/* scanner.c. All but scan_space() skip leading space themselves. */
_Noreturn void asm_fail(const AsmPlace *place, const char *format, ...) PRINTF_LIKE(2);
char *asm_describe(const AsmPlace *place);
char scan_space(Parser *parser); /* returns the next character */
void scan_newline(Parser *parser);
bool scan_take(Parser *parser, char wanted);
void scan_expect(Parser *parser, char wanted);
bool scan_at_end(Parser *parser); /* of a statement */
void scan_skip_statement(Parser *parser);
char *scan_word(Parser *parser); /* null if there is none */
char *scan_name(Parser *parser);
char scan_character(Parser *parser); /* one character of a literal, with escapes */
Text scan_string(Parser *parser);

/* unit.c */
AsmSymbol *unit_symbol(Parser *parser, const char *name);
AsmSymbol *unit_numeric_label(Parser *parser, const char *digits, bool forward);
AsmSymbol *unit_here(Parser *parser);
void unit_define_label(Parser *parser, AsmSymbol *symbol);
void unit_assign(Parser *parser, const char *name, const AsmExpression *value);
AsmSection *unit_section(Parser *parser, const char *name);
void unit_fill(Parser *parser, int byte, int64_t count);
void unit_align(Parser *parser, int64_t alignment);
void unit_emit(Parser *parser, uint64_t value, unsigned bytes);
void unit_emit_expression(Parser *parser, const AsmExpression *value, unsigned bytes);
void asm_store(char *place, uint64_t value, unsigned bytes);
void asm_check_data(const AsmPlace *place, int64_t value, unsigned bytes);

/* expression.c */
const AsmExpression *expression_parse(Parser *parser);
int64_t expression_parse_constant(Parser *parser);
const AsmExpression *expression_number(int64_t value);
bool expression_is_constant(const AsmExpression *expression, int64_t *value);
/* These two need the layout. */
int64_t expression_evaluate(const AsmExpression *expression, const AsmPlace *place);
int64_t symbol_value(const AsmSymbol *symbol);
/* The section that a symbol's value points into, or null for a plain number. */
const AsmSection *symbol_section(const AsmSymbol *symbol);

/* directives.c, operations.c */
void directive_parse(Parser *parser, const char *name);
void bundle_parse(Parser *parser);
void fixup_apply(AsmSection *section, const AsmFixup *fixup);

#endif
