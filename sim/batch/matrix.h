/* Every combination of the values of some keys. It starts as {0}, which has one combination. */
#ifndef SIM_BATCH_MATRIX_H
#define SIM_BATCH_MATRIX_H

#include "sim/config/assignments.h"
#include "sim/util/strings.h"

#define LARGEST_MATRIX 10000

typedef struct {
  Assignments origins; /* one for each axis */
  Strings *values;     /* likewise */
} Matrix;

/* Whether a value is written as several: "1, 2, 4" or "1..8". */
bool matrix_is_list(const char *value);
/* `key` takes each value that `origin` lists. A later axis for a key replaces an earlier one. */
bool matrix_add_axis(Matrix *matrix, const Assignment *origin, const char *key, Error *error);
void matrix_drop_axis(Matrix *matrix, const char *key);
size_t matrix_size(const Matrix *matrix);
/* Adds the assignments of one combination. The last axis changes quickest. */
void matrix_combination(const Matrix *matrix, size_t index, Assignments *list);
void matrix_free(Matrix *matrix);

#endif
