/* Plays the host's side of a capture into a card, and compares the answers. */
#ifndef SIM_REPLAY_COMPARE_H
#define SIM_REPLAY_COMPARE_H

#include "sim/replay/transcript.h"

#define MOST_DIFFERENCES 20

typedef struct {
  const CaptureByte *at;
  char *text;
} Difference;

typedef struct {
  size_t bytes, waits; /* compared */
  Difference differences[MOST_DIFFERENCES];
  size_t difference_count;
  bool cut_short; /* the model was too far out of step to go on */
} Comparison;

Comparison compare_with_card(const Transcript *transcript, SdmCard *card);
void comparison_free(Comparison *comparison);

#endif
