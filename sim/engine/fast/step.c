/* The complete processor, one slot in time at once. A slot first works out all its results from
 * the old registers and then writes them, so nothing here depends on the order of the two slots. */
#include "sim/engine/fast/chip.h"

enum { TRANSFER_SLOTS = 3, BRANCH_SLOTS = 2, OPERATION_FAULT_SLOTS = 3, ACCESS_FAULT_SLOTS = 4 };
enum { INVALIDATE_DATA = 1, INVALIDATE_CODE = 2 };
#define LONGEST_STORE_EFFECT 4

typedef struct {
  uint32_t offset; /* of the bundle */
  bool local_mode;
  /* At most: all seven predicates twice, or once with two return registers. */
  Write writes[16];
  unsigned write_count;
  Write late[2];
  unsigned late_count;
  uint64_t stall;
  StallKind stall_kind;
  bool halts;
} Slot;

static void write_now(Slot *slot, unsigned reg, uint32_t value) {
  slot->writes[slot->write_count++] = (Write){reg, value};
}

static void write_late(Slot *slot, unsigned reg, uint32_t value) {
  slot->late[slot->late_count++] = (Write){reg, value};
}

static void stall(Slot *slot, StallKind kind, uint64_t cycles) {
  slot->stall = cycles;
  slot->stall_kind = cycles ? kind : STALL_NONE;
}

static uint32_t fetch(const Chip *chip, uint32_t offset) {
  const Flow *flow = &chip->flow;
  if (flow->slots && flow->holds_words)
    return flow->held[(offset - flow->held_offset) % DELAY_SLOT_WORDS];
  return code_word(chip->code, offset);
}

static const IsaBundle *decode(Chip *chip, uint32_t word, uint32_t next) {
  DecodedBundle *entry = &chip->decoded[((word + next * 31) * 0x9E3779B1u >> 20) % DECODED_BUNDLES];
  if (entry->words[0] != word || entry->words[1] != next || entry->bundle.words == 0)
    *entry = (DecodedBundle){{word, next}, isa_decode(word, next)};
  return &entry->bundle;
}

/* Control flow */

static void begin_flow(Chip *chip, int kind, unsigned slots, Code *code, uint32_t offset) {
  Flow *flow = &chip->flow;
  flow->kind = kind;
  flow->slots = slots;
  flow->code = code;
  flow->offset = offset;
  flow->holds_words = false;
}

static void raise_fault(Chip *chip, unsigned exception, unsigned slots, uint32_t offset) {
  begin_flow(chip, FLOW_FAULT, slots, chip->code, offset);
  chip->flow.exception = exception;
}

/* `first` is the cycle after the issue cycle. Returns the stall. */
static uint64_t transfer(Chip *chip, uint64_t first, int kind, uint32_t base, uint32_t offset) {
  base &= ~3u;
  uint64_t cycles = 0;
  Code *code = method_cache_find(&chip->method_cache, base, first - 1);
  begin_flow(chip, kind, TRANSFER_SLOTS, code, offset / 4);
  chip->in_entry_block = false;
  if (code) return 0;

  Flow *flow = &chip->flow;
  if (kind == FLOW_DELAY_SLOTS) {
    for (unsigned i = 0; i < DELAY_SLOT_WORDS; i++)
      flow->held[i] = code_word(chip->code, chip->offset + i);
    flow->held_offset = chip->offset;
    flow->holds_words = true;
  }
  flow->code =
      method_cache_load(&chip->method_cache, chip->devices.board, chip->code, base, first, &cycles);
  return cycles;
}

static int flow_kind(const IsaOp *op) { return op->variant ? FLOW_DELAY_SLOTS : FLOW_BUBBLES; }

static void jump(Chip *chip, Slot *slot, const IsaOp *op, uint32_t base, uint32_t offset) {
  stall(slot, STALL_METHOD_CACHE, transfer(chip, chip->now + 1, flow_kind(op), base, offset));
}

static void call(Chip *chip, Slot *slot, const IsaOp *op, uint32_t base) {
  uint32_t back = chip->offset;
  for (unsigned i = 0; op->variant && i < TRANSFER_SLOTS; i++)
    back += fetch(chip, back) & ISA_TWO_WORDS ? 2 : 1;
  write_now(slot, REG_SRB, chip->code->base);
  jump(chip, slot, op, base, 0);
  if (slot->stall) {
    write_now(slot, REG_SRO, 4 * back);
  } else {
    chip->return_offset_late = true;
    chip->return_offset = 4 * back;
  }
}

