#include "sim/sweep/tables.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "sim/sweep/results.h"
#include "sim/util/json.h"
#include "sim/util/memory.h"
#include "sim/util/text.h"

static void add_workload_headings(Table *table, const Strings *workloads) {
  for (size_t i = 0; i < workloads->count; i++)
    strings_take(&table->cells,
                 format_string("%s %s", workloads->items[i], workload_unit(workloads->items[i])));
}

/* The workloads' figures, then the CPU's load over all of them. */
static void add_figures(Table *table, const json_t *item, const Strings *workloads) {
  double busy = 0, seconds = 0;
  for (size_t i = 0; i < workloads->count; i++) {
    const json_t *result = item_result(item, workloads->items[i]);
    strings_take(&table->cells, item_figure(item, workloads->items[i]));
    busy += json_get_number(result, "cpu_load") * json_get_number(result, "seconds");
    seconds += json_get_number(result, "seconds");
  }
  strings_take(&table->cells,
               seconds > 0 ? format_string("%.0f%%", 100 * busy / seconds) : copy_string("-"));
}

Table table_of_results(const json_t *items) {
  Table table = {0};
  Strings workloads = {0};
  sweep_workloads(items, &workloads);
  json_t *axes = json_object_get(json_array_get(items, 0), "point"), *value;
  const char *key;
  json_object_foreach(axes, key, value) strings_add(&table.cells, sweep_short_key(key));
  add_workload_headings(&table, &workloads);
  strings_split(&table.cells, "CPU load,outcome", ",");
  table.columns = table.cells.count;

  size_t i;
  const json_t *item;
  json_array_foreach(items, i, item) {
    json_object_foreach(axes, key, value)
        strings_add(&table.cells, json_get_text(json_object_get(item, "point"), key));
    add_figures(&table, item, &workloads);
    const char *outcome = item_is(item, "ok")       ? "ok"
                          : item_is(item, "failed") ? "failed: "
                                                    : "broke a rule: ";
    strings_take(&table.cells, format_string("%s%s", outcome, json_get_text(item, "reason")));
  }
  strings_free(&workloads);
  return table;
}

static char *hardware_of(const json_t *item) {
  const json_t *bench = json_object_get(item, "bench");
  return format_string("%s\n%s", json_get_text(bench, "controller"),
                       json_get_text(json_object_get(bench, "settings"), "driver"));
}

Table table_of_hardware(const json_t *items) {
  static const char *const area_keys[] = {"logic_cells", "flip_flops", "memory_bits"};
  Table table = {0};
  Strings workloads = {0};
  sweep_workloads(items, &workloads);
  strings_split(&table.cells, "controller,driver,quickest at", ",");
  add_workload_headings(&table, &workloads);
  strings_split(&table.cells, "CPU load,logic cells,flip-flops,memory bits", ",");
  table.columns = table.cells.count;

  json_t *groups = sweep_group(items, hardware_of), *group;
  const char *name;
  json_object_foreach(groups, name, group) {
    const json_t *item = sweep_quickest(group), *area = json_object_get(item, "area");
    if (!item) continue;
    const json_t *bench = json_object_get(item, "bench"),
                 *settings = json_object_get(bench, "settings");
    strings_add(&table.cells, json_get_text(bench, "controller"));
    strings_add(&table.cells, json_get_text(settings, "driver"));
    strings_take(&table.cells, format_string("divisor %.0f", json_get_number(settings, "clkdiv")));
    add_figures(&table, item, &workloads);
    for (size_t i = 0; i < COUNT_OF(area_keys); i++)
      strings_add(&table.cells, area ? count_text(json_get_number(area, area_keys[i])).text : "-");
  }
  json_decref(groups);
  strings_free(&workloads);
  return table;
}

static char *wait_of(const json_t *item) { return copy_string(json_get_text(item, "wait")); }

json_t *sweep_waits(const json_t *results) {
  json_t *waits = sweep_group(json_object_get(results, "items"), wait_of);
  json_object_del(waits, "");
  return waits;
}

static char *time_of(const json_t *item) {
  return copy_string(json_get_text(json_object_get(item, "point"), json_get_text(item, "wait")));
}

static char *all_but_time(const json_t *item) {
  return item_label(item, json_get_text(item, "wait"));
}

Table table_of_timeouts(const json_t *items) {
  Table table = {0};
  json_t *columns = sweep_group(items, time_of), *rows = sweep_group(items, all_but_time), *row,
         *column;
  const char *label, *time;
  strings_add(&table.cells, json_get_text(json_array_get(items, 0), "wait"));
  json_object_foreach(columns, time, column) strings_add(&table.cells, time);
  table.columns = table.cells.count;
  json_object_foreach(rows, label, row) {
    strings_add(&table.cells, label);
    json_t *cells = sweep_group(row, time_of);
    json_object_foreach(columns, time, column) {
      const json_t *item = json_array_get(json_object_get(cells, time), 0);
      strings_add(&table.cells, !item ? "-" : item_is(item, "failed") ? "fail" : "pass");
    }
    json_decref(cells);
  }
  json_decref(columns);
  json_decref(rows);
  return table;
}

/* Frees the table. */
static void print_table(FILE *out, Table table) {
  size_t *widths = allocate(table.columns * sizeof(size_t));
  for (size_t i = 0; i < table.cells.count; i++)
    widths[i % table.columns] = MAX(widths[i % table.columns], strlen(table.cells.items[i]));
  for (size_t i = 0; i < table.cells.count; i++) {
    size_t column = i % table.columns;
    bool is_last = column + 1 == table.columns;
    bool is_prose = is_last && strcmp(table.cells.items[column], "outcome") == 0;
    fprintf(out, "%*s%s", is_prose ? 0 : (int)widths[column], table.cells.items[i],
            is_last ? "\n" : "  ");
  }
  fputc('\n', out);
  free(widths);
  strings_free(&table.cells);
}

void sweep_print_table(FILE *out, const json_t *results) {
  json_t *items = sweep_measurements(results), *waits = sweep_waits(results), *group;
  print_table(out, table_of_results(items));
  Table hardware = table_of_hardware(items);
  if (hardware.cells.count > 2 * hardware.columns) {
    fputs("Area is Yosys's estimate for the controller, once `make synth` has run.\n", out);
    print_table(out, hardware);
  } else {
    strings_free(&hardware.cells);
  }
  const char *key;
  json_object_foreach(waits, key, group) {
    if (json_is_true(json_object_get(json_array_get(group, 0), "probe")))
      print_table(out, table_of_timeouts(group));
  }
  if (sweep_caveat(items)) fprintf(out, "%s\n", sweep_caveat(items));
  Strings answer = {0};
  sweep_answer(results, &answer);
  for (size_t i = 0; i < answer.count; i++) fprintf(out, "%s\n", answer.items[i]);
  strings_free(&answer);
  json_decref(waits);
  json_decref(items);
}
