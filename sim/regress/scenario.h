/* A scenario file, and the cases that its matrix makes of it. */
#ifndef SIM_REGRESS_SCENARIO_H
#define SIM_REGRESS_SCENARIO_H

#include "sim/config/assignments.h"
#include "sim/util/strings.h"

#define MOST_CASES 100000

typedef struct {
  char *name; /* the scenario's, then "@key=value,key=value" if it has a matrix */
  char *description;
  bool is_bench;
  Assignments settings, expectations;
  Assignments defines; /* macros for a C program */
} Case;

typedef struct {
  Case *items;
  size_t count;
} Cases;

/* Checks every key and value, and adds the scenario's cases. `overrides` count after the file. A
 * scenario that names a controller has no cases if they ask for one with other registers. */
bool scenario_load(Cases *cases, const char *path, const char *name, const Assignments *overrides,
                   Error *error);
/* Whether the file can be read and holds only a card's keys. */
bool scenario_is_card_profile(const char *path);

void case_free(Case *item);
void cases_free(Cases *cases);

#endif
