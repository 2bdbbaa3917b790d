/* What an engine reports about each bundle that the core has run. */
#ifndef SIM_OBSERVE_RETIRED_H
#define SIM_OBSERVE_RETIRED_H

#include <stdint.h>

typedef enum {
  STALL_NONE,
  STALL_METHOD_CACHE,
  STALL_LOAD, /* a data cache miss or a bypass load */
  STALL_STORE,
  STALL_STACK_CACHE,
  STALL_DEVICE, /* the deadline device, sleep, or a controller that answers late */
  STALL_KINDS
} StallKind;

/* A bundle that has finished. It is reported in cycle + 1 + stall, as it leaves the memory stage.
 * Bubbles and exception entries are not reported: they are the gaps between records. */
typedef struct {
  uint64_t cycle; /* in which it issued */
  uint64_t stall;
  StallKind stall_kind;
  uint32_t address;
  uint32_t words[2];  /* the second is 0 in a one-word bundle */
  uint8_t rd[2];      /* the register that each slot wrote, or 0 */
  uint32_t value[2];  /* what it wrote, or 0 */
  uint8_t predicates; /* afterwards, as in s0 */
  struct {
    uint8_t byte_enables; /* bit 3 is the most significant byte; 0, like the rest, if no store */
    uint8_t area;         /* as encoded: stack, local, cached, bypass */
    uint32_t address;     /* effective, without st, bits 1:0 clear */
    uint32_t data;        /* disabled bytes are 0 */
  } store;
} Retired;

#endif
