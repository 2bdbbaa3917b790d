// Rewrites of LLVM IR that spell out what Patmos's conventions and C library make of it.
#ifndef TOOLCHAIN_BACKEND_PREPARE_H
#define TOOLCHAIN_BACKEND_PREPARE_H

#include "toolchain/backend/ir.h"

// Before optimisation: turns va_list into an ordinary pointer, which can then live in a register.
void expose_variadic_arguments(LLVMValueRef function);

// After optimisation: turns floating-point intrinsics into arithmetic and calls of the C library.
void call_math_library(LLVMValueRef function);

#endif
