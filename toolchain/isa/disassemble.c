/* Bundles as text in the LLVM dialect. */
#include "toolchain/isa/isa.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

__attribute__((format(printf, 2, 3))) static void append(char *text, const char *format, ...) {
  size_t used = strlen(text);
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text + used, ISA_TEXT_BYTES - used, format, arguments);
  va_end(arguments);
}

static void append_predicate(char *text, unsigned source) {
  append(text, "%s$p%u", source & ISA_NEGATE ? "!" : "", source % ISA_NEGATE);
}

static void append_immediate(char *text, const IsaOp *op) {
  bool is_address = op->format == ISA_CFLI && op->function != ISA_BR && op->function != ISA_TRAP;
  if (is_address || op->format == ISA_ALUL)
    append(text, "0x%x", op->immediate);
  else
    append(text, "%d", (int32_t)op->immediate);
}

static void append_operation(char *text, const IsaOp *op) {
  if (op->guard) {
    append(text, "(");
    append_predicate(text, op->guard);
    append(text, ") ");
  }
  if (isa_encode(op) << 5 == ISA_NOP << 5) {
    append(text, "nop");
    return;
  }
  const IsaInstruction *instruction = isa_instruction_of(op);
  append(text, "%s%s", instruction->mnemonic, *instruction->syntax ? " " : "");
  for (const char *letter = instruction->syntax; *letter; letter++) {
    switch (*letter) {
    case 'd': append(text, "$r%u", op->rd); break;
    case 'a': append(text, "$r%u", op->rs1); break;
    case 'b': append(text, "$r%u", op->rs2); break;
    case 'D': append_predicate(text, op->rd); break;
    case 'A': append_predicate(text, op->rs1); break;
    case 'B': append_predicate(text, op->rs2); break;
    case 'S': append(text, "$%s", isa_special_name(op->rd)); break;
    case 'T': append(text, "$%s", isa_special_name(op->rs1)); break;
    case 'i': append_immediate(text, op); break;
    default: append(text, "%c", *letter);
    }
  }
}

static bool has_mnemonics(const IsaBundle *bundle) {
  for (unsigned i = 0; i < bundle->operations; i++)
    if (!isa_instruction_of(&bundle->slot[i])) return false;
  return bundle->slot[0].format != ISA_ALUL || bundle->words == 2;
}

unsigned isa_disassemble(uint32_t word, uint32_t next, char text[ISA_TEXT_BYTES]) {
  IsaBundle bundle = isa_decode(word, next);
  text[0] = '\0';
  if (!has_mnemonics(&bundle)) {
    append(text, ".word 0x%08x", word);
    if (bundle.words == 2) append(text, ", 0x%08x", next);
  } else if (bundle.operations == 1) {
    append_operation(text, &bundle.slot[0]);
  } else {
    append(text, "{ ");
    append_operation(text, &bundle.slot[0]);
    append(text, " ; ");
    append_operation(text, &bundle.slot[1]);
    append(text, " }");
  }
  return bundle.words;
}
