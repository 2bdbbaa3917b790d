/* A random program under random input pins and resets, run in ways that must all agree. */
#ifndef TESTS_ENGINES_TRIAL_H
#define TESTS_ENGINES_TRIAL_H

#include "tests/engines/rig.h"

typedef struct {
  const EngineType *engine;
  bool watched;      /* with both probes and a watcher on the pins */
  bool cut;          /* stopped at many more cycles than the inputs need */
  bool random_state; /* and with the RTL's assertions */
  bool damaged;      /* with bits flipped in the code, which may then do what Patmos leaves open */
} Manner;

typedef struct {
  Manner manner;
  uint64_t cycles;
  bool halted;
  uint64_t digests[DIGESTS];
} Outcome;

/* False if the engine reports a mismatch or a failure. */
bool trial_run(uint64_t seed, Manner manner, Outcome *outcome, Error *error);

/* Runs the seed in each manner and compares what the outcomes have in common with the first, which
 * it returns. */
bool trial_compare(uint64_t seed, const Manner *manners, size_t count, Outcome *first,
                   Error *error);

#endif
