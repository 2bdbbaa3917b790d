/* Cycles per function, from retired bundles. A stall or a bubble counts for the function whose
 * bundle caused it, so a method cache miss is the caller's. */
#ifndef SIM_OBSERVE_PROFILE_H
#define SIM_OBSERVE_PROFILE_H

#include <jansson.h>
#include <stdio.h>

#include "sim/board/program.h"
#include "sim/observe/retired.h"

typedef struct Profile Profile;

/* The program must outlive the profile. */
Profile *profile_create(const Program *program);
void profile_destroy(Profile *profile);

void profile_add(Profile *profile, const Retired *bundle);

/* Call with the engine's cycle at the end of the run, and after each reset. The cycles since the
 * last bundle that finished count as unfinished, so that the total is `cycle`. */
void profile_stop(Profile *profile, uint64_t cycle);

/* Costliest first. Functions beyond `most_rows`, unless that is 0, share one row. */
void profile_print(const Profile *profile, FILE *file, size_t most_rows);

/* {cycles, unfinished, functions: [{name, cycles, execution, bubbles, method_cache, load, store,
 * stack_cache, device}]}, costliest first. */
json_t *profile_json(const Profile *profile);

#endif
