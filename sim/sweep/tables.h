/* A sweep's results as rows of text, which the terminal and the web page both show. */
#ifndef SIM_SWEEP_TABLES_H
#define SIM_SWEEP_TABLES_H

#include <jansson.h>

#include "sim/util/strings.h"

typedef struct {
  Strings cells; /* row by row, headings first */
  size_t columns;
} Table;

/* A row for each item. */
Table table_of_results(const json_t *items);
/* A row for each controller and driver, at its quickest clean setting. */
Table table_of_hardware(const json_t *items);
/* For the items that have that "wait": a column for each of its values, with pass or fail. */
Table table_of_timeouts(const json_t *items);
/* A new object of the arrays of items for table_of_timeouts, by key. */
json_t *sweep_waits(const json_t *results);

#endif
