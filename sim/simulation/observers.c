#include "sim/simulation/observers.h"

#include <inttypes.h>

#include "sim/util/file.h"

/* Detail begins this long before the waves do and ends as long after, so that the byte and the
 * function at their edges are known. */
#define DETAIL_MARGIN SDM_MS

bool observers_open(Observers *observers, const Settings *settings, const Program *program,
                    Error *error) {
  *observers = (Observers){.settings = settings};
  const char *log = settings->output.log;
  if (log && !(observers->log = file_create(log, error))) return false;
  if (settings->output.trace_insn) {
    FILE *file = file_create(settings->output.trace_insn, error);
    if (!file) return false;
    observers->trace = insn_trace_begin(file, program);
  }
  if (settings->output.profile) observers->profile = profile_create(program);
  if (!settings->waves.file && !settings->waves.spi) return true;
  observers->waves = waves_open(&settings->waves, program, error);
  if (observers->waves && settings->card) waves_card_state(observers->waves, 0, SDM_STATE_NATIVE);
  return observers->waves;
}

bool observers_need_probe(const Observers *observers) {
  const WaveSettings *waves = &observers->settings->waves;
  return observers->trace.file || observers->profile || waves->file || waves->trigger;
}

bool observers_close(Observers *observers, uint64_t cycles, Error *error) {
  bool ok = !observers->waves || waves_close(observers->waves, cycles * BOARD_CYCLE_PS, error);
  if (observers->log) ok &= file_close(observers->log, observers->settings->output.log, error);
  if (observers->trace.file)
    ok &= file_close(observers->trace.file, observers->settings->output.trace_insn, error);
  if (observers->profile) profile_stop(observers->profile, cycles);
  observers->waves = NULL;
  observers->log = observers->trace.file = NULL;
  return ok;
}

void observers_free(Observers *observers) {
  if (observers->profile) profile_destroy(observers->profile);
  observers->profile = NULL;
  observers_close(observers, 0, &(Error){{0}});
}

static void log_line(const Observers *observers, SdmTime time, const char *source,
                     const char *text) {
  if (observers->log)
    fprintf(observers->log, "%10" PRIu64 ".%03" PRIu64 " us  %-9s %s\n", time / SDM_US,
            time % SDM_US / SDM_NS, source, text);
}

static void on_transaction(void *context, const SdmTransaction *transaction) {
  Observers *observers = context;
  observers->last_transaction = transaction->end;
  log_line(observers, transaction->start, "bus", transaction->text);
  if (observers->waves) waves_transaction(observers->waves, transaction);
}

static void on_byte(void *context, const SdmByte *byte) {
  waves_byte(((Observers *)context)->waves, byte);
}

static void on_controller(void *context, uint64_t cycle, const ControllerState *state) {
  waves_controller(((Observers *)context)->waves, cycle, state);
}

static void on_retired(void *context, const Retired *bundle) {
  Observers *observers = context;
  if (observers->detailed) waves_retired(observers->waves, bundle);
  if (observers->trace.file) insn_trace_add(&observers->trace, bundle);
  if (observers->profile) profile_add(observers->profile, bundle);
}

void observers_attach(Observers *observers, Engine *engine, Board *board, uint64_t until,
                      SdmMonitorListener listener) {
  SdmTime now = engine->cycle * BOARD_CYCLE_PS;
  bool detailed = observers->waves &&
                  waves_want_detail(observers->waves, now > DETAIL_MARGIN ? now - DETAIL_MARGIN : 0,
                                    until * BOARD_CYCLE_PS + DETAIL_MARGIN);
  if (observers->attached && detailed == observers->detailed) return;
  observers->attached = true;
  observers->detailed = detailed;

  Socket *socket = &board->socket;
  socket->watcher = detailed ? waves_wires : NULL;
  socket->watcher_context = observers->waves;
  if (detailed) waves_wires(observers->waves, now, socket->pins, socket->miso);

  listener.transaction = on_transaction;
  if (detailed) listener.byte = on_byte;
  sdm_monitor_listen(socket->monitor, listener);

  if (!observers_need_probe(observers)) return;
  bool follows_code = detailed || observers->trace.file || observers->profile;
  engine->type->set_probe(engine, (Probe){follows_code ? on_retired : NULL,
                                          detailed ? on_controller : NULL, observers});
}

void observers_reset(Observers *observers, uint64_t cycle) {
  if (observers->profile) profile_stop(observers->profile, cycle);
}

void observers_card_event(Observers *observers, const SdmCard *card, const SdmEvent *event) {
  if (event->kind != SDM_EVENT_STATE) log_line(observers, event->time, "card", event->text);
  if (!observers->waves) return;
  if (event->kind == SDM_EVENT_STATE)
    waves_card_state(observers->waves, event->time, sdm_card_state(card));
  else
    waves_card_event(observers->waves, event);
}

void observers_violation(Observers *observers, const SdmViolation *violation) {
  log_line(observers, violation->time, "violation", violation->rule);
  if (observers->waves) waves_violation(observers->waves, violation);
}

void observers_leds(Observers *observers, uint64_t cycle, uint32_t value) {
  if (observers->waves) waves_leds(observers->waves, cycle, value);
}
