/* Holds a run of the bench against the JSON of an earlier one. */
#include <stdio.h>

#include "sim/bench/bench.h"
#include "sim/util/json.h"

/* kB/s, or for a workload that moves no data, how often it could be done in a second. 0 for none.
 */
static double rate_of(const json_t *result) {
  const Workload *workload = workload_named(json_get_text(result, "workload"));
  if (!workload) return 0;
  if (workload->moves_data) return json_get_number(result, "kB_per_s");
  double cycles = json_get_number(result, "cycles");
  return cycles > 0 ? 1 / cycles : 0;
}

json_t *baseline_read(const char *path, const Strings *workloads, Error *error) {
  json_t *baseline = json_read_file(path, error);
  if (!baseline) return NULL;
  for (size_t i = 0; i < workloads->count; i++)
    if (rate_of(bench_result(baseline, workloads->items[i])) > 0) return baseline;
  error_set(error, "%s: it has no result for these workloads; make it with bench --json", path);
  json_decref(baseline);
  return NULL;
}

static void print_changed_settings(FILE *out, const json_t *baseline, const json_t *bench) {
  const char *name;
  json_t *value;
  json_object_foreach(json_object_get(baseline, "settings"), name, value) {
    if (!json_equal(value, json_object_get(json_object_get(bench, "settings"), name)))
      fprintf(out, "  (the baseline had another %s)\n", name);
  }
}

bool baseline_holds(FILE *out, const json_t *baseline, const json_t *bench, double tolerance) {
  bool holds = true;
  fputs("\nSpeed against the baseline:\n", out);
  print_changed_settings(out, baseline, bench);
  size_t i;
  const json_t *result;
  json_array_foreach(json_object_get(bench, "results"), i, result) {
    const char *name = json_get_text(result, "workload");
    double before = rate_of(bench_result(baseline, name));
    if (before <= 0) {
      fprintf(out, "  %-11s not in the baseline\n", name);
      continue;
    }
    double change = rate_of(result) / before - 1;
    bool dropped = change < -tolerance - 1e-9; /* the file's figures are rounded */
    fprintf(out, "  %-11s %+7.2f%%%s\n", name, 100 * change, dropped ? "  DROPPED" : "");
    holds &= !dropped;
  }
  return holds;
}
