/* The Verilated chip on a board, as the rtl and systemc engines share it: it loads the model, and
 * passes what happens inside on to the board and the probe. The engine wires up the pins. */
#ifndef SIM_ENGINE_RTL_CHIP_H
#define SIM_ENGINE_RTL_CHIP_H

#include "sim/engine/engine.h"
#include "sim/engine/rtl/model.h"

typedef struct {
  Engine engine;
  Board *board;
  const ModelApi *api;
  Model *model;

  ChipInputs inputs;   /* the engine sets the SRAM's and the card's before each tick */
  ChipOutputs outputs; /* of cycle engine.cycle */
  uint16_t leds;       /* as the board last heard */
  uint64_t dump_from, dump_until;
  bool has_locked_card; /* whose write-protect pin drops while it is out of the socket */

  EngineStatus status;
  Error error;

  Probe probe;
  bool controller_reported;
  ModelController controller;
} Chip;

/* Leaves the chip at cycle 0, with its power-up reset released. */
bool chip_open(Chip *chip, const EngineType *type, const EngineOptions *options, Error *error);
void chip_close(Chip *chip);
void chip_set_probe(Engine *engine, Probe probe);

/* Around the ticks of a run, and of a reset. */
void chip_begin_run(Chip *chip);
EngineStatus chip_end_run(Chip *chip, Error *error);
void chip_hold_reset(Chip *chip);
void chip_release_reset(Chip *chip);

/* Simulates cycle engine.cycle, to whose end the socket must be settled. */
static inline void chip_tick(Chip *chip) {
  uint64_t cycle = chip->engine.cycle;
  if (chip->outputs.leds != chip->leds) {
    chip->leds = chip->outputs.leds;
    chip->board->listener.leds(chip->board->listener.context, cycle, chip->leds);
  }
  if (chip->has_locked_card)
    chip->inputs.sd_write_protect = socket_write_protected(&chip->board->socket);
  if (cycle < chip->dump_until && cycle >= chip->dump_from)
    chip->api->tick_and_dump(chip->model, &chip->inputs, &chip->outputs);
  else
    chip->api->tick(chip->model, &chip->inputs, &chip->outputs);
  chip->engine.cycle = cycle + 1;
}

#endif
