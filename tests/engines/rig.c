#include "tests/engines/rig.h"

#include <stdlib.h>
#include <string.h>

#include "sim/engine/fast/chip.h"
#include "sim/util/memory.h"

#define NOTE(bench, kind, ...)                                                                     \
  note(bench, kind, (const uint64_t[]){__VA_ARGS__}, COUNT_OF(((const uint64_t[]){__VA_ARGS__})))

static uint64_t mix(uint64_t digest, uint64_t value) {
  digest = (digest + value + 1) * 0x9E3779B97F4A7C15u;
  return digest ^ digest >> 29;
}

static void note(Bench *bench, DigestKind kind, const uint64_t *values, size_t count) {
  for (size_t i = 0; i < count; i++) bench->digests[kind] = mix(bench->digests[kind], values[i]);
}

static void note_words(Bench *bench, DigestKind kind, const uint32_t *words, size_t count) {
  uint64_t sum = 0;
  for (size_t i = 0; i < count; i++) sum += words[i] * (2 * i + 1);
  NOTE(bench, kind, sum);
}

static void on_uart(void *bench, uint8_t byte) { NOTE(bench, DIGEST_UART, byte); }

static void on_leds(void *bench, uint64_t cycle, uint32_t value) {
  NOTE(bench, DIGEST_LEDS, cycle, value);
}

static void on_fault(void *bench, unsigned number, uint32_t address, uint32_t vector) {
  NOTE(bench, DIGEST_FAULTS, number, address, vector);
}

static void on_card_event(void *context, const SdmEvent *event) {
  Bench *bench = context;
  NOTE(bench, DIGEST_CARD, event->time, event->kind, bench->board.last_sd_store.address);
}

static void on_retired(void *bench, const Retired *r) {
  NOTE(bench, DIGEST_BUNDLES, r->cycle, r->stall, r->stall_kind, r->address, r->words[0],
       r->words[1], r->rd[0], r->rd[1], r->value[0], r->value[1], r->predicates,
       r->store.byte_enables, r->store.area, r->store.address, r->store.data);
}

static void on_controller(void *bench, uint64_t cycle, const ControllerState *s) {
  NOTE(bench, DIGEST_CONTROLLER, cycle, s->bus_command, s->bus_offset, s->bus_write_data,
       s->bus_read_data, s->busy, s->sending, s->received, s->divisor);
}

static void on_pins(void *bench, uint64_t time, unsigned pins, bool miso) {
  NOTE(bench, DIGEST_PINS, time, pins, miso);
}

static Bench *create_bench(void) {
  Bench *bench = allocate(sizeof *bench);
  SdmError error;
  SdmConfig *config = sdm_config_create();
  if (!config || !sdm_config_load_profile(config, "ideal", &error)) abort();
  bench->storage = sdm_storage_create(sdm_config_capacity(config), &error);
  bench->card = bench->storage ? sdm_card_create(config, bench->storage, &error) : NULL;
  if (!bench->card) abort();
  sdm_config_destroy(config);
  sdm_card_listen(bench->card, on_card_event, bench);
  socket_init(&bench->board.socket, bench->card, NULL);
  bench->board.keys = 0xF;
  bench->board.uart_rx = true;
  bench->board.listener = (BoardListener){on_uart, on_leds, on_fault, bench};
  return bench;
}

static void destroy_bench(Bench *bench) {
  sdm_card_destroy(bench->card);
  sdm_storage_destroy(bench->storage);
  free(bench);
}

Rig rig_create(void) { return (Rig){.bench = create_bench(), .twin = create_bench()}; }

void rig_destroy(Rig *rig) {
  if (rig->engine) rig->engine->type->destroy(rig->engine);
  destroy_bench(rig->bench);
  destroy_bench(rig->twin);
}

bool rig_start(Rig *rig, const EngineType *type, EngineOptions options, Error *error) {
  options.board = &rig->bench->board;
  if (type->needs_twin) {
    options.twin = &rig->twin->board;
    memcpy(options.twin->sram, options.board->sram, sizeof options.board->sram);
    memcpy(options.twin->ispm, options.board->ispm, sizeof options.board->ispm);
    options.twin->entry = options.board->entry;
  }
  if (!options.controller) options.controller = "spi";
  rig->engine = type->create(&options, error);
  return rig->engine != NULL;
}

void rig_watch(Rig *rig) {
  rig->engine->type->set_probe(rig->engine, (Probe){on_retired, on_controller, rig->bench});
  rig->bench->board.socket.watcher = on_pins;
  rig->bench->board.socket.watcher_context = rig->bench;
}

void rig_note_stop(Rig *rig) {
  const Engine *engine = rig->engine;
  const Board *board = &rig->bench->board;
  NOTE(rig->bench, DIGEST_STOPS, engine->cycle, engine->location.address,
       engine->location.return_base, board->last_sd_store.address, board->last_sd_store.return_base,
       board->socket.pins, board->socket.miso);
  if (engine->type != &engine_fast) return;
  /* Without a probe, a wrong value could be overwritten before anything else showed it. */
  const Chip *chip = (const Chip *)engine;
  note_words(rig->bench, DIGEST_FAST_STATE, chip->reg, REG_SINK);
}

void rig_note_memory(Rig *rig) {
  note_words(rig->bench, DIGEST_MEMORY, rig->bench->board.sram, BOARD_SRAM_BYTES / 4);
  if (rig->engine->type != &engine_fast) return;
  const Memory *memory = &((const Chip *)rig->engine)->memory;
  note_words(rig->bench, DIGEST_FAST_STATE, memory->lines, COUNT_OF(memory->lines));
  note_words(rig->bench, DIGEST_FAST_STATE, memory->stack, COUNT_OF(memory->stack));
  note_words(rig->bench, DIGEST_FAST_STATE, memory->scratchpad, COUNT_OF(memory->scratchpad));
}
