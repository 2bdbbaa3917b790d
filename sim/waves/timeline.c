#include "sim/waves/timeline.h"

#include <stdlib.h>

#include "sim/util/memory.h"

static void grow(Timeline *timeline) {
  size_t capacity = timeline->capacity ? 2 * timeline->capacity : 1024;
  WaveChange *ring = allocate(capacity * sizeof *ring);
  for (size_t i = 0; i < timeline->count; i++) ring[i] = *timeline_at(timeline, i);
  free(timeline->ring);
  *timeline = (Timeline){ring, capacity, 0, timeline->count};
}

/* Ties go by signal, so the order in which an engine reports them leaves no trace. */
static bool is_later(const WaveChange *a, const WaveChange *b) {
  return a->time != b->time ? a->time > b->time : a->signal > b->signal;
}

void timeline_insert(Timeline *timeline, WaveChange change) {
  if (timeline->count == timeline->capacity) grow(timeline);
  size_t place = timeline->count++;
  for (; place && is_later(timeline_at(timeline, place - 1), &change); place--)
    *timeline_at(timeline, place) = *timeline_at(timeline, place - 1);
  *timeline_at(timeline, place) = change;
}

WaveChange timeline_take_oldest(Timeline *timeline) {
  WaveChange oldest = *timeline_at(timeline, 0);
  timeline->first++;
  timeline->count--;
  return oldest;
}

void timeline_free(Timeline *timeline) {
  free(timeline->ring);
  *timeline = (Timeline){0};
}
