/* The [expect] section of a scenario. */
#ifndef SIM_REGRESS_EXPECTATIONS_H
#define SIM_REGRESS_EXPECTATIONS_H

#include "sim/batch/child.h"

#define EXPECT_PREFIX "expect."

void expectations_add_key_names(Strings *names);
/* Whether the key exists, suits the kind of scenario, and its value can be read. */
bool expectation_validate(const Assignment *expectation, bool is_bench, Error *error);
/* Adds what is expected unless the scenario says otherwise: exit code 0, no violations, and that
 * every fault fires. */
void expectations_add_defaults(Assignments *expectations);
bool expectations_need_image(const Assignments *expectations);

/* Adds a line to `failures` for each that is not met. `image` holds the card's final contents, or
 * is null if they are not needed. */
void expectations_check(const Assignments *expectations, const Child *child, const char *image,
                        Strings *failures);

#endif