static void leave(Chip *chip, Slot *slot, const IsaOp *op, uint32_t base, uint32_t offset) {
  slot->halts = base / 4 == 0;
  jump(chip, slot, op, base, offset);
}

static void branch(Chip *chip, const IsaOp *op, uint32_t offset) {
  begin_flow(chip, flow_kind(op), BRANCH_SLOTS, chip->code, offset);
}

static void execute_immediate_flow(Chip *chip, Slot *slot, const IsaOp *op) {
  switch (op->function) {
  case ISA_CALL: call(chip, slot, op, 4 * op->immediate); break;
  case ISA_BR: branch(chip, op, slot->offset + op->immediate); break;
  case ISA_BRCF: leave(chip, slot, op, 4 * op->immediate, 0); break;
  default: raise_fault(chip, op->immediate % 32, OPERATION_FAULT_SLOTS, slot->offset + 1);
  }
}

static void execute_register_flow(Chip *chip, Slot *slot, const IsaOp *op) {
  const uint32_t *reg = chip->reg;
  switch (op->function) {
  case ISA_RET: leave(chip, slot, op, reg[REG_SRB], reg[REG_SRO]); break;
  case ISA_XRET:
    jump(chip, slot, op, reg[REG_SXB], reg[REG_SXO]);
    exceptions_return(&chip->devices.exceptions, chip->now);
    break;
  case ISA_CALLR: call(chip, slot, op, reg[op->rs1]); break;
  case ISA_BRR:
    branch(chip, op, (reg[op->rs1] - chip->code->base) / 4 + chip->in_entry_block);
    break;
  default: leave(chip, slot, op, reg[op->rs1], reg[op->rs2]);
  }
}

static void enter_exception(Chip *chip, Slot *slot, unsigned number, uint32_t vector) {
  uint32_t base = chip->code->base;
  write_now(slot, REG_SXB, base);
  write_now(slot, REG_SXO, 4 * chip->offset);
  if (number <= EXCEPTION_ACCESS || vector == 0) {
    const BoardListener *listener = &chip->devices.board->listener;
    devices_advance(&chip->devices, chip->now);
    listener->fault(listener->context, number, base + 4 * chip->offset, vector);
  }
  stall(slot, STALL_METHOD_CACHE, transfer(chip, chip->now + 1, FLOW_BUBBLES, vector, 0));
  exceptions_enter(&chip->devices.exceptions, chip->now, number);
  chip->shield = TRANSFER_SLOTS;
}

/* Loads and stores */

static unsigned area_of(const Slot *slot, const IsaOp *op) {
  return op->variant == ISA_CACHED && slot->local_mode ? ISA_LOCAL : op->variant;
}

static uint32_t finish_access(Chip *chip, Slot *slot, Access access) {
  stall(slot, STALL_DEVICE, access.stall);
  if (access.outcome == ACCESS_ILLEGAL)
    raise_fault(chip, EXCEPTION_ACCESS, ACCESS_FAULT_SLOTS, slot->offset);
  if (access.outcome == ACCESS_SLEEPS) {
    stall(slot, STALL_DEVICE, 1);
    chip->asleep = true;
  }
  return access.word;
}

static uint32_t load_word(Chip *chip, Slot *slot, unsigned area, uint32_t address) {
  Memory *memory = &chip->memory;
  switch (area) {
  case ISA_STACK: return *stack_cell(memory, chip->reg[REG_ST], address);
  case ISA_LOCAL:
    if (address < NETWORK_BASE) return *scratchpad_cell(memory, address);
    return finish_access(chip, slot, devices_load(&chip->devices, chip->now, address));
  case ISA_CACHED:
    if (!data_cache_holds(memory, address)) {
      /* An invalidation that is on its way comes before the line does. */
      if (memory->invalid_from != NEVER) data_cache_invalidate(memory);
      data_cache_fill(memory, address);
      stall(slot, STALL_LOAD, BURST_CYCLES);
    }
    return *data_cache_cell(memory, address);
  default: stall(slot, STALL_LOAD, BURST_CYCLES); return memory->sram[sram_index(address)];
  }
}

