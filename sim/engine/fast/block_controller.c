/* The block controller in the engine's time: it runs behind the core, and catches up when asked. */
#include <stdlib.h>

#include "sim/engine/fast/block.h"
#include "sim/engine/fast/controller.h"

typedef struct {
  Controller base;
  Block block;
  uint64_t turn_due; /* if no byte is on the wire; NEVER while the controller waits for a store */
  uint64_t store_due;
  Store store;
  bool has_locked_card;
  /* Interrupts not yet taken. They are bytes apart, so those between the two do not matter. */
  uint64_t first_interrupt, last_interrupt;

  Probe probe;
  uint64_t report_due;
  ControllerState bus, reported;
  uint32_t loaded; /* shows on the bus a cycle after the load */
  bool has_reported;
} Model;

/* Reports the state during `now`. Returns whether it was news. */
static bool report(Model *model, uint64_t now) {
  Shifter *shifter = &model->block.shifter;
  shifter_play(shifter, now);
  ControllerState state = model->bus;
  state.busy = shifter->busy;
  state.sending = shifter->sending;
  state.received = shifter->received;
  state.divisor = shifter->divisor;
  bool news = !model->has_reported || !controller_same_state(&state, &model->reported);
  if (news) model->probe.controller(model->probe.context, now, &state);
  model->reported = state;
  model->has_reported = true;
  model->bus.bus_command = BUS_IDLE;
  model->bus.bus_read_data = model->loaded;
  return news;
}

static inline uint64_t next_turn(const Model *model) {
  return model->block.shifter.busy ? model->block.shifter.end : model->turn_due;
}

static inline uint64_t next_event(const Model *model) {
  return earlier(next_turn(model), earlier(model->store_due, model->report_due));
}

static inline void complete_cycle(Model *model, uint64_t now) {
  Block *block = &model->block;
  bool turn = now == next_turn(model), changed = false;
  if (model->probe.controller) changed = report(model, now);

  if (turn && block->shifter.busy) {
    shifter_end_byte(&block->shifter);
    link_byte_ends(block, now);
    model->turn_due = now + 1;
  } else if (turn) {
    model->turn_due = sequencer_turn(block, now) ? now + 1 : NEVER;
  }
  if (now == model->store_due) {
    registers_apply(block, &model->store);
    model->store_due = NEVER;
    model->turn_due = now + 1;
  }
  if (block->sequencer.interrupts && block->settings.irq_enable) {
    model->first_interrupt = earlier(model->first_interrupt, now + 1);
    model->last_interrupt = now + 1;
  }
  block->sequencer.interrupts = false;

  if (!model->probe.controller) return;
  /* A probe also wants the cycle after every clock edge. */
  model->report_due = changed || turn       ? now + 1
                      : block->shifter.busy ? block->shifter.edge + 1
                                            : NEVER;
}

/* Completes every cycle before `cycle`. The pins may still lag. */
static inline void catch_up(Model *model, uint64_t cycle) {
  for (uint64_t now; (now = next_event(model)) < cycle;) complete_cycle(model, now);
}

static void block_advance(Controller *controller, uint64_t cycle) {
  Model *model = (Model *)controller;
  catch_up(model, cycle);
  shifter_play(&model->block.shifter, cycle);
}

static void block_finish(Controller *controller, uint64_t cycle) {
  Model *model = (Model *)controller;
  Shifter *shifter = &model->block.shifter;
  block_advance(controller, cycle);
  if (next_event(model) == cycle) complete_cycle(model, cycle);
  shifter_complete(shifter, cycle);
}

/* The pin drops while a locked card is out of the socket, so the card must be up to date. */
static void sample_write_protect(Model *model, uint64_t cycle) {
  Shifter *shifter = &model->block.shifter;
  shifter_play(shifter, cycle);
  socket_settle(shifter->socket, cycle);
  model->block.locked = socket_write_protected(shifter->socket);
}

static void note_access(Model *model, uint64_t cycle, int command, unsigned offset) {
  model->bus.bus_offset = offset & ~3u;
  if (!model->probe.controller) return;
  model->bus.bus_command = command;
  model->report_due = cycle;
}

