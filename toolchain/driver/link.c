#include "toolchain/driver/link.h"
#include "toolchain/driver/archive.h"

#include <llvm-c/Core.h>
#include <string.h>

typedef struct {
  const Object *definition;
  bool weak;
  bool known_to_assembly, known_to_system;
} Symbol;

typedef LIST(LLVMModuleRef) Modules;

typedef struct {
  const Options *options;
  Table symbols, members;
  Strings needed;                       /* not yet looked up in the archives */
  Modules user_modules, system_modules; /* not yet joined */
  AsmUnits units;
  bool system_joined;
} Linker;

static Symbol *symbol_named(Linker *linker, const char *name) {
  Symbol *symbol = table_get(&linker->symbols, name);
  if (!symbol) table_put(&linker->symbols, name, symbol = NEW(Symbol));
  return symbol;
}

static void add_symbol(Linker *linker, const Object *object, const ObjectSymbol *entry) {
  Symbol *symbol = symbol_named(linker, entry->name);
  symbol->known_to_assembly |= entry->in_assembly;
  symbol->known_to_system |= object->system;
  if (entry->role == SYMBOL_NEEDED) PUSH(linker->needed, entry->name);
  if (entry->role > SYMBOL_DEFINED_WEAKLY) return;
  bool weak = entry->role == SYMBOL_DEFINED_WEAKLY;
  if (symbol->definition && !symbol->weak && !weak)
    report_error("duplicate symbol '%s' (%s and %s)", entry->name, symbol->definition->name,
                 object->name);
  if (!symbol->definition || !weak) {
    symbol->definition = object;
    symbol->weak = weak;
  }
}

static void add_object(Linker *linker, const Object *object) {
  ObjectSymbols symbols = object_symbols(object);
  EACH(symbol, symbols) { add_symbol(linker, object, symbol); }
  Modules *modules = object->system ? &linker->system_modules : &linker->user_modules;
  if (object->module)
    PUSH(*modules, object->module);
  else
    PUSH(linker->units, object->unit);
}

static void add_file(Linker *linker, const char *path, bool system) {
  Text file = file_read(path);
  if (archive_is(&file)) {
    archive_offer(&linker->members, path, file, system);
    return;
  }
  Object *object = object_load(path, file.bytes, file.length);
  object->system = system;
  add_object(linker, object);
}

static void add_system_file(Linker *linker, const char *name) {
  const char *path = sysroot_path(string_format("lib/%s", name));
  if (!file_is_regular(path)) fatal("%s is missing: the C library is not built or installed", path);
  add_file(linker, path, true);
}

static void add_library(Linker *linker, const char *name) {
  const char *file = name[0] == ':' ? name + 1 : string_format("lib%s.a", name);
  EACH(folder, linker->options->library_folders) {
    const char *path = string_format("%s/%s", *folder, file);
    if (!file_is_regular(path)) continue;
    add_file(linker, path, false);
    return;
  }
  const char *path = sysroot_path(string_format("lib/%s", file));
  if (string_among(name, "c m")) {
    if (linker->options->no_default_libraries) add_system_file(linker, file);
  } else if (file_is_regular(path)) {
    add_file(linker, path, false);
  } else if (!string_among(name, "gcc rt patmos")) { /* their routines are always there */
    fatal("cannot find %s for -l%s; name its folder with -L", file, name);
  }
}

static void require(Linker *linker, const char *name) {
  symbol_named(linker, name)->known_to_assembly = true;
  PUSH(linker->needed, name);
}

static void add_inputs(Linker *linker, Object *const *compiled) {
  const Options *options = linker->options;
  if (!options->no_start_files) add_system_file(linker, "crt0.o");
  for (size_t i = 0; i < options->inputs.count; i++) {
    const Input *input = &options->inputs.items[i];
    if (compiled[i])
      add_object(linker, compiled[i]);
    else if (input->kind == INPUT_LIBRARY)
      add_library(linker, input->path);
    else
      add_file(linker, input->path, false);
  }
  if (options->definitions.length)
    add_object(linker,
               &(Object){.name = "--defsym",
                         .unit = asm_assemble("--defsym", options->definitions.bytes, true)});
  if (!options->no_default_libraries) {
    add_system_file(linker, "libc.a");
    add_system_file(linker, "libm.a");
  }
  add_system_file(linker, "libpatcc.a");
  require(linker, options->link.entry);
  EACH(name, options->required_symbols) { require(linker, *name); }
}

