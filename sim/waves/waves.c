#include "sim/waves/waves.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sim/util/memory.h"
#include "sim/util/strings.h"
#include "sim/waves/recorder.h"
#include "sim/waves/trigger.h"

#define FOCUS_MARK " focus "
#define BYTES_IN_FOCUS 24

typedef enum {
  CS_N,
  CLK,
  MOSI,
  MISO,
  COMMAND,
  ARGUMENT,
  RESPONSE,
  MOSI_BYTE,
  MISO_BYTE,
  VIOLATION,
  CARD_STATE,
  CARD_FAULT,
  FUNCTION,
  LEDS,
  BUSY,
  SENDING,
  RECEIVED,
  DIVISOR,
  BUS_COMMAND,
  BUS_OFFSET,
  BUS_WRITE_DATA,
  BUS_READ_DATA,
  SIGNAL_COUNT
} SignalId;

static const WaveSignal signals[SIGNAL_COUNT] = {
    [CS_N] = {NULL, "sd_cs_n", 1},
    [CLK] = {NULL, "sd_clk", 1},
    [MOSI] = {NULL, "sd_mosi", 1},
    [MISO] = {NULL, "sd_miso", 1},
    [COMMAND] = {"monitor", "command", WAVE_TEXT},
    [ARGUMENT] = {"monitor", "argument", 32},
    [RESPONSE] = {"monitor", "r1", 8},
    [MOSI_BYTE] = {"monitor", "to_card", 8},
    [MISO_BYTE] = {"monitor", "from_card", 8},
    [VIOLATION] = {"monitor", "violation", WAVE_TEXT},
    [CARD_STATE] = {"card", "state", WAVE_TEXT},
    [CARD_FAULT] = {"card", "fault", WAVE_TEXT},
    [FUNCTION] = {"firmware", "function", WAVE_TEXT},
    [LEDS] = {"firmware", "leds", 9},
    [BUSY] = {"controller", "busy", 1},
    [SENDING] = {"controller", "sending", 8},
    [RECEIVED] = {"controller", "received", 8},
    [DIVISOR] = {"controller", "divisor", 32},
    [BUS_COMMAND] = {"bus", "command", WAVE_TEXT},
    [BUS_OFFSET] = {"bus", "offset", 16},
    [BUS_WRITE_DATA] = {"bus", "write_data", 32},
    [BUS_READ_DATA] = {"bus", "read_data", 32},
};

/* A later candidate for the focus replaces an earlier one only if it ranks higher. */
typedef enum { RANK_NONE, RANK_COMMAND, RANK_BLOCK, RANK_TROUBLE, RANK_TRIGGER } FocusRank;

struct Waves {
  Recorder *recorder;
  const Program *program;
  bool with_bus;
  Trigger trigger;
  WaveFocus focus;
  FocusRank focus_rank;
  uint64_t byte_time;     /* of the latest byte */
  const Symbol *function; /* of the latest bundle */
  const char **function_words;
  Strings words;
  WaveChange latest[SIGNAL_COUNT];
};

static void add(Waves *waves, WaveChange change) {
  WaveChange *latest = &waves->latest[change.signal];
  if (latest->value == change.value && latest->text == change.text) return;
  *latest = change;
  recorder_add(waves->recorder, change);
}

static void set(Waves *waves, uint64_t time, SignalId signal, uint32_t value) {
  add(waves, (WaveChange){time, signal, value, NULL});
}

static void say(Waves *waves, uint64_t time, SignalId signal, const char *word) {
  add(waves, (WaveChange){time, signal, 0, word});
}

/* The start of `text` as one word that any VCD reader takes, kept until the waves are closed. */
static const char *word_for(Waves *waves, const char *text, size_t length) {
  char word[128];
  snprintf(word, sizeof word, "%.*s", (int)length, length ? text : "-");
  for (char *c = word; *c; c++)
    if (!isgraph((unsigned char)*c) || *c == '\\') *c = '_';
  for (size_t i = 0; i < waves->words.count; i++)
    if (strcmp(waves->words.items[i], word) == 0) return waves->words.items[i];
  strings_add(&waves->words, word);
  return waves->words.items[waves->words.count - 1];
}

static void offer_focus(Waves *waves, uint64_t time, FocusRank rank) {
  if (rank <= waves->focus_rank || !recorder_wants(waves->recorder, time, time)) return;
  waves->focus = (WaveFocus){time, BYTES_IN_FOCUS * waves->byte_time};
  waves->focus_rank = rank;
}

static void fire(Waves *waves, uint64_t time) {
  if (recorder_trigger(waves->recorder, time)) offer_focus(waves, time, RANK_TRIGGER);
}

Waves *waves_open(const WaveSettings *settings, const Program *program, Error *error) {
  Trigger trigger;
  if (!trigger_parse(&trigger, settings->trigger, program, error)) return NULL;
  Recorder *recorder = recorder_open(settings, signals, settings->bus ? SIGNAL_COUNT : BUS_COMMAND,
                                     trigger.kind != TRIGGER_NONE, error);
  if (!recorder) return NULL;
  Waves *waves = allocate(sizeof *waves);
  *waves = (Waves){.recorder = recorder,
                   .program = program,
                   .with_bus = settings->bus,
                   .trigger = trigger,
                   .focus = {settings->from, 0},
                   .function_words = allocate(program->function_count * sizeof(char *))};
  if (trigger.kind == TRIGGER_TIME) fire(waves, trigger.number);
  return waves;
}

