/* Bundles and their operations.
 *
 * The operands are read first, as a shape such as "r=[r+i]". That shape then selects among the
 * mnemonic's forms in the instruction table, or among the pseudo-instructions. */
#include "toolchain/asm/parser.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_SHAPE = 12, SHORT_IMMEDIATE = 4095 };

typedef struct {
  /* r, p, s for the kinds of register, i for an expression; punctuation stands for itself. */
  char shape[LONGEST_SHAPE + 1];
  uint8_t numbers[LONGEST_SHAPE];
  const AsmExpression *immediate;
} Operands;

typedef struct {
  IsaOp op;
  const AsmExpression *pending; /* an immediate that waits for the layout */
} Operation;

/* In `operands`, a digit copies that position of the shape; z is $r0, o the number 0, t is $p0 and
 * f is !$p0. */
static const struct {
  const char *name, *shape, *mnemonic, *operands;
} pseudo_instructions[] = {
    {"nop", "", "sub", "z=z,o"},        {"mov", "r=r", "add", "0=2,o"},
    {"clr", "r", "add", "0=z,o"},       {"li", "r=i", "add", "0=z,2"},
    {"neg", "r=r", "sub", "0=z,2"},     {"not", "r=r", "nor", "0=2,z"},
    {"mov", "p=r", "cmpneq", "0=2,z"},  {"isodd", "p=r", "btest", "0=2,z"},
    {"mov", "r=p", "bcopy", "0=z,o,2"}, {"pmov", "p=p", "por", "0=2,f"},
    {"pnot", "p=p", "pxor", "0=2,t"},   {"pset", "p", "por", "0=t,t"},
    {"pclr", "p", "pxor", "0=t,t"},     {"brcf", "r", "brcf", "0,z"},
    {"brcfnd", "r", "brcfnd", "0,z"},
};

static void add_operand(Parser *parser, Operands *operands, char kind, unsigned number) {
  size_t count = strlen(operands->shape);
  if (count == LONGEST_SHAPE) asm_fail(&parser->place, "too many operands");
  operands->shape[count] = kind;
  operands->numbers[count] = number;
}

static void add_immediate(Parser *parser, Operands *operands, const AsmExpression *value) {
  operands->immediate = value;
  add_operand(parser, operands, 'i', 0);
}

char asm_register(const char *name, unsigned *number) {
  for (*number = 0; name[0] == 's' && *number < 16; ++*number)
    if (strcmp(name, isa_special_name(*number)) == 0) return 's';
  unsigned limit = name[0] == 'r' ? 32 : name[0] == 's' ? 16 : name[0] == 'p' ? 8 : 0;
  if (!limit || !isdigit(name[1]) || strlen(name) > 3) return 0;
  char *end;
  *number = strtoul(name + 1, &end, 10);
  return *end == '\0' && *number < limit ? name[0] : 0;
}

/* register = ["!"] "$" name */
static char parse_register(Parser *parser, unsigned *number) {
  bool negated = scan_take(parser, '!');
  scan_expect(parser, '$');
  char *name = scan_name(parser);
  for (char *c = name; *c; c++) *c = (char)tolower(*c);
  char kind = asm_register(name, number);
  if (!kind) asm_fail(&parser->place, "unknown register '$%s'", name);
  if (negated && kind != 'p') asm_fail(&parser->place, "only a predicate can be negated");
  if (negated) *number |= ISA_NEGATE;
  free(name);
  return kind;
}

static void add_register(Parser *parser, Operands *operands) {
  unsigned number;
  char kind = parse_register(parser, &number);
  add_operand(parser, operands, kind, number);
}

/* address = "[" (register | expression | register "+" expression) "]" */
static void add_address(Parser *parser, Operands *operands) {
  add_operand(parser, operands, '[', 0);
  bool based = scan_space(parser) == '$';
  if (based)
    add_register(parser, operands);
  else
    add_operand(parser, operands, 'r', 0);
  add_operand(parser, operands, '+', 0);
  char next = scan_space(parser);
  bool offset = !based || next == '+' || next == '-';
  add_immediate(parser, operands, offset ? expression_parse(parser) : expression_number(0));
  scan_expect(parser, ']');
  add_operand(parser, operands, ']', 0);
}

