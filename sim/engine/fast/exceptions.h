/* The exception unit. Its fields are what the decode stage sees in the cycle that it was last
 * advanced to; stores and device events wait in line until they are due. */
#ifndef SIM_ENGINE_FAST_EXCEPTIONS_H
#define SIM_ENGINE_FAST_EXCEPTIONS_H

#include "sim/engine/fast/common.h"
#include "sim/engine/fast/controller.h"

enum { EXCEPTION_OPERATION, EXCEPTION_ACCESS, EXCEPTION_TIMER = 16, EXCEPTION_KEY0 = 18 };
enum {
  UNIT_STATUS,
  UNIT_MASK,
  UNIT_PENDING,
  UNIT_SOURCE,
  UNIT_SLEEP,
  UNIT_CACHES,
  UNIT_VECTORS = 32
};

/* Two timers and two keys, each with at most three events between happening and showing. */
#define EXCEPTION_EVENTS 16
#define EXCEPTION_EVENT_DELAY 2

typedef struct {
  uint32_t status, mask, pending, source, vectors[32];
  bool local_mode;
  uint32_t former_mask; /* in force before mask_from */
  uint64_t mask_from;

  struct {
    uint64_t due;
    unsigned name;
    uint32_t word;
  } store;
  struct {
    uint64_t due;
    unsigned number;
  } events[EXCEPTION_EVENTS];
  unsigned event_count;
  uint64_t next_due; /* nothing above is due earlier */
  Controller *controller;
} Exceptions;

void exceptions_reset(Exceptions *unit);

void exceptions_apply_due(Exceptions *unit, uint64_t cycle);

static inline void exceptions_advance(Exceptions *unit, uint64_t cycle) {
  if (cycle >= unit->next_due || cycle >= unit->controller->interrupt_from + EXCEPTION_EVENT_DELAY)
    exceptions_apply_due(unit, cycle);
}

/* The interrupt that is asked for in `cycle`, to which the unit has been advanced, or 0. */
static inline unsigned exceptions_request(const Exceptions *unit, uint64_t cycle) {
  uint32_t requests = unit->pending & (cycle < unit->mask_from ? unit->former_mask : unit->mask);
  return unit->status & 1 && requests ? __builtin_ctz(requests) : 0;
}

/* No interrupt is asked for before this cycle, given that no store is on its way. */
uint64_t exceptions_quiet_until(const Exceptions *unit);

/* A device will have an event in `cycle`. */
void exceptions_schedule(Exceptions *unit, unsigned number, uint64_t cycle);
/* Its events in `cycle` and later will not happen after all. */
void exceptions_cancel(Exceptions *unit, unsigned number, uint64_t cycle);

/* `cycle` is the issue cycle in all of these. The store answers false if it is not allowed. */
uint32_t exceptions_load(Exceptions *unit, uint64_t cycle, unsigned name);
bool exceptions_store(Exceptions *unit, uint64_t cycle, unsigned name, uint32_t word);
void exceptions_enter(Exceptions *unit, uint64_t cycle, unsigned number);
void exceptions_return(Exceptions *unit, uint64_t cycle);

#endif
