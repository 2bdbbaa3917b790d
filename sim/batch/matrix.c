#include "sim/batch/matrix.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sdmodel.h"
#include "sim/util/memory.h"

static bool is_range(const char *item) {
  return isdigit((unsigned char)*item) && strstr(item, "..") && !strchr(item, '/');
}

bool matrix_is_list(const char *value) { return strchr(value, ',') || is_range(value); }

static bool add_range(Strings *values, const char *range, Error *error) {
  const char *dots = strstr(range, "..");
  char *start = format_string("%.*s", (int)(dots - range), range);
  uint64_t first, last;
  bool parsed = sdm_parse_integer(start, &first, NULL) && sdm_parse_integer(dots + 2, &last, NULL);
  free(start);
  if (!parsed || last < first)
    return FAIL(error, "\"%s\" is not a rising range of whole numbers", range);
  if (last - first >= LARGEST_MATRIX || values->count > LARGEST_MATRIX)
    return FAIL(error, "\"%s\" passes the limit of %d combinations", range, LARGEST_MATRIX);
  for (uint64_t step = 0; step <= last - first; step++)
    strings_take(values, format_string("%" PRIu64, first + step));
  return true;
}

static bool expand(Strings *values, const char *list, Error *error) {
  Strings items = {0};
  strings_split(&items, list, ",");
  bool ok = items.count || FAIL(error, "the list is empty");
  for (size_t i = 0; ok && i < items.count; i++) {
    if (is_range(items.items[i]))
      ok = add_range(values, items.items[i], error);
    else if (!strings_contain(values, items.items[i]))
      strings_add(values, items.items[i]);
  }
  strings_free(&items);
  return ok;
}

void matrix_drop_axis(Matrix *matrix, const char *key) {
  Assignments kept = {0};
  for (size_t i = 0; i < matrix->origins.count; i++) {
    const Assignment *origin = &matrix->origins.items[i];
    if (strcmp(origin->key, key) == 0) {
      strings_free(&matrix->values[i]);
      continue;
    }
    matrix->values[kept.count] = matrix->values[i];
    assignments_add_from(&kept, origin, origin->key, origin->value);
  }
  assignments_free(&matrix->origins);
  matrix->origins = kept;
}

bool matrix_add_axis(Matrix *matrix, const Assignment *origin, const char *key, Error *error) {
  matrix_drop_axis(matrix, key);
  Strings values = {0};
  bool ok = expand(&values, origin->value, error);
  if (ok && values.count * matrix_size(matrix) > LARGEST_MATRIX)
    ok = FAIL(error, "with it there are %zu combinations, past the limit of %d",
              values.count * matrix_size(matrix), LARGEST_MATRIX);
  if (!ok) {
    strings_free(&values);
    error_set(error, "%s: %s", key, error->text);
    return assignment_blame(origin, error);
  }
  size_t axes = matrix->origins.count;
  APPEND(matrix->values, axes, values);
  assignments_add_from(&matrix->origins, origin, key, origin->value);
  return true;
}

size_t matrix_size(const Matrix *matrix) {
  size_t size = 1;
  for (size_t i = 0; i < matrix->origins.count; i++) size *= matrix->values[i].count;
  return size;
}

void matrix_combination(const Matrix *matrix, size_t index, Assignments *list) {
  size_t stride = matrix_size(matrix);
  for (size_t i = 0; i < matrix->origins.count; i++) {
    const Assignment *origin = &matrix->origins.items[i];
    const Strings *values = &matrix->values[i];
    stride /= values->count;
    assignments_add_from(list, origin, origin->key, values->items[index / stride % values->count]);
  }
}

void matrix_free(Matrix *matrix) {
  for (size_t i = 0; i < matrix->origins.count; i++) strings_free(&matrix->values[i]);
  free(matrix->values);
  assignments_free(&matrix->origins);
  *matrix = (Matrix){0};
}
