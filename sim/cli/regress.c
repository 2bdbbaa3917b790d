/* sdcosim regress */
#include <errno.h>

#include "sim/batch/child.h"
#include "sim/batch/pool.h"
#include "sim/cli/batch.h"
#include "sim/config/keys.h"
#include "sim/regress/discover.h"
#include "sim/regress/reports.h"
#include "sim/regress/verdict.h"
#include "sim/simulation/progress.h"
#include "sim/util/json.h"

enum { LIST = BATCH_OPTION_COUNT, FAIL_FAST, JUNIT, TAP, WAVES_DIR, NO_WAVES };

static const Option options[] = {
    BATCH_OPTIONS,
    [LIST] = {"list", 0, NULL, "name the cases and run nothing"},
    [FAIL_FAST] = {"fail-fast", 0, NULL, "stop at the first failure"},
    [JUNIT] = {"junit", 0, "FILE", "write the results as JUnit XML"},
    [TAP] = {"tap", 0, "FILE", "write the results as TAP; - is standard output"},
    [WAVES_DIR] = {"waves-dir", 0, "FOLDER", "where the waves of failures go (traces)"},
    [NO_WAVES] = {"no-waves", 0, NULL, "do not run failures again for waves"},
    {0},
};

static const BatchReport reports[] = {{JUNIT, regress_print_junit}, {TAP, regress_print_tap}, {0}};

typedef struct {
  const Arguments *arguments;
  Batch batch;
  Cases cases;
  json_t *results;
} Regression;

static const Case *case_of(const Regression *regression, size_t job) {
  return &regression->cases.items[shard_job(regression->batch.shard, job)];
}

static json_t *run_case(void *context, size_t job, const char *folder) {
  const Regression *regression = context;
  const char *const *given = regression->arguments->options;
  const char *waves_folder = given[NO_WAVES]    ? NULL
                             : given[WAVES_DIR] ? given[WAVES_DIR]
                                                : "traces";
  return case_run(case_of(regression, job), folder, waves_folder);
}

static json_t *add_item(Regression *regression, size_t job, const char *status, json_t *verdict) {
  const Case *source = case_of(regression, job);
  json_t *item = json_pack("{sIsososs}", "index", (json_int_t)(source - regression->cases.items),
                           "name", json_text(source->name), "description",
                           json_text(source->description), "status", status);
  json_object_update_new(item, verdict);
  char *repeat = child_command_text(ARGV(program_invocation_name, "regress", source->name),
                                    &regression->arguments->assignments);
  json_object_set_new(item, "repeat", json_take_text(repeat));
  json_array_append_new(json_object_get(regression->results, "items"), item);
  return item;
}

static bool take_verdict(void *context, size_t job, json_t *verdict) {
  Regression *regression = context;
  if (!verdict) verdict = json_pack("{s[s]}", "failures", "the process that judges the case died");
  bool passed = json_array_size(json_object_get(verdict, "failures")) == 0;
  regress_print_item(regression->batch.console,
                     add_item(regression, job, passed ? "passed" : "failed", verdict));
  return passed || !regression->arguments->options[FAIL_FAST];
}

static bool run_cases(Regression *regression, Error *error) {
  Strings names = {0};
  for (size_t i = 0; i < regression->cases.count; i++)
    strings_add(&names, regression->cases.items[i].name);
  regression->results = shard_results("regress", regression->batch.shard, &names);
  strings_free(&names);
  Pool pool = {shard_size(regression->batch.shard, regression->cases.count),
               regression->batch.workers, run_case, take_verdict, regression};
  bool ok = pool_run(&pool, error);
  for (size_t job = json_array_size(json_object_get(regression->results, "items")); job < pool.jobs;
       job++)
    add_item(regression, job, "skipped", json_object());
  return ok;
}

static bool merge_shards(Regression *regression, Error *error) {
  regression->results = shard_merge("regress", &regression->arguments->operands, error);
  size_t i;
  const json_t *item;
  json_array_foreach(json_object_get(regression->results, "items"), i, item)
      regress_print_item(regression->batch.console, item);
  return regression->results;
}

static int report(const Regression *regression, Error *error) {
  const json_t *results = regression->results;
  regress_print_totals(regression->batch.console, results);
  if (!batch_write_reports(results, regression->arguments, reports, error)) return -1;
  if (interruption()) return 128 + interruption();
  return regress_count(results, "passed") == json_array_size(json_object_get(results, "items"))
             ? 0
             : EXIT_CHECK_FAILED;
}

static int regress(Regression *regression, Error *error) {
  const Arguments *arguments = regression->arguments;
  if (!batch_prepare(&regression->batch, arguments, reports, error)) return -1;
  if (arguments->options[OPTION_MERGE])
    return merge_shards(regression, error) ? report(regression, error) : -1;
  if (!cases_discover(&regression->cases, &arguments->operands, &arguments->assignments, error))
    return -1;
  for (size_t i = 0; i < regression->cases.count; i++)
    if (!batch_spares_inputs(&regression->batch, &regression->cases.items[i].settings, error))
      return -1;
  if (!arguments->options[LIST])
    return run_cases(regression, error) ? report(regression, error) : -1;
  for (size_t job = 0; job < shard_size(regression->batch.shard, regression->cases.count); job++)
    puts(case_of(regression, job)->name);
  return 0;
}

static int regress_main(const Arguments *arguments, Error *error) {
  Regression regression = {.arguments = arguments};
  int code = regress(&regression, error);
  json_decref(regression.results);
  cases_free(&regression.cases);
  return code;
}

const Subcommand command_regress = {
    .name = "regress",
    .summary = "Run scenarios and check what they expect",
    .usage = "[GLOB...] [OPTION...]\n--merge SHARD.json... [OPTION...]",
    .details =
        "A GLOB names scenario files, folders of them, or the scenarios that come with sdcosim,\n"
        "which all run if there is none. Options override the scenarios' own keys. A failure is\n"
        "run again to leave waves. The exit code is 1 if a case fails, and 2 for bad input.",
    .examples = "regress 'timeout/*' --junit results.xml\n"
                "regress my-scenarios -j 8 --engine fast --seed 7\n"
                "regress --shard 2/4 --json shard-2.json\n"
                "regress --merge shard-*.json --junit results.xml",
    .key_groups = KEYS_BOARD | KEYS_CARD,
    .options = options,
    .bad_input_code = EXIT_BAD_INPUT,
    .main = regress_main,
};
