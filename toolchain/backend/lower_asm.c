// Inline assembly. Each register operand gets a physical register here and now, with copies in and
// out that allocation mostly removes. From then on the statement is opaque text, much like a call.
#include <ctype.h>

#include "toolchain/backend/lower.h"

enum { MAX_OPERANDS = 64 };

typedef struct {
  const char *constraint; // without its = and &
  bool is_output;
  Reg reg;
  const char *text; // what stands for it in the assembly
} Operand;

typedef struct {
  Lowering *l;
  Operand operands[MAX_OPERANDS];
  int count;
  RegSet taken; // not available for operands
  Insn insn;
} Statement;

// LLVM 14's C API shows inline assembly only as printed IR: asm "text", "constraints".
static const char *read_quoted(const char **cursor) {
  const char *from = strchr(*cursor, '"') + 1;
  char *text = arena_alloc(strlen(from) + 1), *to = text;
  while (*from != '"') {
    if (*from != '\\') {
      *to++ = *from++;
    } else if (from[1] == '\\') {
      *to++ = '\\';
      from += 2;
    } else {
      *to++ = (char)strtol((char[]){from[1], from[2], '\0'}, NULL, 16);
      from += 3;
    }
  }
  *cursor = from + 1;
  return text;
}

// "r5" or "$p3", or R0 for anything else. The front end spells p1 to p7 as f1 to f7.
static Reg parse_register(const char *name) {
  name += *name == '$';
  if (!name[0] || !isdigit((unsigned char)name[1])) return R0;
  long number = strtol(name + 1, NULL, 10);
  if (name[0] == 'r' && number < 32) return (Reg)number;
  return (name[0] == 'p' || name[0] == 'f') && number < 8 ? P0 + (Reg)number : R0;
}

static void add_clobber(Statement *s, const char *name) {
  name += *name == '$';
  if (starts_with(name, "f8}") || starts_with(name, "srb}") || starts_with(name, "sro}"))
    s->insn.calls = true;
  s->insn.writes |= starts_with(name, "s0}") ? PREDICATES : REG_BIT(parse_register(name));
}

static void parse_constraints(Statement *s, const char *list) {
  while (*list) {
    int length = (int)strcspn(list, ",");
    const char *constraint = format("%.*s", length, list);
    list += length + (list[length] == ',');
    if (starts_with(constraint, "~{")) {
      add_clobber(s, constraint + 2);
      continue;
    }
    if (s->count == MAX_OPERANDS) fail("an asm statement has too many operands");
    Operand *operand = &s->operands[s->count++];
    operand->is_output = constraint[0] == '=';
    operand->constraint = constraint + strspn(constraint, "=&%");
    if (operand->constraint[0] != '{') continue;
    operand->reg = parse_register(operand->constraint + 1);
    if (!operand->reg) fail("an asm operand cannot be tied to %s", operand->constraint);
    s->taken |= REG_BIT(operand->reg);
  }
}

static Reg choose_register(Statement *s, bool is_predicate) {
  for (int i = 0; i < (is_predicate ? 7 : 28); i++) {
    Reg reg = is_predicate ? P0 + 1 + i : i < 20 ? 20 - i : i + 1;
    if (s->taken & REG_BIT(reg)) continue;
    s->taken |= REG_BIT(reg);
    return reg;
  }
  fail("an asm statement needs more registers than there are");
}

static void bind_register(Statement *s, Operand *operand) {
  const char *constraint = operand->constraint;
  if (isdigit((unsigned char)constraint[0]))
    operand->reg = s->operands[strtol(constraint, NULL, 10)].reg;
  else if (constraint[0] == '*' || (!operand->reg && !strpbrk(constraint, "rRP")))
    fail("the asm constraint '%s' is not supported here", constraint);
  if (!operand->reg) operand->reg = choose_register(s, strchr(constraint, 'P') != NULL);
  operand->text = format("$%c%d", operand->reg >= P0 ? 'p' : 'r', operand->reg % P0);
}

static int register_bits(const Operand *operand, Value value) {
  if (value.count != 1) fail("an asm operand does not fit in one register");
  return operand->reg >= P0 ? 1 : 32;
}

// Returns what is to be copied into the operand's register, if it has one.
static Reg bind_input(Statement *s, Operand *operand, LLVMValueRef argument) {
  const char *constraint = operand->constraint;
  LinkValue constant;
  if (!operand->reg && strpbrk(constraint, "insIX") &&
      evaluate_constant(s->l->module, argument, &constant)) {
    operand->text = link_value_text(constant);
    return R0;
  }
  Value value = value_of(s->l, argument);
  bool is_memory = constraint[0] == '*' && strchr(constraint, 'm');
  if (is_memory) operand->constraint = "r";
  bind_register(s, operand);
  if (is_memory) operand->text = format("[%s]", operand->text);
  if (register_bits(operand, value) == 32) return int_resize(value, 32, false).word[0];
  return int_compare(LLVMIntNE, value, int_constant(value.bits, 0));
}

