/* The handlers of translated code, and the loop that enters it. Each handler ends by calling the
 * next, which an optimising compiler turns into a jump. */
#include "sim/engine/fast/quick.h"

/* Bounds the depth of those calls where they stay calls. */
#define PAUSE_CYCLES 1024

#define HANDLER(name) static void name(Chip *chip, const MicroOp *op, uint64_t start)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define ALWAYS_INLINE static inline __attribute__((always_inline))

ALWAYS_INLINE void go(Chip *chip, const MicroOp *op, uint64_t start) { op->run(chip, op, start); }

ALWAYS_INLINE void produce(Chip *chip, const MicroOp *op, uint64_t start, uint32_t value) {
  chip->reg[op->d] = value;
  go(chip, op + 1, start);
}

/* Leaves the chip as step.c would have it before this micro-operation's bundle. */
__attribute__((noinline)) HANDLER(give_up) {
  Place place = op->place;
  chip->now = start + op->slot;
  chip->offset = place.offset;
  chip->shield = place.shield;
  chip->flow.kind = FLOW_DELAY_SLOTS;
  chip->flow.slots = place.delay_slots;
  chip->flow.holds_words = false;
  if (place.target != DYNAMIC_TARGET) {
    chip->flow.code = chip->code;
    chip->flow.offset = place.target;
  }
}

/* Arithmetic */

#define BOTH_FORMS(name, evaluate, function)                                                       \
  HANDLER(name##_register) {                                                                       \
    produce(chip, op, start, evaluate(function, chip->reg[op->a], chip->reg[op->b]));              \
  }                                                                                                \
  HANDLER(name##_immediate) {                                                                      \
    produce(chip, op, start, evaluate(function, chip->reg[op->a], op->immediate));                 \
  }

BOTH_FORMS(add, alu_compute, ISA_ADD)
BOTH_FORMS(sub, alu_compute, ISA_SUB)
BOTH_FORMS(xor, alu_compute, ISA_XOR)
BOTH_FORMS(sl, alu_compute, ISA_SL)
BOTH_FORMS(sr, alu_compute, ISA_SR)
BOTH_FORMS(sra, alu_compute, ISA_SRA)
BOTH_FORMS(or, alu_compute, ISA_OR)
BOTH_FORMS(and, alu_compute, ISA_AND)
BOTH_FORMS(nor, alu_compute, ISA_NOR)
BOTH_FORMS(shadd, alu_compute, ISA_SHADD)
BOTH_FORMS(shadd2, alu_compute, ISA_SHADD2)
BOTH_FORMS(cmpeq, alu_compare, ISA_CMPEQ)
BOTH_FORMS(cmpneq, alu_compare, ISA_CMPNEQ)
BOTH_FORMS(cmplt, alu_compare, ISA_CMPLT)
BOTH_FORMS(cmple, alu_compare, ISA_CMPLE)
BOTH_FORMS(cmpult, alu_compare, ISA_CMPULT)
BOTH_FORMS(cmpule, alu_compare, ISA_CMPULE)
BOTH_FORMS(btest, alu_compare, ISA_BTEST)

ALWAYS_INLINE bool predicate_a(const Chip *chip, const MicroOp *op) {
  return chip->reg[op->a] != op->flip_a;
}

ALWAYS_INLINE bool predicate_b(const Chip *chip, const MicroOp *op) {
  return chip->reg[op->b] != op->flip_b;
}

HANDLER(combine) {
  unsigned row = 2 * predicate_a(chip, op) + predicate_b(chip, op);
  produce(chip, op, start, op->immediate >> row & 1);
}

HANDLER(copy_bit) {
  produce(chip, op, start, alu_copy_bit(chip->reg[op->a], op->immediate, predicate_b(chip, op)));
}

/* Without a branch, which the host could not predict. */
HANDLER(select_result) {
  uint32_t chosen = -(uint32_t)predicate_a(chip, op);
  produce(chip, op, start, (chip->reg[op->b] & chosen) | (chip->reg[op->d] & ~chosen));
}

ALWAYS_INLINE void multiply(Chip *chip, const MicroOp *op, uint64_t start, unsigned function) {
  uint64_t product = alu_multiply(function, chip->reg[op->a], chip->reg[op->b]);
  chip->reg[REG_SL] = product;
  chip->reg[REG_SH] = product >> 32;
  go(chip, op + 1, start);
}

HANDLER(multiply_signed) { multiply(chip, op, start, ISA_MUL); }
HANDLER(multiply_unsigned) { multiply(chip, op, start, ISA_MULU); }