static void execute_load(Chip *chip, Slot *slot, const IsaOp *op) {
  uint32_t base = chip->reg[op->rs1];
  uint32_t address = base + op->immediate * isa_offset_scale(op);
  uint32_t word = load_word(chip, slot, area_of(slot, op), address);
  uint32_t value = lane_extract(op->function, address, word);
  /* For one slot the register shows what the ALU made of the load's bits. */
  uint32_t garbage = alu_compute(op->immediate % 16, base, chip->reg[garbage_operand(op)]);
  write_now(slot, general_destination(op->rd), garbage);
  write_late(slot, general_destination(op->rd), value);
  chip->record.rd[0] = op->rd;
  chip->record.value[0] = op->rd ? value : 0;
}

static void store_device(Chip *chip, Slot *slot, uint32_t address, Lanes lanes) {
  Access access = devices_store(&chip->devices, chip->now, address, lanes);
  finish_access(chip, slot, access);
  chip->calm_from = chip->now + LONGEST_STORE_EFFECT;
  if (access.outcome != ACCESS_DONE || access.stall) return;
  if (device_at(address) == DEVICE_SD) chip->devices.board->last_sd_store = chip->engine.location;
  if (device_at(address) == DEVICE_EXCEPTIONS && address / 4 % 64 == UNIT_CACHES) {
    if (lanes.word & INVALIDATE_CODE) method_cache_invalidate(&chip->method_cache, chip->now + 2);
    if (lanes.word & INVALIDATE_DATA)
      chip->memory.invalid_from = earlier(chip->memory.invalid_from, chip->now + 2);
  }
}

static void store_local(Chip *chip, Slot *slot, uint32_t address, Lanes lanes) {
  if (address >= NETWORK_BASE)
    store_device(chip, slot, address, lanes);
  else if (!(address & BOARD_ISPM_BASE))
    lane_write(scratchpad_cell(&chip->memory, address), lanes);
  else if (address < 2 * BOARD_ISPM_BASE)
    method_cache_store_ispm(&chip->method_cache, address, lanes.word);
}

static void execute_store(Chip *chip, Slot *slot, const IsaOp *op) {
  uint32_t address = chip->reg[op->rs1] + op->immediate * isa_offset_scale(op);
  Lanes lanes = lane_insert(op->function, address, chip->reg[op->rs2]);
  switch (area_of(slot, op)) {
  case ISA_STACK: stack_store(&chip->memory, chip->reg[REG_ST], address, lanes); break;
  case ISA_LOCAL: store_local(chip, slot, address, lanes); break;
  default: stall(slot, STALL_STORE, memory_store(&chip->memory, chip->now, address, lanes));
  }
  for (unsigned byte = 0; byte < 4; byte++)
    chip->record.store.byte_enables |= (lanes.mask >> 8 * byte & 1) << byte;
  chip->record.store.area = op->variant;
  chip->record.store.address = address & ~3u;
  chip->record.store.data = lanes.word & lanes.mask;
}

static void execute_stack_control(Chip *chip, Slot *slot, const IsaOp *op) {
  uint32_t bytes = op->format == ISA_STCI ? 4 * op->immediate : chip->reg[op->rs1];
  uint32_t top = chip->reg[REG_ST], spill = chip->reg[REG_SS];
  stall(slot, STALL_STACK_CACHE,
        memory_control_stack(&chip->memory, chip->now, op->function, bytes, &top, &spill));
  write_now(slot, REG_ST, top);
  write_now(slot, REG_SS, spill);
}

/* Operations */

static void write_general(Chip *chip, Slot *slot, unsigned index, unsigned rd, uint32_t value) {
  write_now(slot, general_destination(rd), value);
  chip->record.rd[index] = rd;
  chip->record.value[index] = rd ? value : 0;
}

static void write_special(Slot *slot, unsigned number, uint32_t value) {
  if (number != ISA_S0) write_now(slot, special_destination(number), value);
  for (unsigned i = 1; number == ISA_S0 && i < 8; i++)
    write_now(slot, REG_PREDICATE + i, value >> i & 1);
}

