/* An SD controller as the fast engine sees it. A model is lazy: it need not touch the socket until
 * it is told to catch up or an access depends on it. Cycles never decrease from call to call, and
 * a model never calls the socket or the probe for a cycle later than the one that it was given. */
#ifndef SIM_ENGINE_FAST_CONTROLLER_H
#define SIM_ENGINE_FAST_CONTROLLER_H

#include "sim/engine/engine.h"

#define CONTROLLER_EXCEPTION 22

typedef struct Controller Controller;

/* The first member of a model's state, which is one allocation. */
struct Controller {
  /* A load or store that issues in `cycle`. `offset` is the low half of its address, and `mask`
   * has the bits of the enabled bytes. */
  uint32_t (*read)(Controller *controller, uint64_t cycle, unsigned offset);
  void (*write)(Controller *controller, uint64_t cycle, unsigned offset, uint32_t word,
                uint32_t mask);
  /* Brings the pins up to `cycle`, in which an access may still follow. */
  void (*advance)(Controller *controller, uint64_t cycle);
  /* Completes `cycle`, the last of a run. */
  void (*finish)(Controller *controller, uint64_t cycle);
  /* Optional: reset is held from `cycle` on. */
  void (*reset)(Controller *controller, uint64_t cycle);
  /* Reports to probe.controller, unless that is null, starting with `cycle`. */
  void (*set_probe)(Controller *controller, uint64_t cycle, Probe probe);

  /* No interrupt event that is still to be taken lies before this cycle. A read never lowers it. */
  uint64_t interrupt_from;
  /* Whether there were events up to `cycle`, which may lie before the latest access. Moves
   * interrupt_from past it. May be null if interrupt_from is always NEVER. */
  bool (*take_interrupt)(Controller *controller, uint64_t cycle);
};

static inline bool controller_same_state(const ControllerState *a, const ControllerState *b) {
  return a->bus_command == b->bus_command && a->bus_offset == b->bus_offset &&
         a->bus_write_data == b->bus_write_data && a->bus_read_data == b->bus_read_data &&
         a->busy == b->busy && a->sending == b->sending && a->received == b->received &&
         a->divisor == b->divisor;
}

/* SDHostCtrl, and the block controller. Null if there is no memory. */
Controller *spi_controller_create(Socket *socket);
Controller *block_controller_create(Socket *socket);

#endif