HANDLER(read_predicates) { produce(chip, op, start, chip_predicates(chip)); }

HANDLER(write_predicates) {
  uint32_t bits = chip->reg[op->a];
  for (unsigned i = 1; i < 8; i++) chip->reg[REG_PREDICATE + i] = bits >> i & 1;
  go(chip, op + 1, start);
}

/* Loads and stores */

ALWAYS_INLINE bool may_stall(const Chip *chip, uint64_t start) {
  return start + BURST_CYCLES < chip->quick.limit;
}

ALWAYS_INLINE uint32_t address_of(const Chip *chip, const MicroOp *op) {
  return chip->reg[op->a] + op->immediate;
}

/* Apart from the common cases, so that those need no stack frame. */
__attribute__((noinline)) static void load_device(Chip *chip, const MicroOp *op, uint64_t start,
                                                  unsigned size) {
  uint32_t address = address_of(chip, op), word;
  Controller *controller = chip->devices.controller;
  if (address >= IO_BASE && device_at(address) == DEVICE_SD) {
    word = controller->read(controller, start + op->slot, address & 0xFFFF);
  } else if (devices_load_is_plain(address)) {
    word = devices_load_plain(&chip->devices, start + op->slot, address);
  } else {
    give_up(chip, op, start);
    return;
  }
  produce(chip, op, start, size == ISA_WORD ? word : lane_extract(size, address, word));
}

__attribute__((noinline)) static void store_device(Chip *chip, const MicroOp *op, uint64_t start,
                                                   Lanes lanes) {
  uint32_t address = address_of(chip, op);
  if (address < IO_BASE || device_at(address) != DEVICE_SD || chip->quick.sd_may_interrupt) {
    give_up(chip, op, start);
    return;
  }
  Controller *controller = chip->devices.controller;
  controller->write(controller, start + op->slot, address & 0xFFFF, lanes.word, lanes.mask);
  chip->devices.board->last_sd_store =
      (Location){chip->code->base + 4 * op->place.offset, chip->reg[REG_SRB]};
  go(chip, op + 1, start);
}

/* Fills the line, and has the load try again. */
__attribute__((noinline)) HANDLER(miss_data_cache) {
  if (!may_stall(chip, start)) {
    give_up(chip, op, start);
    return;
  }
  data_cache_fill(&chip->memory, address_of(chip, op));
  go(chip, op, start + BURST_CYCLES);
}

ALWAYS_INLINE void load(Chip *chip, const MicroOp *op, uint64_t start, unsigned area,
                        unsigned size) {
  Memory *memory = &chip->memory;
  uint32_t address = address_of(chip, op);
  if (area == ISA_LOCAL && address >= NETWORK_BASE) {
    load_device(chip, op, start, size);
  } else if (area == ISA_CACHED && UNLIKELY(!data_cache_holds(memory, address))) {
    miss_data_cache(chip, op, start);
  } else if (area == ISA_BYPASS && UNLIKELY(!may_stall(chip, start))) {
    give_up(chip, op, start);
  } else {
    uint32_t word = area == ISA_STACK    ? *stack_cell(memory, chip->reg[REG_ST], address)
                    : area == ISA_LOCAL  ? *scratchpad_cell(memory, address)
                    : area == ISA_CACHED ? *data_cache_cell(memory, address)
                                         : memory->sram[sram_index(address)];
    if (area == ISA_BYPASS) start += BURST_CYCLES;
    produce(chip, op, start, lane_extract(size, address, word));
  }
}

ALWAYS_INLINE void store(Chip *chip, const MicroOp *op, uint64_t start, unsigned area,
                         unsigned size) {
  Memory *memory = &chip->memory;
  uint32_t address = address_of(chip, op);
  Lanes lanes = lane_insert(size, address, chip->reg[op->b]);
  if (area == ISA_STACK) {
    stack_store(memory, chip->reg[REG_ST], address, lanes);
    go(chip, op + 1, start);
  } else if (area == ISA_LOCAL && (address >= NETWORK_BASE || address & BOARD_ISPM_BASE)) {
    store_device(chip, op, start, lanes);
  } else if (area == ISA_LOCAL) {
    lane_write(scratchpad_cell(memory, address), lanes);
    go(chip, op + 1, start);
  } else if (UNLIKELY(!may_stall(chip, start))) {
    give_up(chip, op, start);
  } else {
    data_cache_update(memory, address, lanes);
    lane_write(&memory->sram[sram_index(address)], lanes);
    go(chip, op + 1, start + STORE_CYCLES);
  }
}

