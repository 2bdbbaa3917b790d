#include "toolchain/driver/object.h"

#include <llvm-c/BitReader.h>
#include <llvm-c/BitWriter.h>
#include <llvm-c/Core.h>
#include <llvm-c/IRReader.h>
#include <llvm-c/Linker.h>
#include <stdlib.h>
#include <string.h>

static const char assembly_mark[] = "# patcc object\n";

/* Named metadata. File-scope assembly is stored there, since an archiver would read it as SPARC's.
 */
static const char names_key[] = "patcc.assembly.names", assembly_key[] = "patcc.assembly";

static const char *last_diagnostic = "";

static void on_diagnostic(LLVMDiagnosticInfoRef info, void *unused) {
  (void)unused;
  if (LLVMGetDiagInfoSeverity(info) == LLVMDSError)
    last_diagnostic = LLVMGetDiagInfoDescription(info);
}

static LLVMContextRef context(void) {
  LLVMContextSetDiagnosticHandler(LLVMGetGlobalContext(), on_diagnostic, NULL);
  return LLVMGetGlobalContext();
}

static void add_note(LLVMModuleRef module, const char *key, const char *text) {
  LLVMMetadataRef string = LLVMMDStringInContext2(context(), text, strlen(text));
  LLVMAddNamedMetadataOperand(
      module, key, LLVMMetadataAsValue(context(), LLVMMDNodeInContext2(context(), &string, 1)));
}

static Strings read_notes(LLVMModuleRef module, const char *key) {
  Strings notes = {0};
  unsigned count = LLVMGetNamedMetadataNumOperands(module, key), length;
  LLVMValueRef *nodes = allocate(count * sizeof(void *));
  LLVMGetNamedMetadataOperands(module, key, nodes);
  for (unsigned i = 0; i < count; i++) {
    const char *text = LLVMGetMDString(LLVMGetOperand(nodes[i], 0), &length);
    PUSH(notes, string_copy(text, length));
  }
  free(nodes);
  return notes;
}

static const char *file_scope_assembly(LLVMModuleRef module) {
  size_t length;
  return LLVMGetModuleInlineAsm(module, &length);
}

static Object *new_object(Object contents) {
  Object *object = NEW(Object);
  *object = contents;
  return object;
}

/* SPARC's layout promises a stack aligned to 8 bytes, which the optimiser would rely on. */
static void relax_stack_alignment(LLVMModuleRef module) {
  char *layout = string_format("%s", LLVMGetDataLayoutStr(module));
  char *promise = strstr(layout, "-S64");
  if (promise) promise[2] = '3', promise[3] = '2';
  LLVMSetDataLayout(module, layout);
  free(layout);
}

Object *object_from_ir(const char *name, const char *ir, Strings assembly_names,
                       const BackendOptions *options) {
  LLVMModuleRef module;
  char *error;
  if (LLVMParseIRInContext(context(),
                           LLVMCreateMemoryBufferWithMemoryRange(ir, strlen(ir), name, 1), &module,
                           &error))
    fatal("cannot read what clang made of %s: %s", name, error);
  LLVMSetSourceFileName(module, name, strlen(name));
  relax_stack_alignment(module);
  if (!backend_optimize_unit(module, options, &error)) fatal("%s: %s", name, error);
  Table noted = {0};
  EACH(word, assembly_names) {
    if (!table_get(&noted, *word)) add_note(module, names_key, *word);
    table_put(&noted, *word, module);
  }
  return new_object((Object){.name = name, .module = module});
}

Object *object_from_assembly(const char *name, const char *text) {
  return new_object(
      (Object){.name = name, .unit = asm_assemble(name, text, false), .assembly = text});
}

bool object_is_bitcode(const char *bytes, size_t length) {
  return length >= 4 && memcmp(bytes, "BC\xc0\xde", 4) == 0;
}

Object *object_load(const char *name, const char *bytes, size_t length) {
  if (length >= strlen(assembly_mark) && memcmp(bytes, assembly_mark, strlen(assembly_mark)) == 0)
    return object_from_assembly(name, string_copy(bytes, length));
  if (!object_is_bitcode(bytes, length))
    fatal("%s is neither a source file nor an object made by patcc -c", name);
  LLVMModuleRef module;
  /* The functions' bodies are read only if the module gets linked. */
  if (LLVMGetBitcodeModuleInContext2(
          context(), LLVMCreateMemoryBufferWithMemoryRangeCopy(bytes, length, name), &module))
    fatal("%s is damaged or from another version of LLVM: %s", name, last_diagnostic);
  if (!string_after(LLVMGetTarget(module), "sparc-") ||
      !strstr(LLVMGetDataLayoutStr(module), "-S32"))
    fatal("%s was not made by patcc; compile it again", name);
  Strings assembly = read_notes(module, assembly_key);
  EACH(text, assembly) { LLVMAppendModuleInlineAsm(module, *text, strlen(*text)); }
  return new_object((Object){.name = name, .module = module});
}

