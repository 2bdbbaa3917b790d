#include "sim/regress/expectations.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sdmodel.h"
#include "sim/image/files.h"
#include "sim/regress/damage.h"
#include "sim/util/file.h"
#include "sim/util/json.h"
#include "sim/util/memory.h"

#define LARGEST_COMPARED_FILE (1u << 30)

/* With no evidence, a check only reads its value, which is how scenarios are validated. */
typedef struct {
  const Child *child;
  const Volume *volume;
} Evidence;

typedef bool Check(const Assignment *expectation, const Evidence *evidence, Error *why);

static bool check_exit_code(const Assignment *expectation, const Evidence *evidence, Error *why) {
  uint64_t code;
  if (!sdm_parse_integer(expectation->value, &code, NULL) || code > 255)
    return FAIL(why, "\"%s\" is not a number from 0 to 255", expectation->value);
  return !evidence || evidence->child->process.exit_code == (int)code ||
         FAIL(why, "the exit code was %d, not %d", evidence->child->process.exit_code, (int)code);
}

/* \n, \r, \t and \\ stand for themselves as in C. */
static char *unescaped(const char *value) {
  char *text = copy_string(value), *out = text;
  static const char letters[] = "nrt\\", meanings[] = "\n\r\t\\";
  for (const char *in = value; *in; in++) {
    const char *letter = in[0] == '\\' && in[1] ? strchr(letters, in[1]) : NULL;
    *out++ = letter ? meanings[letter - letters] : *in;
    in += letter != NULL;
  }
  *out = '\0';
  return text;
}

static bool has_text(const char *bytes, size_t length, const char *value) {
  char *text = unescaped(value);
  bool found = memmem(bytes, length, text, strlen(text));
  free(text);
  return found;
}

static bool is_given(const Assignment *expectation, Error *why) {
  return *expectation->value || FAIL(why, "the value is missing");
}

static bool check_uart(const Assignment *expectation, const Evidence *evidence, Error *why) {
  if (!evidence) return is_given(expectation, why);
  const Process *process = &evidence->child->process;
  return has_text(process->out, process->out_length, expectation->value) ||
         FAIL(why, "the UART never said \"%s\"", expectation->value);
}

static bool check_uart_lacks(const Assignment *expectation, const Evidence *evidence, Error *why) {
  if (!evidence) return is_given(expectation, why);
  return !check_uart(expectation, evidence, why) ||
         FAIL(why, "the UART said \"%s\"", expectation->value);
}

static bool check_message(const Assignment *expectation, const Evidence *evidence, Error *why) {
  if (!evidence) return is_given(expectation, why);
  const char *messages = evidence->child->process.err;
  return has_text(messages, strlen(messages), expectation->value) ||
         FAIL(why, "sdcosim never said \"%s\"", expectation->value);
}

static bool same_bytes(const char *what, const char *actual, size_t actual_length,
                       const char *wanted, size_t wanted_length, Error *why) {
  size_t at = 0;
  while (at < actual_length && at < wanted_length && actual[at] == wanted[at]) at++;
  return (at == actual_length && at == wanted_length) ||
         FAIL(why, "%s differs from byte %zu on; it has %zu bytes, and %zu are expected", what, at,
              actual_length, wanted_length);
}

static bool check_uart_file(const Assignment *expectation, const Evidence *evidence, Error *why) {
  char *path = assignment_path(expectation, expectation->value);
  char *wanted = text_read(path, LARGEST_COMPARED_FILE, why);
  bool ok = wanted;
  if (ok && evidence) {
    char *actual = copy_string(evidence->child->process.out);
    text_unify_line_ends(actual);
    ok = same_bytes("the UART's output", actual, strlen(actual), wanted, strlen(wanted), why);
    free(actual);
  }
  free(wanted);
  free(path);
  return ok;
}

static bool is_on_card(const Volume *volume, const char *path, bool *found, Error *why) {
  Strings listed = {0}, selected = {0};
  bool ok = volume_list(volume, &listed, why);
  volume_select_paths(&listed, path, &selected);
  *found = selected.count;
  strings_free(&listed);
  strings_free(&selected);
  return ok;
}

