/* The disassembler's listing of an ELF executable. */
#include "toolchain/asm/image.h"

#include <inttypes.h>
#include <libelf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  uint32_t address;
  const char *name;
  bool starts_block;
} Label;

typedef struct {
  const char *path;
  Text file;
  Elf *elf;
  LIST(Label) labels; /* by rising address */
} Listing;

static int compare_labels(const void *left, const void *right) {
  uint32_t a = ((const Label *)left)->address, b = ((const Label *)right)->address;
  return (a > b) - (a < b);
}

static void read_labels(Listing *listing) {
  for (Elf_Scn *section = NULL; (section = elf_nextscn(listing->elf, section));) {
    const Elf32_Shdr *header = elf32_getshdr(section);
    if (!header || header->sh_type != SHT_SYMTAB) continue;
    const Elf_Data *data = elf_getdata(section, NULL);
    for (size_t i = 0; data && i < data->d_size / sizeof(Elf32_Sym); i++) {
      const Elf32_Sym *symbol = (const Elf32_Sym *)data->d_buf + i;
      const char *name = elf_strptr(listing->elf, header->sh_link, symbol->st_name);
      int type = ELF32_ST_TYPE(symbol->st_info);
      if (name && *name && symbol->st_shndx != SHN_ABS && symbol->st_shndx != SHN_UNDEF)
        PUSH(listing->labels,
             (Label){symbol->st_value, name, type == STT_FUNC || type == ELF_SYMBOL_SUBFUNCTION});
    }
  }
  if (listing->labels.items)
    qsort(listing->labels.items, listing->labels.count, sizeof(Label), compare_labels);
}

static const Label *label_at(const Listing *listing, uint32_t address) {
  if (!listing->labels.items) return NULL;
  return bsearch(&(Label){.address = address}, listing->labels.items, listing->labels.count,
                 sizeof(Label), compare_labels);
}

/* Says where a branch goes, or what a long immediate points to. */
static void print_target(const Listing *listing, const IsaOp *op, uint32_t address) {
  bool transfer = op->format == ISA_CFLI && op->function != ISA_TRAP;
  if (!transfer && op->format != ISA_ALUL) return;
  uint32_t target = transfer ? 4 * op->immediate : op->immediate;
  if (transfer && op->function == ISA_BR) target += address;
  const Label *label = label_at(listing, target);
  if (label)
    printf("  # %s", label->name);
  else if (transfer)
    printf("  # 0x%" PRIx32, target);
}

static uint32_t word_at(const unsigned char *bytes, size_t size, size_t offset) {
  if (offset + 4 > size) return 0;
  bytes += offset;
  return (uint32_t)bytes[0] << 24 | bytes[1] << 16 | bytes[2] << 8 | bytes[3];
}

/* patmos-clang leaves some blocks with a plain label, but it aligns them all. */
static bool is_size_word(uint32_t address, uint32_t word, const Label *following) {
  return word % 4 == 0 && word < 1 << 14 && (following->starts_block || address % 16 == 0);
}

static void list_code(const Listing *listing, uint32_t base, size_t file_offset, size_t size) {
  if (file_offset + size > listing->file.length) fatal("%s is truncated", listing->path);
  const unsigned char *bytes = (const unsigned char *)listing->file.bytes + file_offset;
  uint32_t block_end = 0;
  for (size_t offset = 0; offset + 4 <= size; offset += 4) {
    uint32_t address = base + offset, word = word_at(bytes, size, offset);
    uint32_t next = word_at(bytes, size, offset + 4);
    const Label *label = label_at(listing, address), *following = label_at(listing, address + 4);
    if (label) printf("%s:\n", label->name);
    if (following && address >= block_end && is_size_word(address, word, following)) {
      block_end = address + 4 + word;
      printf("\n%8" PRIx32 ":  %08" PRIx32 "           .word %" PRIu32 "  # block size\n", address,
             word, word);
      continue;
    }
    char text[ISA_TEXT_BYTES];
    bool wide = isa_disassemble(word, next, text) == 2;
    printf("%8" PRIx32 ":  %08" PRIx32 " ", address, word);
    if (wide) printf("%08" PRIx32, next);
    printf("%*s%s", wide ? 2 : 10, "", text);
    IsaBundle bundle = isa_decode(word, next);
    print_target(listing, &bundle.slot[0], address);
    putchar('\n');
    if (wide) offset += 4;
  }
}

static bool list_sections(const Listing *listing) {
  bool found = false;
  for (Elf_Scn *section = NULL; (section = elf_nextscn(listing->elf, section));) {
    const Elf32_Shdr *header = elf32_getshdr(section);
    if (!header || header->sh_type != SHT_PROGBITS || !(header->sh_flags & SHF_EXECINSTR)) continue;
    list_code(listing, header->sh_addr, header->sh_offset, header->sh_size);
    found = true;
  }
  return found;
}

static bool list_segments(const Listing *listing) {
  bool found = false;
  size_t count = 0;
  const Elf32_Phdr *segments = elf32_getphdr(listing->elf);
  if (!segments || elf_getphdrnum(listing->elf, &count) != 0) return false;
  for (size_t i = 0; i < count; i++) {
    if (segments[i].p_type != PT_LOAD || !(segments[i].p_flags & PF_X)) continue;
    list_code(listing, segments[i].p_paddr, segments[i].p_offset, segments[i].p_filesz);
    found = true;
  }
  return found;
}

void asm_disassemble_file(const char *path) {
  Listing listing = {.path = path, .file = file_read(path)};
  elf_version(EV_CURRENT);
  listing.elf = elf_memory(listing.file.bytes, listing.file.length);
  if (elf_kind(listing.elf) != ELF_K_ELF) fatal("%s is not an ELF executable", path);
  const Elf32_Ehdr *header = elf32_getehdr(listing.elf);
  if (!header || header->e_machine != ELF_MACHINE_PATMOS) fatal("%s is not for Patmos", path);
  read_labels(&listing);
  if (!list_sections(&listing) && !list_segments(&listing))
    fatal("%s holds no code, or is truncated", path);
}
