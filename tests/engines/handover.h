/* Checks the fast engine from within: wherever translated code hands back to the stepper, the chip
 * must be as a second one is that has only ever been stepped. */
#ifndef TESTS_ENGINES_HANDOVER_H
#define TESTS_ENGINES_HANDOVER_H

#include <stdbool.h>
#include <stdint.h>

#include "sim/util/error.h"

/* On the generator's program for `seed`. Adds the cycles that ran as translated code. */
bool handover_check(uint64_t seed, uint64_t *translated_cycles, Error *error);

#endif
