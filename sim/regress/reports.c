#include "sim/regress/reports.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "sim/util/json.h"
#include "sim/util/memory.h"
#include "sim/util/strings.h"
#include "sim/util/text.h"

#define OUTPUT_LINES_SHOWN 8

static bool has_status(const json_t *item, const char *status) {
  return strcmp(json_get_text(item, "status"), status) == 0;
}

size_t regress_count(const json_t *results, const char *status) {
  size_t i, count = 0;
  const json_t *item;
  json_array_foreach(json_object_get(results, "items"), i, item) count += has_status(item, status);
  return count;
}

static void print_last_lines(FILE *out, const char *indent, const char *label, const char *text,
                             size_t most) {
  Strings lines = {0};
  strings_split(&lines, text, "\n");
  for (size_t i = lines.count - MIN(lines.count, most); i < lines.count; i++)
    fprintf(out, "%s%s%s\n", indent, label, lines.items[i]);
  strings_free(&lines);
}

/* Every line begins with `indent`, so nothing that the firmware printed can pass for a result. */
static void print_failure(FILE *out, const char *indent, const json_t *item) {
  size_t i;
  const json_t *reason;
  json_array_foreach(json_object_get(item, "failures"), i, reason) {
    if (json_is_string(reason))
      print_last_lines(out, indent, "why:    ", json_string_value(reason), SIZE_MAX);
  }
  print_last_lines(out, indent, "output: ", json_get_text(item, "uart"), OUTPUT_LINES_SHOWN);
  print_last_lines(out, indent, "said:   ", json_get_text(item, "messages"), OUTPUT_LINES_SHOWN);
  print_last_lines(out, indent, "repeat: ", json_get_text(item, "repeat"), SIZE_MAX);
  print_last_lines(out, indent, "no waves: ", json_get_text(item, "waves_error"), SIZE_MAX);
  if (!*json_get_text(item, "waves")) return;
  fprintf(out, "%swaves:  sdcosim view ", indent);
  text_put_shell(out, json_get_text(item, "waves"));
  fputc('\n', out);
}

void regress_print_item(FILE *out, const json_t *item) {
  if (has_status(item, "skipped")) return;
  bool passed = has_status(item, "passed");
  fprintf(out, "%s %s (%s%s%.1f s)\n", passed ? "ok  " : "FAIL", json_get_text(item, "name"),
          json_get_text(item, "engine"), *json_get_text(item, "engine") ? ", " : "",
          json_get_number(item, "host_seconds"));
  if (!passed) print_failure(out, "       ", item);
}

void regress_print_totals(FILE *out, const json_t *results) {
  fprintf(out, "%zu passed, %zu failed", regress_count(results, "passed"),
          regress_count(results, "failed"));
  if (regress_count(results, "skipped"))
    fprintf(out, ", %zu skipped", regress_count(results, "skipped"));
  fputc('\n', out);
}

static void print_element(FILE *out, const char *name, const char *text) {
  if (!*text) return;
  fprintf(out, "      <%s>", name);
  text_put_xml(out, text);
  fprintf(out, "</%s>\n", name);
}

static void print_test_case(FILE *out, const json_t *item) {
  fputs("    <testcase classname=\"sdcosim\" name=\"", out);
  text_put_xml(out, json_get_text(item, "name"));
  fprintf(out, "\" time=\"%.3f\">\n", json_get_number(item, "host_seconds"));
  if (has_status(item, "skipped")) fputs("      <skipped/>\n", out);
  if (has_status(item, "failed")) {
    const char *first = json_string_value(json_array_get(json_object_get(item, "failures"), 0));
    char *details;
    size_t length;
    FILE *collected = string_stream(&details, &length);
    print_failure(collected, "", item);
    fclose(collected);
    fputs("      <failure message=\"", out);
    text_put_xml(out, first ? first : "");
    fputs("\">", out);
    text_put_xml(out, details);
    fputs("</failure>\n", out);
    free(details);
  }
  print_element(out, "system-out", json_get_text(item, "uart"));
  print_element(out, "system-err", json_get_text(item, "messages"));
  fputs("    </testcase>\n", out);
}

void regress_print_junit(FILE *out, const json_t *results) {
  const json_t *items = json_object_get(results, "items"), *item;
  size_t i;
  double seconds = 0;
  json_array_foreach(items, i, item) seconds += json_get_number(item, "host_seconds");
  fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n", out);
  fprintf(out,
          "  <testsuite name=\"sdcosim\" tests=\"%zu\" failures=\"%zu\" errors=\"0\" "
          "skipped=\"%zu\" time=\"%.3f\">\n",
          json_array_size(items), regress_count(results, "failed"),
          regress_count(results, "skipped"), seconds);
  json_array_foreach(items, i, item) print_test_case(out, item);
  fputs("  </testsuite>\n</testsuites>\n", out);
}

void regress_print_tap(FILE *out, const json_t *results) {
  const json_t *items = json_object_get(results, "items"), *item;
  size_t i;
  fprintf(out, "TAP version 13\n1..%zu\n", json_array_size(items));
  json_array_foreach(items, i, item) {
    fprintf(out, "%s %zu - ", has_status(item, "failed") ? "not ok" : "ok", i + 1);
    for (const char *c = json_get_text(item, "name"); *c; c++) {
      if (*c == '#' || *c == '\\') fputc('\\', out); /* a bare # would begin a directive */
      fputc(*c == '\n' ? ' ' : *c, out);
    }
    fputs(has_status(item, "skipped") ? " # SKIP the run was cut short\n" : "\n", out);
    if (has_status(item, "failed")) print_failure(out, "# ", item);
  }
}