static void execute(Chip *chip, Slot *slot, const IsaOp *op, unsigned index) {
  uint32_t a = chip->reg[op->rs1], b = chip->reg[op->rs2];
  switch (op->format) {
  case ISA_ALUI:
  case ISA_ALUL: b = op->immediate; /* fall through */
  case ISA_ALUR: write_general(chip, slot, index, op->rd, alu_compute(op->function, a, b)); break;
  case ISA_ALUCI: b = op->immediate; /* fall through */
  case ISA_ALUC:
    write_now(slot, predicate_destination(op->rd), alu_compare(op->function, a, b));
    break;
  case ISA_ALUP:
    write_now(
        slot, predicate_destination(op->rd),
        alu_combine(op->function, chip_predicate(chip, op->rs1), chip_predicate(chip, op->rs2)));
    break;
  case ISA_ALUB:
    write_general(chip, slot, index, op->rd,
                  alu_copy_bit(a, op->immediate, chip_predicate(chip, op->rs2)));
    break;
  case ISA_ALUM:
    if (index == 1) break;
    write_late(slot, REG_SL, alu_multiply(op->function, a, b));
    write_late(slot, REG_SH, alu_multiply(op->function, a, b) >> 32);
    break;
  case ISA_MTS: write_special(slot, op->rd, a); break;
  case ISA_MFS:
    write_general(chip, slot, index, op->rd,
                  op->rs1 == ISA_S0 ? chip_predicates(chip) : chip->reg[REG_SPECIAL + op->rs1]);
    break;
  case ISA_LOAD: execute_load(chip, slot, op); break;
  case ISA_STORE: execute_store(chip, slot, op); break;
  case ISA_STCI:
  case ISA_STCR: execute_stack_control(chip, slot, op); break;
  case ISA_CFLI: execute_immediate_flow(chip, slot, op); break;
  case ISA_CFLR: execute_register_flow(chip, slot, op); break;
  default: break;
  }
}

static bool sets_stack_pointer(const IsaOp *op) {
  return op->format == ISA_MTS && (op->rd == ISA_S_SS || op->rd == ISA_S_ST);
}

static void execute_pair(Chip *chip, Slot *slot, const IsaOp *first, const IsaOp *second) {
  IsaOp changed = *first;
  /* The stack cache takes one command and one operand a cycle, and slot 2 has the last word. */
  if (second->format == ISA_MTS && sets_stack_pointer(first)) changed.rs1 = second->rs1;
  bool controls_stack = first->format == ISA_STCI || first->format == ISA_STCR;
  bool displaced = sets_stack_pointer(second) && (controls_stack || sets_stack_pointer(first));
  bool first_runs = chip_predicate(chip, first->guard) && !displaced;

  /* The return registers of a call win over slot 2; in all else slot 2 wins. */
  bool first_wins = first->format >= ISA_CFLI;
  if (first_runs && !first_wins) execute(chip, slot, &changed, 0);
  execute(chip, slot, second, 1);
  if (first_runs && first_wins) execute(chip, slot, &changed, 0);
  if (first->format == ISA_LOAD && chip->record.rd[1] == first->rd) slot->late_count = 0;
}

static void execute_bundle(Chip *chip, Slot *slot, uint32_t word, uint32_t next) {
  const IsaBundle *bundle = decode(chip, word, next);
  const IsaOp *first = &bundle->slot[0], *second = &bundle->slot[1];
  chip->offset += bundle->words;
  chip->engine.location = (Location){chip->code->base + 4 * slot->offset, chip->reg[REG_SRB]};
  chip->record = (Retired){.cycle = chip->now,
                           .address = chip->engine.location.address,
                           .words = {word, bundle->words == 2 ? next : 0}};
  chip->retiring = true;
  chip->shield = shield_after(chip->shield, first);

  if (bundle->operations == 2 && chip_predicate(chip, second->guard))
    execute_pair(chip, slot, first, second);
  else if (chip_predicate(chip, first->guard))
    execute(chip, slot, first, 0);
  bool illegal =
      first->format == ISA_ILLEGAL || (bundle->operations == 2 && second->format == ISA_ILLEGAL);
  if (illegal && chip->flow.slots != ACCESS_FAULT_SLOTS)
    raise_fault(chip, EXCEPTION_OPERATION, OPERATION_FAULT_SLOTS, slot->offset);
}

/* Slots */

