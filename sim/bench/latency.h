/* The spread of how long calls took. It starts as {0}. */
#ifndef SIM_BENCH_LATENCY_H
#define SIM_BENCH_LATENCY_H

#include <jansson.h>
#include <stdint.h>

#define LATENCY_BUCKETS 256 /* four for each doubling */

typedef struct {
  uint64_t calls, total, least, most; /* in cycles */
  uint64_t buckets[LATENCY_BUCKETS];
} Latency;

void latency_add(Latency *latency, uint64_t cycles);
json_t *latency_json(const Latency *latency);

#endif
