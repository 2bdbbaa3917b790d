/* Writes a laid-out program as an ELF executable, with one segment per section. */
#include "toolchain/asm/image.h"
#include "toolchain/asm/parser.h"

#include <libelf.h>
#include <string.h>
#include <unistd.h>

typedef struct {
  const Image *image;
  Elf *elf;
  size_t *indices; /* the ELF section of each output section; 0 if it is empty */
  Text section_names, symbol_names;
  LIST(Elf32_Sym) symbols;
} Writer;

static void *checked(void *result) {
  if (!result) fatal("cannot make the ELF file: %s", elf_errmsg(-1));
  return result;
}

static uint32_t add_name(Text *names, const char *name) {
  if (names->length == 0) text_fill(names, 0, 1);
  size_t offset = names->length;
  text_add(names, name, strlen(name) + 1);
  return offset;
}

static size_t add_section(Writer *writer, Elf32_Shdr header, void *bytes, size_t size) {
  Elf_Scn *section = checked(elf_newscn(writer->elf));
  Elf_Data *data = checked(elf_newdata(section));
  data->d_buf = bytes;
  data->d_size = size;
  data->d_type = header.sh_type == SHT_SYMTAB ? ELF_T_SYM : ELF_T_BYTE;
  data->d_align = header.sh_addralign;
  *(Elf32_Shdr *)checked(elf32_getshdr(section)) = header;
  return elf_ndxscn(section);
}

static size_t add_program_section(Writer *writer, const OutputSection *output) {
  char *bytes = output->zeroed ? NULL : allocate(output->size);
  EACH(part, output->parts) {
    const Text *contents = &(*part)->contents;
    if (bytes && contents->length)
      memcpy(bytes + ((*part)->address - output->address), contents->bytes, contents->length);
  }
  Elf32_Shdr header = {.sh_name = add_name(&writer->section_names, output->name),
                       .sh_type = output->zeroed ? SHT_NOBITS : SHT_PROGBITS,
                       .sh_flags = SHF_ALLOC | (output->executable ? SHF_EXECINSTR : 0) |
                                   (output->writable ? SHF_WRITE : 0),
                       .sh_addr = output->address,
                       .sh_addralign = output->alignment};
  return add_section(writer, header, bytes, output->size);
}

static void add_symbol(Writer *writer, const AsmSymbol *symbol) {
  static const int bindings[] = {STB_LOCAL, STB_GLOBAL, STB_WEAK};
  static const int types[] = {STT_NOTYPE, STT_FUNC, STT_OBJECT, ELF_SYMBOL_SUBFUNCTION};
  Elf32_Sym entry = {.st_value = symbol_value(symbol),
                     .st_info = ELF32_ST_INFO(bindings[symbol->binding], types[symbol->type])};
  const AsmSection *section = symbol_section(symbol);
  if (section && !section->allocated) return;
  size_t index = section ? writer->indices[section->output] : 0;
  entry.st_name = add_name(&writer->symbol_names, symbol->name);
  entry.st_shndx = index ? index : SHN_ABS;
  if (symbol->size) entry.st_size = expression_evaluate(symbol->size, &symbol->place);
  PUSH(writer->symbols, entry);
}

static void add_symbols(Writer *writer, bool local) {
  EACH(unit, writer->image->units) {
    EACH(entry, (*unit)->symbols) {
      const AsmSymbol *symbol = *entry;
      if (symbol->definition == symbol && (symbol->binding == ASM_LOCAL) == local &&
          !string_after(symbol->name, ".L"))
        add_symbol(writer, symbol);
    }
  }
}

static size_t add_strings(Writer *writer, const char *name, Text *strings) {
  Elf32_Shdr header = {
      .sh_name = add_name(&writer->section_names, name), .sh_type = SHT_STRTAB, .sh_addralign = 1};
  return add_section(writer, header, strings->bytes, strings->length);
}

static void add_symbol_table(Writer *writer) {
  PUSH(writer->symbols, (Elf32_Sym){0});
  add_symbols(writer, true);
  Elf32_Shdr header = {.sh_name = add_name(&writer->section_names, ".symtab"),
                       .sh_type = SHT_SYMTAB,
                       .sh_info = writer->symbols.count,
                       .sh_addralign = 4,
                       .sh_entsize = sizeof(Elf32_Sym)};
  add_symbols(writer, false);
  header.sh_link = add_strings(writer, ".strtab", &writer->symbol_names);
  add_section(writer, header, writer->symbols.items, writer->symbols.count * sizeof(Elf32_Sym));
}

static void update(Writer *writer, Elf_Cmd command) {
  if (elf_update(writer->elf, command) < 0) checked(NULL);
}

/* The program's sections are numbered from 1. */
static void add_segments(Writer *writer, size_t count) {
  Elf32_Phdr *segments = checked(elf32_newphdr(writer->elf, count));
  update(writer, ELF_C_NULL);
  for (size_t i = 0; i < count; i++) {
    const Elf32_Shdr *section = checked(elf32_getshdr(elf_getscn(writer->elf, i + 1)));
    segments[i] = (Elf32_Phdr){.p_type = PT_LOAD,
                               .p_offset = section->sh_offset,
                               .p_vaddr = section->sh_addr,
                               .p_paddr = section->sh_addr,
                               .p_filesz = section->sh_type == SHT_NOBITS ? 0 : section->sh_size,
                               .p_memsz = section->sh_size,
                               .p_flags = PF_R | (section->sh_flags & SHF_EXECINSTR ? PF_X : 0) |
                                          (section->sh_flags & SHF_WRITE ? PF_W : 0),
                               .p_align = 4};
  }
}

Text elf_write_image(const Image *image) {
  int fd = file_in_memory("", 0);
  elf_version(EV_CURRENT);
  Writer writer = {.image = image,
                   .elf = checked(elf_begin(fd, ELF_C_WRITE, NULL)),
                   .indices = allocate(image->sections.count * sizeof(size_t))};
  Elf32_Ehdr *header = checked(elf32_newehdr(writer.elf));
  header->e_ident[EI_DATA] = ELFDATA2MSB;
  header->e_type = ET_EXEC;
  header->e_machine = ELF_MACHINE_PATMOS;
  header->e_version = EV_CURRENT;
  header->e_entry = image->entry;

  size_t count = 0;
  for (size_t i = 0; i < image->sections.count; i++)
    if (image->sections.items[i].size)
      count = writer.indices[i] = add_program_section(&writer, &image->sections.items[i]);
  if (count == 0) fatal("the program is empty");
  add_symbol_table(&writer);
  header->e_shstrndx = add_strings(&writer, ".shstrtab", &writer.section_names);
  add_segments(&writer, count);
  update(&writer, ELF_C_WRITE);
  elf_end(writer.elf);

  lseek(fd, 0, SEEK_SET);
  Text bytes = file_read_descriptor(fd, "the ELF file");
  close(fd);
  return bytes;
}
