/* Questions that the reports ask of a sweep's results.
 *
 * An item has "point" (the swept keys and their values), "status" (ok, violations or failed),
 * "reason", "command", "probe", and if it ran, "bench": that command's JSON. It may have "wait",
 * the swept key that is one of the card's times, and "area", from `make synth`. */
#ifndef SIM_SWEEP_RESULTS_H
#define SIM_SWEEP_RESULTS_H

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

#include "sim/util/strings.h"

/* A new array of the items that are not probes. */
json_t *sweep_measurements(const json_t *results);
/* The names of the workloads that any of them ran. */
void sweep_workloads(const json_t *items, Strings *names);
/* The caveat of any item that has one, or null. */
const char *sweep_caveat(const json_t *items);

/* Puts an item in a group, by a name that the caller frees. */
typedef char *Grouping(const json_t *item);
/* A new object of arrays of items, in the order of first appearance. */
json_t *sweep_group(const json_t *items, Grouping *grouping);
/* The quickest item that broke no rule, or null. */
json_t *sweep_quickest(const json_t *items);

/* A key without its section. */
const char *sweep_short_key(const char *key);
/* "clkdiv=2 chunk=512", less the key `except`, which may be null. To be freed. */
char *item_label(const json_t *item, const char *except);
bool item_is(const json_t *item, const char *status);
/* That workload's result if it finished with the right data, or null. */
const json_t *item_result(const json_t *item, const char *workload);
/* kB/s, or seconds for a workload that moves no data; "-" if there is no result. To be freed. */
char *item_figure(const json_t *item, const char *workload);
const char *workload_unit(const char *workload);

void sweep_print_table(FILE *out, const json_t *results);
/* Lines that name the quickest setting that broke no rule. */
void sweep_answer(const json_t *results, Strings *lines);
void sweep_print_csv(FILE *out, const json_t *results);
void sweep_print_html(FILE *out, const json_t *results);

#endif
