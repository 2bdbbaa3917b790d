#include "sim/simulation/simulation.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "sim/board/restart.h"
#include "sim/simulation/progress.h"
#include "sim/util/file.h"
#include "sim/util/memory.h"
#include "sim/util/text.h"

/* The engine runs in slices that end on multiples of these, and resets and stops take effect
 * between two slices. That makes them the same on every engine. */
#define LONG_SLICE 65536
#define SHORT_SLICE 256 /* while a fault may still reset the host or cut its power */

#define UART_BIT_CYCLES 695
#define UART_INPUT_START (BOARD_CLOCK_HZ / 1000)
#define LARGEST_UART_INPUT (16u << 20)
#define BOOT_ROM_SPIN 4
#define DESIGN_DUMP_BYTES_PER_CYCLE 2000

PlaceText simulation_place(const Simulation *simulation, Location location) {
  PlaceText place = program_place(simulation->program, location.address);
  const Symbol *function = program_function_at(simulation->program, location.address);
  const Symbol *caller = program_function_at(simulation->program, location.return_base);
  size_t length = strlen(place.text);
  if (caller && caller != function)
    snprintf(place.text + length, sizeof place.text - length, ", called from %s", caller->name);
  return place;
}

/* Only the first reason counts. Returns where to explain it, or somewhere that nobody reads. */
static Error *end_with(Simulation *simulation, Ending ending, Error *unread) {
  if (simulation->ending != END_NOT_YET) return unread;
  simulation->ending = ending;
  return &simulation->explanation;
}
#define END(simulation, ending, ...)                                                               \
  error_set(end_with(simulation, ending, &(Error){{0}}), __VA_ARGS__)

static void on_uart(void *context, uint8_t byte) {
  const SimulationListener *listener = &((Simulation *)context)->listener;
  if (listener->uart) listener->uart(listener->context, byte);
}

static void on_leds(void *context, uint64_t cycle, uint32_t value) {
  Simulation *simulation = context;
  observers_leds(&simulation->observers, cycle, value);
  if (simulation->listener.leds)
    simulation->listener.leds(simulation->listener.context, cycle, value);
}

static void on_exception(void *context, unsigned number, uint32_t address, uint32_t vector) {
  Simulation *simulation = context;
  const char *name = number == 0 ? " (illegal operation)" : number == 1 ? " (illegal access)" : "";
  PlaceText place = program_place(simulation->program, address);
  if (!vector) {
    END(simulation, END_EXCEPTION, "exception %u%s in %s has no handler", number, name, place.text);
  } else if (!simulation->exception_reported) {
    simulation->exception_reported = true;
    char card[200] = "not there";
    if (simulation->slot.card) sdm_card_describe(simulation->slot.card, card, sizeof card);
    progress_erase();
    fprintf(stderr, "sdcosim: exception %u%s in %s; the card was %s\n", number, name, place.text,
            card);
  }
}

static void on_card_event(void *context, const SdmEvent *event) {
  Simulation *simulation = context;
  observers_card_event(&simulation->observers, simulation->slot.card, event);
  switch (event->kind) {
  case SDM_EVENT_HOST_RESET: simulation->reset_wanted = true; break;
  case SDM_EVENT_POWER_CUT:
    simulation->reset_wanted = simulation->powered_off = true;
    if (event->until == SDM_NEVER)
      END(simulation, END_POWER_CUT, "the power was cut at %s", duration_text(event->time).text);
    break;
  case SDM_EVENT_POWER_RESTORED:
    simulation->reset_wanted = true;
    simulation->powered_off = false;
    break;
  case SDM_EVENT_STORAGE_ERROR: END(simulation, END_FAILED, "%s", event->text); break;
  default: break;
  }
}

static void on_violation(void *context, SdmViolation *violation) {
  Simulation *simulation = context;
  snprintf(violation->where, sizeof violation->where, "%.127s",
           simulation_place(simulation, simulation->board->last_sd_store).text);
  observers_violation(&simulation->observers, violation);
}

static void ignore_uart(void *context, uint8_t byte) { (void)context, (void)byte; }
static void ignore_leds(void *context, uint64_t cycle, uint32_t value) {
  (void)context, (void)cycle, (void)value;
}
static void ignore_exception(void *context, unsigned number, uint32_t address, uint32_t vector) {
  (void)context, (void)number, (void)address, (void)vector;
}

