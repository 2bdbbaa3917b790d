#include "sim/regress/scenario.h"

#include <stdlib.h>
#include <string.h>

#include "sim/batch/child.h"
#include "sim/batch/matrix.h"
#include "sim/bench/bench.h"
#include "sim/config/keys.h"
#include "sim/regress/expectations.h"
#include "sim/simulation/firmware.h"
#include "sim/util/memory.h"
#include "sim/util/text.h"

#define MATRIX_PREFIX "matrix."
#define DEFINE_PREFIX "define."
#define DESCRIPTION "scenario.description"

static bool sort_line(Case *item, const Assignment *line, Error *error) {
  Strings own_keys = {0};
  strings_add(&own_keys, DESCRIPTION);
  expectations_add_key_names(&own_keys);
  bool ok = true;
  if (strcmp(line->key, DESCRIPTION) == 0) {
    free(item->description);
    item->description = copy_string(line->value);
  } else if (strings_contain(&own_keys, line->key)) {
    assignments_add_from(&item->expectations, line, line->key, line->value);
  } else if (text_starts_with(line->key, DEFINE_PREFIX)) {
    assignments_add_from(&item->defines, line, line->key + strlen(DEFINE_PREFIX), line->value);
  } else if (!key_named(line->key) && !sdm_key_named(line->key)) {
    ok = key_unknown(line->key, &own_keys, error);
  } else {
    assignments_add_from(&item->settings, line, line->key, line->value);
  }
  strings_free(&own_keys);
  return ok || assignment_blame(line, error);
}

static bool check_kind(Case *item, const Settings *settings, const char *path, Error *error) {
  const Assignment *workloads = assignments_find(&item->settings, "bench.workloads");
  const char *program = settings->run.program;
  item->is_bench = workloads;
  if (!program == !workloads)
    return FAIL(error, "%s: a scenario needs either run.program or bench.workloads", path);
  if (item->defines.count && !(program && firmware_is_source(program))) {
    error_set(error, "[define] needs a C program");
    return assignment_blame(&item->defines.items[0], error);
  }
  Strings names = {0};
  bool ok =
      !workloads || bench_workloads(settings, &names, error) || assignment_blame(workloads, error);
  strings_free(&names);
  return ok;
}

static bool check_case(Case *item, const char *path, Error *error) {
  Settings *settings = settings_create(&item->settings, error);
  if (!settings && !strstr(error->text, path)) error_set(error, "%s: %s", path, error->text);
  bool ok =
      settings && check_kind(item, settings, path, error) && child_check(&item->settings, error);
  settings_destroy(settings);
  for (size_t i = 0; ok && i < item->expectations.count; i++) {
    const Assignment *expectation = &item->expectations.items[i];
    ok = expectation_validate(expectation, item->is_bench, error) ||
         assignment_blame(expectation, error);
  }
  return ok;
}

static char *case_name(const char *scenario, const Assignments *combination) {
  char *name;
  size_t length;
  FILE *out = string_stream(&name, &length);
  fputs(scenario, out);
  for (size_t i = 0; i < combination->count; i++) {
    const Assignment *choice = &combination->items[i];
    const char *dot = strchr(choice->key, '.');
    fprintf(out, "%c%s=%s", i ? ',' : '@', dot ? dot + 1 : choice->key, choice->value);
  }
  fclose(out);
  return name;
}

typedef struct {
  const char *path, *name;
  Assignments lines; /* but for the matrix */
  Matrix matrix;
  const Assignments *overrides;
} Scenario;

static bool add_case(Cases *cases, const Scenario *scenario, size_t index, Error *error) {
  if (cases->count == MOST_CASES)
    return FAIL(error, "there are more cases than the limit of %d", MOST_CASES);
  Assignments combination = {0}, lines = {0};
  matrix_combination(&scenario->matrix, index, &combination);
  assignments_add(&lines, "run.max_time", "30s");
  assignments_add(&lines, "run.assertions", "yes");
  assignments_extend(&lines, &scenario->lines);
  assignments_extend(&lines, &combination);
  assignments_extend(&lines, scenario->overrides);

  Case item = {.name = case_name(scenario->name, &combination), .description = copy_string("")};
  bool ok = true;
  for (size_t i = 0; ok && i < lines.count; i++) ok = sort_line(&item, &lines.items[i], error);
  expectations_add_defaults(&item.expectations);
  ok = ok && check_case(&item, scenario->path, error);
  APPEND(cases->items, cases->count, item);
  assignments_free(&combination);
  assignments_free(&lines);
  return ok;
}

/* A user's controller is taken to have SDHostCtrl's registers. */
static bool suits_controller(const Scenario *scenario) {
  const Assignment *own = assignments_find(&scenario->lines, "run.controller");
  const Assignment *asked = assignments_find(scenario->overrides, "run.controller");
  return !own || !asked ||
         (strcmp(own->value, "block") == 0) == (strcmp(asked->value, "block") == 0);
}

bool scenario_load(Cases *cases, const char *path, const char *name, const Assignments *overrides,
                   Error *error) {
  Scenario scenario = {.path = path, .name = name, .overrides = overrides};
  Assignments lines = {0};
  bool ok = assignments_read_ini(&lines, path, error);
  for (size_t i = 0; ok && i < lines.count; i++) {
    const Assignment *line = &lines.items[i];
    if (text_starts_with(line->key, MATRIX_PREFIX))
      ok = matrix_add_axis(&scenario.matrix, line, line->key + strlen(MATRIX_PREFIX), error);
    else
      assignments_add_from(&scenario.lines, line, line->key, line->value);
  }
  for (size_t i = 0; i < overrides->count; i++)
    matrix_drop_axis(&scenario.matrix, overrides->items[i].key);
  size_t count = suits_controller(&scenario) ? matrix_size(&scenario.matrix) : 0;
  for (size_t i = 0; ok && i < count; i++) ok = add_case(cases, &scenario, i, error);
  assignments_free(&lines);
  assignments_free(&scenario.lines);
  matrix_free(&scenario.matrix);
  return ok;
}

bool scenario_is_card_profile(const char *path) {
  Assignments lines = {0};
  bool is_profile = assignments_read_ini(&lines, path, &(Error){{0}}) && lines.count;
  for (size_t i = 0; i < lines.count; i++)
    is_profile &=
        sdm_key_named(lines.items[i].key) || strcmp(lines.items[i].key, "card.profile") == 0;
  assignments_free(&lines);
  return is_profile;
}

void case_free(Case *item) {
  free(item->name);
  free(item->description);
  assignments_free(&item->settings);
  assignments_free(&item->expectations);
  assignments_free(&item->defines);
}

void cases_free(Cases *cases) {
  for (size_t i = 0; i < cases->count; i++) case_free(&cases->items[i]);
  free(cases->items);
  *cases = (Cases){0};
}