#define STORE_SIZES(access, name, area)                                                            \
  HANDLER(name##_word) { access(chip, op, start, area, ISA_WORD); }                                \
  HANDLER(name##_half) { access(chip, op, start, area, ISA_HALF); }                                \
  HANDLER(name##_byte) { access(chip, op, start, area, ISA_BYTE); }
#define LOAD_SIZES(name, area)                                                                     \
  STORE_SIZES(load, name, area)                                                                    \
  HANDLER(name##_half_unsigned) { load(chip, op, start, area, ISA_HALF_UNSIGNED); }                \
  HANDLER(name##_byte_unsigned) { load(chip, op, start, area, ISA_BYTE_UNSIGNED); }

LOAD_SIZES(load_stack, ISA_STACK)
LOAD_SIZES(load_local, ISA_LOCAL)
LOAD_SIZES(load_cached, ISA_CACHED)
LOAD_SIZES(load_bypass, ISA_BYPASS)
STORE_SIZES(store, store_stack, ISA_STACK)
STORE_SIZES(store, store_local, ISA_LOCAL)
STORE_SIZES(store, store_global, ISA_CACHED)

/* Stack control that moves no words. The amount is register a plus the immediate. */

HANDLER(reserve_stack) {
  uint32_t top = chip->reg[REG_ST] - address_of(chip, op);
  if (UNLIKELY(chip->reg[REG_SS] - top > STACK_CACHE_BYTES)) {
    give_up(chip, op, start);
    return;
  }
  chip->reg[REG_ST] = top;
  go(chip, op + 1, start);
}

HANDLER(ensure_stack) {
  if (UNLIKELY(chip->reg[REG_SS] - chip->reg[REG_ST] < address_of(chip, op)))
    give_up(chip, op, start);
  else
    go(chip, op + 1, start);
}

HANDLER(free_stack) {
  uint32_t bytes = address_of(chip, op), top = chip->reg[REG_ST];
  chip->reg[REG_ST] = top + bytes;
  if (chip->reg[REG_SS] - top < bytes) chip->reg[REG_SS] = top + bytes;
  go(chip, op + 1, start);
}

/* Control flow */

HANDLER(branch_if) {
  if (predicate_a(chip, op))
    go(chip, op + op->distance, start);
  else
    go(chip, op + 1, start);
}

HANDLER(find_offset) {
  uint32_t offset = (chip->reg[op->a] - chip->code->base) / 4 + chip->in_entry_block;
  if (offset >= chip->code->length) {
    give_up(chip, op, start);
    return;
  }
  chip->flow.code = chip->code;
  chip->flow.offset = offset;
  go(chip, op + 1, start);
}

/* Base 0 may be a halt, and a block without a translation has not run since it was loaded. */
HANDLER(find_block) {
  uint32_t base = address_of(chip, op) & ~3u, offset = chip->reg[op->b] / 4;
  Code *code = method_cache_find(&chip->method_cache, base, start + op->slot);
  if (UNLIKELY(!code || !code->translation || offset >= code->length || base == 0)) {
    give_up(chip, op, start);
    return;
  }
  chip->flow.code = code;
  chip->flow.offset = offset;
  chip->in_entry_block = false;
  go(chip, op + 1, start);
}

HANDLER(check_target) {
  uint64_t reads = chip->flow.code->translation->reads[chip->flow.offset];
  if (UNLIKELY((reads >> op->a | reads >> op->b) & 1))
    give_up(chip, op, start);
  else
    go(chip, op + 1, start);
}

ALWAYS_INLINE const MicroOp *trace_at(Chip *chip, uint32_t offset, unsigned shield) {
  Translation *block = chip->code->translation;
  const MicroOp *trace = block->traces[offset * SHIELD_VALUES + shield];
  if (trace) return trace;
  return translations_add_trace(chip->quick.translations, block,
                                (Place){.offset = offset, .shield = shield});
}

/* Returns to quick_run between two traces. */
__attribute__((noinline)) static void pause_at(Chip *chip, uint32_t offset, unsigned shield,
                                               uint64_t now) {
  chip->now = now;
  chip->offset = offset;
  chip->shield = shield;
  chip->flow.slots = 0;
  chip->quick.paused = true;
}

HANDLER(jump_linked) {
  start += op->slot;
  if (UNLIKELY(start >= chip->quick.pause))
    pause_at(chip, op->place.offset, op->place.shield, start);
  else
    go(chip, op->link, start);
}

/* The first time that a jump is taken, it finds its trace and remembers it. */
HANDLER(jump) {
  MicroOp *patched = (MicroOp *)op;
  patched->link = trace_at(chip, op->place.offset, op->place.shield);
  if (patched->link) patched->run = jump_linked;
  pause_at(chip, op->place.offset, op->place.shield, start + op->slot);
}

HANDLER(jump_far) {
  start += op->slot;
  uint32_t offset = chip->flow.offset;
  chip->code = chip->flow.code;
  const MicroOp *trace = chip->code->translation->traces[offset * SHIELD_VALUES + op->place.shield];
  if (UNLIKELY(!trace || start >= chip->quick.pause))
    pause_at(chip, offset, op->place.shield, start);
  else
    go(chip, trace, start);
}

#define ALU_TABLE(form)                                                                            \
  {                                                                                                \
    add_##form, sub_##form, xor_##form, sl_##form, sr_##form, sra_##form, or_##form, and_##form,   \
        add_##form, add_##form, add_##form, nor_##form, shadd_##form, shadd2_##form, add_##form,   \
        add_##form                                                                                 \
  }
#define COMPARE_TABLE(form)                                                                        \
  {                                                                                                \
    cmpeq_##form, cmpneq_##form, cmplt_##form, cmple_##form, cmpult_##form, cmpule_##form,         \
        btest_##form                                                                               \
  }
#define STORE_TABLE(name)                                                                          \
  { name##_word, name##_half, name##_byte }
#define LOAD_TABLE(name)                                                                           \
  { name##_word, name##_half, name##_byte, name##_half_unsigned, name##_byte_unsigned }

const Handlers handlers = {
    .alu_register = ALU_TABLE(register),
    .alu_immediate = ALU_TABLE(immediate),
    .compare_register = COMPARE_TABLE(register),
    .compare_immediate = COMPARE_TABLE(immediate),
    .combine = combine,
    .copy_bit = copy_bit,
    .multiply = {multiply_signed, multiply_unsigned},
    .read_predicates = read_predicates,
    .write_predicates = write_predicates,
    .select = select_result,
    .load = {LOAD_TABLE(load_stack), LOAD_TABLE(load_local), LOAD_TABLE(load_cached),
             LOAD_TABLE(load_bypass)},
    .store = {STORE_TABLE(store_stack), STORE_TABLE(store_local), STORE_TABLE(store_global),
              STORE_TABLE(store_global)},
    .stack_control = {reserve_stack, ensure_stack, free_stack, give_up},
    .branch_if = branch_if,
    .find_offset = find_offset,
    .find_block = find_block,
    .check_target = check_target,
    .jump = jump,
    .jump_far = jump_far,
    .give_up = give_up,
};

/* Whether nothing is in flight that translated code does not know of. */
static bool is_calm(const Chip *chip) {
  return !chip->flow.slots && !chip->late_count && !chip->decode.interrupt &&
         !chip->decode.local_mode && !chip->devices.exceptions.local_mode &&
         chip->now >= chip->calm_from && !chip->method_cache.ispm_stores_due &&
         chip->offset < chip->code->length;
}

void quick_run(Chip *chip, uint64_t until) {
  if (!is_calm(chip)) return;
  const Exceptions *unit = &chip->devices.exceptions;
  uint64_t horizon = earlier(until, exceptions_quiet_until(unit));
  if (horizon <= chip->now + QUICK_MARGIN) return;
  chip->quick.limit = horizon - QUICK_MARGIN;
  chip->quick.sd_may_interrupt = unit->controller->take_interrupt && unit->status & 1 &&
                                 unit->mask >> CONTROLLER_EXCEPTION & 1;

  Translations *translations = chip->quick.translations;
  if (translations_prune(translations)) method_cache_forget_translations(&chip->method_cache);
  if (!chip->code->translation)
    chip->code->translation = translations_find(translations, chip->code);
  if (!chip->code->translation) return;
  do {
    const MicroOp *trace = trace_at(chip, chip->offset, chip->shield);
    if (!trace) break;
    chip->quick.pause = earlier(chip->quick.limit, chip->now + PAUSE_CYCLES);
    chip->quick.paused = false;
    go(chip, trace, chip->now);
  } while (chip->quick.paused && chip->now < chip->quick.limit);
  exceptions_advance(&chip->devices.exceptions, chip->now);
}
