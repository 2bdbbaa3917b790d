/* A share of a batch of jobs, for spreading it over machines, and the merging of their results.
 *
 * A batch's results are a JSON object with "kind", "shard" and "items"; each item has an "index".
 */
#ifndef SIM_BATCH_SHARD_H
#define SIM_BATCH_SHARD_H

#include <jansson.h>
#include <stdint.h>

#include "sim/util/error.h"
#include "sim/util/strings.h"

typedef struct {
  uint64_t number, count; /* the number runs from 1 */
} Shard;

/* "I/N", or null for the whole. */
bool shard_parse(Shard *shard, const char *text, Error *error);
/* Jobs are dealt out in turn, which spreads neighbours that take equally long. */
size_t shard_size(Shard shard, size_t total);
size_t shard_job(Shard shard, size_t index);

/* Results with no items yet. `jobs` describes the whole batch, to tell shards of another apart. */
json_t *shard_results(const char *kind, Shard shard, const Strings *jobs);
/* Null unless the files are all the shards of one batch of that kind. */
json_t *shard_merge(const char *kind, const Strings *paths, Error *error);

#endif