/* What stays undefined is reported by the layout, and only if live code uses it. */
static void take_members(Linker *linker) {
  for (size_t i = 0; i < linker->needed.count; i++) {
    const char *name = linker->needed.items[i];
    Member *member = table_get(&linker->members, name);
    if (!member || member->taken || symbol_named(linker, name)->definition) continue;
    member->taken = true;
    add_object(linker, archive_load(member));
  }
  linker->needed.count = 0;
  stop_on_errors();
}

/* Each step scans all of its destination, so joining by halves is much quicker than one by one. */
static LLVMModuleRef join_by_halves(LLVMModuleRef *modules, size_t count) {
  /* A module whose bodies are still unread can only be a source. */
  if (count == 1) return module_join(LLVMModuleCreateWithName("program"), modules[0]);
  LLVMModuleRef first = join_by_halves(modules, count / 2);
  if (count == 2) return module_join(first, modules[1]);
  return module_join(first, join_by_halves(modules + count / 2, count - count / 2));
}

static LLVMModuleRef join(LLVMModuleRef program, Modules *modules) {
  size_t count = modules->count;
  modules->count = 0;
  return count ? module_join(program, join_by_halves(modules->items, count)) : program;
}

static void internalize(LLVMValueRef global, void *context) {
  Linker *linker = context;
  if (global_is_local(global) || LLVMIsDeclaration(global) ||
      LLVMGetLinkage(global) == LLVMAvailableExternallyLinkage)
    return;
  const char *name = global_name(global);
  const Symbol *symbol = symbol_named(linker, name);
  if (symbol->known_to_assembly || backend_is_helper(name) ||
      (symbol->known_to_system && !linker->system_joined))
    return;
  LLVMSetVisibility(global, LLVMDefaultVisibility);
  LLVMSetLinkage(global, LLVMInternalLinkage);
}

static void keep_helper_for_assembly(LLVMValueRef global, void *linker) {
  if (symbol_named(linker, global_name(global))->known_to_assembly)
    global_keep_if_helper(global, NULL);
}

static void need_helper(LLVMValueRef global, void *context) {
  Linker *linker = context;
  if (LLVMIsDeclaration(global) && backend_is_helper(global_name(global)))
    PUSH(linker->needed, global_name(global));
}

static LLVMModuleRef build_module(Linker *linker) {
  const BackendOptions *backend = &linker->options->backend;
  LLVMModuleRef program = join(LLVMModuleCreateWithName("program"), &linker->user_modules);
  module_visit_globals(program, internalize, linker);
  char *error;
  if (*LLVMGetTarget(program) && !backend_optimize_program(program, backend, &error))
    fatal("%s", error);
  do {
    program = join(join(program, &linker->user_modules), &linker->system_modules);
    backend_declare_helpers(program);
    module_visit_globals(program, need_helper, linker);
    take_members(linker);
  } while (linker->user_modules.count || linker->system_modules.count);
  linker->system_joined = true;
  module_visit_globals(program, internalize, linker);
  module_visit_globals(program, keep_helper_for_assembly, linker);
  return program;
}

void link_program(const Options *options, Object *const *compiled) {
  Linker linker = {.options = options};
  add_inputs(&linker, compiled);
  take_members(&linker);
  const char *output = options->output ? options->output : "a.out", *code = "";
  if (linker.user_modules.count || linker.system_modules.count) {
    LLVMModuleRef program = build_module(&linker);
    code = options->emit_llvm ? LLVMPrintModuleToString(program)
                              : module_generate_code(program, &options->backend);
  }
  if (options->emit_llvm || options->whole_program_assembly) {
    file_write(output, code, strlen(code), false);
    return;
  }
  PUSH(linker.units, asm_assemble("the compiled code", code, true));
  Text elf = asm_link(linker.units, &options->link);
  file_write(output, elf.bytes, elf.length, true);
}
