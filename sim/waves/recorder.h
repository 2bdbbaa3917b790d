/* Decides which changes reach the wave files: those in a window, which a trigger may place, and
 * only until a file is at its size limit. */
#ifndef SIM_WAVES_RECORDER_H
#define SIM_WAVES_RECORDER_H

#include "sim/config/settings.h"
#include "sim/waves/wave_file.h"

#define RECORDER_WIRES 4 /* the first signals, which the file for sigrok has too */

typedef struct Recorder Recorder;

/* Borrows its arguments. An `armed` recorder waits for recorder_trigger. */
Recorder *recorder_open(const WaveSettings *settings, const WaveSignal *signals, size_t count,
                        bool armed, Error *error);
/* A text must stay valid until the recorder is closed. */
void recorder_add(Recorder *recorder, WaveChange change);
/* Places the window round `time`. False if it is placed already or `time` is outside --from/--to.
 */
bool recorder_trigger(Recorder *recorder, uint64_t time);
/* Whether anything between these times might be kept. */
bool recorder_wants(const Recorder *recorder, uint64_t from, uint64_t to);
/* Says on standard error if the trigger never came or a file was cut short. */
bool recorder_close(Recorder *recorder, uint64_t end, const char *note, Error *error);

#endif
