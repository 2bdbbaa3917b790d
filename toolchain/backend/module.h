// The program as a whole: its symbols and its data.
#ifndef TOOLCHAIN_BACKEND_MODULE_H
#define TOOLCHAIN_BACKEND_MODULE_H

#include "toolchain/backend/ir.h"
#include "toolchain/backend/mir.h"

// The numbers of the address_space attribute.
enum { SPACE_CACHED = 0, SPACE_LOCAL = 1, SPACE_UNCACHED = 3 };

typedef struct {
  LLVMModuleRef ir;
  LLVMTargetDataRef layout;
  const BackendOptions *options;
  FILE *out;
  Map symbols;              // by global value, or by basic block
  VECTOR(Symbol *) reached; // what is to be written
  int serial;               // makes names unique
} Module;

// symbols.c. Asking for a global's symbol makes it part of the program.
Symbol *global_symbol(Module *module, LLVMValueRef global);
Symbol *helper_symbol(Module *module, const char *name);
Symbol *block_symbol(Module *module, LLVMBasicBlockRef block);
Symbol *new_label(Module *module, const char *purpose);
void reach_names_in_assembly(Module *module, const char *text);
void write_linkage(FILE *out, const Symbol *symbol);

// data.c
typedef struct {
  Symbol *plus, *minus;
  int64_t offset;
} LinkValue; // what the linker can work out

bool evaluate_constant(Module *module, LLVMValueRef constant, LinkValue *value);
const char *link_value_text(LinkValue value);
void write_variable(Module *module, const Symbol *symbol);
void write_alias(Module *module, const Symbol *symbol);
void write_constructors(Module *module, const char *list_name, const char *section);

// helpers.c. The runtime helper that an instruction may call, or NULL.
const char *helper_for(LLVMValueRef inst);
const char *float_helper(const char *operation, LLVMTypeRef type, int operand_count);
const char *float_compare_helper(LLVMRealPredicate predicate, LLVMTypeRef type);

// lower.c
Function *lower_function(Module *module, Symbol *symbol);

#endif
