#include "sim/batch/shard.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sdmodel.h"
#include "sim/util/json.h"
#include "sim/util/memory.h"
#include "sim/util/text.h"

#define MOST_SHARDS 100000

bool shard_parse(Shard *shard, const char *text, Error *error) {
  *shard = (Shard){1, 1};
  if (!text) return true;
  char *copy = copy_string(text), *count = copy;
  const char *number = strsep(&count, "/");
  bool ok = count && sdm_parse_integer(number, &shard->number, NULL) &&
            sdm_parse_integer(count, &shard->count, NULL) && shard->number >= 1 &&
            shard->number <= shard->count && shard->count <= MOST_SHARDS;
  free(copy);
  return ok || FAIL(error, "--shard takes I/N, with I from 1 to N and N at most %d, not \"%s\"",
                    MOST_SHARDS, text);
}

size_t shard_size(Shard shard, size_t total) {
  return (total + shard.count - shard.number) / shard.count;
}

size_t shard_job(Shard shard, size_t index) { return index * shard.count + shard.number - 1; }

json_t *shard_results(const char *kind, Shard shard, const Strings *jobs) {
  uint64_t fingerprint = 0;
  for (size_t i = 0; i < jobs->count; i++) fingerprint = text_hash(fingerprint, jobs->items[i]);
  return json_pack("{sisss{sIsIsIsI}s[]}", "format", 1, "kind", kind, "shard", "number",
                   (json_int_t)shard.number, "count", (json_int_t)shard.count, "total",
                   (json_int_t)jobs->count, "fingerprint", (json_int_t)(fingerprint >> 32),
                   "items");
}

static double shard_field(const json_t *results, const char *name) {
  return json_get_number(json_object_get(results, "shard"), name);
}

static int by_index(const void *left, const void *right) {
  double a = json_get_number(*(json_t *const *)left, "index"),
         b = json_get_number(*(json_t *const *)right, "index");
  return (a > b) - (a < b);
}

static json_t *sorted_by_index(const json_t *items) {
  size_t count = json_array_size(items);
  json_t **order = allocate(count * sizeof(json_t *)), *sorted = json_array();
  for (size_t i = 0; i < count; i++) order[i] = json_array_get(items, i);
  qsort(order, count, sizeof(json_t *), by_index);
  for (size_t i = 0; i < count; i++) json_array_append(sorted, order[i]);
  free(order);
  return sorted;
}

/* `first` is null for the first file. */
static bool check_shard(const json_t *results, const json_t *first, const char *kind, bool *seen,
                        Error *error) {
  double number = shard_field(results, "number"), count = shard_field(results, "count");
  if (strcmp(json_get_text(results, "kind"), kind) != 0 || number < 1 || number > count ||
      count > MOST_SHARDS)
    return FAIL(error, "not what %s --json writes", kind);
  if (first && (count != shard_field(first, "count") ||
                shard_field(results, "fingerprint") != shard_field(first, "fingerprint")))
    return FAIL(error, "it is a shard of another %s than the first file", kind);
  size_t wanted = shard_size((Shard){number, count}, shard_field(results, "total"));
  size_t done = json_array_size(json_object_get(results, "items"));
  if (done != wanted) return FAIL(error, "the shard has only %zu of its %zu runs", done, wanted);
  if (seen[(size_t)number]) return FAIL(error, "shard %.0f/%.0f is given twice", number, count);
  return seen[(size_t)number] = true;
}

json_t *shard_merge(const char *kind, const Strings *paths, Error *error) {
  bool *seen = allocate(MOST_SHARDS + 1);
  json_t *merged = NULL, *items = json_array();
  bool ok = paths->count || FAIL(error, "--merge needs the shards' JSON files");
  for (size_t i = 0; ok && i < paths->count; i++) {
    json_t *results = json_read_file(paths->items[i], error);
    ok = results && (check_shard(results, merged, kind, seen, error) ||
                     FAIL(error, "%s: %s", paths->items[i], error->text));
    if (ok) json_array_extend(items, json_object_get(results, "items"));
    if (merged)
      json_decref(results);
    else
      merged = results;
  }
  size_t count = shard_field(merged, "count");
  for (size_t number = 1; ok && number <= count; number++)
    if (!seen[number]) ok = FAIL(error, "shard %zu/%zu is missing", number, count);
  if (ok) {
    json_object_set_new(merged, "items", sorted_by_index(items));
    json_object_set_new(json_object_get(merged, "shard"), "number", json_integer(1));
    json_object_set_new(json_object_get(merged, "shard"), "count", json_integer(1));
  }
  json_decref(items);
  free(seen);
  if (ok) return merged;
  json_decref(merged);
  return NULL;
}
