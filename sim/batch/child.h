/* One simulation as a child process: the very command that a user could type. */
#ifndef SIM_BATCH_CHILD_H
#define SIM_BATCH_CHILD_H

#include <jansson.h>

#include "sim/config/assignments.h"
#include "sim/util/process.h"
#include "sim/util/strings.h"

/* Whether the files that the settings read exist, and they write none: children run side by side.
 */
bool child_check(const Assignments *assignments, Error *error);
/* The command line, for a user to type, that begins with `words` and has those settings. To be
 * freed. */
char *child_command_text(const char *const *words, const Assignments *assignments);

typedef struct {
  Process process;
  json_t *json; /* what --json gave; null if the simulation did not get that far */
} Child;

/* Runs `sdcosim COMMAND` with those settings, leaving its JSON in `folder`. */
bool child_run(Child *child, const char *command, const Assignments *assignments,
               const char *folder, Error *error);
void child_free(Child *child);

#endif
