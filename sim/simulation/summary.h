/* What a finished simulation has to say, to a person and as JSON. */
#ifndef SIM_SIMULATION_SUMMARY_H
#define SIM_SIMULATION_SUMMARY_H

#include <jansson.h>

#include "sim/simulation/simulation.h"

/* The profile, broken rules, and why and where the run stopped unless the program ended it, on
 * standard error.
 */
void summary_print(const Simulation *simulation);
/* Whether a broken rule fails the run. */
bool summary_fails_strict(const Simulation *simulation);
json_t *summary_json(const Simulation *simulation);
json_t *time_split_json(SdmTimeSplit split);

#endif
