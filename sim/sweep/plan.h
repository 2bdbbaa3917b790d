/* The runs of the bench that make up a sweep. */
#ifndef SIM_SWEEP_PLAN_H
#define SIM_SWEEP_PLAN_H

#include <jansson.h>

#include "sim/batch/matrix.h"

typedef struct {
  Assignments settings; /* all of them */
  Assignments varied;   /* those that tell it from the others */
  bool is_probe;        /* it only finds out whether the firmware waits that long for the card */
} Point;

typedef struct {
  Point *points;
  size_t count;
} Plan;

/* A key whose value is a list is swept; if none is, the divisor is. Every point's settings are
 * checked. Probes are added only if wanted and none of the card's times is swept already. */
bool plan_create(Plan *plan, const Assignments *given, bool wants_probes, Error *error);
void plan_free(Plan *plan);

/* The command that repeats one point. To be freed. */
char *point_command(const Point *point);
/* Runs the bench and returns the item that sim/sweep/results.h describes, less its index. */
json_t *point_run(const Point *point, const char *folder);
/* The item for a point whose bench gave no results. */
json_t *point_failure(const Point *point, const char *reason);

#endif
