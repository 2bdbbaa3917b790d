/* The quick path. Straight runs of bundles, called traces, are translated to micro-operations that
 * call each other. Whatever is rare, or near an interrupt or the end of the run, is left to step.c:
 * a micro-operation can always give up before its bundle has had any effect. */
#ifndef SIM_ENGINE_FAST_QUICK_H
#define SIM_ENGINE_FAST_QUICK_H

#include "sim/engine/fast/chip.h"

/* No trace is longer, delay slots and bubbles included. */
#define TRACE_SLOTS 64
/* No trace begins this close to an interrupt or the end of a run. The last few slots are always
 * stepped, because a reset would notice what only step.c keeps. */
#define QUICK_MARGIN (TRACE_SLOTS + 8)
#define SHIELD_VALUES 4

typedef struct MicroOp MicroOp;

/* `start` is the trace's first issue cycle plus the stalls since. */
typedef void Handler(Chip *chip, const MicroOp *op, uint64_t start);

/* The point before a bundle, with what step.c needs to take over there. */
typedef struct {
  uint16_t offset;
  uint8_t shield;
  uint8_t delay_slots; /* left of a taken transfer, this bundle included */
  uint16_t target;     /* of that transfer, or DYNAMIC_TARGET if chip->flow has it */
} Place;

#define DYNAMIC_TARGET UINT16_MAX

struct MicroOp {
  Handler *run;
  uint32_t immediate;
  uint8_t d, a, b; /* registers */
  uint8_t slot;    /* of its bundle, from the start of the trace */
  union {
    const MicroOp *link; /* where a jump leads */
    int64_t distance;    /* to where a branch within the trace leads, in micro-operations */
  };
  Place place;
  uint8_t flip_a, flip_b; /* 1 if that predicate is negated */
};

/* The traces of one block of code. */
typedef struct Translation {
  struct Translation *next; /* with the same hash */
  uint32_t base, length;
  uint32_t *words;
  uint64_t *reads;   /* by offset: the registers that the bundle there reads, one bit each */
  MicroOp *traces[]; /* by offset and shield */
} Translation;

typedef struct Translations Translations;

/* The handlers (micro_ops.c). Tables go by function, or by area and size. */
typedef struct {
  Handler *alu_register[16], *alu_immediate[16], *compare_register[16], *compare_immediate[16];
  Handler *combine, *copy_bit, *multiply[2], *read_predicates, *write_predicates;
  Handler *select; /* d = b if the predicate a holds */
  Handler *load[4][5], *store[4][3], *stack_control[4];
  Handler *branch_if;       /* within the trace, if the predicate a holds */
  Handler *find_offset;     /* chip->flow leads to the address in a */
  Handler *find_block;      /* chip->flow leads to base a + immediate, offset b */
  Handler *check_target;    /* gives up if the bundle there reads register a or b */
  Handler *jump, *jump_far; /* to `place`, or to where chip->flow leads */
  Handler *give_up;
} Handlers;

extern const Handlers handlers;

/* Runs translated code, if it can, and stops a few slots short of `until` at the latest. */
void quick_run(Chip *chip, uint64_t until);

/* translate.c. The result is one allocation of `*bytes`, or null. */
MicroOp *translate_trace(const Translation *block, Place entry, size_t *bytes);
void translate_find_reads(Translation *block);

/* translations.c. Null stands for a lack of memory, and means that step.c does the work. */
Translations *translations_create(void);
void translations_destroy(Translations *all);
Translation *translations_find(Translations *all, const Code *code);
const MicroOp *translations_add_trace(Translations *all, Translation *block, Place entry);
/* Frees everything if it has grown too large, and says whether it did. */
bool translations_prune(Translations *all);

#endif