static Board *build_board(const Simulation *simulation, const Slot *slot, BoardListener listener) {
  Board *board = allocate(sizeof *board);
  program_install(simulation->program, board);
  board->keys = simulation->settings->run.keys;
  board->uart_rx = true;
  board->listener = listener;
  socket_init(&board->socket, slot->card, slot->monitor);
  return board;
}

static bool set_up(Simulation *simulation, Error *error) {
  const Settings *settings = simulation->settings;
  simulation->engine_type = engine_named(settings->run.engine, error);
  if (!simulation->engine_type || !slot_open(&simulation->slot, settings, error)) return false;
  simulation->board = build_board(simulation, &simulation->slot,
                                  (BoardListener){on_uart, on_leds, on_exception, simulation});
  if (simulation->slot.card) sdm_card_listen(simulation->slot.card, on_card_event, simulation);
  if (simulation->engine_type->needs_twin) {
    if (!slot_open(&simulation->twin_slot, settings, error)) return false;
    simulation->twin =
        build_board(simulation, &simulation->twin_slot,
                    (BoardListener){ignore_uart, ignore_leds, ignore_exception, NULL});
  }
  if (settings->run.input) {
    simulation->input =
        file_read(settings->run.input, LARGEST_UART_INPUT, &simulation->input_length, error);
    if (!simulation->input) return false;
  }
  return observers_open(&simulation->observers, settings, simulation->program, error);
}

Simulation *simulation_create(const Settings *settings, const Program *program,
                              SimulationListener listener, Error *error) {
  Simulation *simulation = allocate(sizeof *simulation);
  *simulation = (Simulation){.settings = settings, .program = program, .listener = listener};
  if (set_up(simulation, error)) return simulation;
  simulation_destroy(simulation);
  return NULL;
}

void simulation_destroy(Simulation *simulation) {
  if (!simulation) return;
  observers_free(&simulation->observers);
  slot_close(&simulation->slot);
  slot_close(&simulation->twin_slot);
  free(simulation->board);
  free(simulation->twin);
  free(simulation->input);
  free(simulation);
}

/* Sets the UART's receive pin for `cycle`, and returns the cycle of its next possible change. */
static uint64_t drive_uart_input(Simulation *simulation, uint64_t cycle) {
  if (!simulation->input_length) return UINT64_MAX;
  if (cycle < UART_INPUT_START) return UART_INPUT_START;
  uint64_t bit = (cycle - UART_INPUT_START) / UART_BIT_CYCLES;
  if (bit / 10 >= simulation->input_length) return UINT64_MAX;
  unsigned frame = 1 << 9 | (uint8_t)simulation->input[bit / 10] << 1;
  simulation->board->uart_rx = frame >> bit % 10 & 1;
  if (simulation->twin) simulation->twin->uart_rx = simulation->board->uart_rx;
  return UART_INPUT_START + (bit + 1) * UART_BIT_CYCLES;
}

/* As on the board, the boot loader fetches the program anew. Without power, the core is parked. */
static void reset_host(Simulation *simulation, Engine *engine) {
  Board *boards[] = {simulation->board, simulation->twin};
  for (size_t i = 0; i < COUNT_OF(boards) && boards[i]; i++) {
    program_install(simulation->program, boards[i]);
    restart_prepare(boards[i]);
    if (simulation->powered_off) boards[i]->entry = BOOT_ROM_SPIN;
  }
  simulation->reset_wanted = false;
  if (!simulation->powered_off) {
    simulation->restarts++;
    if (simulation->listener.restart) simulation->listener.restart(simulation->listener.context);
  }
  engine->type->reset(engine);
  observers_reset(&simulation->observers, engine->cycle);
}

static void run_slice(Simulation *simulation, Engine *engine, uint64_t limit) {
  const SdmCard *card = simulation->slot.card;
  uint64_t slice = card && sdm_card_needs_host(card) ? SHORT_SLICE : LONG_SLICE;
  uint64_t input_changes = drive_uart_input(simulation, engine->cycle);
  uint64_t until = MIN((engine->cycle / slice + 1) * slice, MIN(limit, input_changes));
  observers_attach(&simulation->observers, engine, simulation->board, until,
                   (SdmMonitorListener){.violation = on_violation, .context = simulation});
  Error cause;
  switch (engine->type->run(engine, until, &cause)) {
  case ENGINE_RUNNING: break;
  case ENGINE_HALTED:
    if (!simulation->reset_wanted) END(simulation, END_HALTED, "the program ended");
    break;
  case ENGINE_MISMATCH: END(simulation, END_MISMATCH, "%s", cause.text); break;
  case ENGINE_FAILED: END(simulation, END_FAILED, "%s", cause.text); break;
  }
}