static void write_registers(Chip *chip, const Slot *slot) {
  for (unsigned i = 0; i < chip->late_count; i++)
    chip->reg[chip->late[i].reg] = chip->late[i].value;
  for (unsigned i = 0; i < slot->write_count; i++)
    chip->reg[slot->writes[i].reg] = slot->writes[i].value;
  for (unsigned i = 0; i < slot->late_count; i++) chip->late[i] = slot->late[i];
  chip->late_count = slot->late_count;
}

/* A slot while a change of course is under way. */
static void issue_in_flow(Chip *chip, Slot *slot) {
  Flow *flow = &chip->flow;
  Code *code = flow->code;
  uint32_t target = flow->offset;
  uint32_t word = fetch(chip, chip->offset), next = fetch(chip, chip->offset + 1);
  bool last = --flow->slots == 0;
  if (flow->kind == FLOW_DELAY_SLOTS) {
    execute_bundle(chip, slot, word, next);
    if (flow->kind == FLOW_FAULT) return;
  } else if (chip->shield) {
    chip->shield--;
  }
  if (!last) return;
  chip->code = code;
  chip->offset = target;
  if (flow->kind == FLOW_FAULT)
    enter_exception(chip, slot, flow->exception, chip->devices.exceptions.vectors[flow->exception]);
}

static Decode sample_decode(const Chip *chip) {
  const Exceptions *unit = &chip->devices.exceptions;
  unsigned interrupt = exceptions_request(unit, chip->now);
  return (Decode){interrupt, unit->vectors[interrupt], unit->local_mode};
}

void step_issue(Chip *chip) {
  Decode decoded = chip->decode;
  chip->decode = sample_decode(chip);
  bool return_offset_due = chip->return_offset_late;
  uint32_t return_offset = chip->return_offset;
  chip->return_offset_late = false;

  Slot slot;
  slot.offset = chip->offset;
  slot.local_mode = decoded.local_mode;
  slot.write_count = slot.late_count = 0;
  slot.halts = false;
  stall(&slot, STALL_NONE, 0);
  if (chip->flow.slots)
    issue_in_flow(chip, &slot);
  else if (decoded.interrupt && !chip->shield)
    enter_exception(chip, &slot, decoded.interrupt, decoded.vector);
  else
    execute_bundle(chip, &slot, fetch(chip, chip->offset), fetch(chip, chip->offset + 1));

  write_registers(chip, &slot);
  if (chip->method_cache.ispm_stores_due) method_cache_age_ispm_stores(&chip->method_cache);
  if (return_offset_due) chip->reg[REG_SRO] = return_offset;
  if (slot.halts && chip->halt_at == NEVER) {
    chip->halt_at = chip->now + 2;
    chip->engine.exit_code = chip->reg[1];
  }
  chip->record.stall_kind = slot.stall_kind;
  chip->now = earlier(chip->now + 1 + slot.stall, NEVER);
}

void step_retire(Chip *chip) {
  uint64_t now = chip->now;
  if (chip->memory.move.words) memory_move_until(&chip->memory, now);
  if (now >= chip->memory.invalid_from) data_cache_invalidate(&chip->memory);
  if (now >= chip->devices.led_changes[0].due) devices_show_leds(&chip->devices, now);
  exceptions_advance(&chip->devices.exceptions, now);
  if (chip->retiring && chip->probe.retired) {
    /* Whoever watches the pins as well must hear of everything in order. */
    if (chip->probe.controller || chip->devices.board->socket.watcher)
      devices_advance(&chip->devices, now);
    chip->record.stall = now - chip->record.cycle - 1;
    chip->record.predicates = chip_predicates(chip);
    chip->probe.retired(chip->probe.context, &chip->record);
  }
  chip->retiring = false;
}

void step_start(Chip *chip, uint64_t cycle) {
  chip->decode = (Decode){0};
  chip->late_count = 0;
  chip->return_offset_late = chip->asleep = chip->retiring = false;
  chip->halt_at = NEVER;
  uint32_t entry = chip->devices.board->entry;
  uint64_t cycles = transfer(chip, cycle, FLOW_BUBBLES, entry, 0);
  chip->code = chip->flow.code;
  chip->shield = TRANSFER_SLOTS;
  chip->in_entry_block = entry >= CACHED_CODE_BASE;
  chip->engine.location = (Location){entry & ~3u, chip->reg[REG_SRB]};
  chip->now = earlier(cycle + cycles, NEVER);
}
