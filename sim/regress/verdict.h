/* Runs one case and judges it. */
#ifndef SIM_REGRESS_VERDICT_H
#define SIM_REGRESS_VERDICT_H

#include <jansson.h>

#include "sim/regress/scenario.h"

/* Returns "failures" (a list of reasons), "uart", "messages", "cycles", "host_seconds" and, after a
 * failure, "waves": a file in `waves_folder`, unless that is null. `folder` is a pool's. */
json_t *case_run(const Case *item, const char *folder, const char *waves_folder);

#endif
