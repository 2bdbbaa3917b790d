/* What tests share: cmocka, commands run as a user would, and scratch files.
 * Whatever these functions return lives until the test program ends. */
#ifndef TESTS_SUPPORT_SUPPORT_H
#define TESTS_SUPPORT_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <jansson.h>

#include "sim/util/memory.h"
#include "sim/util/process.h"

#define SDCOSIM (built("bin/sdcosim"))
#define PATCC (built("bin/patcc"))

/* A test function, which has no use for cmocka's state. */
#define TEST(name) static void name(void **state __attribute__((unused)))

/* RUN(SDCOSIM, "run", elf)->exit_code. RUN_EXPECT shows the output if the exit code differs. */
#define RUN(...) run_command((Command){.argv = ARGV(__VA_ARGS__)})
#define RUN_EXPECT(exit_code, ...) run_expecting(exit_code, (Command){.argv = ARGV(__VA_ARGS__)})
#define RUN_OK(...) RUN_EXPECT(0, __VA_ARGS__)
const Process *run_command(Command command);
const Process *run_expecting(int exit_code, Command command);

const char *formatted(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* The absolute path of something below the build folder. */
const char *built(const char *path);
/* A path in this program's temporary folder, which is removed at the end. */
const char *scratch(const char *name);
/* These write scratch(name), making its folders, and return that path. */
const char *scratch_bytes(const char *name, const void *bytes, size_t length);
const char *scratch_text(const char *name, const char *text);

/* `length` may be null. */
const char *contents_of(const char *path, size_t *length);
json_t *json_of(const char *path);
/* The member at a path such as "results.0.cycles", which must exist. */
json_t *json_at(json_t *root, const char *path);

void assert_contains(const char *text, const char *part);
void assert_lacks(const char *text, const char *part);

#endif
