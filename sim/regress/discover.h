/* Finds the cases that a command line asks for. */
#ifndef SIM_REGRESS_DISCOVER_H
#define SIM_REGRESS_DISCOVER_H

#include "sim/regress/scenario.h"

/* Each pattern is a glob for scenario files, for folders of them, or else for the names of the
 * scenarios that come with sdcosim; "@GLOB" after it picks cases of a matrix. No pattern stands for
 * all that come with sdcosim. A pattern that matches nothing is an error. */
bool cases_discover(Cases *cases, const Strings *patterns, const Assignments *overrides,
                    Error *error);

#endif
