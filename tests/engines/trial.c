#include "tests/engines/trial.h"

#include <inttypes.h>
#include <string.h>

#include "tests/engines/generator/generator.h"

#define MOST_CYCLES 400000
#define UART_BIT_CYCLES 695
#define WORDS_PER_FLIP 100

static EngineStatus run_in_pieces(Engine *engine, uint64_t until, Random *cuts, Error *error) {
  EngineStatus status = ENGINE_RUNNING;
  while (status == ENGINE_RUNNING && engine->cycle < until) {
    uint64_t end = cuts ? engine->cycle + random_scale(cuts, 10) : until;
    status = engine->type->run(engine, end < until ? end : until, error);
  }
  return status;
}

/* Mostly whole bit times, give or take a few cycles, so that the UART receives both good frames and
 * marginal ones. */
static uint32_t random_pause(Random *inputs) {
  if (random_below(inputs, 4) == 0) return 1 + random_scale(inputs, 14);
  return (1 + random_below(inputs, 6)) * UART_BIT_CYCLES / 2 + random_below(inputs, 7) - 3;
}

static EngineStatus run_with_inputs(Rig *rig, uint64_t seed, bool cut, Error *error) {
  Random inputs = {~seed}, cuts = {seed << 32};
  Engine *engine = rig->engine;
  Board *board = &rig->bench->board;
  unsigned resets = random_below(&inputs, 3) == 0 ? random_below(&inputs, 6) : 0;
  for (;;) {
    uint64_t until = engine->cycle + random_pause(&inputs);
    EngineStatus status = run_in_pieces(engine, until, cut ? &cuts : NULL, error);
    if (status != ENGINE_RUNNING && status != ENGINE_HALTED) return status;
    rig_note_stop(rig);
    if (resets > 0 && (status == ENGINE_HALTED || random_below(&inputs, 12) == 0)) {
      resets--;
      engine->type->reset(engine);
      continue;
    }
    if (status == ENGINE_HALTED || engine->cycle >= MOST_CYCLES) return status;
    if (random_below(&inputs, 3) == 0) board->keys = random_below(&inputs, 16);
    if (random_below(&inputs, 3) != 0) board->uart_rx = !board->uart_rx;
  }
}

/* The code ends with the entry block, which is spared. */
static void damage(Board *board, uint64_t seed) {
  Random random = {seed << 16};
  uint32_t first = 2 * BOARD_ISPM_BASE / 4, words = board->entry / 4 - first;
  for (uint32_t i = 0; i < words / WORDS_PER_FLIP; i++) {
    uint32_t bit = 1u << random_below(&random, 32);
    board->sram[first + random_below(&random, words)] ^= bit;
  }
}

bool trial_run(uint64_t seed, Manner manner, Outcome *outcome, Error *error) {
  Rig rig = rig_create();
  generate_program(seed, &rig.bench->board);
  if (manner.damaged) damage(&rig.bench->board, seed);
  EngineOptions options = {.probed = manner.watched,
                           .assertions = manner.random_state,
                           .random_state = manner.random_state ? (uint32_t)seed % 1000000 + 1 : 0};
  EngineStatus status = ENGINE_FAILED;
  if (rig_start(&rig, manner.engine, options, error)) {
    if (manner.watched) rig_watch(&rig);
    status = run_with_inputs(&rig, seed, manner.cut, error);
    rig_note_memory(&rig);
    *outcome = (Outcome){manner, rig.engine->cycle, status == ENGINE_HALTED, {0}};
    memcpy(outcome->digests, rig.bench->digests, sizeof outcome->digests);
  }
  rig_destroy(&rig);
  if (status == ENGINE_RUNNING || status == ENGINE_HALTED) return true;
  return FAIL(error, "seed %" PRIu64 ": %s", seed, error->text);
}

/* The name of the first thing that differs, or null. */
static const char *difference(const Outcome *a, const Outcome *b) {
  static const char *const names[DIGESTS] = {"the UART's output",
                                             "the LEDs",
                                             "the faults",
                                             "the state at a stop",
                                             "main memory",
                                             "the card's events",
                                             "registers or on-chip memory",
                                             "the bundles",
                                             "the controller's states",
                                             "the SD pins"};
  if (a->cycles != b->cycles || a->halted != b->halted) return "the cycle count";
  for (DigestKind kind = 0; kind < DIGESTS; kind++) {
    if (kind == DIGEST_FAST_STATE && a->manner.engine != b->manner.engine) continue;
    if (kind >= DIGEST_BUNDLES && a->manner.watched != b->manner.watched) continue;
    if (a->digests[kind] != b->digests[kind]) return names[kind];
  }
  return NULL;
}

bool trial_compare(uint64_t seed, const Manner *manners, size_t count, Outcome *first,
                   Error *error) {
  if (!trial_run(seed, manners[0], first, error)) return false;
  for (size_t i = 1; i < count; i++) {
    Outcome other;
    if (!trial_run(seed, manners[i], &other, error)) return false;
    const char *what = difference(first, &other);
    if (what)
      return FAIL(error, "seed %" PRIu64 ": a difference in %s on engine %s, %s and %s", seed, what,
                  manners[i].engine->name, manners[i].watched ? "watched" : "unwatched",
                  manners[i].cut ? "cut" : "uncut");
  }
  return true;
}
