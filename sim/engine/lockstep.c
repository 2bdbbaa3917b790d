/* The lockstep engine: the RTL on the board, checked against the fast engine on its twin. The fast
 * engine runs a short stretch ahead and notes what happens; the RTL must then do the same. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sim/engine/engine.h"
#include "sim/observe/insn_trace.h"
#include "sim/util/memory.h"

#define STRETCH_CYCLES 2048
#define HISTORY_BUNDLES 8
#define MOST_FIELDS 16

/* Events of one kind must come in the same order. Between kinds, the order is free. */
typedef enum { BUNDLE, UART, LEDS, FAULT, PINS, CONTROLLER, STOP, EVENT_KINDS } EventKind;

/* A field whose name starts with # is shown in decimal. */
static const struct {
  const char *name;
  const char *fields[MOST_FIELDS];
} kinds[EVENT_KINDS] = {
    [BUNDLE] = {"a bundle",
                {"#cycle", "address", "first word", "second word", "#slot 1 register",
                 "slot 1 value", "#slot 2 register", "slot 2 value", "predicates",
                 "store byte enables", "#store area", "store address", "store data", "#stall",
                 "#kind of stall"}},
    [UART] = {"a UART byte", {"byte"}},
    [LEDS] = {"a change of the LEDs", {"#cycle", "value"}},
    [FAULT] = {"an exception", {"#number", "address", "vector"}},
    [PINS] = {"a change of the SD pins", {"#picosecond", "#CS_N", "#SCK", "#MOSI", "#MISO"}},
    [CONTROLLER] = {"the SD controller's state",
                    {"#cycle", "#bus command", "offset", "write data", "read data", "#busy",
                     "sending", "received", "#divisor"}},
    [STOP] = {"the state at a stop",
              {"#cycle", "#halted", "#exit code", "last address", "srb", "last SD store",
               "srb at the last SD store"}},
};

typedef struct {
  uint64_t fields[MOST_FIELDS];
} Event;

/* What the fast engine did in this stretch, and how much of it the RTL has done too. */
typedef struct {
  Event *events;
  size_t count, capacity, matched;
} Queue;

typedef struct Lockstep Lockstep;

/* One engine, and whoever listened to its board before the comparison came between. */
typedef struct {
  Lockstep *lockstep;
  Engine *engine;
  Board *board;
  Probe probe;
  BoardListener listener;
  SocketWatcher *watcher;
  void *watcher_context;
} Side;

struct Lockstep {
  Engine engine;
  Side rtl, fast;
  Queue expected[EVENT_KINDS];
  Retired history[HISTORY_BUNDLES];
  uint64_t bundles;
  bool mismatched;
  Error mismatch;
};

static void print_field(FILE *text, const char *name, const Event *event, unsigned index) {
  if (!event)
    fputs("nothing", text);
  else
    fprintf(text, *name == '#' ? "%" PRIu64 : "0x%" PRIx64, event->fields[index]);
}

static void print_history(FILE *text, const Lockstep *lockstep) {
  if (lockstep->bundles == 0) return;
  fputs("The last bundles on the RTL:\n", text);
  InsnTrace trace = insn_trace_begin(text, NULL);
  uint64_t first = lockstep->bundles > HISTORY_BUNDLES ? lockstep->bundles - HISTORY_BUNDLES : 0;
  trace.predicates = lockstep->history[first % HISTORY_BUNDLES].predicates;
  for (uint64_t i = first; i < lockstep->bundles; i++)
    insn_trace_add(&trace, &lockstep->history[i % HISTORY_BUNDLES]);
}

/* Either event is null if that engine had none. */
static void report(Lockstep *lockstep, EventKind kind, const Event *rtl, const Event *fast) {
  char *message;
  size_t length;
  FILE *text = string_stream(&message, &length);
  fprintf(text, "lockstep mismatch by cycle %" PRIu64 ", in %s\n", lockstep->rtl.engine->cycle,
          kinds[kind].name);
  for (unsigned i = 0; i < MOST_FIELDS && kinds[kind].fields[i]; i++) {
    if (rtl && fast && rtl->fields[i] == fast->fields[i]) continue;
    const char *name = kinds[kind].fields[i];
    fprintf(text, "  %s: rtl ", name + (*name == '#'));
    print_field(text, name, rtl, i);
    fputs(", fast ", text);
    print_field(text, name, fast, i);
    fputc('\n', text);
  }
  print_history(text, lockstep);
  fclose(text);
  error_set(&lockstep->mismatch, "%.*s", (int)length - 1, message);
  free(message);
  lockstep->mismatched = true;
}

