#include "sim/board/program.h"

#include <endian.h>
#include <libelf.h>
#include <stdlib.h>
#include <string.h>

#include "sim/util/file.h"
#include "sim/util/memory.h"

#define EM_PATMOS 0xbeeb
#define LARGEST_ELF (256u << 20)

static bool check_header(const char *bytes, size_t length, Error *error) {
  if (length == 0) return FAIL(error, "the file is empty");
  if (length < SELFMAG || memcmp(bytes, ELFMAG, SELFMAG) != 0)
    return FAIL(error, "not an ELF file; patcc makes one from C");
  if (length < sizeof(Elf32_Ehdr)) return FAIL(error, "the ELF file is truncated in its header");
  const uint8_t *field = (const uint8_t *)bytes + offsetof(Elf32_Ehdr, e_machine);
  bool big_endian = bytes[EI_DATA] == ELFDATA2MSB;
  unsigned machine = field[!big_endian] << 8 | field[big_endian];
  if (machine != EM_PATMOS)
    return FAIL(error, "not a Patmos ELF file: its machine is %#x, not %#x", machine, EM_PATMOS);
  if (bytes[EI_CLASS] != ELFCLASS32 || !big_endian)
    return FAIL(error, "not a Patmos ELF file: it must be 32-bit and big-endian");
  return true;
}

static bool load_segment(Program *program, const Elf32_Phdr *segment, const char *bytes,
                         size_t length, Error *error) {
  uint64_t start = segment->p_paddr, end = start + segment->p_memsz;
  if (segment->p_filesz && (uint64_t)segment->p_offset + segment->p_filesz > length)
    return FAIL(error, "the ELF file is truncated in the segment at %#lx", start);
  if (segment->p_filesz > segment->p_memsz)
    return FAIL(error, "the segment at %#lx has more bytes in the file than in memory", start);
  if (end > BOARD_SRAM_BYTES)
    return FAIL(error, "the segment at %#lx-%#lx lies outside the 2 MiB of memory", start, end - 1);
  if (segment->p_filesz)
    memcpy(program->memory + start, bytes + segment->p_offset, segment->p_filesz);

  if (!(segment->p_flags & PF_X) || start < BOARD_ISPM_BASE || start >= 2ul * BOARD_ISPM_BASE)
    return true;
  if (end > BOARD_ISPM_BASE + BOARD_ISPM_BYTES)
    return FAIL(error, "the segment at %#lx-%#lx lies outside the 1 KiB instruction scratchpad",
                start, end - 1);
  memcpy(program->ispm + (start - BOARD_ISPM_BASE), program->memory + start, end - start);
  return true;
}

static bool load_segments(Program *program, Elf *elf, const char *bytes, size_t length,
                          Error *error) {
  const Elf32_Ehdr *header = elf32_getehdr(elf);
  if (!header) return FAIL(error, "the ELF file is damaged: %s", elf_errmsg(-1));
  if (header->e_type != ET_EXEC) return FAIL(error, "not an executable; link it first");
  if (header->e_phoff + (uint64_t)header->e_phnum * sizeof(Elf32_Phdr) > length)
    return FAIL(error, "the ELF file is truncated in its program headers");
  const Elf32_Phdr *segments = elf32_getphdr(elf);
  size_t count;
  if (!segments || elf_getphdrnum(elf, &count) != 0)
    return FAIL(error, "the ELF file has no segments to load");

  program->entry = header->e_entry;
  bool entry_loaded = false;
  for (const Elf32_Phdr *segment = segments; segment < segments + count; segment++) {
    if (segment->p_type != PT_LOAD || segment->p_memsz == 0) continue;
    if (!load_segment(program, segment, bytes, length, error)) return false;
    entry_loaded |= program->entry - segment->p_paddr < segment->p_filesz;
  }
  if (header->e_shoff + (uint64_t)header->e_shnum * sizeof(Elf32_Shdr) > length)
    return FAIL(error, "the ELF file is truncated in its section headers");
  if (!entry_loaded || program->entry < BOARD_ISPM_BASE || program->entry % 4)
    return FAIL(error, "the entry point %#x is not in the program's code", program->entry);
  return true;
}

