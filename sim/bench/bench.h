/* Runs the bench application and gathers what it measured.
 *
 * The firmware times itself and prints a line for each workload. While its clock runs, the LEDs
 * show which workload it is and mark the end of each call; from them come the calls' latencies
 * and the bus's time split. */
#ifndef SIM_BENCH_BENCH_H
#define SIM_BENCH_BENCH_H

#include <jansson.h>
#include <stdio.h>

#include "sim/config/settings.h"
#include "sim/util/strings.h"

typedef struct {
  const char *name;
  bool moves_data;          /* otherwise it is judged by its time, not its kB/s */
  unsigned thesis_kB_per_s; /* on the real board, or 0 */
} Workload;

const Workload *workload_named(const char *name);
/* Checks the list in bench.workloads, and adds its names or the default ones. */
bool bench_workloads(const Settings *settings, Strings *names, Error *error);

/* The summary of the simulation with "settings", "results", "passed", and perhaps the firmware's
 * "error" and whether it "refused" the work; or null if nothing could be simulated. */
json_t *bench_run(const Settings *settings, Error *error);

void bench_print(const json_t *bench);
/* Why these figures are less certain than the others, or null. */
const char *bench_caveat(const json_t *bench);

/* Null unless the file holds results for one of the workloads. */
json_t *baseline_read(const char *path, const Strings *workloads, Error *error);
/* Prints the comparison. False if a workload has slowed by more than that fraction. */
bool baseline_holds(FILE *out, const json_t *baseline, const json_t *bench, double tolerance);

/* The item of "results" for that workload, or null. */
json_t *bench_result(const json_t *bench, const char *workload);

#endif
