/* The fast engine: the chip in C. docs/engines.md explains how it stays exact. */
#include <stdlib.h>
#include <string.h>

#include "sim/engine/fast/quick.h"

static const struct {
  const char *name;
  Controller *(*create)(Socket *socket);
} controllers[] = {{"spi", spi_controller_create}, {"block", block_controller_create}};

static Controller *create_controller(const EngineOptions *options, Error *error) {
  const char *name = options->controller ? options->controller : controllers[0].name;
  for (size_t i = 0; i < sizeof controllers / sizeof *controllers; i++) {
    if (strcmp(name, controllers[i].name) != 0) continue;
    Controller *controller = controllers[i].create(&options->board->socket);
    if (!controller) error_set(error, "out of memory");
    return controller;
  }
  error_set(error,
            "the fast engine runs C models instead of RTL, and has none of the controller %s; "
            "use --engine rtl or --engine systemc",
            name);
  return NULL;
}

static void leave_reset(Chip *chip) {
  uint64_t cycle = chip->engine.cycle;
  devices_reset(&chip->devices, cycle);
  data_cache_invalidate(&chip->memory);
  chip->memory.move.words = 0;
  method_cache_reset(&chip->method_cache, chip->devices.board);
  step_start(chip, cycle);
}

static void fast_destroy(Engine *engine) {
  Chip *chip = (Chip *)engine;
  translations_destroy(chip->quick.translations);
  free(chip->devices.controller);
  free(chip);
}

static Engine *fast_create(const EngineOptions *options, Error *error) {
  if (options->design_dump) {
    error_set(error, "the fast engine has no RTL signals to dump; use --engine rtl");
    return NULL;
  }
  Controller *controller = create_controller(options, error);
  if (!controller) return NULL;
  Chip *chip = calloc(1, sizeof *chip);
  if (chip) chip->quick.translations = translations_create();
  if (!chip || !chip->quick.translations) {
    error_set(error, "out of memory");
    free(controller);
    free(chip);
    return NULL;
  }
  chip->engine.type = &engine_fast;
  chip->reg[REG_PREDICATE] = 1;
  chip->devices.board = options->board;
  chip->devices.controller = chip->devices.exceptions.controller = controller;
  chip->memory.sram = options->board->sram;
  leave_reset(chip);
  return &chip->engine;
}

/* Moves `now` on to the cycle that ends the sleep, or to `until`. */
static void sleep_until(Chip *chip, uint64_t until) {
  Exceptions *unit = &chip->devices.exceptions;
  while (chip->now < until) {
    devices_show_leds(&chip->devices, chip->now);
    exceptions_advance(unit, chip->now);
    chip->asleep = !exceptions_request(unit, chip->now);
    if (!chip->asleep) return;
    chip->now = earlier(later(chip->now + 1, exceptions_quiet_until(unit)), until);
  }
}

static EngineStatus fast_run(Engine *engine, uint64_t until, Error *error) {
  (void)error;
  Chip *chip = (Chip *)engine;
  until = earlier(until, earlier(chip->halt_at, NEVER));
  if (until > engine->cycle) {
    devices_sample_inputs(&chip->devices, engine->cycle);
    for (;;) {
      if (chip->asleep) sleep_until(chip, until);
      if (chip->now >= until) break;
      step_retire(chip);
      if (!chip->probe.retired) quick_run(chip, until);
      step_issue(chip);
      until = earlier(until, chip->halt_at);
    }
    memory_move_until(&chip->memory, until);
    devices_finish(&chip->devices, until - 1);
    engine->cycle = until;
    engine->location.return_base = chip->reg[REG_SRB];
  }
  return engine->cycle >= chip->halt_at ? ENGINE_HALTED : ENGINE_RUNNING;
}

static void fast_reset(Engine *engine) {
  Chip *chip = (Chip *)engine;
  devices_hold_reset(&chip->devices, engine->cycle);
  engine->cycle += ENGINE_RESET_CYCLES;
  devices_finish(&chip->devices, engine->cycle - 1);
  leave_reset(chip);
}

static void fast_set_probe(Engine *engine, Probe probe) {
  Chip *chip = (Chip *)engine;
  chip->probe = probe;
  chip->devices.controller->set_probe(chip->devices.controller, engine->cycle, probe);
}

const EngineType engine_fast = {
    .name = "fast",
    .create = fast_create,
    .run = fast_run,
    .reset = fast_reset,
    .set_probe = fast_set_probe,
    .destroy = fast_destroy,
};