static void observe(Side *side, EventKind kind, const Event *event) {
  Lockstep *lockstep = side->lockstep;
  Queue *queue = &lockstep->expected[kind];
  if (side == &lockstep->fast) {
    if (queue->count == queue->capacity)
      queue->events = grow_array(queue->events, queue->capacity++, sizeof *event);
    queue->events[queue->count++] = *event;
  } else if (!lockstep->mismatched) {
    const Event *expected = queue->matched < queue->count ? &queue->events[queue->matched++] : NULL;
    if (!expected || memcmp(event, expected, sizeof *event) != 0)
      report(lockstep, kind, event, expected);
  }
}

static void on_retired(void *context, const Retired *bundle) {
  Side *side = context;
  Lockstep *lockstep = side->lockstep;
  if (side == &lockstep->rtl) lockstep->history[lockstep->bundles++ % HISTORY_BUNDLES] = *bundle;
  observe(side, BUNDLE,
          &(Event){{bundle->cycle, bundle->address, bundle->words[0], bundle->words[1],
                    bundle->rd[0], bundle->value[0], bundle->rd[1], bundle->value[1],
                    bundle->predicates, bundle->store.byte_enables, bundle->store.area,
                    bundle->store.address, bundle->store.data, bundle->stall, bundle->stall_kind}});
  if (side->probe.retired) side->probe.retired(side->probe.context, bundle);
}

static void on_controller(void *context, uint64_t cycle, const ControllerState *state) {
  Side *side = context;
  observe(side, CONTROLLER,
          &(Event){{cycle, state->bus_command, state->bus_offset, state->bus_write_data,
                    state->bus_read_data, state->busy, state->sending, state->received,
                    state->divisor}});
  if (side->probe.controller) side->probe.controller(side->probe.context, cycle, state);
}

static void on_uart(void *context, uint8_t byte) {
  Side *side = context;
  observe(side, UART, &(Event){{byte}});
  side->listener.uart(side->listener.context, byte);
}

static void on_leds(void *context, uint64_t cycle, uint32_t value) {
  Side *side = context;
  observe(side, LEDS, &(Event){{cycle, value}});
  side->listener.leds(side->listener.context, cycle, value);
}

static void on_fault(void *context, unsigned number, uint32_t address, uint32_t vector) {
  Side *side = context;
  observe(side, FAULT, &(Event){{number, address, vector}});
  side->listener.fault(side->listener.context, number, address, vector);
}

static void on_pins(void *context, uint64_t time, unsigned pins, bool miso) {
  Side *side = context;
  observe(side, PINS,
          &(Event){
              {time, !!(pins & SOCKET_CS_N), !!(pins & SOCKET_SCK), !!(pins & SOCKET_MOSI), miso}});
  if (side->watcher) side->watcher(side->watcher_context, time, pins, miso);
}

static void intercept(Side *side) {
  Board *board = side->board;
  side->listener = board->listener;
  side->watcher = board->socket.watcher;
  side->watcher_context = board->socket.watcher_context;
  board->listener = (BoardListener){on_uart, on_leds, on_fault, side};
  board->socket.watcher = on_pins;
  board->socket.watcher_context = side;
}

static void release(Side *side, EngineStatus status) {
  Board *board = side->board;
  board->listener = side->listener;
  board->socket.watcher = side->watcher;
  board->socket.watcher_context = side->watcher_context;
  const Engine *engine = side->engine;
  bool halted = status == ENGINE_HALTED;
  if (halted || status == ENGINE_RUNNING)
    observe(side, STOP,
            &(Event){{engine->cycle, halted, halted ? engine->exit_code : 0,
                      engine->location.address, engine->location.return_base,
                      board->last_sd_store.address, board->last_sd_store.return_base}});
}

static void end_stretch(Lockstep *lockstep) {
  for (EventKind kind = 0; kind < EVENT_KINDS; kind++) {
    size_t matched = lockstep->expected[kind].matched;
    if (!lockstep->mismatched && matched < lockstep->expected[kind].count)
      report(lockstep, kind, NULL, &lockstep->expected[kind].events[matched]);
    lockstep->expected[kind].count = lockstep->expected[kind].matched = 0;
  }
  const Engine *rtl = lockstep->rtl.engine;
  lockstep->engine = (Engine){&engine_lockstep, rtl->cycle, rtl->location, rtl->exit_code};
}

static EngineStatus run_side(Side *side, uint64_t until, Error *error) {
  intercept(side);
  EngineStatus status = side->engine->type->run(side->engine, until, error);
  release(side, status);
  return status;
}

