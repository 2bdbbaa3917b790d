/* Bundles to micro-operations. A trace runs on past conditional transfers; each of those has a side
 * path with its own copy of the delay slots. Results are written at once, so a bundle that would
 * notice, such as one that reads a load's destination too early, is left to step.c. */
#include "sim/engine/fast/quick.h"

#include <stdlib.h>
#include <string.h>

#define MAIN_PATH_SLOTS (TRACE_SLOTS - 4)
#define SIDE_PATHS 8
/* For a bundle: a saved register, a check, and three for each operation. */
#define BUNDLE_OPS 8
#define TRACE_OPS ((TRACE_SLOTS + 5 * SIDE_PATHS) * BUNDLE_OPS)

#define BIT(reg) (1ull << (reg))
#define ALL_PREDICATES (0xFEull << REG_PREDICATE)
#define NO_REGISTER REGISTERS

typedef struct {
  Place place;
  unsigned slot;
} Point;

typedef struct {
  const Translation *block;
  Point at;          /* the bundle being translated */
  unsigned replaced; /* the register that is to be read from REG_OLD */
  unsigned count;
  MicroOp ops[TRACE_OPS];
  unsigned side_count;
  struct {
    unsigned branch;
    Point at;
  } sides[SIDE_PATHS];
} Trace;

/* Which registers an operation touches */

static uint64_t predicate_bit(unsigned source) { return BIT(REG_PREDICATE + source % ISA_NEGATE); }

static uint64_t reads_of(const IsaOp *op) {
  uint64_t reads = predicate_bit(op->guard);
  switch (op->format) {
  case ISA_ALUP: return reads | predicate_bit(op->rs1) | predicate_bit(op->rs2);
  case ISA_ALUB: return reads | BIT(op->rs1) | predicate_bit(op->rs2);
  case ISA_MFS: return reads | (op->rs1 == ISA_S0 ? ALL_PREDICATES : BIT(REG_SPECIAL + op->rs1));
  default: return reads | BIT(op->rs1) | BIT(op->rs2);
  }
}

static uint64_t writes_of(const IsaOp *op) {
  switch (op->format) {
  case ISA_ALUC:
  case ISA_ALUCI:
  case ISA_ALUP: return BIT(predicate_destination(op->rd));
  case ISA_ALUM: return BIT(REG_SL) | BIT(REG_SH);
  case ISA_MTS: return op->rd == ISA_S0 ? ALL_PREDICATES : BIT(special_destination(op->rd));
  case ISA_STCI:
  case ISA_STCR: return BIT(REG_SS) | BIT(REG_ST);
  case ISA_CFLI: return op->function == ISA_CALL ? BIT(REG_SRB) | BIT(REG_SRO) : 0;
  case ISA_CFLR: return op->function == ISA_CALLR ? BIT(REG_SRB) | BIT(REG_SRO) : 0;
  default: return BIT(general_destination(op->rd));
  }
}

static uint64_t late_writes_of(const IsaOp *op) {
  return op->format == ISA_LOAD || op->format == ISA_ALUM ? writes_of(op) & ~BIT(REG_SINK) : 0;
}

/* The garbage in a load's delay slot depends on one more register. */
static uint64_t garbage_reads_of(const IsaOp *op) {
  return op->format == ISA_LOAD ? BIT(garbage_operand(op)) : 0;
}

/* Operations */

static MicroOp *emit(Trace *trace, Handler *run, unsigned d, unsigned a, unsigned b,
                     uint32_t immediate) {
  MicroOp *op = &trace->ops[trace->count++];
  *op = (MicroOp){.run = run,
                  .immediate = immediate,
                  .d = d,
                  .a = a == trace->replaced ? REG_OLD : a,
                  .b = b == trace->replaced ? REG_OLD : b,
                  .slot = trace->at.slot,
                  .place = trace->at.place};
  return op;
}

static void emit_move(Trace *trace, unsigned to, unsigned from, uint32_t plus) {
  emit(trace, handlers.alu_immediate[ISA_ADD], to, from, 0, plus);
}

static unsigned predicate_of(unsigned source) { return REG_PREDICATE + source % ISA_NEGATE; }

static MicroOp *emit_on_predicate(Trace *trace, Handler *run, unsigned source) {
  MicroOp *op = emit(trace, run, REG_SINK, predicate_of(source), REG_RESULT, 0);
  op->flip_a = source / ISA_NEGATE;
  return op;
}

