/* What the tests of the command line share. */
#ifndef TESTS_SIM_CLI_H
#define TESTS_SIM_CLI_H

#include <stdlib.h>
#include <string.h>

#include "sim/util/file.h"
#include "sim/util/json.h"
#include "tests/support/support.h"

#define SANITIZED (built("tests/sdcosim"))
#define CLI(exit_code, ...) RUN_EXPECT(exit_code, SANITIZED, __VA_ARGS__)
/* The command must fail with one line on standard error, which has `words` in it. */
#define REFUSED(exit_code, words, ...) assert_one_line(CLI(exit_code, __VA_ARGS__), words)

#define BLOCKIO "tests/reference/blockio.elf"
/* A small card that takes no time, for tests that are not about the card. */
#define QUICK_CARD "--card", "ideal", "--set", "card.capacity=4GB"
#define QUICKLY "--engine", "fast", QUICK_CARD

void assert_one_line(const Process *process, const char *words);
size_t count_of(const char *text, const char *part);
double number_at(json_t *root, const char *path);
const char *text_at(json_t *root, const char *path);
/* Compiles C, given as text, and returns the ELF file's path. */
const char *firmware(const char *name, const char *source);

#endif