static uint32_t block_read(Controller *controller, uint64_t cycle, unsigned offset) {
  Model *model = (Model *)controller;
  catch_up(model, cycle);
  if (model->has_locked_card) sample_write_protect(model, cycle);
  note_access(model, cycle, BUS_READ, offset);
  return model->loaded = registers_load(&model->block, offset);
}

static void block_write(Controller *controller, uint64_t cycle, unsigned offset, uint32_t word,
                        uint32_t mask) {
  Model *model = (Model *)controller;
  Block *block = &model->block;
  catch_up(model, cycle);
  /* The monitor blames the latest store for what it sees, but sees nothing inside a block. */
  if (!link_chained_bytes(&block->link)) shifter_play(&block->shifter, cycle);
  note_access(model, cycle, BUS_WRITE, offset);
  model->bus.bus_write_data = word;
  if (registers_in_buffer(offset)) {
    registers_store_buffer(block, offset, (Lanes){word, mask});
    return;
  }
  if (model->has_locked_card) sample_write_protect(model, cycle);
  model->store = registers_judge(block, offset, word);
  model->store_due = cycle;
  controller->interrupt_from = earlier(controller->interrupt_from, cycle + 1);
}

/* The first cycle that could bring a new interrupt, unless another store comes. */
static uint64_t foresee_interrupt(const Model *model) {
  const Block *block = &model->block;
  if (model->store_due != NEVER) return model->store_due + 1;
  if (!block->settings.irq_enable || next_turn(model) == NEVER) return NEVER;
  uint64_t bytes = block_aborts_read(block) ? 0 : link_chained_bytes(&block->link);
  if (!block->sequencer.present) bytes = 0; /* the divisor is not in force */
  /* No byte ends in an interrupt sooner than this, which leaves the byte in one piece. */
  uint64_t delay = block->shifter.busy ? 2 : 1;
  return next_turn(model) + bytes * 16 * shifter_half_period(block->settings.divisor) + delay;
}

static bool block_take_interrupt(Controller *controller, uint64_t cycle) {
  Model *model = (Model *)controller;
  catch_up(model, cycle);
  bool taken = model->first_interrupt <= cycle;
  if (taken) model->first_interrupt = model->last_interrupt > cycle ? model->last_interrupt : NEVER;
  controller->interrupt_from = earlier(model->first_interrupt, foresee_interrupt(model));
  return taken;
}

/* The memories are all that a reset spares. */
static void restart(Model *model, uint64_t pins_due, uint64_t epoch) {
  Block *block = &model->block;
  block->epoch = model->turn_due = epoch;
  registers_reset(block);
  block->sequencer = (Sequencer){.state = SEQUENCE_STARTING};
  block->queue = (Queue){.stream = STREAM_CLOSED};
  block->starter = (Starter){.step = START_POWER_UP};
  block->link = (Link){.r1 = 0xFF};
  shifter_reset(&block->shifter, pins_due);
  model->store_due = model->first_interrupt = model->base.interrupt_from = NEVER;
}

static void block_reset(Controller *controller, uint64_t cycle) {
  Model *model = (Model *)controller;
  block_advance(controller, cycle);
  if (model->probe.controller) {
    report(model, cycle);
    model->report_due = cycle + 1;
  }
  restart(model, cycle + 1, cycle + ENGINE_RESET_CYCLES);
}

static void block_set_probe(Controller *controller, uint64_t cycle, Probe probe) {
  Model *model = (Model *)controller;
  model->probe = probe;
  model->has_reported = false;
  model->bus.bus_read_data = model->loaded;
  model->report_due = probe.controller ? cycle : NEVER;
}

Controller *block_controller_create(Socket *socket) {
  Model *model = calloc(1, sizeof *model);
  if (!model) return NULL;
  model->base = (Controller){.read = block_read,
                             .write = block_write,
                             .advance = block_advance,
                             .finish = block_finish,
                             .reset = block_reset,
                             .set_probe = block_set_probe,
                             .take_interrupt = block_take_interrupt};
  model->block.shifter.socket = socket;
  model->has_locked_card = socket_write_protected(socket);
  model->report_due = NEVER;
  restart(model, 0, 0);
  return &model->base;
}
