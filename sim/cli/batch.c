#include "sim/cli/batch.h"

#include <sched.h>
#include <string.h>

#include "sdmodel.h"
#include "sim/config/keys.h"
#include "sim/util/file.h"
#include "sim/util/json.h"

#define MOST_WORKERS 4096

static bool prepare_output(Batch *batch, const Arguments *arguments, int option, Error *error) {
  const char *path = arguments->options[option];
  if (!path) return true;
  if (strcmp(path, "-") == 0) batch->console = stderr;
  for (size_t i = 0; i < batch->output_count; i++)
    if (strcmp(batch->outputs[i], path) == 0)
      return FAIL(error, "%s is named for two outputs", path);
  for (size_t i = 0; arguments->options[OPTION_MERGE] && i < arguments->operands.count; i++)
    if (path_is_same(arguments->operands.items[i], path))
      return FAIL(error, "%s is being merged, so it cannot be an output too", path);
  batch->outputs[batch->output_count++] = path;
  return file_can_create(path, error);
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
    if (!prepare_output(batch, arguments, reports->option, error)) return false;
  return prepare_output(batch, arguments, OPTION_JSON, error) &&
         shard_parse(&batch->shard, arguments->options[OPTION_SHARD], error);
}

bool batch_spares_inputs(const Batch *batch, const Assignments *settings, Error *error) {
  for (size_t i = 0; i < batch->output_count; i++)
    if (!keys_spare_inputs(settings, batch->outputs[i], error)) return false;
  return true;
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
