/* An engine simulates the chip on a board. Every engine gives the same answer: the same calls to
 * the board and the probe, with the same values, however a run is cut into pieces.
 *
 * Cycles here are the board's. Cycle 0 is the first with the power-up reset released, and they
 * count on through later resets, which restart the chip's own timer. */
#ifndef SIM_ENGINE_ENGINE_H
#define SIM_ENGINE_ENGINE_H

#include <stdbool.h>
#include <stdint.h>

#include "sim/board/board.h"
#include "sim/observe/retired.h"
#include "sim/util/error.h"

#define ENGINE_RESET_CYCLES 5

/* The SD controller's bus port and byte shifter during one cycle. */
typedef struct {
  enum { BUS_IDLE, BUS_WRITE, BUS_READ } bus_command;
  uint16_t bus_offset; /* of the latest access, like the two words below */
  uint32_t bus_write_data;
  uint32_t bus_read_data;
  /* 0 for a user's controller, whose registers only a design dump shows. */
  bool busy;
  uint8_t sending;
  uint8_t received;
  uint32_t divisor;
} ControllerState;

/* Optional ears on the chip. A null callback costs nothing. */
typedef struct {
  void (*retired)(void *context, const Retired *bundle);
  /* Called once when set, then for each cycle that differs from the one before. */
  void (*controller)(void *context, uint64_t cycle, const ControllerState *state);
  void *context;
} Probe;

typedef struct {
  Board *board;            /* with the program loaded */
  Board *twin;             /* for an engine that `needs_twin`: an equal board that nobody hears */
  const char *controller;  /* "spi" (SDHostCtrl), "block", or the path of a user's model */
  bool probed;             /* set_probe will be called */
  bool assertions;         /* check the bus and SPI assertions that are bound into the RTL */
  uint32_t random_state;   /* if not 0, seeds random power-up values for RTL state with a reset */
  const char *design_dump; /* optional VCD file for every signal inside the RTL */
  uint64_t design_dump_from, design_dump_until;
} EngineOptions;

typedef enum {
  ENGINE_RUNNING,
  ENGINE_HALTED,   /* the program has ended */
  ENGINE_MISMATCH, /* lockstep disagreed or an assertion fired; the error says how */
  ENGINE_FAILED,   /* the engine itself cannot go on; the error says why */
} EngineStatus;

typedef struct EngineType EngineType;

/* The first member of every engine's own state; up to date whenever `run` returns. */
typedef struct {
  const EngineType *type;
  uint64_t cycle;    /* the number of cycles simulated */
  Location location; /* of the last bundle that issued */
  uint8_t exit_code; /* once halted */
} Engine;

struct EngineType {
  const char *name;
  bool needs_twin;
  /* Optional: calls `body`, which creates, runs and destroys the engine, inside a host such as
   * sc_main. Once per process. */
  bool (*host)(const EngineOptions *options, bool (*body)(void *), void *argument, Error *error);
  Engine *(*create)(const EngineOptions *options, Error *error);
  /* Simulates up to but excluding cycle `until`, even in the middle of a stall or an SPI byte, and
   * leaves the socket settled to there. */
  EngineStatus (*run)(Engine *engine, uint64_t until, Error *error);
  /* Holds reset for the next ENGINE_RESET_CYCLES cycles, which are simulated at once and write
   * nothing to the SRAM, then starts from the board's entry and scratchpad contents. */
  void (*reset)(Engine *engine);
  void (*set_probe)(Engine *engine, Probe probe);
  void (*destroy)(Engine *engine);
};

extern const EngineType engine_rtl, engine_systemc, engine_fast, engine_lockstep;

/* Null, with an error that lists the names, if there is no such engine. */
const EngineType *engine_named(const char *name, Error *error);

#endif
