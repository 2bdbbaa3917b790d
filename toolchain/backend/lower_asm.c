// Inline assembly. Each register operand gets a physical register here and now, with copies in and
// out that allocation mostly removes. From then on the statement is opaque text, much like a call.
// Operands are general registers only: driver/rewrite_asm.c has turned the others into moves.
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

// The 5 of "r5" if the letter is r, or 0 for another name.
static int register_number(const char *name, char letter) {
  if (name[0] != letter || !isdigit((unsigned char)name[1])) return 0;
  long number = strtol(name + 1, NULL, 10);
  return number < 32 ? (int)number : 0;
}

// The front end spells p1 to p7 as f1 to f7, and the return address as f8.
static void add_clobber(Statement *s, const char *name) {
  int stand_in = register_number(name, 'f');
  s->insn.writes |= REG_BIT(register_number(name, 'r'));
  if (stand_in >= 1 && stand_in <= 7) s->insn.writes |= REG_BIT(P0 + stand_in);
  if (stand_in == 8) s->insn.calls = true;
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
    operand->reg = register_number(operand->constraint + 1, 'r');
    if (!operand->reg) fail("an asm operand cannot be tied to %s", operand->constraint);
    s->taken |= REG_BIT(operand->reg);
  }
}

// From r20 down, so that the arguments come late, and then those that must be saved.
static Reg choose_register(Statement *s) {
  for (int i = 0; i < 28; i++) {
    Reg reg = i < 20 ? 20 - i : i + 1;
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
  else if (constraint[0] == '*' || (!operand->reg && !strchr(constraint, 'r')))
    fail("the asm constraint '%s' is not supported here", constraint);
  if (!operand->reg) operand->reg = choose_register(s);
  operand->text = format("$r%d", operand->reg);
}

static void require_one_word(Value value) {
  if (value.count != 1) fail("an asm operand does not fit in one register");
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
  require_one_word(value);
  return int_resize(value, 32, false).word[0];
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

static const char *substitute(const Statement *s, const char *pattern) {
  const char *unique = format("%d", s->l->module->serial++);
  VECTOR(char) text = {0};
  while (*pattern) {
    char c = *pattern++;
    if (c != '$')
      PUSH(text, c);
    else
      for (const char *part = expand_escape(s, &pattern, unique); *part; part++) PUSH(text, *part);
  }
  PUSH(text, '\0');
  return text.at;
}

static const char *without_comments(const char *text) {
  char *result = arena_alloc(strlen(text) + 1), *to = result;
  while (*text) {
    const char *end = starts_with(text, "/*") ? strstr(text + 2, "*/") : NULL;
    if (end)
      text = end + 2;
    else if (*text == '#' || starts_with(text, "//"))
      text += strcspn(text, "\n");
    else
      *to++ = *text++;
  }
  return result;
}

// Whether the word stands in the text with operands after it.
static bool has_mnemonic(const char *text, const char *mnemonic) {
  for (const char *at = text; (at = strstr(at, mnemonic)); at++) {
    char after = at[strlen(mnemonic)];
    if ((at == text || strchr(" \t\n;:){", at[-1])) && after && strchr(" \t$", after)) return true;
  }
  return false;
}

// Loads and multiplications, whose result is not there for the next bundle.
static bool has_late_result(const char *statement) {
  const char *equals = strchr(statement, '=');
  if (equals) return strchr(equals, '[') != NULL;
  return has_mnemonic(statement, "mul") || has_mnemonic(statement, "mulu");
}

// Bounds the size of the text, and adds a nop if a result of its last bundle comes late.
static Insn assembly(Insn insn, const char *text) {
  bool is_late = false, is_in_bundle = false;
  long repeats = 1;
  for (const char *at = without_comments(text); *(at += strspn(at, " \t\n;"));) {
    if (*at == '{' || *at == '}') {
      is_in_bundle = *at++ == '{';
      is_late &= !is_in_bundle;
      continue;
    }
    size_t length = strcspn(at, "\n;:{}");
    const char *statement = format("%.*s", (int)length, at);
    at += length;
    if (*at == ':') { // a label
      at++;
      continue;
    }
    if (starts_with(statement, ".rept")) repeats = max_int(1, (int)strtol(statement + 5, NULL, 0));
    if (starts_with(statement, ".endr")) repeats = 1;
    bool is_word = strchr(statement, '[') || !strchr(statement, '=');
    insn.imm += (int)repeats * (is_word ? 4 : 8);
    if (statement[0] != '.') is_late = has_late_result(statement) || (is_in_bundle && is_late);
  }
  insn.op = OP_ASM;
  insn.text = is_late ? format("%s\n\tnop", text) : text;
  insn.imm += 4 * is_late;
  return insn;
}

void build_assembly(const char *text) { build(assembly((Insn){0}, text)); }

static Value read_outputs(const Statement *s, LLVMTypeRef type) {
  Value result = empty_value(type);
  unsigned member = 0;
  for (int i = 0; i < s->count; i++) {
    const Operand *operand = &s->operands[i];
    if (!operand->is_output) continue;
    Value part = ir_is_aggregate(type) ? member_value(result, type, member++) : result;
    require_one_word(part);
    Reg word = build_copy(new_reg(s->l->fn, false), operand->reg)->dst;
    assign_value(part, int_resize(word_value(word, 32), part.bits, false));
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
    s.taken |= REG_BIT(register_number(at + 2, 'r'));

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
  if (has_mnemonic(text, "call") || has_mnemonic(text, "callnd")) {
    s.insn.calls = true;
    s.insn.writes |= CALLER_SAVED;
  }
  build(assembly(s.insn, text));
  return read_outputs(&s, LLVMTypeOf(call));
}