static bool check_file(const Assignment *expectation, const Evidence *evidence, Error *why) {
  if (!evidence) return is_given(expectation, why);
  bool found;
  return is_on_card(evidence->volume, expectation->value, &found, why) &&
         (found || FAIL(why, "%s is not on the card", expectation->value));
}

static bool check_no_file(const Assignment *expectation, const Evidence *evidence, Error *why) {
  if (!evidence) return is_given(expectation, why);
  bool found;
  return is_on_card(evidence->volume, expectation->value, &found, why) &&
         (!found || FAIL(why, "%s is on the card", expectation->value));
}

/* The value is "PATH: REST". FAT allows no colon in a name. */
static bool check_contents(const Assignment *expectation, const Evidence *evidence,
                           bool rest_is_file, Error *why) {
  if (!strchr(expectation->value, ':'))
    return FAIL(why, "write the path on the card, a colon, and then the %s",
                rest_is_file ? "file to compare it with" : "text");
  char *copy = copy_string(expectation->value), *rest = copy;
  const char *path = text_trim(strsep(&rest, ":"));
  char *wanted =
      rest_is_file ? assignment_path(expectation, text_trim(rest)) : unescaped(text_trim(rest));
  size_t wanted_length = strlen(wanted), actual_length;
  if (rest_is_file) {
    char *local = wanted;
    wanted = file_read(local, LARGEST_COMPARED_FILE, &wanted_length, why);
    free(local);
  }
  bool ok = wanted;
  if (ok && evidence) {
    char *actual = volume_read_file(evidence->volume, path, &actual_length, why);
    ok = actual ? same_bytes(path, actual, actual_length, wanted, wanted_length, why)
                : FAIL(why, "%s cannot be read from the card: %s", path, why->text);
    free(actual);
  }
  free(wanted);
  free(copy);
  return ok;
}

static bool check_file_text(const Assignment *expectation, const Evidence *evidence, Error *why) {
  return check_contents(expectation, evidence, false, why);
}

static bool check_file_same(const Assignment *expectation, const Evidence *evidence, Error *why) {
  return check_contents(expectation, evidence, true, why);
}

static bool check_fsck(const Assignment *expectation, const Evidence *evidence, Error *why) {
  const char *wanted = expectation->value;
  bool clean = strcasecmp(wanted, "clean") == 0, harmless = strcasecmp(wanted, "harmless") == 0;
  if (!clean && !harmless && strcasecmp(wanted, "damaged") != 0)
    return FAIL(why, "\"%s\" is not clean, harmless or damaged", wanted);
  if (!evidence) return true;
  char *findings = volume_check(evidence->volume, why);
  if (!findings) return false;
  bool ok = clean ? !*findings : harmless ? damage_is_harmless(findings) : *findings != '\0';
  if (!ok) error_set(why, "fsck.fat says: %s", *findings ? findings : "nothing");
  free(findings);
  return ok;
}

typedef bool BoundParser(const char *text, double *bound);

static bool parse_seconds(const char *text, double *bound) {
  SdmTime time;
  if (!sdm_parse_time(text, &time, NULL)) return false;
  *bound = (double)time / SDM_S;
  return true;
}

static bool parse_rate(const char *text, double *bound) {
  char *unit;
  *bound = strtod(text, &unit);
  bool number = unit != text && *bound >= 0;
  unit += strspn(unit, " ");
  return number && (!*unit || strcasecmp(unit, "kB/s") == 0);
}

typedef struct {
  double low, high;
} Range;

static bool parse_range(const char *value, BoundParser *parse, Range *range, Error *why) {
  char *copy = copy_string(value), *dots = strstr(copy, "..");
  *range = (Range){0, INFINITY};
  bool ok = dots;
  if (ok) {
    *dots = '\0';
    const char *low = text_trim(copy), *high = text_trim(dots + 2);
    ok = (*low || *high) && (!*low || parse(low, &range->low)) &&
         (!*high || parse(high, &range->high)) && range->low <= range->high;
  }
  free(copy);
  return ok || FAIL(why, "\"%s\" is not a range such as %s", value,
                    parse == parse_rate ? "1900..2353 or 1900.." : "100ms..150ms or ..2s");
}

