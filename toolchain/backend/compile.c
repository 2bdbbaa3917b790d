// Compiles all that a program reaches. Callees come before their callers, so that a call is known
// to clobber only the registers, and to displace only the stack, that it really does.
#include "toolchain/backend/module.h"
#include "toolchain/backend/passes.h"

BackendOptions backend_default_options(void) {
  return (BackendOptions){.level = 2,
                          .method_cache_size = 8192,
                          .stack_cache_size = 2048,
                          .preferred_block_size = 1024,
                          .max_block_size = 2048};
}

static void run_passes(Function *fn) {
  bool optimizes = fn->options->level > 0;
  guess_loop_odds(fn);
  combine(fn);
  if (optimizes) {
    merge_stores(fn);
    drop_unseen_masks(fn);
    combine(fn);
    hoist_invariants(fn);
    reduce_strength(fn);
    combine(fn);
  }
  legalize(fn);
  hoist_invariants(fn);
  share_values(fn);
  leave_ssa(fn);

  prepare_calls(fn);
  allocate_registers(fn, true);
  save_predicates(fn);
  allocate_registers(fn, false);
  build_frame(fn);

  if (optimizes) remove_redundant_moves(fn);
  simplify_branches(fn);
  record_effects(fn);
  split_for_cache(fn);
  lay_out_blocks(fn);
  if (optimizes && !fn->for_size) steal_for_delay_slots(fn);
  schedule(fn);
}

static bool is_defined(LLVMValueRef global) {
  return !LLVMIsDeclaration(global) && LLVMGetLinkage(global) != LLVMAvailableExternallyLinkage;
}

static void write_symbol(Module *module, Symbol *symbol);

static void compile_function(Module *module, Symbol *symbol) {
  fail_context("function", ir_name(symbol->global));
  Function *fn = lower_function(module, symbol);
  EACH (block, fn->blocks)
    EACH_INSN (insn, block) {
      if (insn->op == OP_CALL && insn->symbol) write_symbol(module, insn->symbol);
    }
  fail_context("function", ir_name(symbol->global));
  run_passes(fn);
  write_function(fn, module->out);
}

static void write_symbol(Module *module, Symbol *symbol) {
  if (symbol->is_started) return;
  symbol->is_started = true;
  if (!is_defined(symbol->global)) {
    if (LLVMGetLinkage(symbol->global) == LLVMExternalWeakLinkage)
      write_linkage(module->out, symbol);
  } else if (LLVMIsAFunction(symbol->global)) {
    compile_function(module, symbol);
  } else if (LLVMIsAGlobalVariable(symbol->global)) {
    write_variable(module, symbol);
  } else if (LLVMIsAGlobalAlias(symbol->global)) {
    write_alias(module, symbol);
  } else {
    fail_context("function", ir_name(symbol->global));
    fail("indirect functions are not supported");
  }
}

static void reach_if_root(Module *module, LLVMValueRef global) {
  const char *name = ir_name(global);
  if (strcmp(name, "llvm.used") == 0 || strcmp(name, "llvm.compiler.used") == 0) {
    LLVMValueRef list = LLVMGetInitializer(global);
    LinkValue address; // working it out is what reaches the symbol
    for (int i = 0; i < LLVMGetNumOperands(list); i++)
      evaluate_constant(module, LLVMGetOperand(list, i), &address);
  } else if (is_defined(global) && !ir_is_local(global) && !starts_with(name, "llvm.") &&
             !backend_is_helper(name)) {
    global_symbol(module, global);
  }
}

static void check_options(const BackendOptions *options) {
  enum { MIN_BLOCK_SIZE = 64 };
  if (options->max_block_size < MIN_BLOCK_SIZE || options->method_cache_size < 2 * MIN_BLOCK_SIZE)
    fail("a method-cache block needs at least %d bytes, and the cache twice that", MIN_BLOCK_SIZE);
  if (options->stack_cache_size < 0) fail("the size of the stack cache cannot be negative");
}

static void write_module(void *argument) {
  Module *module = argument;
  check_options(module->options);
  size_t length;
  const char *assembly = LLVMGetModuleInlineAsm(module->ir, &length);
  if (length) {
    fprintf(module->out, "\t.section .text,\"ax\",@progbits\n%s\n", assembly);
    reach_names_in_assembly(module, assembly);
  }
  EACH_IR_FUNCTION (function, module->ir) reach_if_root(module, function);
  for (LLVMValueRef global = LLVMGetFirstGlobal(module->ir); global;
       global = LLVMGetNextGlobal(global))
    reach_if_root(module, global);
  for (LLVMValueRef alias = LLVMGetFirstGlobalAlias(module->ir); alias;
       alias = LLVMGetNextGlobalAlias(alias))
    reach_if_root(module, alias);
  write_constructors(module, "llvm.global_ctors", ".init_array");
  write_constructors(module, "llvm.global_dtors", ".fini_array");
  EACH (symbol, module->reached) write_symbol(module, symbol);
}

bool backend_emit(LLVMModuleRef ir, const BackendOptions *options, FILE *out, char **error) {
  Module module = {.ir = ir, .layout = LLVMGetModuleDataLayout(ir), .options = options, .out = out};
  return run_guarded(write_module, &module, error);
}
