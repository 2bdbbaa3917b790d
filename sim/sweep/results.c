#include "sim/sweep/results.h"

#include <stdlib.h>
#include <string.h>

#include "sim/bench/bench.h"
#include "sim/util/json.h"
#include "sim/util/memory.h"
#include "sim/util/text.h"

#define MOST_CARDS_ANSWERED 12

json_t *sweep_measurements(const json_t *results) {
  json_t *items = json_array(), *item;
  size_t i;
  json_array_foreach(json_object_get(results, "items"), i, item) {
    if (!json_is_true(json_object_get(item, "probe"))) json_array_append(items, item);
  }
  return items;
}

static const json_t *results_of(const json_t *item) {
  return json_object_get(json_object_get(item, "bench"), "results");
}

void sweep_workloads(const json_t *items, Strings *names) {
  size_t i, j;
  const json_t *item, *result;
  json_array_foreach(items, i, item) {
    json_array_foreach(results_of(item), j, result) {
      const char *name = json_get_text(result, "workload");
      if (workload_named(name) && !strings_contain(names, name)) strings_add(names, name);
    }
  }
}

const char *sweep_caveat(const json_t *items) {
  const char *caveat = NULL;
  for (size_t i = 0; !caveat && i < json_array_size(items); i++)
    caveat = bench_caveat(json_object_get(json_array_get(items, i), "bench"));
  return caveat;
}

json_t *sweep_group(const json_t *items, Grouping *grouping) {
  json_t *groups = json_object(), *item;
  size_t i;
  json_array_foreach(items, i, item) {
    char *name = grouping(item);
    if (!json_object_get(groups, name)) json_object_set_new(groups, name, json_array());
    json_array_append(json_object_get(groups, name), item);
    free(name);
  }
  return groups;
}

/* Work per second over all its workloads, so that points with different sizes compare fairly. */
static double speed_of(const json_t *item) {
  double work = 0, seconds = 0;
  size_t i;
  const json_t *result;
  json_array_foreach(results_of(item), i, result) {
    double bytes = json_get_number(result, "bytes");
    work += bytes > 0 ? bytes : json_get_number(result, "operations");
    seconds += json_get_number(result, "seconds");
  }
  return seconds > 0 ? work / seconds : 0;
}

json_t *sweep_quickest(const json_t *items) {
  json_t *quickest = NULL, *item;
  size_t i;
  json_array_foreach(items, i, item) {
    if (item_is(item, "ok") && (!quickest || speed_of(item) > speed_of(quickest))) quickest = item;
  }
  return quickest;
}

const char *sweep_short_key(const char *key) {
  if (strcmp(key, "card.profile") == 0) return "card";
  const char *dot = strchr(key, '.');
  return dot ? dot + 1 : key;
}

static bool describes_card(const char *key) {
  return text_starts_with(key, "card.") || text_starts_with(key, "fault.") ||
         text_starts_with(key, "image.");
}

static char *label_of(const json_t *item, const char *except, bool card_only) {
  Strings parts = {0};
  const char *key;
  json_t *point = json_object_get(item, "point"), *value;
  json_object_foreach(point, key, value) {
    if ((!except || strcmp(key, except) != 0) && (!card_only || describes_card(key)))
      strings_take(&parts, format_string("%s=%s", sweep_short_key(key), json_get_text(point, key)));
  }
  char *label = strings_join(&parts, " ");
  strings_free(&parts);
  return label;
}

char *item_label(const json_t *item, const char *except) { return label_of(item, except, false); }

bool item_is(const json_t *item, const char *status) {
  return strcmp(json_get_text(item, "status"), status) == 0;
}

const json_t *item_result(const json_t *item, const char *workload) {
  const json_t *result = bench_result(json_object_get(item, "bench"), workload);
  return json_is_true(json_object_get(result, "verified")) ? result : NULL;
}

char *item_figure(const json_t *item, const char *workload) {
  const json_t *result = item_result(item, workload);
  if (!result) return copy_string("-");
  return workload_named(workload)->moves_data
             ? format_string("%.1f", json_get_number(result, "kB_per_s"))
             : format_string("%.4f", json_get_number(result, "seconds"));
}

const char *workload_unit(const char *workload) {
  return workload_named(workload)->moves_data ? "kB/s" : "s";
}

/* "clkdiv=2 (file-write 1950.1 kB/s, file-read 2100.0 kB/s)" */
static char *answer_for(const json_t *items) {
  const json_t *quickest = sweep_quickest(items);
  if (!quickest) return copy_string("none");
  Strings workloads = {0}, figures = {0};
  sweep_workloads(items, &workloads);
  for (size_t i = 0; i < workloads.count; i++) {
    char *figure = item_figure(quickest, workloads.items[i]);
    strings_take(&figures, format_string("%s %s %s", workloads.items[i], figure,
                                         workload_unit(workloads.items[i])));
    free(figure);
  }
  char *label = item_label(quickest, NULL), *joined = strings_join(&figures, ", ");
  char *answer = format_string("%s (%s)", label, joined);
  free(label);
  free(joined);
  strings_free(&workloads);
  strings_free(&figures);
  return answer;
}

static char *card_label(const json_t *item) { return label_of(item, NULL, true); }

/* Nobody gets to choose the card's behaviour, so each kind of it gets an answer of its own first.
 */
void sweep_answer(const json_t *results, Strings *lines) {
  json_t *items = sweep_measurements(results), *cards = sweep_group(items, card_label), *group;
  size_t count = json_object_size(cards);
  const char *card;
  json_object_foreach(cards, card, group) {
    if (count == 1 || count == json_array_size(items) || count > MOST_CARDS_ANSWERED) break;
    char *answer = answer_for(group);
    strings_take(lines, format_string("Quickest with %s: %s", card, answer));
    free(answer);
  }
  char *answer = answer_for(items);
  strings_take(lines, format_string("The quickest setting that broke no rule: %s", answer));
  free(answer);
  json_decref(cards);
  json_decref(items);
}
