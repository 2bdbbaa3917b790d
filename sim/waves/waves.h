/* Turns what happens on the board into signals. The files are the same on every engine. */
#ifndef SIM_WAVES_WAVES_H
#define SIM_WAVES_WAVES_H

#include "sdmodel.h"
#include "sim/board/program.h"
#include "sim/config/settings.h"
#include "sim/engine/engine.h"

/* What a viewer should show first. Every file carries it, in its version text. */
typedef struct {
  uint64_t time, span;
} WaveFocus;

bool waves_read_focus(const char *path, WaveFocus *focus, Error *error);

typedef struct Waves Waves;

Waves *waves_open(const WaveSettings *settings, const Program *program, Error *error);
bool waves_close(Waves *waves, uint64_t end, Error *error);

/* These are rare, and wanted throughout a run. */
void waves_transaction(Waves *waves, const SdmTransaction *transaction);
void waves_card_state(Waves *waves, uint64_t time, SdmState state);
void waves_card_event(Waves *waves, const SdmEvent *event);
void waves_violation(Waves *waves, const SdmViolation *violation);
void waves_leds(Waves *waves, uint64_t cycle, uint32_t value);

/* These slow a run down, and can be left out between two times for which this says no. */
bool waves_want_detail(const Waves *waves, uint64_t from, uint64_t to);
SocketWatcher waves_wires;
void waves_byte(Waves *waves, const SdmByte *byte);
void waves_retired(Waves *waves, const Retired *bundle);
void waves_controller(Waves *waves, uint64_t cycle, const ControllerState *state);

#endif