static void emit_combine(Trace *trace, const IsaOp *op, unsigned d) {
  uint32_t truth_table = 0;
  for (unsigned row = 0; row < 4; row++)
    truth_table |= (uint32_t)alu_combine(op->function, row / 2, row % 2) << row;
  MicroOp *combine =
      emit(trace, handlers.combine, d, predicate_of(op->rs1), predicate_of(op->rs2), truth_table);
  combine->flip_a = op->rs1 / ISA_NEGATE;
  combine->flip_b = op->rs2 / ISA_NEGATE;
}

/* An operation that only computes one register. */
static void emit_pure(Trace *trace, const IsaOp *op, unsigned d) {
  Handler *run;
  switch (op->format) {
  case ISA_ALUR: run = handlers.alu_register[op->function]; break;
  case ISA_ALUC: run = handlers.compare_register[op->function]; break;
  case ISA_ALUCI: run = handlers.compare_immediate[op->function]; break;
  case ISA_ALUP: emit_combine(trace, op, d); return;
  case ISA_ALUB:
    emit(trace, handlers.copy_bit, d, op->rs1, predicate_of(op->rs2), op->immediate)->flip_b =
        op->rs2 / ISA_NEGATE;
    return;
  case ISA_MFS:
    run = op->rs1 == ISA_S0 ? handlers.read_predicates : handlers.alu_immediate[ISA_ADD];
    emit(trace, run, d, REG_SPECIAL + op->rs1, 0, 0);
    return;
  default: run = handlers.alu_immediate[op->function]; /* which makes mts a move */
  }
  if (run)
    emit(trace, run, d, op->rs1, op->rs2, op->immediate);
  else
    emit_move(trace, d, 0, 0); /* a comparison with a spare code */
}

/* One micro-operation, for an operation that does more than that. */
static void emit_effect(Trace *trace, const IsaOp *op) {
  unsigned d = general_destination(op->rd), size = op->function;
  uint32_t amount = op->immediate * isa_offset_scale(op);
  Handler *run;
  switch (op->format) {
  case ISA_LOAD:
    run = handlers.load[op->variant][size > ISA_BYTE_UNSIGNED ? ISA_WORD : size];
    break;
  case ISA_STORE: run = handlers.store[op->variant][size > ISA_BYTE ? ISA_WORD : size]; break;
  case ISA_ALUM: run = handlers.multiply[op->function != ISA_MUL]; break;
  case ISA_MTS: run = handlers.write_predicates; break;
  case ISA_STCI:
  case ISA_STCR:
    run = handlers.stack_control[op->function];
    amount = 4 * op->immediate;
    break;
  default: run = handlers.give_up; /* a trap, or a transfer in the delay slots of another */
  }
  emit(trace, run, d, op->rs1, op->rs2, amount);
}

static void emit_operation(Trace *trace, const IsaOp *op) {
  if (op->guard == ISA_NEGATE) return;
  uint64_t writes = writes_of(op);
  bool pure = op->format < ISA_LOAD && __builtin_popcountll(writes) == 1;
  if (!pure) {
    if (op->guard)
      emit_on_predicate(trace, handlers.branch_if, op->guard ^ ISA_NEGATE)->distance = 2;
    emit_effect(trace, op);
  } else if (writes != BIT(REG_SINK)) {
    unsigned d = __builtin_ctzll(writes);
    emit_pure(trace, op, op->guard ? REG_RESULT : d);
    if (op->guard) emit_on_predicate(trace, handlers.select, op->guard)->d = d;
  }
}

/* Bundles */

static bool has_second(const IsaBundle *bundle) {
  return bundle->operations == 2 && bundle->slot[1].format != ISA_ALUM;
}

/* The registers that slot 1 writes and slot 2 reads. */
static uint64_t crossings(const IsaBundle *bundle) {
  return has_second(bundle) ? writes_of(&bundle->slot[0]) & reads_of(&bundle->slot[1]) : 0;
}

