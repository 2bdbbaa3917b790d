/* What the commands that run many simulations have in common. */
#ifndef SIM_CLI_BATCH_H
#define SIM_CLI_BATCH_H

#include <stdio.h>

#include "sim/batch/shard.h"
#include "sim/cli/options.h"

/* Their option tables begin with these. */
enum { OPTION_JOBS, OPTION_SHARD, OPTION_MERGE, OPTION_JSON, BATCH_OPTION_COUNT };
#define BATCH_OPTIONS                                                                              \
  [OPTION_JOBS] = {"jobs", 'j', "N", "simulations at a time (one for each core)"},                 \
  [OPTION_SHARD] = {"shard", 0, "I/N", "do only share I of N, counting from 1"},                   \
  [OPTION_MERGE] = {"merge", 0, NULL, "run nothing, and report on the shards' --json files"},      \
  [OPTION_JSON] = {"json", 0, "FILE", "write the results as JSON"}

typedef struct {
  int option; /* which names its file */
  void (*print)(FILE *out, const json_t *results);
} BatchReport;

typedef struct {
  uint64_t workers;
  Shard shard;
  const char *outputs[MOST_OPTIONS];
  size_t output_count;
  FILE *console; /* standard error if a report goes to standard output */
} Batch;

/* `reports` ends with a null printer; the JSON is not among them. */
bool batch_prepare(Batch *batch, const Arguments *arguments, const BatchReport *reports,
                   Error *error);
/* Fails if a report would replace a file that one of the simulations reads. */
bool batch_spares_inputs(const Batch *batch, const Assignments *settings, Error *error);
bool batch_write_reports(const json_t *results, const Arguments *arguments,
                         const BatchReport *reports, Error *error);

#endif
