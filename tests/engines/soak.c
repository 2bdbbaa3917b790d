/* soak CYCLES [FIRST_SEED] [fast]: runs random programs until that many cycles have been compared
 * in lockstep, or with `fast`, only between the fast engine's two executors. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sim/util/memory.h"
#include "tests/engines/handover.h"
#include "tests/engines/trial.h"

#define MOST_FAILURES 10
#define SEEDS_PER_REPORT 1000

static bool check_seed(uint64_t seed, bool with_rtl, Outcome *outcome, Error *error) {
  const Manner manners[] = {
      {&engine_fast, .watched = true},
      {&engine_fast, .cut = seed % 2},
      {&engine_lockstep, .watched = seed % 3 == 0, .cut = seed % 4 == 0, .random_state = seed % 2},
  };
  uint64_t translated_cycles = 0;
  return trial_compare(seed, manners, COUNT_OF(manners) - !with_rtl, outcome, error) &&
         handover_check(seed, &translated_cycles, error);
}

int main(int argc, char **argv) {
  uint64_t wanted = argc > 1 ? (uint64_t)strtod(argv[1], NULL) : 0;
  uint64_t first = argc > 2 ? strtoull(argv[2], NULL, 0) : 1;
  bool with_rtl = argc < 4;
  if (wanted == 0 || argc > 4 || (!with_rtl && strcmp(argv[3], "fast") != 0)) {
    fputs("usage: soak CYCLES [FIRST_SEED] [fast]\n", stderr);
    return 2;
  }
  uint64_t cycles = 0, halted = 0, failures = 0;
  for (uint64_t seed = first; cycles < wanted && failures < MOST_FAILURES; seed++) {
    Outcome outcome = {0};
    Error error;
    if (!check_seed(seed, with_rtl, &outcome, &error)) {
      printf("%s\n", error.text);
      failures++;
    }
    cycles += outcome.cycles;
    halted += outcome.halted;
    if ((seed + 1 - first) % SEEDS_PER_REPORT == 0 || cycles >= wanted)
      printf("seeds %" PRIu64 " to %" PRIu64 ": %" PRIu64 " cycles, %" PRIu64 " halted, %" PRIu64
             " failed\n",
             first, seed, cycles, halted, failures);
    fflush(stdout);
  }
  return failures != 0;
}
