/* A queue of changes in the order of their times. They may arrive a little late, since a byte or a
 * command is known only when it ends but is drawn from its start. It starts as {0}. */
#ifndef SIM_WAVES_TIMELINE_H
#define SIM_WAVES_TIMELINE_H

#include "sim/waves/wave_file.h"

typedef struct {
  WaveChange *ring;
  size_t capacity, first, count;
} Timeline;

void timeline_insert(Timeline *timeline, WaveChange change);
/* Index 0 is the oldest. */
static inline WaveChange *timeline_at(const Timeline *timeline, size_t index) {
  return &timeline->ring[(timeline->first + index) & (timeline->capacity - 1)];
}
WaveChange timeline_take_oldest(Timeline *timeline);
void timeline_free(Timeline *timeline);

#endif
