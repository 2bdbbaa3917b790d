// patcc's optimiser and code generator: LLVM IR in, Patmos assembly text out.
//
// A program goes through these steps:
//   1. clang makes IR without optimising it (-O2 -Xclang -disable-llvm-passes), and
//      backend_optimize_unit() optimises each translation unit. Objects and libraries hold that IR.
//   2. The caller links the units, and gives internal linkage to all that no assembly refers to.
//   3. backend_optimize_program() optimises across units. It introduces no library calls.
//   4. backend_declare_helpers() declares the runtime helpers that code generation may call. The
//      caller links their definitions in, and repeats this step until it returns 0.
//   5. backend_emit() writes whatever is reachable from the non-local definitions, llvm.used, the
//      constructors and module-level assembly. A helper is no root: it is written only if called.
//
// The helpers have their compiler-rt names and C signatures, and must not need other state:
//   memcpy memmove memset
//   __{div,udiv,mod,umod}{si,di}3
//   __{add,sub,mul,div}{sf,df}3  __{eq,ne,lt,le,gt,ge,unord}{sf,df}2  __extendsfdf2 __truncdfsf2
//   __fix{,uns}{sf,df}{si,di}  __float{,un}{si,di}{sf,df}
// Floating-point intrinsics (llvm.floor, llvm.sqrt, frem...) become ordinary calls of the C
// library in step 1. Shifts, multiplication and bit counting are always inline.
//
// The text uses this much of the LLVM Patmos dialect, besides whatever inline assembly holds:
//   sections     .section NAME,"FLAGS",@progbits|@nobits  with FLAGS from a, w, x. The names are
//                .text .rodata .data .bss .init_array .fini_array, or a section attribute's.
//                Constructors and destructors come sorted by priority.
//   symbols      NAME:  .globl NAME  .weak NAME  .type NAME,@function|@object  .size NAME, EXPR
//                .set NAME, EXPR. A name matches [A-Za-z_.][A-Za-z0-9_.]*; .L names are local.
//   data         .align BYTES  .byte N,...  .half N  .word EXPR  .zero BYTES
//   blocks       .fstart NAME, END-NAME, 16  then NAME: code END:. Further blocks of function f
//                are named f.block.N. Calling an undefined weak symbol calls address 0.
//   expressions  decimal integers, signed or not;  SYM  SYM+N  SYM-N  SYM-SYM  SYM-SYM+N
//   operations   all real mnemonics, and nop, mov (between general registers) and li. Guards are
//                written ($p1) and (!$p1), bundles { a ; b }. Memory operands are [$r1 + N].
//                An operation takes 8 bytes if its operand is a symbol, is outside 0..4095
//                (li: -4095..4095), or is a constant of nor, shadd or shadd2; otherwise 4.
#ifndef TOOLCHAIN_BACKEND_BACKEND_H
#define TOOLCHAIN_BACKEND_BACKEND_H

#include <llvm-c/Types.h>
#include <stdbool.h>
#include <stdio.h>

typedef struct {
  int level;                // 0 to 3, as in -O
  bool for_size;            // -Os, with level 2
  bool dual_issue;          // fill the second slot of bundles
  int method_cache_size;    // bytes
  int stack_cache_size;     // bytes; 0 puts spills and saved registers on the shadow stack
  int preferred_block_size; // bytes; code outside loops is split into blocks of about this size
  int max_block_size;       // bytes; a loop up to this size stays in one block
} BackendOptions;

// -O2, single issue, for the DE2-115 board.
BackendOptions backend_default_options(void);

// On failure, these three return false and set *error to one line that the caller frees. It names
// the function or variable at fault.
bool backend_optimize_unit(LLVMModuleRef module, const BackendOptions *options, char **error);
bool backend_optimize_program(LLVMModuleRef module, const BackendOptions *options, char **error);
bool backend_emit(LLVMModuleRef module, const BackendOptions *options, FILE *out, char **error);

// Returns how many declarations it added.
int backend_declare_helpers(LLVMModuleRef module);

// Whether generated code may call this symbol. The caller must leave such a definition external.
bool backend_is_helper(const char *name);

#endif
