/* What patcc links. An object made from C is LLVM bitcode, so that the whole program can still be
 * optimised; one made from assembly is that text under a first line that marks it. */
#ifndef TOOLCHAIN_DRIVER_OBJECT_H
#define TOOLCHAIN_DRIVER_OBJECT_H

#include "toolchain/driver/options.h"

typedef enum {
  SYMBOL_DEFINED,
  SYMBOL_DEFINED_WEAKLY,
  SYMBOL_NEEDED,
  SYMBOL_OPTIONAL /* a weak reference, which takes nothing out of an archive */
} SymbolRole;

typedef struct {
  const char *name;
  SymbolRole role;
  bool in_assembly;
} ObjectSymbol;

typedef struct {
  const char *name;
  LLVMModuleRef module; /* one of these two */
  AsmUnit *unit;
  const char *assembly; /* the text of `unit` */
  bool system;          /* part of the start-up code or the C library */
} Object;

typedef LIST(ObjectSymbol) ObjectSymbols;

/* Optimises clang's IR. `assembly_names` are the symbols that its inline assembly may use. */
Object *object_from_ir(const char *name, const char *ir, Strings assembly_names,
                       const BackendOptions *options);
Object *object_from_assembly(const char *name, const char *text);

bool object_is_bitcode(const char *bytes, size_t length);
Object *object_load(const char *name, const char *bytes, size_t length);
void object_save(const Object *object, const char *path);

ObjectSymbols object_symbols(const Object *object);

/* Calls `visit` for every function, variable and alias. */
void module_visit_globals(LLVMModuleRef module, void (*visit)(LLVMValueRef global, void *context),
                          void *context);
const char *global_name(LLVMValueRef global);
bool global_is_local(LLVMValueRef global);

/* The code generator drops a helper that compiled code does not call. This makes it stay. */
void global_keep_if_helper(LLVMValueRef global, void *unused);

/* Returns a module that holds both; the arguments are used up. */
LLVMModuleRef module_join(LLVMModuleRef first, LLVMModuleRef second);

/* The module's assembly text. */
const char *module_generate_code(LLVMModuleRef module, const BackendOptions *options);

#endif