static Operands parse_operands(Parser *parser) {
  Operands operands = {0};
  while (!scan_at_end(parser)) {
    char next = *parser->cursor;
    if (next == '$' || next == '!')
      add_register(parser, &operands);
    else if (scan_take(parser, '['))
      add_address(parser, &operands);
    else if (scan_take(parser, '=') || scan_take(parser, ','))
      add_operand(parser, &operands, next, 0);
    else
      add_immediate(parser, &operands, expression_parse(parser));
  }
  return operands;
}

static Operands rearrange(Parser *parser, const Operands *from, const char *recipe) {
  Operands to = {.immediate = from->immediate};
  for (; *recipe; recipe++) {
    if (isdigit(*recipe))
      add_operand(parser, &to, from->shape[*recipe - '0'], from->numbers[*recipe - '0']);
    else if (*recipe == 'o')
      add_immediate(parser, &to, expression_number(0));
    else if (*recipe == 't' || *recipe == 'f')
      add_operand(parser, &to, 'p', *recipe == 'f' ? ISA_NEGATE : 0);
    else
      add_operand(parser, &to, *recipe == 'z' ? 'r' : *recipe, 0);
  }
  return to;
}

/* Returns the real mnemonic. */
static const char *expand_pseudo(Parser *parser, const char *name, Operands *operands) {
  for (size_t i = 0; i < COUNT_OF(pseudo_instructions); i++) {
    if (strcmp(name, pseudo_instructions[i].name) != 0 ||
        strcmp(operands->shape, pseudo_instructions[i].shape) != 0)
      continue;
    *operands = rearrange(parser, operands, pseudo_instructions[i].operands);
    int64_t value;
    if (strcmp(name, "li") != 0 || !operands->immediate ||
        !expression_is_constant(operands->immediate, &value) || value >= 0 ||
        value < -SHORT_IMMEDIATE)
      return pseudo_instructions[i].mnemonic;
    operands->immediate = expression_number(-value);
    return "sub";
  }
  return name;
}

static bool match_form(const IsaInstruction *form, const Operands *operands, IsaOp *op) {
  static const char letters[] = "dabDABST", kinds[] = "rrrpppss";
  uint8_t *fields[] = {&op->rd, &op->rs1, &op->rs2, &op->rd, &op->rs1, &op->rs2, &op->rd, &op->rs1};
  *op = isa_op(form);
  size_t position = 0;
  for (const char *c = form->syntax; *c; c++) {
    if (*c == ' ') continue;
    const char *letter = strchr(letters, *c);
    if (operands->shape[position] != (letter ? kinds[letter - letters] : *c)) return false;
    if (*c == 'D' && operands->numbers[position] & ISA_NEGATE) return false;
    if (letter) *fields[letter - letters] = operands->numbers[position];
    position++;
  }
  return operands->shape[position] == '\0';
}

static bool set_immediate(IsaOp *op, int64_t value) {
  op->immediate = (uint32_t)value;
  return value >= INT32_MIN && value <= UINT32_MAX && isa_immediate_fits(op);
}

static _Noreturn void fail_to_match(Parser *parser, const char *name) {
  bool known = isa_next_form(name, NULL) != NULL;
  for (size_t i = 0; i < COUNT_OF(pseudo_instructions); i++)
    known |= strcmp(name, pseudo_instructions[i].name) == 0;
  asm_fail(&parser->place, known ? "wrong operands for '%s'" : "unknown instruction '%s'", name);
}

static Operation select_form(Parser *parser, const char *name, Operands operands) {
  const char *mnemonic = expand_pseudo(parser, name, &operands);
  Operation operation = {0};
  int64_t value = 0;
  if (operands.immediate && !expression_is_constant(operands.immediate, &value))
    operation.pending = operands.immediate;
  bool matched = false;
  for (const IsaInstruction *form = NULL; (form = isa_next_form(mnemonic, form));) {
    if (!match_form(form, &operands, &operation.op)) continue;
    matched = true;
    if (operation.pending ? form->format != ISA_ALUI : set_immediate(&operation.op, value))
      return operation;
  }
  if (matched) asm_fail(&parser->place, "%" PRId64 " is out of range for '%s'", value, name);
  fail_to_match(parser, name);
}

