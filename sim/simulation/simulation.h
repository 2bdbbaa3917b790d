/* One run of a program: the board, the card, an engine and the onlookers, from power-up to its end.
 */
#ifndef SIM_SIMULATION_SIMULATION_H
#define SIM_SIMULATION_SIMULATION_H

#include "sim/board/program.h"
#include "sim/board/slot.h"
#include "sim/config/settings.h"
#include "sim/engine/engine.h"
#include "sim/simulation/observers.h"

typedef enum {
  END_NOT_YET,
  END_HALTED,      /* the program ended, with an exit code */
  END_LIMIT,       /* of cycles or of time */
  END_POWER_CUT,   /* and the power stays off */
  END_EXCEPTION,   /* for which the program has no handler */
  END_MISMATCH,    /* in lockstep, or an assertion */
  END_INTERRUPTED, /* by the user */
  END_FAILED,      /* the bench itself */
} Ending;

/* What the command that runs a simulation wants to hear. Any callback may be null. */
typedef struct {
  void (*uart)(void *context, uint8_t byte);
  void (*leds)(void *context, uint64_t cycle, uint32_t value);
  void (*restart)(void *context);
  double (*fraction_done)(void *context);
  void *context;
} SimulationListener;

typedef struct {
  Observers observers; /* first, as observers_attach asks */
  const Settings *settings;
  const Program *program;
  SimulationListener listener;
  const EngineType *engine_type;
  Board *board, *twin;
  Slot slot, twin_slot;
  char *input; /* for the UART */
  size_t input_length;

  /* What the card's faults have asked of the host. */
  bool reset_wanted, powered_off;
  bool exception_reported;

  /* The outcome. */
  Ending ending;
  Error explanation; /* of any ending but END_HALTED */
  uint8_t exit_code;
  uint64_t cycles, restarts;
  Location location;
  double host_seconds;
} Simulation;

/* Borrows its arguments. Null if an input or output is unusable. */
Simulation *simulation_create(const Settings *settings, const Program *program,
                              SimulationListener listener, Error *error);
/* Runs to the end, closes the traces and saves the card's contents as asked. False, with the
 * ending END_FAILED, if the bench could not do its part. */
bool simulation_run(Simulation *simulation, Error *error);
void simulation_destroy(Simulation *simulation);

/* "spi_wait+0x10, called from sd_read", as far as the symbols tell. */
PlaceText simulation_place(const Simulation *simulation, Location location);

#endif