static bool check_elapsed(const Assignment *expectation, const Evidence *evidence, Error *why) {
  Range range;
  if (!parse_range(expectation->value, parse_seconds, &range, why)) return false;
  double seconds = evidence ? json_get_number(evidence->child->json, "seconds") : range.low;
  return (seconds >= range.low && seconds <= range.high) ||
         FAIL(why, "the run took %s, outside %s", duration_text(seconds * SDM_S).text,
              expectation->value);
}

/* The value is a range for every workload, or "WORKLOAD: RANGE". */
static bool check_workloads(const Assignment *expectation, const Evidence *evidence,
                            const char *figure, BoundParser *parse, Error *why) {
  const char *value = expectation->value, *colon = strchr(value, ':');
  Range range;
  if (!parse_range(colon ? colon + 1 : value, parse, &range, why)) return false;
  if (!evidence) return true;
  size_t i, name_length = colon ? strcspn(value, " :") : 0, checked = 0;
  const json_t *result;
  json_array_foreach(json_object_get(evidence->child->json, "results"), i, result) {
    const char *name = json_get_text(result, "workload");
    if (colon && (strlen(name) != name_length || strncasecmp(name, value, name_length) != 0))
      continue;
    double measured = json_get_number(result, figure);
    if (!json_get_number(result, "cycles")) return FAIL(why, "%s did not finish", name);
    if (measured < range.low || measured > range.high)
      return FAIL(why, "%s had %s = %g, outside %s", name, figure, measured, value);
    checked++;
  }
  return checked || FAIL(why, "the workload %.*s did not run", (int)name_length, value);
}

static bool check_rate(const Assignment *expectation, const Evidence *evidence, Error *why) {
  return check_workloads(expectation, evidence, "kB_per_s", parse_rate, why);
}

static bool check_workload_time(const Assignment *expectation, const Evidence *evidence,
                                Error *why) {
  return check_workloads(expectation, evidence, "seconds", parse_seconds, why);
}

static bool check_rule_names(const Strings *wanted, Error *why) {
  Strings known = {0};
  strings_split(&known, "none any", " ");
  for (size_t i = 0; sdm_rule_name(i); i++) strings_add(&known, sdm_rule_name(i));
  bool ok = wanted->count || FAIL(why, "the value is missing");
  for (size_t i = 0; ok && i < wanted->count; i++)
    if (!strings_contain(&known, wanted->items[i]))
      ok = FAIL(why, "there is no rule \"%s\"; the nearest is %s", wanted->items[i],
                strings_nearest(&known, wanted->items[i]));
  strings_free(&known);
  return ok;
}

/* Each listed rule must be broken, and no other, unless "any" is listed too. */
static bool check_violations(const Assignment *expectation, const Evidence *evidence, Error *why) {
  Strings wanted = {0}, seen = {0};
  strings_split(&wanted, expectation->value, ", ");
  for (size_t i = 0; i < wanted.count; i++) text_lower(wanted.items[i]);
  bool ok = check_rule_names(&wanted, why);
  const json_t *violations = evidence ? json_object_get(evidence->child->json, "violations") : NULL;
  for (size_t i = 0; ok && i < json_array_size(violations); i++) {
    const json_t *violation = json_array_get(violations, i);
    const char *rule = json_get_text(violation, "rule");
    strings_add(&seen, rule);
    if (!strings_contain(&wanted, rule) && !strings_contain(&wanted, "any"))
      ok = FAIL(why, "the rule %s was broken in %s: %s", rule, json_get_text(violation, "function"),
                json_get_text(violation, "detail"));
  }
  strings_split(&seen, "none any", " ");
  for (size_t i = 0; ok && evidence && i < wanted.count; i++)
    if (!strings_contain(&seen, wanted.items[i]))
      ok = FAIL(why, "the rule %s was not broken", wanted.items[i]);
  strings_free(&wanted);
  strings_free(&seen);
  return ok;
}

static bool check_faults(const Assignment *expectation, const Evidence *evidence, Error *why) {
  if (strcasecmp(expectation->value, "any") == 0) return true;
  if (strcasecmp(expectation->value, "fired") != 0)
    return FAIL(why, "\"%s\" is not fired or any", expectation->value);
  const char *label;
  json_t *count;
  json_object_foreach(evidence ? json_object_get(evidence->child->json, "faults") : NULL, label,
                      count) {
    if (json_integer_value(count) == 0) return FAIL(why, "the fault \"%s\" never fired", label);
  }
  return true;
}

