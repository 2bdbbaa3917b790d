/* Joins units into a program: resolves their symbols, places their sections, applies the fixups. */
#include "toolchain/asm/image.h"
#include "toolchain/asm/parser.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { SCRATCHPAD_BASE = 0x10000, SCRATCHPAD_BYTES = 1024, TEXT_BASE = 0x20000 };

enum { SCRATCHPAD, CODE, CONSTANTS, CONSTRUCTORS, DESTRUCTORS, DATA, ZEROS, RANKS };
static const char *const standard_sections[RANKS] = {
    ".text.spm", ".text", ".rodata", ".init_array", ".fini_array", ".data", ".bss"};

static const struct {
  const char *name;
  int rank;
  bool end;
} boundaries[] = {
    {"__init_array_begin", CONSTRUCTORS, false},
    {"__init_array_start", CONSTRUCTORS, false},
    {"__init_array_end", CONSTRUCTORS, true},
    {"__fini_array_begin", DESTRUCTORS, false},
    {"__fini_array_start", DESTRUCTORS, false},
    {"__fini_array_end", DESTRUCTORS, true},
    {"_etext", CODE, true},
    {"_edata", DATA, true},
    {"__bss_start", ZEROS, false},
};

/* The DE2-115's 2 MiB. `_end` marks an empty section that the layout puts last. */
static const char defaults[] = ".section .end,\"aw\",@nobits; .align 8; _end:\n"
                               "end = _end; __heap_start = _end; __heap_end = 0x1f0000\n"
                               "_shadow_stack_base = 0x1f8000; _stack_cache_base = 0x200000\n"
                               ".weak _end, end, __heap_start, __heap_end\n"
                               ".weak _shadow_stack_base, _stack_cache_base\n";

static OutputSection *find_output(const Image *image, const char *name) {
  EACH(output, image->sections) {
    if (strcmp(output->name, name) == 0) return output;
  }
  return NULL;
}

static const char *output_name(const char *name) {
  for (int rank = 0; rank < RANKS; rank++) {
    const char *rest = string_after(name, standard_sections[rank]);
    if (rest && (*rest == '\0' || *rest == '.')) return standard_sections[rank];
  }
  return name;
}

/* A section of the user's own follows the standard one of its kind. */
static int rank_of(const AsmSection *section) {
  if (strcmp(section->name, ".end") == 0) return RANKS;
  if (section->executable) return CODE;
  return section->zeroed ? ZEROS : section->writable ? DATA : CONSTANTS;
}

static void add_part(Image *image, AsmSection *part) {
  const char *name = output_name(part->name);
  OutputSection *output = find_output(image, name);
  if (!output) {
    PUSH(image->sections, (OutputSection){.name = name, .rank = rank_of(part), .zeroed = true});
    output = &image->sections.items[image->sections.count - 1];
  }
  output->executable |= part->executable;
  output->writable |= part->writable;
  output->zeroed &= part->zeroed;
  if (part->alignment > output->alignment) output->alignment = part->alignment;
  PUSH(output->parts, part);
}

static void sort_outputs(Image *image, bool by_address) {
  OutputSection *items = image->sections.items;
  for (size_t sorted = 1; sorted < image->sections.count; sorted++) {
    for (size_t i = sorted; i > 0; i--) {
      if (by_address ? items[i - 1].address <= items[i].address
                     : items[i - 1].rank <= items[i].rank)
        break;
      OutputSection moved = items[i];
      items[i] = items[i - 1];
      items[i - 1] = moved;
    }
  }
}

static void gather_sections(Image *image) {
  for (int rank = 0; rank < RANKS; rank++)
    PUSH(image->sections, (OutputSection){.name = standard_sections[rank],
                                          .rank = rank,
                                          .zeroed = rank == ZEROS,
                                          .alignment = 4});
  EACH(unit, image->units) {
    EACH(section, (*unit)->sections) {
      if ((*section)->allocated) add_part(image, *section);
    }
  }
  sort_outputs(image, false);
}

static uint64_t align_up(uint64_t address, uint32_t alignment) {
  return (address + alignment - 1) / alignment * alignment;
}

