/* A sweep as CSV: a row for each setting and workload. */
#include "sim/bench/bench.h"
#include "sim/sweep/results.h"
#include "sim/util/json.h"
#include "sim/util/memory.h"
#include "sim/util/text.h"

static const struct {
  const char *heading, *part, *key; /* the part is a member of the result, or null */
} figures[] = {
    {"bytes", NULL, "bytes"},
    {"cycles", NULL, "cycles"},
    {"seconds", NULL, "seconds"},
    {"kB_per_s", NULL, "kB_per_s"},
    {"cpu_load", NULL, "cpu_load"},
    {"payload_s", "time_split", "payload"},
    {"overhead_s", "time_split", "overhead"},
    {"card_latency_s", "time_split", "latency"},
    {"idle_s", "time_split", "idle"},
    {"call_min_us", "latency", "min_us"},
    {"call_mean_us", "latency", "mean_us"},
    {"call_max_us", "latency", "max_us"},
};

static void print_row(FILE *out, json_t *axes, const json_t *item, const char *workload) {
  const char *key;
  json_t *value;
  json_object_foreach(axes, key, value) {
    text_put_csv(out, json_get_text(json_object_get(item, "point"), key));
    fputc(',', out);
  }
  const json_t *result = item_result(item, workload);
  fprintf(out, "%s,%s", workload, result ? "true" : "false");
  for (size_t i = 0; i < COUNT_OF(figures); i++) {
    const json_t *part = figures[i].part ? json_object_get(result, figures[i].part) : result;
    fputc(',', out);
    if (json_is_object(part)) fprintf(out, "%.15g", json_get_number(part, figures[i].key));
  }
  fputc(',', out);
  text_put_csv(out, json_get_text(item, "status"));
  fputc(',', out);
  text_put_csv(out, json_get_text(item, "reason"));
  fputc('\n', out);
}

void sweep_print_csv(FILE *out, const json_t *results) {
  json_t *items = sweep_measurements(results), *item, *value;
  json_t *axes = json_object_get(json_array_get(items, 0), "point");
  const char *key;
  json_object_foreach(axes, key, value) {
    text_put_csv(out, key);
    fputc(',', out);
  }
  fputs("workload,verified", out);
  for (size_t i = 0; i < COUNT_OF(figures); i++) fprintf(out, ",%s", figures[i].heading);
  fputs(",status,reason\n", out);

  Strings workloads = {0};
  sweep_workloads(items, &workloads);
  if (!workloads.count) strings_add(&workloads, "");
  size_t i;
  json_array_foreach(items, i, item) {
    for (size_t j = 0; j < workloads.count; j++) print_row(out, axes, item, workloads.items[j]);
  }
  strings_free(&workloads);
  json_decref(items);
}
