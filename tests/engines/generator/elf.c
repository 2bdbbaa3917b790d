#include "tests/engines/generator/generator.h"

#include <elf.h>
#include <endian.h>
#include <stdlib.h>

#include "sim/util/file.h"
#include "sim/util/memory.h"

#define PATMOS_MACHINE 0xBEEB
#define MAIN_MEMORY_BASE (2 * BOARD_ISPM_BASE)

typedef struct {
  Elf32_Ehdr header;
  Elf32_Phdr segments[2];
  uint32_t ispm[BOARD_ISPM_BYTES / 4];
  uint32_t memory[BOARD_SRAM_BYTES / 4];
} Executable;

static Elf32_Phdr segment(size_t offset, uint32_t address, uint32_t bytes) {
  return (Elf32_Phdr){.p_type = htobe32(PT_LOAD),
                      .p_offset = htobe32(offset),
                      .p_vaddr = htobe32(address),
                      .p_paddr = htobe32(address),
                      .p_filesz = htobe32(bytes),
                      .p_memsz = htobe32(bytes),
                      .p_flags = htobe32(PF_R | PF_W | PF_X),
                      .p_align = htobe32(4)};
}

bool write_program(const Board *board, const char *path, Error *error) {
  const uint32_t *memory = &board->sram[MAIN_MEMORY_BASE / 4];
  uint32_t words = (BOARD_SRAM_BYTES - MAIN_MEMORY_BASE) / 4;
  while (words > 0 && memory[words - 1] == 0) words--;

  Executable *file = allocate(sizeof *file);
  file->header = (Elf32_Ehdr){
      .e_ident = {ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS32, ELFDATA2MSB, EV_CURRENT},
      .e_type = htobe16(ET_EXEC),
      .e_machine = htobe16(PATMOS_MACHINE),
      .e_version = htobe32(EV_CURRENT),
      .e_entry = htobe32(board->entry),
      .e_phoff = htobe32(offsetof(Executable, segments)),
      .e_ehsize = htobe16(sizeof file->header),
      .e_phentsize = htobe16(sizeof *file->segments),
      .e_phnum = htobe16(COUNT_OF(file->segments))};
  file->segments[0] = segment(offsetof(Executable, ispm), BOARD_ISPM_BASE, BOARD_ISPM_BYTES);
  file->segments[1] = segment(offsetof(Executable, memory), MAIN_MEMORY_BASE, 4 * words);
  for (size_t i = 0; i < COUNT_OF(file->ispm); i++) file->ispm[i] = htobe32(board->ispm[i]);
  for (size_t i = 0; i < words; i++) file->memory[i] = htobe32(memory[i]);
  bool written = file_write(path, file, offsetof(Executable, memory) + 4 * words, error);
  free(file);
  return written;
}
