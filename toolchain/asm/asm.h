/* The assembler for Patmos's LLVM dialect, and the layout of its units into an ELF executable.
 *
 * Assembly takes one pass: an operand that names a symbol always gets the long encoding, so every
 * size is known at once. Such operands stay behind as fixups until the addresses are known. */
#ifndef TOOLCHAIN_ASM_ASM_H
#define TOOLCHAIN_ASM_ASM_H

#include "toolchain/isa/isa.h"
#include "toolchain/support/support.h"

#include <stdint.h>

typedef struct AsmExpression AsmExpression;
typedef struct AsmSymbol AsmSymbol;

typedef struct {
  const char *file;
  int line;                   /* 0 in generated code, whose lines mean nothing to the user */
  const char *text;           /* the start of the line */
  const AsmSymbol *enclosing; /* the last function or variable begun, if any */
} AsmPlace;

typedef struct {
  AsmPlace place;
  uint32_t offset;
  unsigned data_bytes; /* 0 for the immediate of `op` */
  IsaOp op;
  const AsmExpression *value;
} AsmFixup;

typedef struct {
  const char *name;
  bool allocated, executable, writable, zeroed;
  uint32_t alignment;
  Text contents;
  LIST(AsmFixup) fixups;
  uint32_t address; /* these two are set by the layout */
  size_t output;
} AsmSection;

typedef enum { ASM_LOCAL, ASM_GLOBAL, ASM_WEAK } AsmBinding;
typedef enum { ASM_UNTYPED, ASM_FUNCTION, ASM_OBJECT, ASM_SUBFUNCTION } AsmType;

struct AsmSymbol {
  const char *name;
  AsmPlace place; /* of the definition, or else of the first use */
  AsmBinding binding;
  AsmType type;
  AsmSection *section; /* a label has a section and an offset */
  uint32_t offset;
  const AsmExpression *value; /* of a .set */
  const AsmExpression *size;
  bool used, declared_local;
  AsmSymbol *definition; /* set by the layout; null for an absent weak symbol */
};

typedef struct {
  const char *name;
  LIST(AsmSection *) sections;
  LIST(AsmSymbol *) symbols;
} AsmUnit;

typedef LIST(AsmUnit *) AsmUnits;

typedef struct {
  const char *section;
  uint32_t address;
} AsmSectionStart;

typedef struct {
  const char *entry;
  LIST(AsmSectionStart) starts;
} AsmLinkOptions;

/* The text must outlive the unit. Errors in generated text are reported by function. */
AsmUnit *asm_assemble(const char *name, const char *text, bool generated);

static inline bool asm_is_defined(const AsmSymbol *symbol) {
  return symbol->section || symbol->value;
}

/* For a name without its dollar sign: r, p or s by the kind of register, or 0 if it is none. */
char asm_register(const char *name, unsigned *number);

/* Returns the bytes of the ELF executable. */
Text asm_link(AsmUnits units, const AsmLinkOptions *options);

/* Lists the code of an ELF executable on standard output. */
void asm_disassemble_file(const char *path);

#endif