/* False if the bundle at `offset` is one for step.c. */
static bool fetch(const Translation *block, uint32_t offset, IsaBundle *bundle) {
  if (offset >= block->length) return false;
  bool is_last = offset + 1 == block->length;
  *bundle = isa_decode(block->words[offset], is_last ? 0 : block->words[offset + 1]);
  const IsaOp *first = &bundle->slot[0], *second = &bundle->slot[1];
  if (is_last && (bundle->words == 2 || first->format == ISA_ALUL)) return false;
  if (first->format == ISA_ILLEGAL) return false;
  if (bundle->operations == 1) return true;
  if (second->format == ISA_ILLEGAL) return false;
  /* Two operations on special registers meet in all kinds of quirks. */
  bool first_is_special = writes_of(first) >> REG_SPECIAL & 0xFFFF;
  if (first_is_special && second->format == ISA_MTS) return false;
  if (!crossings(bundle)) return true;
  return __builtin_popcountll(writes_of(first)) == 1 &&
         !(second->format == ISA_MFS && second->rs1 == ISA_S0);
}

static uint64_t reads_at(const Translation *block, uint32_t offset) {
  return offset < block->length ? block->reads[offset] : UINT64_MAX;
}

void translate_find_reads(Translation *block) {
  for (uint32_t offset = block->length; offset-- > 0;) {
    IsaBundle bundle;
    block->reads[offset] = UINT64_MAX;
    if (!fetch(block, offset, &bundle)) continue;
    const IsaOp *first = &bundle.slot[0];
    bool shows_garbage = late_writes_of(first) & reads_at(block, offset + bundle.words);
    block->reads[offset] =
        reads_of(first) | reads_of(&bundle.slot[1]) | (shows_garbage ? garbage_reads_of(first) : 0);
  }
}

static void emit_second(Trace *trace, const IsaBundle *bundle) {
  if (has_second(bundle)) emit_operation(trace, &bundle->slot[1]);
}

static void emit_bundle(Trace *trace, const IsaBundle *bundle) {
  uint64_t crossing = crossings(bundle);
  if (crossing) emit_move(trace, REG_OLD, __builtin_ctzll(crossing), 0);
  emit_operation(trace, &bundle->slot[0]);
  if (crossing) trace->replaced = __builtin_ctzll(crossing);
  emit_second(trace, bundle);
  trace->replaced = NO_REGISTER;
}

static void pass(Trace *trace, const IsaBundle *bundle) {
  Place *place = &trace->at.place;
  place->offset += bundle->words;
  place->shield = shield_after(place->shield, &bundle->slot[0]);
  trace->at.slot++;
}

static void emit_end(Trace *trace, Handler *run) { emit(trace, run, REG_SINK, 0, 0, 0); }

/* Whether loads in all the remaining delay slots would hand the `late` registers on as garbage.
 * `reads` cannot tell if that shows, since it follows the code and not the transfer. */
static bool reaches_target(const Translation *block, uint32_t offset, unsigned slots,
                           uint64_t late) {
  for (IsaBundle bundle; slots > 0; slots--, offset += bundle.words) {
    if (!fetch(block, offset, &bundle) || !(late & garbage_reads_of(&bundle.slot[0]))) return false;
    late = late_writes_of(&bundle.slot[0]);
  }
  return true;
}

/* Translates a bundle that is not a taken transfer, unless it is one for step.c. */
static bool translate_bundle(Trace *trace, const IsaBundle *bundle) {
  Place *place = &trace->at.place;
  uint64_t late = late_writes_of(&bundle->slot[0]);
  if (late && place->delay_slots == 1 && place->target == DYNAMIC_TARGET) {
    emit(trace, handlers.check_target, REG_SINK, __builtin_ctzll(late), 63 - __builtin_clzll(late),
         0);
  } else {
    uint32_t next = place->delay_slots == 1 ? place->target : place->offset + bundle->words;
    if (late & reads_at(trace->block, next)) return false;
    if (place->delay_slots > 1 && reaches_target(trace->block, next, place->delay_slots - 1, late))
      return false;
  }
  emit_bundle(trace, bundle);
  pass(trace, bundle);
  return true;
}

/* Transfers */

static bool is_transfer(const IsaOp *op) { return isa_delay_slots(op) > 0; }

/* The offset that a call returns to; 0 if the call is one for step.c, as when its first delay slot
 * would notice that sro changes late. */
static uint32_t return_offset(const Translation *block, uint32_t offset, const IsaOp *op) {
  for (unsigned i = 0; op->variant && i < isa_delay_slots(op); i++) {
    IsaBundle bundle;
    if (!fetch(block, offset, &bundle)) return 0;
    uint64_t touched =
        block->reads[offset] | writes_of(&bundle.slot[0]) | writes_of(&bundle.slot[1]);
    if (i == 0 && touched & BIT(REG_SRO)) return 0;
    offset += bundle.words;
  }
  return offset;
}

