#include "sim/engine/fast/exceptions.h"

#define PRIVILEGED 2u
#define LOCAL_MODE 0x80000000u

void exceptions_reset(Exceptions *unit) {
  unit->status = PRIVILEGED;
  unit->pending = 0;
  unit->local_mode = false;
  unit->store.due = unit->next_due = NEVER;
  unit->event_count = 0;
}

static void apply_store(Exceptions *unit) {
  uint32_t word = unit->store.word;
  switch (unit->store.name) {
  case UNIT_STATUS: unit->status = word; break;
  case UNIT_MASK:
    unit->former_mask = unit->mask;
    unit->mask = word;
    unit->mask_from = unit->store.due + 1;
    break;
  case UNIT_PENDING: unit->pending &= word; break;
  case UNIT_SOURCE: unit->source = word; break;
  case UNIT_CACHES: unit->local_mode ^= (word & LOCAL_MODE) != 0; break;
  default:
    if (unit->store.name >= UNIT_VECTORS) unit->vectors[unit->store.name - UNIT_VECTORS] = word;
  }
  unit->store.due = NEVER;
}

/* The store goes first: all earlier events were latched when it issued. */
void exceptions_apply_due(Exceptions *unit, uint64_t cycle) {
  if (unit->store.due <= cycle) apply_store(unit);
  unit->next_due = unit->store.due;
  for (unsigned i = unit->event_count; i-- > 0;) {
    if (unit->events[i].due > cycle) {
      unit->next_due = earlier(unit->next_due, unit->events[i].due);
      continue;
    }
    unit->pending |= 1u << unit->events[i].number;
    unit->events[i] = unit->events[--unit->event_count];
  }
  Controller *controller = unit->controller;
  if (controller->interrupt_from + EXCEPTION_EVENT_DELAY <= cycle &&
      controller->take_interrupt(controller, cycle - EXCEPTION_EVENT_DELAY))
    unit->pending |= 1u << CONTROLLER_EXCEPTION;
}

uint64_t exceptions_quiet_until(const Exceptions *unit) {
  if (!(unit->status & 1)) return NEVER;
  if (unit->pending & unit->mask) return 0;
  uint64_t until = NEVER;
  if (unit->mask >> CONTROLLER_EXCEPTION & 1)
    until = earlier(until, unit->controller->interrupt_from + EXCEPTION_EVENT_DELAY);
  for (unsigned i = 0; i < unit->event_count; i++)
    if (unit->mask >> unit->events[i].number & 1) until = earlier(until, unit->events[i].due);
  return until;
}

void exceptions_schedule(Exceptions *unit, unsigned number, uint64_t cycle) {
  uint64_t due = cycle + EXCEPTION_EVENT_DELAY;
  unit->events[unit->event_count].due = due;
  unit->events[unit->event_count++].number = number;
  unit->next_due = earlier(unit->next_due, due);
}

void exceptions_cancel(Exceptions *unit, unsigned number, uint64_t cycle) {
  for (unsigned i = unit->event_count; i-- > 0;)
    if (unit->events[i].number == number && unit->events[i].due >= cycle + EXCEPTION_EVENT_DELAY)
      unit->events[i] = unit->events[--unit->event_count];
}

uint32_t exceptions_load(Exceptions *unit, uint64_t cycle, unsigned name) {
  exceptions_advance(unit, cycle + 1);
  switch (name) {
  case UNIT_STATUS: return unit->status;
  case UNIT_MASK: return unit->mask;
  case UNIT_PENDING: return unit->pending;
  case UNIT_SOURCE: return unit->source;
  case UNIT_CACHES: return unit->local_mode ? LOCAL_MODE : 0;
  default: return name >= UNIT_VECTORS ? unit->vectors[name - UNIT_VECTORS] : 0;
  }
}

bool exceptions_store(Exceptions *unit, uint64_t cycle, unsigned name, uint32_t word) {
  exceptions_advance(unit, cycle + 1);
  if (name > UNIT_CACHES && name < UNIT_VECTORS) return true;
  if (!(unit->status & PRIVILEGED)) return false;
  unit->store.due = cycle + 2;
  unit->store.name = name;
  unit->store.word = word;
  unit->next_due = earlier(unit->next_due, unit->store.due);
  return true;
}

void exceptions_enter(Exceptions *unit, uint64_t cycle, unsigned number) {
  exceptions_advance(unit, cycle + 1);
  unit->source = number;
  unit->pending &= ~(1u << number);
  unit->status = unit->status << 2 | PRIVILEGED;
}

void exceptions_return(Exceptions *unit, uint64_t cycle) {
  exceptions_advance(unit, cycle + 1);
  unit->status >>= 2;
}
