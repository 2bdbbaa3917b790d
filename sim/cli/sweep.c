/* sdcosim sweep */
#include <unistd.h>

#include "sim/batch/child.h"
#include "sim/batch/pool.h"
#include "sim/cli/batch.h"
#include "sim/config/keys.h"
#include "sim/simulation/progress.h"
#include "sim/sweep/plan.h"
#include "sim/sweep/results.h"
#include "sim/util/json.h"

enum { CSV = BATCH_OPTION_COUNT, HTML, TIMEOUTS, NO_TIMEOUTS };

static const Option options[] = {
    BATCH_OPTIONS,
    [CSV] = {"csv", 0, "FILE", "write the results as CSV"},
    [HTML] = {"html", 0, "FILE", "write a report with plots, as one web page"},
    [TIMEOUTS] = {"timeouts", 0, NULL, "also find which card times pass, as --html does"},
    [NO_TIMEOUTS] = {"no-timeouts", 0, NULL, "leave that out, even with --html"},
    {0},
};

static const BatchReport reports[] = {{CSV, sweep_print_csv}, {HTML, sweep_print_html}, {0}};

typedef struct {
  Batch batch;
  Plan plan;
  json_t *results;
} Sweep;

static const Point *point_of(const Sweep *sweep, size_t job) {
  return &sweep->plan.points[shard_job(sweep->batch.shard, job)];
}

static json_t *run_point(void *context, size_t job, const char *folder) {
  return point_run(point_of(context, job), folder);
}

static bool take_item(void *context, size_t job, json_t *item) {
  Sweep *sweep = context;
  if (!item) item = point_failure(point_of(sweep, job), "its process died");
  json_object_set_new(item, "index", json_integer(shard_job(sweep->batch.shard, job)));
  json_array_append_new(json_object_get(sweep->results, "items"), item);
  size_t jobs = shard_size(sweep->batch.shard, sweep->plan.count);
  if (isatty(STDERR_FILENO))
    fprintf(stderr, job + 1 < jobs ? "\r%zu of %zu runs done" : "\r\033[K", job + 1, jobs);
  return true;
}

static bool run_points(Sweep *sweep, const Arguments *arguments, Error *error) {
  const char *const *given = arguments->options;
  Assignments assignments = {0};
  arguments_collect(arguments, "bench.workloads", &assignments);
  bool ok = plan_create(&sweep->plan, &assignments,
                        !given[NO_TIMEOUTS] && (given[TIMEOUTS] || given[HTML]), error);
  for (size_t i = 0; ok && i < sweep->plan.count; i++)
    ok = batch_spares_inputs(&sweep->batch, &sweep->plan.points[i].settings, error);
  if (ok) {
    Strings commands = {0};
    for (size_t i = 0; i < sweep->plan.count; i++)
      strings_take(&commands, point_command(&sweep->plan.points[i]));
    sweep->results = shard_results("sweep", sweep->batch.shard, &commands);
    json_object_set_new(sweep->results, "command",
                        json_take_text(child_command_text(ARGV("sdcosim", "sweep"), &assignments)));
    strings_free(&commands);
    Pool pool = {shard_size(sweep->batch.shard, sweep->plan.count), sweep->batch.workers, run_point,
                 take_item, sweep};
    ok = pool_run(&pool, error);
  }
  assignments_free(&assignments);
  return ok;
}

/* If not one bench got as far as simulating, the input is at fault, not the settings. */
static bool any_simulated(const json_t *items, Error *error) {
  for (size_t i = 0; i < json_array_size(items); i++)
    if (json_object_get(json_array_get(items, i), "bench")) return true;
  return !json_array_size(items) ||
         FAIL(error, "no run could start: %s", json_get_text(json_array_get(items, 0), "reason"));
}

static int report(const Sweep *sweep, const Arguments *arguments, Error *error) {
  json_t *items = sweep_measurements(sweep->results);
  const json_t *quickest = sweep_quickest(items);
  json_object_set_new(sweep->results, "quickest",
                      quickest ? json_deep_copy(json_object_get(quickest, "point")) : json_null());
  bool ok = any_simulated(items, error);
  if (ok) sweep_print_table(sweep->batch.console, sweep->results);
  ok = ok && batch_write_reports(sweep->results, arguments, reports, error);
  json_decref(items);
  if (!ok) return -1;
  if (interruption()) return 128 + interruption();
  return quickest || sweep->batch.shard.count > 1 ? 0 : EXIT_CHECK_FAILED;
}

static int sweep_main(const Arguments *arguments, Error *error) {
  Sweep sweep = {0};
  bool ok = batch_prepare(&sweep.batch, arguments, reports, error);
  if (ok && arguments->options[OPTION_MERGE])
    ok = (sweep.results = shard_merge("sweep", &arguments->operands, error)) != NULL;
  else if (ok)
    ok = run_points(&sweep, arguments, error);
  int code = ok ? report(&sweep, arguments, error) : -1;
  json_decref(sweep.results);
  plan_free(&sweep.plan);
  return code;
}

const Subcommand command_sweep = {
    .name = "sweep",
    .summary = "Run the bench over many settings and find the quickest",
    .usage = "[WORKLOAD...] [OPTION...]\n--merge SHARD.json... [OPTION...]",
    .details =
        "Any value may be a list, 1,2,4 or 1..8, and every combination is run; with no list, the\n"
        "divisor is swept. Here the default engine is fast, and the workloads file-write and\n"
        "file-read. The exit code is 1 if every setting fails or breaks a rule.",
    .examples = "sweep --clkdiv 1..8 --html report.html\n"
                "sweep file-write --chunk 512,4KiB --driver tuned,simple --csv results.csv\n"
                "sweep --controller spi,block --set card.write_busy=1ms,5ms,600ms --size 64kB",
    .key_groups = KEYS_BENCH | KEYS_BOARD | KEYS_CARD,
    .options = options,
    .bad_input_code = EXIT_BAD_INPUT,
    .main = sweep_main,
};