static void load_symbols(Program *program, Elf *elf) {
  for (Elf_Scn *section = NULL; (section = elf_nextscn(elf, section));) {
    const Elf32_Shdr *header = elf32_getshdr(section);
    const Elf_Data *data =
        header && header->sh_type == SHT_SYMTAB ? elf_getdata(section, NULL) : NULL;
    for (size_t i = 0; data && i < data->d_size / sizeof(Elf32_Sym); i++) {
      Elf32_Sym entry;
      memcpy(&entry, (const char *)data->d_buf + i * sizeof entry, sizeof entry);
      const char *name = elf_strptr(elf, header->sh_link, entry.st_name);
      int type = ELF32_ST_TYPE(entry.st_info);
      if (!name || !*name || entry.st_shndx == SHN_UNDEF) continue;
      if (type != STT_FUNC && type != STT_OBJECT) continue;
      Symbol symbol = {copy_string(name), entry.st_value, entry.st_size};
      if (type == STT_FUNC)
        APPEND(program->functions, program->function_count, symbol);
      else
        APPEND(program->objects, program->object_count, symbol);
    }
  }
}

static int by_address(const void *left, const void *right) {
  const Symbol *a = left, *b = right;
  if (a->address != b->address) return a->address < b->address ? -1 : 1;
  return strcmp(b->name, a->name);
}

/* A function without a size reaches to the next. Of several at one address, the last keeps it. */
static void separate_functions(Program *program) {
  if (!program->functions) return;
  qsort(program->functions, program->function_count, sizeof(Symbol), by_address);
  for (size_t i = 0; i + 1 < program->function_count; i++) {
    Symbol *function = &program->functions[i];
    uint32_t room = function[1].address - function->address;
    if (function->size == 0 || function->size > room) function->size = room;
  }
}

Program *program_open(const char *path, Error *error) {
  size_t length;
  char *bytes = file_read(path, LARGEST_ELF, &length, error);
  if (!bytes) return NULL;
  Program *program = allocate(sizeof *program);
  bool ok = check_header(bytes, length, error);
  if (ok) {
    elf_version(EV_CURRENT);
    Elf *elf = elf_memory(bytes, length);
    ok = load_segments(program, elf, bytes, length, error);
    if (ok) load_symbols(program, elf);
    elf_end(elf);
  }
  free(bytes);
  if (!ok) {
    error_set(error, "%s: %s", path, error->text);
    program_close(program);
    return NULL;
  }
  separate_functions(program);
  return program;
}

static void free_symbols(Symbol *symbols, size_t count) {
  for (size_t i = 0; i < count; i++) free(symbols[i].name);
  free(symbols);
}

void program_close(Program *program) {
  if (!program) return;
  free_symbols(program->functions, program->function_count);
  free_symbols(program->objects, program->object_count);
  free(program);
}

static void copy_words(uint32_t *words, const uint8_t *bytes, size_t length) {
  memcpy(words, bytes, length);
  for (size_t i = 0; i < length / 4; i++) words[i] = be32toh(words[i]);
}

void program_install(const Program *program, Board *board) {
  copy_words(board->sram, program->memory, sizeof program->memory);
  copy_words(board->ispm, program->ispm, sizeof program->ispm);
  board->entry = program->entry;
}

const Symbol *program_function_at(const Program *program, uint32_t address) {
  size_t low = 0, high = program->function_count;
  while (low < high) {
    size_t middle = (low + high) / 2;
    if (program->functions[middle].address <= address)
      low = middle + 1;
    else
      high = middle;
  }
  const Symbol *function = low ? &program->functions[low - 1] : NULL;
  return function && address - function->address < function->size ? function : NULL;
}

static const Symbol *symbol_named(const Symbol *symbols, size_t count, const char *name) {
  for (size_t i = 0; i < count; i++)
    if (strcmp(symbols[i].name, name) == 0) return &symbols[i];
  return NULL;
}

const Symbol *program_function_named(const Program *program, const char *name) {
  return symbol_named(program->functions, program->function_count, name);
}

const Symbol *program_object_named(const Program *program, const char *name) {
  return symbol_named(program->objects, program->object_count, name);
}

PlaceText program_place(const Program *program, uint32_t address) {
  PlaceText place;
  const Symbol *function = program_function_at(program, address);
  if (function)
    snprintf(place.text, sizeof place.text, "%s+0x%x", function->name, address - function->address);
  else
    snprintf(place.text, sizeof place.text, "0x%x", address);
  return place;
}

bool program_set_text(Program *program, const char *name, const char *text, Error *error) {
  const Symbol *array = program_object_named(program, name);
  size_t size = strlen(text) + 1;
  if (!array || (uint64_t)array->address + array->size > BOARD_SRAM_BYTES)
    return FAIL(error, "the program has no global array %s", name);
  if (size > array->size)
    return FAIL(error, "%s has room for %u bytes, not %zu", name, array->size, size);
  memcpy(program->memory + array->address, text, size);
  return true;
}