/* operation = ["(" register ")"] mnemonic operands */
static Operation parse_operation(Parser *parser) {
  unsigned guard = 0;
  if (scan_take(parser, '(')) {
    if (parse_register(parser, &guard) != 'p') asm_fail(&parser->place, "a guard is a predicate");
    scan_expect(parser, ')');
  }
  char *name = scan_word(parser);
  if (!name) asm_fail(&parser->place, "expected an instruction");
  for (char *c = name; *c; c++) *c = (char)tolower(*c);
  Operation operation = select_form(parser, name, parse_operands(parser));
  operation.op.guard = guard;
  free(name);
  return operation;
}

static void emit_bundle(Parser *parser, const Operation *slots, unsigned count) {
  AsmSection *section = parser->section;
  if (section->contents.length % 4) asm_fail(&parser->place, "code must be aligned to 4 bytes");
  for (unsigned i = 0; i < count; i++)
    if (slots[i].pending)
      PUSH(section->fixups, (AsmFixup){.place = parser->place,
                                       .offset = section->contents.length + 4 * i,
                                       .op = slots[i].op,
                                       .value = slots[i].pending});
  uint32_t words[2];
  unsigned length = isa_encode_bundle(&slots[0].op, count == 2 ? &slots[1].op : NULL, words);
  for (unsigned i = 0; i < length; i++) unit_emit(parser, words[i], 4);
}

/* bundle = operation | "{" operation [";" operation] "}" */
void bundle_parse(Parser *parser) {
  Operation slots[2];
  unsigned count = 0;
  bool braced = scan_take(parser, '{');
  do {
    if (braced) scan_newline(parser);
    if (count == 2) asm_fail(&parser->place, "a bundle ends with '}' after at most two operations");
    slots[count++] = parse_operation(parser);
    if (braced) scan_newline(parser);
  } while (braced && !scan_take(parser, '}'));
  if (count == 2 && (slots[0].op.format == ISA_ALUL || slots[1].op.format == ISA_ALUL))
    asm_fail(&parser->place, "an operation with a long immediate cannot share a bundle");
  if (count == 2 && !isa_allowed_in_slot2(slots[1].op.format))
    asm_fail(&parser->place, "this operation cannot stand in the second slot");
  emit_bundle(parser, slots, count);
}

/* The bytes that one unit of the immediate stands for, when a symbol supplies it. */
static unsigned symbol_scale(const IsaOp *op) {
  if (op->format == ISA_LOAD || op->format == ISA_STORE) return isa_offset_scale(op);
  return op->format == ISA_CFLI && op->function != ISA_TRAP ? 4 : 1;
}

void fixup_apply(AsmSection *section, const AsmFixup *fixup) {
  char *bytes = section->contents.bytes + fixup->offset;
  int64_t value = expression_evaluate(fixup->value, &fixup->place);
  IsaOp op = fixup->op;
  if (fixup->data_bytes || op.format == ISA_ALUL) {
    unsigned width = fixup->data_bytes ? fixup->data_bytes : 4;
    asm_check_data(&fixup->place, value, width);
    asm_store(fixup->data_bytes ? bytes : bytes + 4, value, width);
    return;
  }
  int64_t field = value, scale = symbol_scale(&op);
  if (op.format == ISA_CFLI && op.function == ISA_BR) field -= section->address + fixup->offset;
  if (field % scale) asm_fail(&fixup->place, "the address 0x%" PRIx64 " is misaligned", value);
  if (!set_immediate(&op, field / scale))
    asm_fail(&fixup->place, "0x%" PRIx64 " is out of this operation's range", value);
  asm_store(bytes, isa_encode(&op) | (bytes[0] & 0x80 ? ISA_TWO_WORDS : 0), 4);
}