/* Emits what finds the target, and returns it as Place.target has it; -1 leaves all to step.c. */
static int32_t emit_departure(Trace *trace, const IsaBundle *bundle) {
  const IsaOp *op = &bundle->slot[0];
  uint32_t here = trace->at.place.offset;
  if (op->format == ISA_CFLI && op->function == ISA_BR)
    return here + op->immediate < trace->block->length ? (int32_t)(here + op->immediate) : -1;

  bool is_call = writes_of(op) != 0, is_register = op->format == ISA_CFLR;
  uint32_t back = is_call ? return_offset(trace->block, here + bundle->words, op) : 0;
  if ((is_call && !back) || (is_register && op->function == ISA_XRET)) return -1;
  if (!is_register)
    emit(trace, handlers.find_block, REG_SINK, 0, 0, 4 * op->immediate);
  else if (op->function == ISA_BRR)
    emit(trace, handlers.find_offset, REG_SINK, op->rs1, 0, 0);
  else if (op->function == ISA_RET)
    emit(trace, handlers.find_block, REG_SINK, REG_SRB, REG_SRO, 0);
  else
    emit(trace, handlers.find_block, REG_SINK, op->rs1, is_call ? 0 : op->rs2, 0);
  if (is_call) {
    emit_move(trace, REG_SRB, 0, trace->block->base);
    emit_move(trace, REG_SRO, 0, 4 * back);
  }
  return DYNAMIC_TARGET;
}

/* The rest of a path, from a transfer that is taken. */
static void translate_taken(Trace *trace, const IsaBundle *bundle) {
  Place *place = &trace->at.place;
  int32_t target = emit_departure(trace, bundle);
  if (target < 0) {
    emit_end(trace, handlers.give_up);
    return;
  }
  emit_second(trace, bundle);
  pass(trace, bundle);
  place->target = target;
  if (!bundle->slot[0].variant) {
    trace->at.slot += place->shield;
    place->shield = 0;
  }
  for (place->delay_slots = place->shield; place->delay_slots > 0; place->delay_slots--) {
    IsaBundle delayed;
    if (!fetch(trace->block, place->offset, &delayed) || !translate_bundle(trace, &delayed)) {
      emit_end(trace, handlers.give_up);
      return;
    }
  }
  place->offset = place->target;
  emit_end(trace, target == DYNAMIC_TARGET ? handlers.jump_far : handlers.jump);
}

static void translate_main_path(Trace *trace) {
  IsaBundle bundle;
  while (fetch(trace->block, trace->at.place.offset, &bundle)) {
    const IsaOp *first = &bundle.slot[0];
    if (trace->at.slot >= MAIN_PATH_SLOTS || trace->side_count == SIDE_PATHS) {
      emit_end(trace, handlers.jump);
      return;
    }
    if (!is_transfer(first) || first->guard == ISA_NEGATE) {
      if (!translate_bundle(trace, &bundle)) break;
    } else if (first->guard == 0) {
      translate_taken(trace, &bundle);
      return;
    } else {
      trace->sides[trace->side_count].branch = trace->count;
      trace->sides[trace->side_count++].at = trace->at;
      emit_on_predicate(trace, handlers.branch_if, first->guard);
      emit_second(trace, &bundle);
      pass(trace, &bundle);
    }
  }
  emit_end(trace, handlers.give_up);
}

MicroOp *translate_trace(const Translation *block, Place entry, size_t *bytes) {
  Trace trace;
  trace.block = block;
  trace.at = (Point){entry, 0};
  trace.replaced = NO_REGISTER;
  trace.count = trace.side_count = 0;
  translate_main_path(&trace);
  for (unsigned i = 0; i < trace.side_count; i++) {
    trace.ops[trace.sides[i].branch].distance = trace.count - trace.sides[i].branch;
    trace.at = trace.sides[i].at;
    IsaBundle bundle;
    if (fetch(block, trace.at.place.offset, &bundle)) translate_taken(&trace, &bundle);
  }
  *bytes = trace.count * sizeof(MicroOp);
  MicroOp *ops = malloc(*bytes);
  return ops ? memcpy(ops, trace.ops, *bytes) : NULL;
}
