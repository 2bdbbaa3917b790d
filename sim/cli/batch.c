#include "sim/cli/batch.h"

#include <sched.h>
#include <string.h>

#include "sdmodel.h"
#include "sim/util/file.h"
#include "sim/util/json.h"

#define MOST_WORKERS 4096

static bool prepare_output(Batch *batch, const char *path, Error *error) {
  if (path && strcmp(path, "-") == 0) batch->console = stderr;
  return !path || file_can_create(path, error);
}

bool batch_prepare(Batch *batch, const Arguments *arguments, const BatchReport *reports,
                   Error *error) {
  cpu_set_t cores;
  *batch =
      (Batch){.workers = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1,
              .console = stdout};
  const char *jobs = arguments->options[OPTION_JOBS];
  if (jobs && (!sdm_parse_integer(jobs, &batch->workers, NULL) || !batch->workers ||
               batch->workers > MOST_WORKERS))
    return FAIL(error, "-j takes a number from 1 to %d, not \"%s\"", MOST_WORKERS, jobs);
  for (; reports->print; reports++)
    if (!prepare_output(batch, arguments->options[reports->option], error)) return false;
  return prepare_output(batch, arguments->options[OPTION_JSON], error) &&
         shard_parse(&batch->shard, arguments->options[OPTION_SHARD], error);
}

bool batch_write_reports(const json_t *results, const Arguments *arguments,
                         const BatchReport *reports, Error *error) {
  const char *json_path = arguments->options[OPTION_JSON];
  bool ok = !json_path || json_write_file(results, json_path, error);
  for (; reports->print; reports++) {
    const char *path = arguments->options[reports->option];
    if (!path) continue;
    FILE *out = file_create(path, error);
    if (out) reports->print(out, results);
    ok &= out && file_close(out, path, error);
  }
  return ok;
}
