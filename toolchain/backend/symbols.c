// Assembly names for LLVM's globals, and which of them the program reaches.
#include <ctype.h>

#include "toolchain/backend/module.h"

static bool is_name_character(char c) { return isalnum((unsigned char)c) || c == '_' || c == '.'; }

static const char *assembly_name(Module *module, LLVMValueRef global) {
  const char *name = ir_name(global);
  if (name[0] == '\1') name++; // marks a name given with asm("...")
  if (!name[0]) return format(".Lunnamed.%d", module->serial++);
  const char *escaped = LLVMGetLinkage(global) == LLVMPrivateLinkage ? ".Lprivate." : "";
  if (isdigit((unsigned char)name[0])) escaped = format("%s.", escaped);
  while (*name) {
    int plain = 0;
    while (is_name_character(name[plain])) plain++;
    escaped = format("%s%.*s", escaped, plain, name);
    name += plain;
    if (*name) escaped = format("%s.x%02x", escaped, (unsigned char)*name++);
  }
  return escaped;
}

static bool is_only_called(LLVMValueRef function) {
  EACH_IR_USE (use, function) {
    LLVMValueRef user = LLVMGetUser(use);
    if (!LLVMIsACallInst(user) || LLVMGetOperandUse(user, LLVMGetNumOperands(user) - 1) != use)
      return false;
  }
  return true;
}

Symbol *global_symbol(Module *module, LLVMValueRef global) {
  Symbol *symbol = map_get(&module->symbols, global);
  if (symbol) return symbol;
  symbol = NEW(Symbol, 1);
  symbol->name = assembly_name(module, global);
  symbol->global = global;
  symbol->is_weak = ir_is_weak(global);
  symbol->is_private = LLVMIsAFunction(global) && ir_is_local(global) && is_only_called(global) &&
                       !ir_has_attribute(global, "naked");
  symbol->clobbers = CALLER_SAVED | (symbol->is_private ? PREDICATES : 0);
  symbol->stack_depth = UNBOUNDED_DEPTH;
  map_put(&module->symbols, global, symbol);
  PUSH(module->reached, symbol);
  return symbol;
}

static LLVMValueRef find_global(Module *module, const char *name) {
  LLVMValueRef global = LLVMGetNamedFunction(module->ir, name);
  if (!global) global = LLVMGetNamedGlobal(module->ir, name);
  return global ? global : LLVMGetNamedGlobalAlias(module->ir, name, strlen(name));
}

Symbol *helper_symbol(Module *module, const char *name) {
  LLVMValueRef global = find_global(module, name);
  if (!global) fail("the runtime helper %s is missing", name);
  return global_symbol(module, global);
}

Symbol *new_label(Module *module, const char *purpose) {
  Symbol *symbol = NEW(Symbol, 1);
  symbol->name = format(".L%s.%d", purpose, module->serial++);
  return symbol;
}

Symbol *block_symbol(Module *module, LLVMBasicBlockRef block) {
  if (!map_get(&module->symbols, block)) {
    map_put(&module->symbols, block, new_label(module, "label"));
    global_symbol(module, LLVMGetBasicBlockParent(block));
  }
  return map_get(&module->symbols, block);
}

void reach_names_in_assembly(Module *module, const char *text) {
  while (*text) {
    int length = 0;
    while (is_name_character(text[length])) length++;
    LLVMValueRef global = length ? find_global(module, format("%.*s", length, text)) : NULL;
    if (global && !LLVMIsDeclaration(global)) global_symbol(module, global);
    text += length ? length : 1;
  }
}

void write_linkage(FILE *out, const Symbol *symbol) {
  if (!ir_is_local(symbol->global))
    fprintf(out, "\t%s %s\n", symbol->is_weak ? ".weak" : ".globl", symbol->name);
}
