/* The state of the fast engine. Two executors work on it: step.c, which knows every rule and goes
 * one slot in time at once, and the translated code of quick.h, which knows only the common cases
 * and hands the rest back. */
#ifndef SIM_ENGINE_FAST_CHIP_H
#define SIM_ENGINE_FAST_CHIP_H

#include "sim/engine/engine.h"
#include "sim/engine/fast/devices.h"
#include "sim/engine/fast/memory.h"
#include "sim/engine/fast/method_cache.h"

/* All registers lie in one array, after the 32 general ones. A predicate is 0 or 1. */
enum {
  REG_SPECIAL = 32,
  REG_SL = REG_SPECIAL + ISA_S_SL,
  REG_SH = REG_SPECIAL + ISA_S_SH,
  REG_SS = REG_SPECIAL + ISA_S_SS,
  REG_ST = REG_SPECIAL + ISA_S_ST,
  REG_SRB = REG_SPECIAL + ISA_SRB,
  REG_SRO = REG_SPECIAL + ISA_SRO,
  REG_SXB = REG_SPECIAL + ISA_SXB,
  REG_SXO = REG_SPECIAL + ISA_SXO,
  REG_PREDICATE = 48,
  REG_SINK = 56, /* takes the writes that the chip drops */
  REG_RESULT,    /* translated code: a result that waits for its guard */
  REG_OLD,       /* translated code: what slot 2 must see of the register that slot 1 writes */
  REGISTERS = 64
};

#define DELAY_SLOT_WORDS 8
#define DECODED_BUNDLES 4096

typedef struct {
  uint8_t reg;
  uint32_t value;
} Write;

/* A change of course that is under way. */
typedef struct {
  enum { FLOW_DELAY_SLOTS, FLOW_BUBBLES, FLOW_FAULT } kind;
  unsigned slots; /* until it takes effect; 0 if there is none */
  Code *code;
  uint32_t offset; /* of the target in words; for a fault, of the place to return to */
  unsigned exception;
  /* The delay slots, if a fill may have overwritten them. */
  bool holds_words;
  uint32_t held_offset, held[DELAY_SLOT_WORDS];
} Flow;

/* What the next slot saw in its decode cycle. */
typedef struct {
  unsigned interrupt; /* or 0 */
  uint32_t vector;
  bool local_mode;
} Decode;

typedef struct {
  uint32_t words[2];
  IsaBundle bundle;
} DecodedBundle;

struct Translations;

typedef struct {
  Engine engine;
  uint32_t reg[REGISTERS];

  uint64_t now; /* the issue cycle of the next slot; while asleep, the earliest that it can be */
  Code *code;
  uint32_t offset; /* of the next bundle, in words */
  Flow flow;
  Decode decode;
  unsigned shield; /* the coming slots that no interrupt may replace */
  /* The last slot's load or product, which the next one cannot read yet but may overwrite. */
  Write late[2];
  unsigned late_count;
  bool return_offset_late; /* a call hit, and sro changes only after the next slot */
  uint32_t return_offset;
  bool in_entry_block;
  bool asleep;
  uint64_t calm_from; /* until then a store to a device is still taking effect */
  uint64_t halt_at;

  Probe probe;
  bool retiring; /* `record` waits for its stall to end */
  Retired record;

  struct {
    uint64_t pause; /* translated code returns to its loop at the first jump from then on */
    uint64_t limit; /* no trace begins, or is delayed by a stall, to this cycle or later */
    bool paused;
    bool sd_may_interrupt;
    struct Translations *translations;
  } quick;

  Devices devices;
  Memory memory;
  MethodCache method_cache;
  DecodedBundle decoded[DECODED_BUNDLES];
} Chip;

/* Where a write to each kind of register goes. s0 is not among them. */
static inline unsigned general_destination(unsigned number) { return number ? number : REG_SINK; }

static inline unsigned predicate_destination(unsigned number) {
  return number ? REG_PREDICATE + number : REG_SINK;
}

static inline unsigned special_destination(unsigned number) {
  bool exists = number >= ISA_S_SL && number <= ISA_SXO && number != 4;
  return exists ? REG_SPECIAL + number : REG_SINK;
}

/* The ALU takes a load's size and area for the number of its second operand. */
static inline unsigned garbage_operand(const IsaOp *load) {
  return 4 * load->function + load->variant;
}

static inline bool chip_predicate(const Chip *chip, unsigned source) {
  return chip->reg[REG_PREDICATE + source % ISA_NEGATE] != source / ISA_NEGATE;
}

static inline uint32_t chip_predicates(const Chip *chip) {
  uint32_t bits = 0;
  for (unsigned i = 0; i < 8; i++) bits |= chip->reg[REG_PREDICATE + i] << i;
  return bits;
}

/* The shield after a slot that holds `op` in slot 1, whatever its guard. */
static inline unsigned shield_after(unsigned shield, const IsaOp *op) {
  unsigned delay_slots = op->format >= ISA_CFLI ? isa_delay_slots(op) : 0;
  if (delay_slots) return delay_slots;
  return shield > 1 ? shield - 1 : op->format == ISA_ALUM;
}

/* Starts at the board's entry, as after a callnd that issued just before `cycle`. */
void step_start(Chip *chip, uint64_t cycle);

/* Completes what is due when the next slot issues. */
void step_retire(Chip *chip);

/* Runs the bundle, bubble or exception entry that issues in cycle `now`. */
void step_issue(Chip *chip);

#endif
