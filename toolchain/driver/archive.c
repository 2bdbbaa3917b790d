#include "toolchain/driver/archive.h"

#include <libelf.h>
#include <string.h>

bool archive_is(const Text *file) { return string_after(text_string(file), "!<arch>\n") != NULL; }

Object *archive_load(Member *member) {
  if (!member->object) member->object = object_load(member->name, member->bytes, member->length);
  member->object->system = member->system;
  return member->object;
}

static void offer(Table *members, const char *name, Member *member) {
  if (!table_get(members, name)) table_put(members, name, member);
}

static void offer_by_reading(Table *members, Member *member) {
  ObjectSymbols symbols = object_symbols(archive_load(member));
  EACH(symbol, symbols) {
    if (symbol->role <= SYMBOL_DEFINED_WEAKLY) offer(members, symbol->name, member);
  }
}

/* Only the index of the system's own archives is trusted: not every archiver writes one for
 * bitcode, and none for assembly. It lists the symbols in the order of the members. */
void archive_offer(Table *members, const char *path, Text file, bool system) {
  elf_version(EV_CURRENT);
  Elf *archive = elf_memory(file.bytes, file.length);
  if (elf_kind(archive) != ELF_K_AR) fatal("%s is not an archive", path);
  size_t symbol_count;
  const Elf_Arsym *index = system ? elf_getarsym(archive, &symbol_count) : NULL;
  size_t end = strlen("!<arch>\n");
  Elf *entry;
  for (Elf_Cmd next = ELF_C_READ_MMAP; (entry = elf_begin(-1, next, archive)); elf_end(entry)) {
    const Elf_Arhdr *header = elf_getarhdr(entry);
    size_t start = elf_getbase(entry);
    if (!header || start + header->ar_size > file.length) break;
    end = start + header->ar_size;
    Member *member = NEW(Member);
    *member = (Member){.name = string_format("%s(%s)", path, header->ar_name),
                       .bytes = file.bytes + start,
                       .length = header->ar_size,
                       .system = system};
    if (index && object_is_bitcode(member->bytes, member->length)) {
      for (; index->as_name && index->as_off < end; index++) offer(members, index->as_name, member);
    } else if (header->ar_name[0] != '/') {
      offer_by_reading(members, member);
    }
    next = elf_next(entry);
  }
  if (end + 1 < file.length) fatal("%s is damaged or truncated", path);
}
