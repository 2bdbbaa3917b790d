/* Runs jobs in parallel, each in a process of its own, so that one that crashes spoils no other. */
#ifndef SIM_BATCH_POOL_H
#define SIM_BATCH_POOL_H

#include <jansson.h>
#include <stdbool.h>

#include "sim/util/error.h"

typedef struct {
  size_t jobs, workers;
  /* In the job's process. `folder` is empty, and its parent is shared by all jobs. */
  json_t *(*work)(void *context, size_t job, const char *folder);
  /* In the caller's process, in the order of the jobs. It takes over the result, which is null if
   * the job died, and answers whether to go on. */
  bool (*done)(void *context, size_t job, json_t *result);
  void *context;
} Pool;

/* Stops early, with the running jobs abandoned, at Ctrl-C or when `done` says so. */
bool pool_run(const Pool *pool, Error *error);

#endif
