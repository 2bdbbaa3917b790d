/* The instructions that have names. */
#include "toolchain/isa/isa.h"

#include <string.h>

/* clang-format off */
#define WIDE_ALU(name, function) \
  {name, ISA_ALUR, function, 0, "d = a, b"}, \
  {name, ISA_ALUL, function, 0, "d = a, i"}
#define ALU(name, function) \
  {name, ISA_ALUI, function, 0, "d = a, i"}, WIDE_ALU(name, function)
#define COMPARE(name, function) \
  {name, ISA_ALUC, function, 0, "D = a, b"}, \
  {name, ISA_ALUCI, function, 0, "D = a, i"}
#define ACCESS(name, format, size, syntax) \
  {name "s", format, size, ISA_STACK, syntax}, \
  {name "l", format, size, ISA_LOCAL, syntax}, \
  {name "c", format, size, ISA_CACHED, syntax}, \
  {name "m", format, size, ISA_BYPASS, syntax}
#define LOAD(name, size) ACCESS(name, ISA_LOAD, size, "d = [a + i]")
#define STORE(name, size) ACCESS(name, ISA_STORE, size, "[a + i] = b")
#define TRANSFER(name, format, function, syntax) \
  {name, format, function, 1, syntax}, \
  {name "nd", format, function, 0, syntax}
/* clang-format on */

const IsaInstruction isa_instructions[] = {
    ALU("add", ISA_ADD),
    ALU("sub", ISA_SUB),
    ALU("xor", ISA_XOR),
    ALU("sl", ISA_SL),
    ALU("sr", ISA_SR),
    ALU("sra", ISA_SRA),
    ALU("or", ISA_OR),
    ALU("and", ISA_AND),
    WIDE_ALU("nor", ISA_NOR),
    WIDE_ALU("shadd", ISA_SHADD),
    WIDE_ALU("shadd2", ISA_SHADD2),
    {"mul", ISA_ALUM, ISA_MUL, 0, "a, b"},
    {"mulu", ISA_ALUM, ISA_MULU, 0, "a, b"},
    COMPARE("cmpeq", ISA_CMPEQ),
    COMPARE("cmpneq", ISA_CMPNEQ),
    COMPARE("cmplt", ISA_CMPLT),
    COMPARE("cmple", ISA_CMPLE),
    COMPARE("cmpult", ISA_CMPULT),
    COMPARE("cmpule", ISA_CMPULE),
    COMPARE("btest", ISA_BTEST),
    {"por", ISA_ALUP, ISA_POR, 0, "D = A, B"},
    {"pand", ISA_ALUP, ISA_PAND, 0, "D = A, B"},
    {"pxor", ISA_ALUP, ISA_PXOR, 0, "D = A, B"},
    {"bcopy", ISA_ALUB, 0, 0, "d = a, i, B"},
    {"mts", ISA_MTS, 0, 0, "S = a"},
    {"mfs", ISA_MFS, 0, 0, "d = T"},
    LOAD("lw", ISA_WORD),
    LOAD("lh", ISA_HALF),
    LOAD("lb", ISA_BYTE),
    LOAD("lhu", ISA_HALF_UNSIGNED),
    LOAD("lbu", ISA_BYTE_UNSIGNED),
    STORE("sw", ISA_WORD),
    STORE("sh", ISA_HALF),
    STORE("sb", ISA_BYTE),
    {"sres", ISA_STCI, ISA_SRES, 0, "i"},
    {"sens", ISA_STCI, ISA_SENS, 0, "i"},
    {"sens", ISA_STCR, ISA_SENS, 0, "a"},
    {"sfree", ISA_STCI, ISA_SFREE, 0, "i"},
    {"sspill", ISA_STCI, ISA_SSPILL, 0, "i"},
    {"sspill", ISA_STCR, ISA_SSPILL, 0, "a"},
    TRANSFER("call", ISA_CFLI, ISA_CALL, "i"),
    TRANSFER("br", ISA_CFLI, ISA_BR, "i"),
    TRANSFER("brcf", ISA_CFLI, ISA_BRCF, "i"),
    {"trap", ISA_CFLI, ISA_TRAP, 0, "i"},
    TRANSFER("ret", ISA_CFLR, ISA_RET, ""),
    TRANSFER("xret", ISA_CFLR, ISA_XRET, ""),
    TRANSFER("call", ISA_CFLR, ISA_CALLR, "a"),
    TRANSFER("br", ISA_CFLR, ISA_BRR, "a"),
    TRANSFER("brcf", ISA_CFLR, ISA_BRCFR, "a, b"),
};

const size_t isa_instruction_count = sizeof isa_instructions / sizeof *isa_instructions;

const IsaInstruction *isa_next_form(const char *mnemonic, const IsaInstruction *previous) {
  for (size_t i = previous ? previous - isa_instructions + 1 : 0; i < isa_instruction_count; i++)
    if (strcmp(isa_instructions[i].mnemonic, mnemonic) == 0) return &isa_instructions[i];
  return NULL;
}

const IsaInstruction *isa_lookup(const char *mnemonic, IsaFormat format) {
  const IsaInstruction *form = isa_next_form(mnemonic, NULL);
  while (form && form->format != format) form = isa_next_form(mnemonic, form);
  return form;
}

const IsaInstruction *isa_instruction_of(const IsaOp *op) {
  for (size_t i = 0; i < isa_instruction_count; i++) {
    const IsaInstruction *form = &isa_instructions[i];
    if (form->format == op->format && form->function == op->function &&
        form->variant == op->variant)
      return form;
  }
  return NULL;
}

IsaOp isa_op(const IsaInstruction *instruction) {
  return (IsaOp){.format = instruction->format,
                 .function = instruction->function,
                 .variant = instruction->variant};
}

const char *isa_special_name(unsigned number) {
  static const char *const names[16] = {"s0",  "s1",  "sl",  "sh",  "s4",  "ss",  "st",  "srb",
                                        "sro", "sxb", "sxo", "s11", "s12", "s13", "s14", "s15"};
  return names[number % 16];
}

bool isa_allowed_in_slot2(IsaFormat format) {
  return format == ISA_ALUI || (format >= ISA_ALUR && format <= ISA_MFS);
}

unsigned isa_delay_slots(const IsaOp *op) {
  if (op->format == ISA_CFLR) return op->function == ISA_BRR ? 2 : 3;
  if (op->format != ISA_CFLI || op->function == ISA_TRAP) return 0;
  return op->function == ISA_BR ? 2 : 3;
}

unsigned isa_offset_scale(const IsaOp *op) {
  if (op->function == ISA_WORD) return 4;
  if (op->function == ISA_HALF) return 2;
  return op->format == ISA_LOAD && op->function == ISA_HALF_UNSIGNED ? 2 : 1;
}