void object_save(const Object *object, const char *path) {
  if (!object->module) {
    char *text = string_format("%s# 1 \"%s\"\n%s", assembly_mark, object->name, object->assembly);
    file_write(path, text, strlen(text), false);
    return;
  }
  const char *assembly = file_scope_assembly(object->module);
  if (*assembly) add_note(object->module, assembly_key, assembly);
  LLVMSetModuleInlineAsm2(object->module, "", 0);
  LLVMMemoryBufferRef buffer = LLVMWriteBitcodeToMemoryBuffer(object->module);
  file_write(path, LLVMGetBufferStart(buffer), LLVMGetBufferSize(buffer), false);
  LLVMDisposeMemoryBuffer(buffer);
}

void module_visit_globals(LLVMModuleRef module, void (*visit)(LLVMValueRef global, void *context),
                          void *context) {
  for (LLVMValueRef f = LLVMGetFirstFunction(module); f; f = LLVMGetNextFunction(f))
    visit(f, context);
  for (LLVMValueRef v = LLVMGetFirstGlobal(module); v; v = LLVMGetNextGlobal(v)) visit(v, context);
  for (LLVMValueRef a = LLVMGetFirstGlobalAlias(module); a; a = LLVMGetNextGlobalAlias(a))
    visit(a, context);
}

const char *global_name(LLVMValueRef global) {
  size_t length;
  const char *name = LLVMGetValueName2(global, &length);
  return string_copy(name, length);
}

bool global_is_local(LLVMValueRef global) {
  LLVMLinkage linkage = LLVMGetLinkage(global);
  return linkage == LLVMInternalLinkage || linkage == LLVMPrivateLinkage ||
         string_after(global_name(global), "llvm.");
}

void global_keep_if_helper(LLVMValueRef global, void *unused) {
  (void)unused;
  if (LLVMIsDeclaration(global) || !backend_is_helper(global_name(global))) return;
  const char *name = string_format("%s.kept", global_name(global));
  LLVMSetInitializer(LLVMAddGlobal(LLVMGetGlobalParent(global), LLVMTypeOf(global), name), global);
}

static void add_global(LLVMValueRef global, void *list) {
  if (global_is_local(global)) return;
  LLVMLinkage linkage = LLVMGetLinkage(global);
  SymbolRole role = linkage == LLVMExternalLinkage ? SYMBOL_DEFINED : SYMBOL_DEFINED_WEAKLY;
  if (LLVMIsDeclaration(global) || linkage == LLVMAvailableExternallyLinkage)
    role = linkage == LLVMExternalWeakLinkage ? SYMBOL_OPTIONAL : SYMBOL_NEEDED;
  PUSH(*(ObjectSymbols *)list, (ObjectSymbol){global_name(global), role, false});
}

static void add_unit_symbols(ObjectSymbols *symbols, const AsmUnit *unit) {
  EACH(entry, unit->symbols) {
    const AsmSymbol *symbol = *entry;
    bool weak = symbol->binding == ASM_WEAK;
    SymbolRole role = weak ? SYMBOL_OPTIONAL : SYMBOL_NEEDED;
    if (asm_is_defined(symbol)) role = weak ? SYMBOL_DEFINED_WEAKLY : SYMBOL_DEFINED;
    if (!asm_is_defined(symbol) || symbol->binding != ASM_LOCAL)
      PUSH(*symbols, (ObjectSymbol){symbol->name, role, true});
  }
}

ObjectSymbols object_symbols(const Object *object) {
  ObjectSymbols symbols = {0};
  if (!object->module) {
    add_unit_symbols(&symbols, object->unit);
    return symbols;
  }
  module_visit_globals(object->module, add_global, &symbols);
  const char *assembly = file_scope_assembly(object->module);
  if (*assembly)
    add_unit_symbols(&symbols, asm_assemble(string_format("the asm() of %s", object->name),
                                            string_format("%s", assembly), false));
  Strings names = read_notes(object->module, names_key);
  EACH(name, names) { PUSH(symbols, (ObjectSymbol){*name, SYMBOL_NEEDED, true}); }
  return symbols;
}

const char *module_generate_code(LLVMModuleRef module, const BackendOptions *options) {
  char *text, *error;
  size_t length;
  FILE *stream = open_memstream(&text, &length);
  if (!stream) fatal("out of memory");
  if (!backend_emit(module, options, stream, &error)) fatal("%s", error);
  if (fclose(stream) != 0) fatal("out of memory");
  return text;
}

LLVMModuleRef module_join(LLVMModuleRef first, LLVMModuleRef second) {
  if (LLVMLinkModules2(first, second)) fatal("cannot link: %s", last_diagnostic);
  return first;
}
