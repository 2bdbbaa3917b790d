/* A sweep as one web page that needs nothing else: no script, and nothing to fetch. */
#include <stdlib.h>
#include <string.h>

#include "sim/bench/bench.h"
#include "sim/sweep/plots.h"
#include "sim/sweep/results.h"
#include "sim/sweep/tables.h"
#include "sim/util/json.h"
#include "sim/util/memory.h"
#include "sim/util/text.h"

#define MOST_BARS 64

static const char head[] =
    "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<title>sdcosim sweep</title>\n<style>\n"
    "body{font:15px/1.5 system-ui,sans-serif;color:#1c2128;background:#fff;max-width:1180px;"
    "margin:2em auto;padding:0 1em}\n"
    "h2{margin-top:1.8em;border-bottom:1px solid #d8dee4}h3{margin:.4em 0;font-size:1em}\n"
    ".scroll{overflow-x:auto}table{border-collapse:collapse;margin:.6em 0;"
    "font-variant-numeric:tabular-nums}\n"
    "th,td{padding:.2em .8em;text-align:right;border-bottom:1px solid "
    "#eaeef2}th{background:#f6f8fa}\n"
    ".pass{background:#d4f4dd}.fail{background:#ffd9d6}.warn{background:#fff2c2}\n"
    ".figures{display:grid;grid-template-columns:repeat(auto-fill,minmax(min(440px,100%),1fr));gap:"
    "1.5em}\n"
    "figure{margin:0}figcaption span{display:inline-block;margin-right:1.2em;font-size:.9em}\n"
    "i{display:inline-block;width:.9em;height:.9em;margin-right:.4em;vertical-align:-.1em}\n"
    ".bars{display:grid;grid-template-columns:fit-content(50%) 1fr;gap:3px 1em;font-size:.9em}\n"
    ".bar{display:flex;min-height:1.4em}.payload{background:#0072b2}.overhead{background:#56b4e9}\n"
    ".latency{background:#d55e00}.idle{background:#ccd2d8}\n"
    ".answer{background:#eef6ff;border-left:4px solid #0072b2;padding:.5em 1em}\n"
    "code{overflow-wrap:anywhere}\n</style></head><body>\n<h1>sdcosim sweep</h1>\n";

static const struct {
  const char *key, *label;
} time_parts[] = {{"payload", "payload"},
                  {"overhead", "protocol"},
                  {"latency", "waiting for the card"},
                  {"idle", "idle bus"}};

static void print_tagged(FILE *out, const char *opening, const char *text, const char *closing) {
  fputs(opening, out);
  text_put_xml(out, text);
  fputs(closing, out);
}

static const char *cell_opening(const char *text) {
  if (strcmp(text, "pass") == 0 || strcmp(text, "ok") == 0) return "<td class=\"pass\">";
  if (text_starts_with(text, "fail")) return "<td class=\"fail\">";
  return text_starts_with(text, "broke") ? "<td class=\"warn\">" : "<td>";
}

/* Frees the table. */
static void print_table(FILE *out, Table table) {
  fputs("<div class=\"scroll\"><table>\n", out);
  for (size_t i = 0; i < table.cells.count; i++) {
    const char *cell = table.cells.items[i];
    if (i % table.columns == 0) fputs("<tr>", out);
    if (i < table.columns)
      print_tagged(out, "<th>", cell, "</th>");
    else
      print_tagged(out, cell_opening(cell), cell, "</td>");
    if ((i + 1) % table.columns == 0) fputs("</tr>\n", out);
  }
  fputs("</table></div>\n", out);
  strings_free(&table.cells);
}

