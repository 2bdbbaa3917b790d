#include <stdlib.h>
#include <string.h>

#include "sim/bench/bench.h"
#include "sim/util/json.h"
#include "sim/util/memory.h"
#include "sim/util/text.h"

/* In the order in which they run: a read that follows its write also checks it, which saves a pass.
 * The thesis gives the file figures as such; the disk figures are its Table 22 at 64 MB. */
static const Workload workloads[] = {
    {"disk-write", true, 318}, {"disk-read", true, 653}, {"file-write", true, 150},
    {"file-read", true, 250},  {"create", false, 0},     {"delete-many", false, 0},
    {"delete", false, 0},
};

const Workload *workload_named(const char *name) {
  for (size_t i = 0; i < COUNT_OF(workloads); i++)
    if (strcmp(workloads[i].name, name) == 0) return &workloads[i];
  return NULL;
}

static bool refuse_workload(const char *name, Error *error) {
  Strings known = {0};
  for (size_t i = 0; i < COUNT_OF(workloads); i++) strings_add(&known, workloads[i].name);
  char *listed = strings_join(&known, ", ");
  error_set(error, "unknown workload \"%s\"; there are %s", name, listed);
  free(listed);
  strings_free(&known);
  return false;
}

bool bench_workloads(const Settings *settings, Strings *names, Error *error) {
  Strings given = {0};
  if (settings->bench.workloads) strings_split(&given, settings->bench.workloads, " \t,");
  if (!given.count) strings_split(&given, "disk-write disk-read file-write file-read", " ");
  bool ok = true;
  for (size_t i = 0; ok && i < given.count; i++) {
    char *name = text_lower(given.items[i]);
    for (char *c = name; (c = strchr(c, '_'));) *c = '-';
    ok = workload_named(name) || refuse_workload(name, error);
    if (ok && !strings_contain(names, name)) strings_add(names, name);
  }
  strings_free(&given);
  return ok;
}

json_t *bench_result(const json_t *bench, const char *workload) {
  size_t i;
  json_t *result;
  json_array_foreach(json_object_get(bench, "results"), i, result) {
    if (strcmp(json_get_text(result, "workload"), workload) == 0) return result;
  }
  return NULL;
}