static void assign_addresses(Image *image, const AsmLinkOptions *options) {
  uint64_t address = SCRATCHPAD_BASE;
  EACH(output, image->sections) {
    if (strcmp(output->name, ".text") == 0) address = TEXT_BASE;
    address = align_up(address, output->alignment);
    EACH(start, options->starts) {
      if (strcmp(start->section, output->name) == 0) address = start->address;
    }
    output->address = address;
    EACH(part, output->parts) {
      address = align_up(address, (*part)->alignment);
      (*part)->address = address;
      address += (*part)->contents.length;
    }
    if (address > UINT32_MAX) fatal("section %s ends beyond 4 GiB", output->name);
    output->size = address - output->address;
  }
  sort_outputs(image, true);
  EACH(output, image->sections) {
    EACH(part, output->parts) { (*part)->output = output - image->sections.items; }
  }
}

static void check_placement(const Image *image, uint32_t stack_base) {
  const OutputSection *previous = NULL;
  EACH(output, image->sections) {
    if (output->size == 0) continue;
    uint32_t end = output->address + output->size;
    if (previous && previous->address + previous->size > output->address)
      fatal("sections %s and %s overlap at 0x%" PRIx32, previous->name, output->name,
            output->address);
    if (output->address == SCRATCHPAD_BASE && output->executable && output->size > SCRATCHPAD_BYTES)
      fatal("%s has %" PRIu32 " bytes, but the instruction scratchpad holds %d", output->name,
            output->size, SCRATCHPAD_BYTES);
    if (output->address < stack_base && end > stack_base)
      fatal("the program does not fit: %s ends at 0x%" PRIx32 ", past the stack at 0x%" PRIx32,
            output->name, end, stack_base);
    previous = output;
  }
}

static Table collect_globals(const Image *image) {
  Table globals = {0};
  EACH(unit, image->units) {
    EACH(entry, (*unit)->symbols) {
      AsmSymbol *symbol = *entry;
      if (symbol->binding == ASM_LOCAL || !asm_is_defined(symbol)) continue;
      const AsmSymbol *other = table_get(&globals, symbol->name);
      if (other && other->binding == ASM_GLOBAL && symbol->binding == ASM_GLOBAL)
        report_error("duplicate symbol '%s' (%s and %s)", symbol->name, other->place.file,
                     symbol->place.file);
      if (!other || symbol->binding == ASM_GLOBAL) table_put(&globals, symbol->name, symbol);
    }
  }
  return globals;
}

/* The standard boundaries, and __start_NAME and __stop_NAME for any section NAME. */
static AsmSymbol *boundary_symbol(const Image *image, const char *name) {
  const char *section = string_after(name, "__stop_");
  bool end = section != NULL;
  if (!section) section = string_after(name, "__start_");
  for (size_t i = 0; i < COUNT_OF(boundaries); i++) {
    if (strcmp(name, boundaries[i].name) != 0) continue;
    section = standard_sections[boundaries[i].rank];
    end = boundaries[i].end;
  }
  const OutputSection *output = section ? find_output(image, section) : NULL;
  if (!output) return NULL;
  AsmSymbol *symbol = NEW(AsmSymbol);
  symbol->value = expression_number((int64_t)output->address + (end ? output->size : 0));
  return symbol;
}

static void resolve(const Image *image, const Table *globals, AsmSymbol *symbol) {
  if (symbol->binding == ASM_LOCAL && asm_is_defined(symbol))
    symbol->definition = symbol;
  else
    symbol->definition = table_get(globals, symbol->name);
  if (!symbol->definition) symbol->definition = boundary_symbol(image, symbol->name);
  if (!symbol->definition && symbol->used && symbol->binding != ASM_WEAK)
    report_error("%s: undefined symbol '%s'", asm_describe(&symbol->place), symbol->name);
}

Text asm_link(AsmUnits units, const AsmLinkOptions *options) {
  Image image = {.units = units};
  PUSH(image.units, asm_assemble("the default layout", defaults, true));
  gather_sections(&image);
  assign_addresses(&image, options);
  Table globals = collect_globals(&image);
  EACH(unit, image.units) {
    EACH(symbol, (*unit)->symbols) { resolve(&image, &globals, *symbol); }
  }
  const AsmSymbol *entry = table_get(&globals, options->entry);
  if (!entry) report_error("the entry symbol '%s' is undefined", options->entry);
  stop_on_errors();
  image.entry = symbol_value(entry);
  check_placement(&image, symbol_value(table_get(&globals, "_shadow_stack_base")));
  EACH(output, image.sections) {
    EACH(part, output->parts) {
      EACH(fixup, (*part)->fixups) { fixup_apply(*part, fixup); }
    }
  }
  return elf_write_image(&image);
}