static void print_time_bars(FILE *out, const json_t *items, const char *workload) {
  fprintf(out, "<figure><h3>%s</h3><div class=\"bars\">\n", workload);
  size_t i, shown = 0;
  const json_t *item;
  json_array_foreach(items, i, item) {
    const json_t *result = item_result(item, workload);
    if (!result || shown++ >= MOST_BARS) continue;
    char *label = item_label(item, NULL);
    print_tagged(out, "<div>", label, "</div><div class=\"bar\">");
    free(label);
    for (size_t part = 0; part < COUNT_OF(time_parts); part++) {
      double percent =
          100 * json_get_number(json_object_get(result, "time_split"), time_parts[part].key) /
          json_get_number(result, "seconds");
      fprintf(out, "<div class=\"%s\" style=\"width:%.2f%%\" title=\"%s %.1f%%\"></div>",
              time_parts[part].key, percent, time_parts[part].label, percent);
    }
    fputs("</div>\n", out);
  }
  fputs("</div><figcaption>\n", out);
  for (size_t part = 0; part < COUNT_OF(time_parts); part++)
    fprintf(out, "<span><i class=\"%s\"></i>%s</span>\n", time_parts[part].key,
            time_parts[part].label);
  if (shown > MOST_BARS)
    fprintf(out, "<span>%zu more are in the CSV and JSON only</span>\n", shown - MOST_BARS);
  fputs("</figcaption></figure>\n", out);
}

static void print_throughput(FILE *out, const json_t *items, const char *workload) {
  if (workload_named(workload)->moves_data) plot_throughput(out, items, workload);
}

static void print_figures(FILE *out, const char *heading, const char *note, const json_t *items,
                          void (*print)(FILE *out, const json_t *items, const char *workload)) {
  Strings workloads = {0};
  sweep_workloads(items, &workloads);
  fprintf(out, "<h2>%s</h2>\n<p>%s</p>\n<div class=\"figures\">\n", heading, note);
  for (size_t i = 0; i < workloads.count; i++) print(out, items, workloads.items[i]);
  fputs("</div>\n", out);
  strings_free(&workloads);
}

static void print_timeouts(FILE *out, const json_t *results) {
  json_t *waits = sweep_waits(results), *group;
  fprintf(out, "<h2>Which timeouts pass</h2>\n<p>%s</p>\n",
          json_object_size(waits)
              ? "Whether the firmware still finishes when the card takes this long."
              : "Not tried: sweep one of the card's times, or add <code>--timeouts</code>.");
  const char *key;
  json_object_foreach(waits, key, group) print_table(out, table_of_timeouts(group));
  json_decref(waits);
}

static void print_answer(FILE *out, const json_t *results, const json_t *items) {
  Strings answer = {0};
  sweep_answer(results, &answer);
  fputs("<h2>The answer</h2>\n<div class=\"answer\">\n", out);
  for (size_t i = 0; i < answer.count; i++) print_tagged(out, "<p>", answer.items[i], "</p>\n");
  const json_t *quickest = sweep_quickest(items);
  if (quickest) print_tagged(out, "<p><code>", json_get_text(quickest, "command"), "</code></p>\n");
  fputs("</div>\n", out);
  strings_free(&answer);
}

void sweep_print_html(FILE *out, const json_t *results) {
  json_t *items = sweep_measurements(results);
  fputs(head, out);
  print_tagged(out, "<p><code>", json_get_text(results, "command"), "</code></p>\n");
  if (sweep_caveat(items)) print_tagged(out, "<p>", sweep_caveat(items), "</p>\n");
  print_figures(out, "Throughput",
                "The card's clock is 80 MHz / (2 &times; divisor). A red ring marks a run that "
                "broke a rule; a run that failed has no point.",
                items, print_throughput);
  print_figures(out, "Where the time goes", "As the monitor saw the bus.", items, print_time_bars);
  print_figures(out, "The spread of latency",
                "Each series at its quickest divisor that broke no rule. A long "
                "tail is what a data logger's buffer must cover.",
                items, plot_latency);
  print_timeouts(out, results);
  fputs("<h2>Controllers and drivers</h2>\n<p>Area is Yosys's estimate for the controller alone on "
        "a Cyclone IV E, "
        "with no timing closure. It appears once <code>make synth</code> has run.</p>\n",
        out);
  print_table(out, table_of_hardware(items));
  fputs("<h2>All results</h2>\n", out);
  print_table(out, table_of_results(items));
  print_answer(out, results, items);
  fputs("</body></html>\n", out);
  json_decref(items);
}