/* Catches what no bundle shows, such as a spill that went wrong. */
static void compare_memories(Lockstep *lockstep) {
  const uint32_t *rtl = lockstep->rtl.board->sram, *fast = lockstep->fast.board->sram;
  if (lockstep->mismatched || memcmp(rtl, fast, BOARD_SRAM_BYTES) == 0) return;
  uint32_t i = 0;
  while (rtl[i] == fast[i]) i++;
  error_set(&lockstep->mismatch,
            "lockstep mismatch by cycle %" PRIu64 ", in main memory\n  word at 0x%" PRIx32
            ": rtl 0x%" PRIx32 ", fast 0x%" PRIx32,
            lockstep->engine.cycle, 4 * i, rtl[i], fast[i]);
  lockstep->mismatched = true;
}

static void copy_inputs(const Lockstep *lockstep) {
  lockstep->fast.board->keys = lockstep->rtl.board->keys;
  lockstep->fast.board->uart_rx = lockstep->rtl.board->uart_rx;
}

static EngineStatus lockstep_run(Engine *engine, uint64_t until, Error *error) {
  Lockstep *lockstep = (Lockstep *)engine;
  copy_inputs(lockstep);
  EngineStatus status = ENGINE_RUNNING;
  while (!lockstep->mismatched) {
    uint64_t end = engine->cycle + STRETCH_CYCLES < until ? engine->cycle + STRETCH_CYCLES : until;
    run_side(&lockstep->fast, end, error);
    status = run_side(&lockstep->rtl, end, error);
    if (status == ENGINE_MISMATCH || status == ENGINE_FAILED) {
      engine->cycle = lockstep->rtl.engine->cycle;
      engine->location = lockstep->rtl.engine->location;
      return status;
    }
    end_stretch(lockstep);
    if (status == ENGINE_HALTED) compare_memories(lockstep);
    if (status == ENGINE_HALTED || engine->cycle >= until) break;
  }
  if (!lockstep->mismatched) return status;
  *error = lockstep->mismatch;
  return ENGINE_MISMATCH;
}

static void reset_side(Side *side) {
  intercept(side);
  side->engine->type->reset(side->engine);
  release(side, ENGINE_RUNNING);
}

static void lockstep_reset(Engine *engine) {
  Lockstep *lockstep = (Lockstep *)engine;
  copy_inputs(lockstep);
  reset_side(&lockstep->fast);
  reset_side(&lockstep->rtl);
  end_stretch(lockstep);
}

static void lockstep_set_probe(Engine *engine, Probe probe) {
  Lockstep *lockstep = (Lockstep *)engine;
  lockstep->rtl.probe = probe;
  Side *sides[] = {&lockstep->rtl, &lockstep->fast};
  for (size_t i = 0; i < COUNT_OF(sides); i++)
    sides[i]->engine->type->set_probe(
        sides[i]->engine, (Probe){on_retired, probe.controller ? on_controller : NULL, sides[i]});
}

static void lockstep_destroy(Engine *engine) {
  Lockstep *lockstep = (Lockstep *)engine;
  if (lockstep->rtl.engine) engine_rtl.destroy(lockstep->rtl.engine);
  if (lockstep->fast.engine) engine_fast.destroy(lockstep->fast.engine);
  for (EventKind kind = 0; kind < EVENT_KINDS; kind++) free(lockstep->expected[kind].events);
  free(lockstep);
}

static Engine *lockstep_create(const EngineOptions *options, Error *error) {
  Lockstep *lockstep = allocate(sizeof *lockstep);
  lockstep->rtl = (Side){.lockstep = lockstep, .board = options->board};
  lockstep->fast = (Side){.lockstep = lockstep, .board = options->twin};
  copy_inputs(lockstep);
  EngineOptions for_fast = {
      .board = options->twin, .controller = options->controller, .probed = true};
  EngineOptions for_rtl = *options;
  for_rtl.probed = true;
  lockstep->fast.engine = engine_fast.create(&for_fast, error);
  if (lockstep->fast.engine) lockstep->rtl.engine = engine_rtl.create(&for_rtl, error);
  if (!lockstep->rtl.engine) {
    lockstep_destroy(&lockstep->engine);
    return NULL;
  }
  lockstep_set_probe(&lockstep->engine, (Probe){0});
  end_stretch(lockstep);
  return &lockstep->engine;
}

const EngineType engine_lockstep = {
    .name = "lockstep",
    .needs_twin = true,
    .create = lockstep_create,
    .run = lockstep_run,
    .reset = lockstep_reset,
    .set_probe = lockstep_set_probe,
    .destroy = lockstep_destroy,
};