typedef struct {
  const char *name;
  Check *check;
  enum { ANY_RUN, PROGRAM_ONLY, BENCH_ONLY } suits;
  bool needs_volume;
  const char *fallback; /* its value unless the scenario gives one */
} Kind;

static const Kind kinds[] = {
    {EXPECT_PREFIX "exit_code", check_exit_code, ANY_RUN, false, "0"},
    {EXPECT_PREFIX "violations", check_violations, ANY_RUN, false, "none"},
    {EXPECT_PREFIX "faults", check_faults, ANY_RUN, false, "fired"},
    {EXPECT_PREFIX "elapsed", check_elapsed, ANY_RUN, false, NULL},
    {EXPECT_PREFIX "message", check_message, ANY_RUN, false, NULL},
    {EXPECT_PREFIX "uart", check_uart, PROGRAM_ONLY, false, NULL},
    {EXPECT_PREFIX "uart_lacks", check_uart_lacks, PROGRAM_ONLY, false, NULL},
    {EXPECT_PREFIX "uart_file", check_uart_file, PROGRAM_ONLY, false, NULL},
    {EXPECT_PREFIX "kb_per_s", check_rate, BENCH_ONLY, false, NULL},
    {EXPECT_PREFIX "workload_time", check_workload_time, BENCH_ONLY, false, NULL},
    {EXPECT_PREFIX "file", check_file, ANY_RUN, true, NULL},
    {EXPECT_PREFIX "no_file", check_no_file, ANY_RUN, true, NULL},
    {EXPECT_PREFIX "file_text", check_file_text, ANY_RUN, true, NULL},
    {EXPECT_PREFIX "file_same", check_file_same, ANY_RUN, true, NULL},
    {EXPECT_PREFIX "fsck", check_fsck, ANY_RUN, true, NULL},
};

static const Kind *kind_of(const Assignment *expectation) {
  for (size_t i = 0; i < COUNT_OF(kinds); i++)
    if (strcmp(kinds[i].name, expectation->key) == 0) return &kinds[i];
  return NULL;
}

void expectations_add_key_names(Strings *names) {
  for (size_t i = 0; i < COUNT_OF(kinds); i++) strings_add(names, kinds[i].name);
}

bool expectation_validate(const Assignment *expectation, bool is_bench, Error *error) {
  const Kind *kind = kind_of(expectation);
  if (kind->suits == (is_bench ? PROGRAM_ONLY : BENCH_ONLY))
    return FAIL(error, "%s needs a scenario with %s", kind->name,
                is_bench ? "run.program" : "bench.workloads");
  return kind->check(expectation, NULL, error) || FAIL(error, "%s: %s", kind->name, error->text);
}

void expectations_add_defaults(Assignments *expectations) {
  for (const Kind *kind = kinds; kind < kinds + COUNT_OF(kinds); kind++)
    if (kind->fallback && !assignments_find(expectations, kind->name))
      assignments_add(expectations, kind->name, kind->fallback);
}

bool expectations_need_image(const Assignments *expectations) {
  for (size_t i = 0; i < expectations->count; i++)
    if (kind_of(&expectations->items[i])->needs_volume) return true;
  return false;
}

void expectations_check(const Assignments *expectations, const Child *child, const char *image_path,
                        Strings *failures) {
  Error why;
  Volume volume;
  int image = image_path ? image_open(image_path, &why) : -1;
  Evidence evidence = {child, image >= 0 && volume_find(image, &volume, &why) ? &volume : NULL};
  if (image_path && !evidence.volume)
    strings_take(failures, format_string("the card afterwards: %s", why.text));
  for (size_t i = 0; i < expectations->count; i++) {
    const Assignment *expectation = &expectations->items[i];
    const Kind *kind = kind_of(expectation);
    if ((evidence.volume || !kind->needs_volume) && !kind->check(expectation, &evidence, &why))
      strings_add(failures, why.text);
  }
  if (image >= 0) close(image);
}
