#include "sim/waves/recorder.h"

#include <stdlib.h>
#include <sys/param.h>

#include "sim/util/file.h"
#include "sim/util/memory.h"
#include "sim/util/text.h"
#include "sim/waves/timeline.h"

/* Changes wait this long in the timeline for latecomers. */
#define HELD_BACK 32768
/* The most that is remembered from before a trigger: about 100 MB. */
#define LONGEST_HISTORY (1u << 22)
/* Room left under the size limit for the last change and the end time. */
#define CLOSING_BYTES 512

enum { ALL_SIGNALS, WIRES_ONLY, FILE_KINDS };

struct Recorder {
  const WaveSettings *settings;
  WaveFile *files[FILE_KINDS];
  Timeline timeline;
  uint64_t from, to;
  uint64_t now; /* of the latest change to leave the timeline */
  bool armed, started, full;
  size_t signal_count;
  WaveChange current[];
};

static WaveFile *create_file(WaveLayout layout, Error *error) {
  if (!path_has_suffix(layout.path, ".fst")) return vcd_create(layout, error);
  if (!layout.coarse) return fst_create(layout, error);
  error_set(error, "%s: sigrok reads VCD, not FST", layout.path);
  return NULL;
}

Recorder *recorder_open(const WaveSettings *settings, const WaveSignal *signals, size_t count,
                        bool armed, Error *error) {
  Recorder *recorder = allocate(sizeof *recorder + count * sizeof(WaveChange));
  *recorder = (Recorder){.settings = settings,
                         .from = settings->from,
                         .to = settings->to,
                         .armed = armed,
                         .signal_count = count};
  for (unsigned i = 0; i < count; i++)
    recorder->current[i] = (WaveChange){.signal = i, .text = "-"};
  const WaveLayout layouts[FILE_KINDS] = {{settings->file, signals, count, false},
                                          {settings->spi, signals, RECORDER_WIRES, true}};
  for (int kind = 0; kind < FILE_KINDS; kind++) {
    if (!layouts[kind].path || (recorder->files[kind] = create_file(layouts[kind], error)))
      continue;
    recorder->armed = false;
    recorder_close(recorder, recorder->from, "", &(Error){{0}});
    return NULL;
  }
  return recorder;
}

static void write_change(Recorder *recorder, const WaveChange *change) {
  for (int kind = 0; kind < FILE_KINDS; kind++) {
    WaveFile *file = recorder->files[kind];
    if (!file || (kind == WIRES_ONLY && change->signal >= RECORDER_WIRES)) continue;
    file->write(file, change);
    if (file->bytes + CLOSING_BYTES < recorder->settings->limit) continue;
    recorder->full = true;
    recorder->to = change->time;
  }
}

static void write_initial_values(Recorder *recorder) {
  for (size_t i = 0; i < recorder->signal_count; i++) {
    recorder->current[i].time = recorder->from;
    write_change(recorder, &recorder->current[i]);
  }
  recorder->started = true;
}

static void release_oldest(Recorder *recorder) {
  WaveChange change = timeline_take_oldest(&recorder->timeline);
  WaveChange *current = &recorder->current[change.signal];
  change.time = recorder->now = MAX(recorder->now, change.time);
  if (change.time > recorder->to || recorder->full) return;
  if (change.text ? change.text == current->text : change.value == current->value) return;
  if (!recorder->armed && change.time > recorder->from) {
    if (!recorder->started) write_initial_values(recorder);
    write_change(recorder, &change);
  }
  *current = change;
}

void recorder_add(Recorder *recorder, WaveChange change) {
  if (change.time > recorder->to || recorder->full) return;
  Timeline *timeline = &recorder->timeline;
  timeline_insert(timeline, change);
  while (timeline->count > HELD_BACK) {
    uint64_t age =
        timeline_at(timeline, timeline->count - HELD_BACK)->time - timeline_at(timeline, 0)->time;
    if (recorder->armed && age <= recorder->settings->before && timeline->count < LONGEST_HISTORY)
      break;
    release_oldest(recorder);
  }
}

bool recorder_trigger(Recorder *recorder, uint64_t time) {
  if (!recorder->armed || time < recorder->from || time > recorder->to) return false;
  recorder->armed = false;
  uint64_t earliest = time - MIN(time, recorder->settings->before);
  recorder->from = MAX(MAX(recorder->from, recorder->now), earliest);
  recorder->to = time + MIN(recorder->to - time, recorder->settings->after);
  return true;
}

bool recorder_wants(const Recorder *recorder, uint64_t from, uint64_t to) {
  return !recorder->full && to >= recorder->from && from <= recorder->to;
}

bool recorder_close(Recorder *recorder, uint64_t end, const char *note, Error *error) {
  if (end < recorder->from) {
    fprintf(stderr, "sdcosim: the run ended at %s, before the waves were to begin\n",
            duration_text(end).text);
    recorder->from = end;
  } else if (recorder_trigger(recorder, MIN(end, recorder->to))) {
    fprintf(stderr,
            "sdcosim: the trigger \"%s\" never came, so the waves show the end of the run\n",
            recorder->settings->trigger);
  }
  while (recorder->timeline.count) release_oldest(recorder);
  if (!recorder->started) write_initial_values(recorder);
  if (recorder->full)
    fprintf(stderr,
            "sdcosim: the waves stop at %s, at the size limit of %s bytes; choose a part with "
            "--from, --to or --trigger, use .fst, or raise --waves-limit\n",
            duration_text(recorder->to).text, count_text(recorder->settings->limit).text);

  bool ok = true;
  end = MAX(recorder->from, MIN(MAX(end, recorder->now), recorder->to));
  for (int kind = 0; kind < FILE_KINDS; kind++)
    if (recorder->files[kind])
      ok &= recorder->files[kind]->close(recorder->files[kind], end, note, error);
  timeline_free(&recorder->timeline);
  free(recorder);
  return ok;
}
