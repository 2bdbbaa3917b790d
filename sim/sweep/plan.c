#include "sim/sweep/plan.h"

#include <stdlib.h>
#include <string.h>

#include "sim/batch/child.h"
#include "sim/bench/bench.h"
#include "sim/config/keys.h"
#include "sim/util/file.h"
#include "sim/util/json.h"
#include "sim/util/memory.h"
#include "sim/util/text.h"

#define DIVISOR "bench.clkdiv"
#define DEFAULT_DIVISORS "1, 2, 3, 4, 6, 8, 16"
#define PROBED_TIMES "100ms, 250ms, 500ms, 1s, 2s"

static bool is_card_time(const Assignment *assignment) {
  SdmTime time;
  return sdm_key_named(assignment->key) && sdm_parse_time(assignment->value, &time, NULL) &&
         time >= SDM_US;
}

static const char *value_of(const Assignments *list, const char *key) {
  const Assignment *found = assignments_find(list, key);
  return found ? found->value : "";
}

/* The block controller has one driver, so it is run with the first alone. */
static bool repeats_another(const Matrix *matrix, const Assignments *all) {
  if (strcmp(value_of(all, "run.controller"), "block") != 0) return false;
  for (size_t i = 0; i < matrix->origins.count; i++)
    if (strcmp(matrix->origins.items[i].key, "bench.driver") == 0)
      return strcmp(matrix->values[i].items[0], value_of(all, "bench.driver")) != 0;
  return false;
}

static bool check_point(const Point *point, Error *error) {
  Settings *settings = settings_create(&point->settings, error);
  Strings workloads = {0};
  bool ok = settings && bench_workloads(settings, &workloads, error);
  strings_free(&workloads);
  settings_destroy(settings);
  return ok && child_check(&point->settings, error);
}

static bool add_points(Plan *plan, const Assignments *fixed, const Matrix *matrix, bool are_probes,
                       Error *error) {
  for (size_t i = 0; i < matrix_size(matrix); i++) {
    Point point = {.is_probe = are_probes};
    matrix_combination(matrix, i, &point.varied);
    assignments_extend(&point.settings, fixed);
    assignments_extend(&point.settings, &point.varied);
    if (repeats_another(matrix, &point.settings)) {
      assignments_free(&point.settings);
      assignments_free(&point.varied);
      continue;
    }
    APPEND(plan->points, plan->count, point);
    if (!check_point(&point, error)) return false;
  }
  return true;
}

static bool add_axis(Matrix *matrix, const char *key, const char *values, Error *error) {
  return matrix_add_axis(matrix, &(Assignment){.value = (char *)values}, key, error);
}

/* Probes keep the sweep's controllers and drivers, its first and last divisor, and the first value
 * of anything else. Each moves one block on an unformatted card. */
static bool add_probes(Plan *plan, const Assignments *sweep_fixed, const Matrix *sweep,
                       Error *error) {
  static const char *const waits[] = {"card.init_time", "card.read_access", "card.write_busy"};
  Assignments all = {0}, fixed = {0};
  assignments_extend(&all, sweep_fixed);
  Matrix matrix = {0};
  bool ok = true;
  for (size_t i = 0; ok && i < sweep->origins.count; i++) {
    const Assignment *axis = &sweep->origins.items[i];
    const Strings *values = &sweep->values[i];
    char *ends = format_string("%s,%s", values->items[0], values->items[values->count - 1]);
    if (strcmp(axis->key, DIVISOR) == 0)
      ok = add_axis(&matrix, DIVISOR, ends, error);
    else if (strstr("run.controller bench.driver bench.program", axis->key))
      ok = matrix_add_axis(&matrix, axis, axis->key, error);
    else
      assignments_add_from(&all, axis, axis->key, values->items[0]);
    free(ends);
  }
  for (size_t i = 0; i < all.count; i++)
    if (!text_starts_with(all.items[i].key, "image.") &&
        !text_starts_with(all.items[i].key, "fault."))
      assignments_add_from(&fixed, &all.items[i], all.items[i].key, all.items[i].value);
  assignments_add(&fixed, "image.fat", "none");
  assignments_add(&fixed, "bench.workloads", "disk-write disk-read");
  assignments_add(&fixed, "bench.size", "512");
  assignments_add(&fixed, "bench.chunk", "512");

  for (size_t i = 0; ok && i < COUNT_OF(waits); i++) {
    size_t first = plan->count;
    ok = add_axis(&matrix, waits[i], PROBED_TIMES, error) &&
         add_points(plan, &fixed, &matrix, true, error);
    matrix_drop_axis(&matrix, waits[i]);
    /* A driver may write its one block with either command. */
    for (Point *point = plan->points + first;
         i == COUNT_OF(waits) - 1 && point < plan->points + plan->count; point++)
      assignments_add(&point->settings, "card.multi_write_busy",
                      value_of(&point->varied, waits[i]));
  }
  matrix_free(&matrix);
  assignments_free(&all);
  assignments_free(&fixed);
  return ok;
}

