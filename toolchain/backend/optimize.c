// The LLVM passes. They run without a target machine: LLVM's neutral cost model suits Patmos better
// than that of the front end's stand-in target, and it unrolls only whole loops.
#include <llvm-c/Error.h>
#include <llvm-c/Support.h>
#include <llvm-c/Transforms/PassBuilder.h>

#include "toolchain/backend/backend.h"
#include "toolchain/backend/prepare.h"

typedef struct {
  LLVMModuleRef module;
  const BackendOptions *options;
} Job;

// Every word of code costs five cycles each time the method cache loads it, so -O2 unrolls and
// inlines less than LLVM would. LLVM takes these settings only once per process.
static void tune_llvm(void) {
  static bool is_done;
  static const char *const SETTINGS[] = {"patcc", "-unroll-threshold-default=60",
                                         "-inlinedefault-threshold=100",
                                         "-unroll-allow-peeling=false"};
  if (!is_done) LLVMParseCommandLineOptions(LENGTH(SETTINGS), SETTINGS, "");
  is_done = true;
}

static void run_pipeline(const Job *job, const char *pipeline) {
  tune_llvm();
  LLVMPassBuilderOptionsRef options = LLVMCreatePassBuilderOptions();
  LLVMPassBuilderOptionsSetLoopInterleaving(options, false);
  LLVMPassBuilderOptionsSetLoopUnrolling(options, !job->options->for_size);
  LLVMErrorRef error = LLVMRunPasses(job->module, pipeline, NULL, options);
  LLVMDisposePassBuilderOptions(options);
  if (!error) return;
  char *message = LLVMGetErrorMessage(error);
  const char *copy = format("%s", message);
  LLVMDisposeErrorMessage(message);
  fail("LLVM cannot optimise: %s", copy);
}

static const char *level_name(const BackendOptions *options) {
  return options->for_size ? "Os" : format("O%d", min_int(options->level, 3));
}

// Stops LLVM from recognising library functions in this one, and from calling new ones.
static void forbid_builtins(LLVMValueRef function) {
  const char *key = "no-builtins";
  LLVMContextRef context = LLVMGetTypeContext(LLVMTypeOf(function));
  LLVMAddAttributeAtIndex(function, LLVMAttributeFunctionIndex,
                          LLVMCreateStringAttribute(context, key, strlen(key), "", 0));
}

// The named pipelines turn the vectorisers on whatever the options say; both heed this attribute.
static void forbid_vectors(LLVMValueRef function) {
  const char *name = "noimplicitfloat";
  LLVMContextRef context = LLVMGetTypeContext(LLVMTypeOf(function));
  unsigned kind = LLVMGetEnumAttributeKindForName(name, strlen(name));
  LLVMAddAttributeAtIndex(function, LLVMAttributeFunctionIndex,
                          LLVMCreateEnumAttribute(context, kind, 0));
}

static void optimize_unit(void *argument) {
  const Job *job = argument;
  EACH_IR_FUNCTION (function, job->module) {
    if (LLVMIsDeclaration(function)) continue;
    expose_variadic_arguments(function);
    forbid_vectors(function);
    if (backend_is_helper(ir_name(function))) forbid_builtins(function);
  }
  run_pipeline(job, format("default<%s>", level_name(job->options)));
  EACH_IR_FUNCTION (function, job->module) call_math_library(function);
}

static void optimize_program(void *argument) {
  const Job *job = argument;
  if (job->options->level == 0) return;
  EACH_IR_FUNCTION (function, job->module) {
    if (!LLVMIsDeclaration(function)) forbid_builtins(function);
  }
  run_pipeline(job, format("lto<%s>", level_name(job->options)));
  EACH_IR_FUNCTION (function, job->module) call_math_library(function);
}

bool backend_optimize_unit(LLVMModuleRef module, const BackendOptions *options, char **error) {
  return run_guarded(optimize_unit, &(Job){module, options}, error);
}

bool backend_optimize_program(LLVMModuleRef module, const BackendOptions *options, char **error) {
  return run_guarded(optimize_program, &(Job){module, options}, error);
}