// What a $ stands for. Advances the cursor from just after it.
static const char *expand_escape(const Statement *s, const char **cursor, const char *unique) {
  const char *from = (*cursor)++;
  if (*from == '$' || *from == '|') return format("%c", *from);
  if (*from == '(' || *from == ')') return *from == '(' ? "{" : "}";
  bool is_braced = *from == '{' && strchr(from, '}');
  char *end;
  long index = strtol(from + is_braced, &end, 10);
  *cursor = is_braced ? strchr(from, '}') + 1 : end;
  if (starts_with(from, "{:uid}")) return unique;
  if (end == from + is_braced || index < 0 || index >= s->count)
    fail("an asm statement names an operand that it does not have");
  return s->operands[index].text;
}

static const char *substitute(const Statement *s, const char *template) {
  const char *unique = format("%d", s->l->module->serial++);
  VECTOR(char) text = {0};
  while (*template) {
    char c = *template ++;
    if (c != '$')
      PUSH(text, c);
    else
      for (const char *part = expand_escape(s, &template, unique); *part; part++) PUSH(text, *part);
  }
  PUSH(text, '\0');
  return text.at;
}

// Bounds the size of the text, and adds a nop if it ends in a load.
static Insn assembly(Insn insn, const char *text) {
  bool ends_in_load = false;
  long repeats = 1;
  for (const char *at = text; *(at += strspn(at, " \t\n;{}"));) {
    size_t length = strcspn(at, *at == '#' ? "\n" : "\n;#");
    const char *statement = format("%.*s", (int)length, at), *equals = strchr(statement, '=');
    at += length;
    if (statement[0] == '#' || statement[length - 1] == ':') continue;
    if (starts_with(statement, ".rept")) repeats = max_int(1, (int)strtol(statement + 5, NULL, 0));
    if (starts_with(statement, ".endr")) repeats = 1;
    bool is_word = strchr(statement, '[') || !equals;
    insn.imm += (int)repeats * (is_word ? 4 : 8);
    ends_in_load = equals && strchr(equals, '[');
  }
  insn.op = OP_ASM;
  insn.text = ends_in_load ? format("%s\n\tnop", text) : text;
  insn.imm += 4 * ends_in_load;
  return insn;
}

void build_assembly(const char *text) { build(assembly((Insn){0}, text)); }

static bool has_call(const char *text) {
  for (const char *at = text; (at = strstr(at, "call")); at++) {
    const char *end = at + (starts_with(at, "callnd") ? 6 : 4);
    if ((at == text || strchr(" \t\n;:){", at[-1])) && (*end == ' ' || *end == '\t')) return true;
  }
  return false;
}

static Value read_outputs(const Statement *s, LLVMTypeRef type) {
  Value result = empty_value(type);
  unsigned member = 0;
  for (int i = 0; i < s->count; i++) {
    const Operand *operand = &s->operands[i];
    if (!operand->is_output) continue;
    Value part = ir_is_aggregate(type) ? member_value(result, type, member++) : result;
    int bits = register_bits(operand, part);
    Reg word = build_copy(new_reg(s->l->fn, bits == 1), operand->reg)->dst;
    assign_value(part, int_resize(word_value(word, bits), part.bits, false));
  }
  return result;
}

Value lower_asm(Lowering *l, LLVMValueRef call) {
  const char *printed = strstr(ir_text(LLVMGetCalledValue(call)), " asm ");
  const char *template = read_quoted(&printed);
  Statement s = {.l = l};
  parse_constraints(&s, read_quoted(&printed));
  s.taken |= s.insn.writes;
  for (const char *at = template; (at = strstr(at, "$$")); at += 2)
    s.taken |= REG_BIT(parse_register(at + 2));

  Reg inputs[MAX_OPERANDS] = {0};
  for (int i = 0, argument = 0; i < s.count; i++) {
    Operand *operand = &s.operands[i];
    if (operand->constraint[0] == '*') operand->is_output = false; // its address goes in
    if (operand->is_output)
      bind_register(&s, operand);
    else
      inputs[i] = bind_input(&s, operand, LLVMGetOperand(call, argument++));
  }
  for (int i = 0; i < s.count; i++) {
    Reg reg = s.operands[i].reg;
    *(s.operands[i].is_output ? &s.insn.writes : &s.insn.reads) |= REG_BIT(reg);
    if (reg && !s.operands[i].is_output) build_copy(reg, inputs[i]);
  }
  const char *text = substitute(&s, template);
  reach_names_in_assembly(l->module, text);
  if (has_call(text)) {
    s.insn.calls = true;
    s.insn.writes |= CALLER_SAVED;
  }
  build(assembly(s.insn, text));
  return read_outputs(&s, LLVMTypeOf(call));
}