static bool sweeps_card_time(const Plan *plan) {
  for (size_t i = 0; i < plan->count; i++)
    for (size_t j = 0; j < plan->points[i].varied.count; j++)
      if (is_card_time(&plan->points[i].varied.items[j])) return true;
  return false;
}

bool plan_create(Plan *plan, const Assignments *given, bool wants_probes, Error *error) {
  *plan = (Plan){0};
  Assignments fixed = {0};
  if (!assignments_find(given, "run.engine")) assignments_add(&fixed, "run.engine", "fast");
  if (!assignments_find(given, "bench.workloads"))
    assignments_add(&fixed, "bench.workloads", "file-write file-read");
  Matrix matrix = {0};
  bool ok = true;
  for (const Assignment *item = given->items; ok && item < given->items + given->count; item++) {
    if (assignments_find(given, item->key) != item) continue;
    if (matrix_is_list(item->value) && strcmp(item->key, "bench.workloads") != 0)
      ok = matrix_add_axis(&matrix, item, item->key, error);
    else
      assignments_add_from(&fixed, item, item->key, item->value);
  }
  const char *divisor = value_of(&fixed, DIVISOR);
  if (ok && !matrix.origins.count)
    ok = add_axis(&matrix, DIVISOR, *divisor ? divisor : DEFAULT_DIVISORS, error);
  ok = ok && add_points(plan, &fixed, &matrix, false, error);
  if (ok && wants_probes && !sweeps_card_time(plan)) ok = add_probes(plan, &fixed, &matrix, error);
  matrix_free(&matrix);
  assignments_free(&fixed);
  return ok;
}

void plan_free(Plan *plan) {
  for (size_t i = 0; i < plan->count; i++) {
    assignments_free(&plan->points[i].settings);
    assignments_free(&plan->points[i].varied);
  }
  free(plan->points);
  *plan = (Plan){0};
}

char *point_command(const Point *point) {
  return child_command_text(ARGV("sdcosim", "bench"), &point->settings);
}

static json_t *point_json(const Point *point, const char *status, const char *reason) {
  json_t *varied = json_object();
  const char *wait = NULL;
  for (size_t i = 0; i < point->varied.count; i++) {
    const Assignment *choice = &point->varied.items[i];
    json_object_set_new(varied, choice->key, json_text(choice->value));
    if (is_card_time(choice)) wait = choice->key;
  }
  return json_pack("{sosbss*sssoso}", "point", varied, "probe", point->is_probe, "wait", wait,
                   "status", status, "reason", json_text(reason), "command",
                   json_take_text(point_command(point)));
}

json_t *point_failure(const Point *point, const char *reason) {
  return point_json(point, "failed", reason);
}

static json_t *judge(const Point *point, json_t *bench) {
  Strings rules = {0};
  size_t i;
  const json_t *violation;
  json_array_foreach(json_object_get(bench, "violations"), i, violation)
      strings_add(&rules, json_get_text(violation, "rule"));
  bool passed = json_is_true(json_object_get(bench, "passed"));
  const char *status = !passed ? "failed" : rules.count ? "violations" : "ok";
  if (*json_get_text(bench, "error"))
    strings_add(&rules, json_get_text(bench, "error"));
  else if (strcmp(json_get_text(bench, "ending"), "halted") != 0)
    strings_add(&rules, json_get_text(bench, "ending"));
  else if (!passed && !rules.count)
    strings_add(&rules, "wrong data");
  char *reason = strings_join(&rules, ", ");
  json_t *item = point_json(point, status, reason);
  json_object_set(item, "bench", bench);

  char *area_path =
      path_installed("share/sdcosim/area/%s.json", json_get_text(bench, "controller"));
  json_t *area = json_load_file(area_path, 0, NULL);
  if (area) json_object_set_new(item, "area", area);
  free(area_path);
  free(reason);
  strings_free(&rules);
  return item;
}

json_t *point_run(const Point *point, const char *folder) {
  Child child;
  Error error;
  if (!child_run(&child, "bench", &point->settings, folder, &error))
    return point_failure(point, error.text);
  json_t *item =
      child.json ? judge(point, child.json) : point_failure(point, text_trim(child.process.err));
  child_free(&child);
  return item;
}
