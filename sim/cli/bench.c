/* sdcosim bench */
#include <stdlib.h>
#include <string.h>

#include "sim/bench/bench.h"
#include "sim/cli/options.h"
#include "sim/config/keys.h"
#include "sim/simulation/progress.h"
#include "sim/util/file.h"
#include "sim/util/json.h"

enum { BASELINE, TOLERANCE };

static const Option options[] = {
    [BASELINE] = {"baseline", 0, "FILE", "fail if a workload is slower than in this --json file"},
    [TOLERANCE] = {"tolerance", 0, "PERCENT", "by how much it may be slower (1%)"},
    {0},
};

static bool read_tolerance(const char *text, double *tolerance, Error *error) {
  char *rest;
  *tolerance = strtod(text, &rest) / 100;
  bool parsed = rest != text && rest[strspn(rest, " %")] == '\0';
  return (parsed && *tolerance >= 0 && *tolerance <= 1) ||
         FAIL(error, "--tolerance: \"%s\" is not a percentage from 0 to 100", text);
}

static json_t *read_baseline(const Settings *settings, const char *path, Error *error) {
  if (settings->output.json && path_is_same(path, settings->output.json)) {
    error_set(error, "--json would overwrite the baseline %s", path);
    return NULL;
  }
  Strings workloads = {0};
  json_t *baseline =
      bench_workloads(settings, &workloads, error) ? baseline_read(path, &workloads, error) : NULL;
  strings_free(&workloads);
  return baseline;
}

static int measure(const Settings *settings, const json_t *baseline, double tolerance,
                   Error *error) {
  json_t *bench = bench_run(settings, error);
  if (!bench) return -1;
  const char *json_path = settings->output.json;
  bool passed = json_is_true(json_object_get(bench, "passed"));
  if (*json_get_text(bench, "error"))
    fprintf(stderr, "sdcosim: %s\n", json_get_text(bench, "error"));
  bool refused = json_object_get(bench, "refused");
  bool json_on_stdout = json_path && strcmp(json_path, "-") == 0;
  if (!refused && !json_on_stdout) bench_print(bench);
  if (!refused && baseline)
    passed &= baseline_holds(json_on_stdout ? stderr : stdout, baseline, bench, tolerance);
  int code = interruption() ? 128 + interruption()
             : refused      ? EXIT_BAD_INPUT
             : passed       ? 0
                            : EXIT_CHECK_FAILED;
  if (json_path && !json_write_file(bench, json_path, error)) code = -1;
  json_decref(bench);
  return code;
}

static int bench_main(const Arguments *arguments, Error *error) {
  Assignments assignments = {0};
  arguments_collect(arguments, "bench.workloads", &assignments);
  Settings *settings = settings_create(&assignments, error);
  assignments_free(&assignments);

  double tolerance = 0.01;
  json_t *baseline = NULL;
  const char *const *given = arguments->options;
  bool ok = settings && (!given[TOLERANCE] || read_tolerance(given[TOLERANCE], &tolerance, error));
  if (ok && given[BASELINE])
    ok = (baseline = read_baseline(settings, given[BASELINE], error)) != NULL;
  int code = ok ? measure(settings, baseline, tolerance, error) : -1;
  json_decref(baseline);
  settings_destroy(settings);
  return code;
}

const Subcommand command_bench = {
    .name = "bench",
    .summary = "Measure kB/s with the built-in firmware",
    .usage = "[WORKLOAD...] [OPTION...]",
    .details = "The workloads are disk-write, disk-read, file-write and file-read, which are the "
               "default,\n"
               "and create, delete and delete-many. All data is checked. The exit code is 1 if a "
               "workload\n"
               "fails or is slower than its baseline, and 2 for bad input.",
    .examples = "bench file-write file-read --engine fast\n"
                "bench --card ideal --clkdiv 4 --chunk 4KiB --json result.json\n"
                "bench --engine fast --baseline result.json",
    .key_groups = KEYS_BENCH | KEYS_BOARD | KEYS_CARD | KEYS_OUTPUT,
    .options = options,
    .bad_input_code = EXIT_BAD_INPUT,
    .main = bench_main,
};