/* Verilator writes that file, so the size limit has to be turned into a time beforehand. */
static uint64_t design_dump_end(const WaveSettings *waves) {
  return MIN(waves->to / BOARD_CYCLE_PS,
             waves->from / BOARD_CYCLE_PS + waves->limit / DESIGN_DUMP_BYTES_PER_CYCLE);
}

static EngineOptions engine_options(const Simulation *simulation) {
  const Settings *settings = simulation->settings;
  return (EngineOptions){.board = simulation->board,
                         .twin = simulation->twin,
                         .controller = settings->run.controller,
                         .probed = observers_need_probe(&simulation->observers),
                         .assertions = settings->run.assertions,
                         .random_state = settings->run.random_state,
                         .design_dump = settings->waves.design,
                         .design_dump_from = settings->waves.from / BOARD_CYCLE_PS,
                         .design_dump_until = design_dump_end(&settings->waves)};
}

static void show_progress(const Simulation *simulation, uint64_t cycle, uint64_t limit,
                          double started) {
  const SimulationListener *listener = &simulation->listener;
  double done = listener->fraction_done ? listener->fraction_done(listener->context) : 0;
  if (limit < SDM_NEVER / BOARD_CYCLE_PS) done = MAX(done, (double)cycle / limit);
  progress_show(cycle, host_seconds() - started, done);
}

static bool simulate(void *argument) {
  Simulation *simulation = argument;
  const Settings *settings = simulation->settings;
  EngineOptions options = engine_options(simulation);
  Engine *engine = simulation->engine_type->create(&options, &simulation->explanation);
  if (!engine) return false;
  uint64_t limit = settings->run.max_time / BOARD_CYCLE_PS;
  if (settings->run.max_cycles) limit = MIN(limit, settings->run.max_cycles);

  double started = host_seconds();
  while (simulation->ending == END_NOT_YET) {
    if (interruption())
      END(simulation, END_INTERRUPTED, "interrupted");
    else if (engine->cycle >= limit)
      END(simulation, END_LIMIT, "stopped at the limit of %s cycles", count_text(limit).text);
    else if (simulation->reset_wanted)
      reset_host(simulation, engine);
    else
      run_slice(simulation, engine, limit);
    if (engine->cycle % LONG_SLICE == 0) show_progress(simulation, engine->cycle, limit, started);
  }
  progress_erase();
  simulation->host_seconds = host_seconds() - started;
  simulation->cycles = engine->cycle;
  simulation->location = engine->location;
  simulation->exit_code = engine->exit_code;
  engine->type->destroy(engine);
  return true;
}

bool simulation_run(Simulation *simulation, Error *error) {
  interruptions_catch();
  const EngineType *type = simulation->engine_type;
  EngineOptions options = engine_options(simulation);
  bool ran = type->host ? type->host(&options, simulate, simulation, &simulation->explanation)
                        : simulate(simulation);
  if (!ran) simulation->ending = END_FAILED;
  if (simulation->ending == END_HALTED)
    sdm_monitor_finish(simulation->slot.monitor, simulation->cycles * BOARD_CYCLE_PS);

  uint64_t wanted_until = MIN(simulation->cycles, simulation->settings->waves.to / BOARD_CYCLE_PS);
  if (options.design_dump && options.design_dump_until < wanted_until)
    fprintf(stderr,
            "sdcosim: the design's waves stop at %s, to stay near --waves-limit; choose a part "
            "with --from\n",
            duration_text(options.design_dump_until * BOARD_CYCLE_PS).text);
  bool ok = observers_close(&simulation->observers, simulation->cycles, error);
  if (simulation->ending == END_FAILED) return FAIL(error, "%s", simulation->explanation.text);
  /* A run that was broken off is no reason to leave the user's own image half changed. */
  ImageSettings image = simulation->settings->image;
  image.write_back &= simulation->ending != END_INTERRUPTED;
  ok &= slot_save(&simulation->slot, &image, error);
  if (!ok) simulation->ending = END_FAILED;
  return ok;
}
