/* The optional onlookers of a run: waves, the transaction log, the instruction trace and the
 * profile. Those that were not asked for cost nothing. */
#ifndef SIM_SIMULATION_OBSERVERS_H
#define SIM_SIMULATION_OBSERVERS_H

#include <stdio.h>

#include "sim/board/slot.h"
#include "sim/observe/insn_trace.h"
#include "sim/observe/profile.h"
#include "sim/waves/waves.h"

typedef struct {
  const Settings *settings;
  Waves *waves;
  FILE *log;
  InsnTrace trace;
  Profile *profile;
  SdmTime last_transaction; /* its end */
  bool attached, detailed;
} Observers;

/* Free them even on failure. */
bool observers_open(Observers *observers, const Settings *settings, const Program *program,
                    Error *error);
bool observers_need_probe(const Observers *observers);
/* Finishes the files. The profile stays until observers_free. */
bool observers_close(Observers *observers, uint64_t cycles, Error *error);
void observers_free(Observers *observers);

/* Attaches or detaches the costly listeners for a run of the engine up to `until`. `listener` is
 * what the monitor's caller itself wants to hear; its context must begin with the observers. */
void observers_attach(Observers *observers, Engine *engine, Board *board, uint64_t until,
                      SdmMonitorListener listener);

void observers_reset(Observers *observers, uint64_t cycle);
void observers_card_event(Observers *observers, const SdmCard *card, const SdmEvent *event);
void observers_violation(Observers *observers, const SdmViolation *violation);
void observers_leds(Observers *observers, uint64_t cycle, uint32_t value);

#endif