bool waves_close(Waves *waves, uint64_t end, Error *error) {
  char note[WAVE_NOTE_BYTES];
  snprintf(note, sizeof note, "sdcosim " SDCOSIM_VERSION FOCUS_MARK "%" PRIu64 " %" PRIu64,
           waves->focus.time < end ? waves->focus.time : end,
           waves->focus.span ? waves->focus.span : 100 * SDM_US);
  bool ok = recorder_close(waves->recorder, end, note, error);
  strings_free(&waves->words);
  free(waves->function_words);
  free(waves);
  return ok;
}

bool waves_read_focus(const char *path, WaveFocus *focus, Error *error) {
  char start[512] = "";
  FILE *file = fopen(path, "rbe");
  if (!file) return FAIL(error, "%s: %s", path, strerror(errno));
  char *mark =
      memmem(start, fread(start, 1, sizeof start - 1, file), FOCUS_MARK, strlen(FOCUS_MARK));
  fclose(file);
  if (!mark) return FAIL(error, "%s: not a file that --waves wrote", path);
  focus->time = strtoull(mark + strlen(FOCUS_MARK), &mark, 10);
  focus->span = strtoull(mark, NULL, 10);
  return true;
}

bool waves_want_detail(const Waves *waves, uint64_t from, uint64_t to) {
  return recorder_wants(waves->recorder, from, to);
}

/* "CMD17 READ_SINGLE_BLOCK block 8192" has the name "CMD17 READ_SINGLE_BLOCK". */
static size_t command_name_length(const char *text) {
  size_t length = strcspn(text, " ");
  if (text[length] && isupper((unsigned char)text[length + 1]))
    length += 1 + strcspn(text + length + 1, " ,:");
  return length;
}

void waves_transaction(Waves *waves, const SdmTransaction *transaction) {
  uint64_t start = transaction->start;
  if (trigger_matches(&waves->trigger, transaction)) fire(waves, start);
  if (transaction->kind == SDM_LOG_COMMAND) {
    say(waves, start, COMMAND,
        word_for(waves, transaction->text, command_name_length(transaction->text)));
    set(waves, start, ARGUMENT, transaction->argument);
    set(waves, start, RESPONSE, 0xff);
    offer_focus(waves, start, transaction->block == SDM_NO_BLOCK ? RANK_COMMAND : RANK_BLOCK);
  } else if (transaction->kind == SDM_LOG_RESPONSE) {
    set(waves, transaction->end, RESPONSE, transaction->value);
  }
}

void waves_card_state(Waves *waves, uint64_t time, SdmState state) {
  say(waves, time, CARD_STATE, sdm_state_name(state));
}

void waves_card_event(Waves *waves, const SdmEvent *event) {
  if (event->kind != SDM_EVENT_FAULT) return;
  if (waves->trigger.kind == TRIGGER_FAULT) fire(waves, event->time);
  say(waves, event->time, CARD_FAULT, word_for(waves, event->fault, strlen(event->fault)));
  offer_focus(waves, event->time, RANK_TROUBLE);
}

void waves_violation(Waves *waves, const SdmViolation *violation) {
  if (waves->trigger.kind == TRIGGER_VIOLATION) fire(waves, violation->time);
  say(waves, violation->time, VIOLATION, violation->rule);
  offer_focus(waves, violation->time, RANK_TROUBLE);
}

void waves_leds(Waves *waves, uint64_t cycle, uint32_t value) {
  set(waves, cycle * BOARD_CYCLE_PS, LEDS, value);
}

void waves_wires(void *context, uint64_t time, unsigned pins, bool miso) {
  set(context, time, CS_N, (pins & SOCKET_CS_N) != 0);
  set(context, time, CLK, (pins & SOCKET_SCK) != 0);
  set(context, time, MOSI, (pins & SOCKET_MOSI) != 0);
  set(context, time, MISO, miso);
}

void waves_byte(Waves *waves, const SdmByte *byte) {
  waves->byte_time = (byte->end - byte->start) / 7 * 8;
  set(waves, byte->start, MOSI_BYTE, byte->mosi);
  set(waves, byte->start, MISO_BYTE, byte->miso);
}

void waves_retired(Waves *waves, const Retired *bundle) {
  const Symbol *function = waves->function;
  if (function && bundle->address - function->address < function->size) return;
  function = waves->function = program_function_at(waves->program, bundle->address);
  uint64_t time = bundle->cycle * BOARD_CYCLE_PS;
  if (!function) {
    say(waves, time, FUNCTION, "?");
    return;
  }
  if (function == waves->trigger.function) fire(waves, time);
  const char **word = &waves->function_words[function - waves->program->functions];
  if (!*word) *word = word_for(waves, function->name, strlen(function->name));
  say(waves, time, FUNCTION, *word);
}

void waves_controller(Waves *waves, uint64_t cycle, const ControllerState *state) {
  static const char *const commands[] = {
      [BUS_IDLE] = "-", [BUS_WRITE] = "write", [BUS_READ] = "read"};
  uint64_t time = cycle * BOARD_CYCLE_PS;
  set(waves, time, BUSY, state->busy);
  set(waves, time, SENDING, state->sending);
  set(waves, time, RECEIVED, state->received);
  set(waves, time, DIVISOR, state->divisor);
  if (!waves->with_bus) return;
  say(waves, time, BUS_COMMAND, commands[state->bus_command]);
  set(waves, time, BUS_OFFSET, state->bus_offset);
  set(waves, time, BUS_WRITE_DATA, state->bus_write_data);
  set(waves, time, BUS_READ_DATA, state->bus_read_data);
}
