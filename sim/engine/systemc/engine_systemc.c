/* The systemc engine: the same chip and socket as the rtl engine's, behind the pins of SystemC
 * modules, with SystemC's kernel in place of the loop. */
#include <stdlib.h>

#include "sim/engine/engine.h"
#include "sim/engine/rtl/chip.h"
#include "sim/engine/rtl/loader.h"
#include "sim/engine/systemc/platform.h"
#include "sim/util/file.h"
#include "sim/util/memory.h"

typedef struct {
  Chip chip;
  Platform *platform;
  uint64_t until;
  bool resetting;
} SystemcEngine;

/* Set only inside sc_main. */
static const PlatformApi *platform_api;

static bool host(const EngineOptions *options, bool (*body)(void *), void *argument, Error *error) {
  (void)options;
  char *path = path_installed("lib/sdcosim/systemc.so");
  platform_api = loader_open(path, LOADER_NAME_OF(PLATFORM_SYMBOL), error);
  free(path);
  if (!platform_api) return false;
  bool succeeded = platform_api->main(body, argument);
  platform_api = NULL;
  return succeeded;
}

static bool on_clock(void *context, uint16_t sram_data, bool sd_dat_out) {
  SystemcEngine *engine = context;
  Chip *chip = &engine->chip;
  chip->inputs.sram_data = sram_data;
  chip->inputs.sd_dat_out = sd_dat_out;
  chip_tick(chip);
  return chip->engine.cycle < engine->until &&
         (chip->status == ENGINE_RUNNING || engine->resetting);
}

static Socket *socket_of(void *context) { return &((SystemcEngine *)context)->chip.board->socket; }

static void on_drive(void *context, uint64_t time, unsigned pins) {
  Socket *socket = socket_of(context);
  if (pins != socket->pins) socket_drive(socket, time / BOARD_CYCLE_PS, pins);
}

static bool on_sample(void *context, uint64_t time) {
  return socket_sample(socket_of(context), time / BOARD_CYCLE_PS);
}

/* In the middle of the cycle: after the chip has driven its pins, and before it samples. */
static uint64_t on_next_change(void *context) {
  uint64_t cycle = socket_of(context)->settled_until;
  if (cycle >= UINT64_MAX / BOARD_CYCLE_PS) return UINT64_MAX;
  return cycle * BOARD_CYCLE_PS + BOARD_CYCLE_PS / 2;
}

static Engine *create(const EngineOptions *options, Error *error) {
  SystemcEngine *engine = allocate(sizeof *engine);
  if (!chip_open(&engine->chip, &engine_systemc, options, error)) {
    free(engine);
    return NULL;
  }
  PlatformParts parts = {.context = engine,
                         .clock_period = BOARD_CYCLE_PS,
                         .clock = on_clock,
                         .outputs = &engine->chip.outputs,
                         .sram_words = options->board->sram,
                         .drive = on_drive,
                         .sample = on_sample,
                         .next_change = on_next_change};
  engine->platform = platform_api ? platform_api->create(&parts) : NULL;
  if (engine->platform) return &engine->chip.engine;
  error_set(error, "the systemc engine runs once in a process, inside sc_main");
  chip_close(&engine->chip);
  free(engine);
  return NULL;
}

static EngineStatus run(Engine *base, uint64_t until, Error *error) {
  SystemcEngine *engine = (SystemcEngine *)base;
  chip_begin_run(&engine->chip);
  engine->until = until;
  if (base->cycle < until && engine->chip.status == ENGINE_RUNNING)
    platform_api->run(engine->platform, true);
  return chip_end_run(&engine->chip, error);
}

static void reset(Engine *base) {
  SystemcEngine *engine = (SystemcEngine *)base;
  chip_hold_reset(&engine->chip);
  engine->until = base->cycle + ENGINE_RESET_CYCLES;
  engine->resetting = true;
  platform_api->run(engine->platform, false);
  engine->resetting = false;
  chip_release_reset(&engine->chip);
}

static void destroy(Engine *base) {
  SystemcEngine *engine = (SystemcEngine *)base;
  platform_api->destroy(engine->platform);
  chip_close(&engine->chip);
  free(engine);
}

const EngineType engine_systemc = {.name = "systemc",
                                   .host = host,
                                   .create = create,
                                   .run = run,
                                   .reset = reset,
                                   .set_probe = chip_set_probe,
                                   .destroy = destroy};
