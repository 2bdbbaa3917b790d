// Random C programs aimed at the back end: integers of odd widths, more live values than registers,
// small nested branches, counted loops over arrays, narrow stores and calls. Unlike csmith's, their
// values are unknown to the optimiser, so all of the code reaches the back end and runs.
#ifndef TESTS_CODEGEN_GENERATOR_H
#define TESTS_CODEGEN_GENERATOR_H

#include <stdint.h>
#include <stdio.h>

// The program prints a line per function. It needs clang, -fwrapv and tests/compiler/portable.
void generate_program(FILE *out, uint32_t seed, int function_count);

#endif
