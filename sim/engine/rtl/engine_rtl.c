/* The rtl engine: the Verilated chip, the SRAM and the socket in a plain loop. */
#include <stdlib.h>

#include "sim/engine/engine.h"
#include "sim/engine/rtl/chip.h"
#include "sim/engine/rtl/sram.h"
#include "sim/util/memory.h"

static inline void wire_socket(Chip *chip) {
  Socket *socket = &chip->board->socket;
  if (chip->outputs.sd != socket->pins) socket_drive(socket, chip->engine.cycle, chip->outputs.sd);
  chip->inputs.sd_dat_out = socket_sample(socket, chip->engine.cycle);
}

static Engine *create(const EngineOptions *options, Error *error) {
  Chip *chip = allocate(sizeof *chip);
  if (chip_open(chip, &engine_rtl, options, error)) return &chip->engine;
  free(chip);
  return NULL;
}

static EngineStatus run(Engine *engine, uint64_t until, Error *error) {
  Chip *chip = (Chip *)engine;
  const ChipOutputs *pins = &chip->outputs;
  chip_begin_run(chip);
  while (engine->cycle < until && chip->status == ENGINE_RUNNING) {
    wire_socket(chip);
    chip->inputs.sram_data =
        sram_access(chip->board->sram, pins->sram_address, pins->sram_control, pins->sram_data);
    chip_tick(chip);
  }
  return chip_end_run(chip, error);
}

static void reset(Engine *engine) {
  Chip *chip = (Chip *)engine;
  chip_hold_reset(chip);
  for (int i = 0; i < ENGINE_RESET_CYCLES; i++) {
    wire_socket(chip);
    chip_tick(chip);
  }
  chip_release_reset(chip);
}

static void destroy(Engine *engine) {
  chip_close((Chip *)engine);
  free(engine);
}

const EngineType engine_rtl = {.name = "rtl",
                               .create = create,
                               .run = run,
                               .reset = reset,
                               .set_probe = chip_set_probe,
                               .destroy = destroy};
