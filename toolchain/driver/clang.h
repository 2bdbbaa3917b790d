/* Runs clang, as a compiler for 32-bit SPARC that is dressed up as one for Patmos.
 *
 * Starting clang takes longer than compiling a small file, so each run handles several. */
#ifndef TOOLCHAIN_DRIVER_CLANG_H
#define TOOLCHAIN_DRIVER_CLANG_H

#include "toolchain/driver/options.h"

/* Each returns one text for each of its inputs, and exits if clang reports an error. */

/* The inputs are all of one kind. `target` is what a dependency file names, if one is wanted. */
Strings clang_preprocess(const Options *options, const Input *inputs, size_t count,
                         const char *target);

/* From preprocessed C to the text of LLVM IR that is not yet optimised. */
Strings clang_compile(const Options *options, Strings sources);

#endif
