/* A program whose sections have their addresses, between the layout and the ELF writer. */
#ifndef TOOLCHAIN_ASM_IMAGE_H
#define TOOLCHAIN_ASM_IMAGE_H

#include "toolchain/asm/asm.h"

enum { ELF_MACHINE_PATMOS = 0xBEEB, ELF_SYMBOL_SUBFUNCTION = 13 };

typedef struct {
  const char *name;
  int rank; /* the order in memory */
  bool executable, writable, zeroed;
  uint32_t address, size, alignment;
  LIST(AsmSection *) parts;
} OutputSection;

typedef struct {
  AsmUnits units;
  LIST(OutputSection) sections; /* by rising address; some may be empty */
  uint32_t entry;
} Image;

Text elf_write_image(const Image *image);

#endif
