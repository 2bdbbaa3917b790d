#include "sim/engine/rtl/chip.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sim/engine/rtl/loader.h"

static void on_uart(void *context, uint8_t byte) {
  const BoardListener *listener = &((Chip *)context)->board->listener;
  listener->uart(listener->context, byte);
}

static void on_sd_store(void *context, uint32_t address, uint32_t return_base) {
  ((Chip *)context)->board->last_sd_store = (Location){address, return_base};
}

static void on_fault(void *context, unsigned number, uint32_t address, uint32_t vector) {
  const BoardListener *listener = &((Chip *)context)->board->listener;
  listener->fault(listener->context, number, address, vector);
}

static void on_halt(void *context, uint8_t exit_code) {
  Chip *chip = context;
  chip->engine.exit_code = exit_code;
  if (chip->status == ENGINE_RUNNING) chip->status = ENGINE_HALTED;
}

static void on_failure(void *context, bool assertion, const char *text) {
  Chip *chip = context;
  if (chip->status == ENGINE_MISMATCH || chip->status == ENGINE_FAILED) return;
  chip->status = assertion ? ENGINE_MISMATCH : ENGINE_FAILED;
  error_set(&chip->error, "%s%s (cycle %" PRIu64 ")", assertion ? "RTL assertion failed: " : "",
            text, chip->engine.cycle);
}

static uint32_t enabled_bytes(uint32_t data, unsigned byte_enables) {
  for (int i = 0; i < 4; i++)
    if (!(byte_enables >> i & 1)) data &= ~(0xffu << 8 * i);
  return data;
}

static void on_retired(void *context, const ModelBundle *bundle) {
  Chip *chip = context;
  Retired retired = {.cycle = chip->engine.cycle - 1 - bundle->stall,
                     .stall = bundle->stall,
                     .stall_kind = bundle->stall_kind,
                     .address = bundle->address,
                     .predicates = bundle->predicates};
  for (int slot = 0; slot < 2; slot++) {
    retired.words[slot] = bundle->words[slot];
    retired.rd[slot] = bundle->rd[slot];
    retired.value[slot] = bundle->rd[slot] ? bundle->value[slot] : 0;
  }
  if (bundle->store_byte_enables) {
    retired.store.byte_enables = bundle->store_byte_enables;
    retired.store.area = bundle->store_area;
    retired.store.address = bundle->store_address;
    retired.store.data = enabled_bytes(bundle->store_data, bundle->store_byte_enables);
  }
  chip->probe.retired(chip->probe.context, &retired);
}

static void on_controller(void *context, const ModelController *now) {
  Chip *chip = context;
  if (chip->controller_reported && memcmp(now, &chip->controller, sizeof *now) == 0) return;
  chip->controller_reported = true;
  chip->controller = *now;
  ControllerState state = {.bus_command = now->command,
                           .bus_offset = now->offset,
                           .bus_write_data = now->write_data,
                           .bus_read_data = now->read_data,
                           .busy = now->busy,
                           .sending = now->sending,
                           .received = now->received,
                           .divisor = now->divisor};
  chip->probe.controller(chip->probe.context, chip->engine.cycle, &state);
}

static const ModelHooks hooks = {on_uart,    on_sd_store, on_fault,     on_halt,
                                 on_failure, on_retired,  on_controller};

/* The board's cycles begin after this reset, so nothing outside the chip takes part in it. */
static void power_up(Chip *chip) {
  chip_hold_reset(chip);
  chip->inputs.sd_dat_out = chip->board->socket.miso;
  chip->inputs.sd_write_protect = socket_write_protected(&chip->board->socket);
  chip->has_locked_card = chip->inputs.sd_write_protect;
  for (int i = 0; i < ENGINE_RESET_CYCLES; i++)
    chip->api->tick(chip->model, &chip->inputs, &chip->outputs);
  chip_release_reset(chip);
}

bool chip_open(Chip *chip, const EngineType *type, const EngineOptions *options, Error *error) {
  *chip = (Chip){.engine.type = type, .board = options->board};
  chip->api = loader_open_model(
      options->controller, options->probed || options->assertions || options->design_dump, error);
  if (!chip->api) return false;
  if (options->design_dump) {
    chip->dump_from = options->design_dump_from;
    chip->dump_until = options->design_dump_until;
  }
  chip->model = chip->api->create(&(ModelOptions){.hooks = &hooks,
                                                  .context = chip,
                                                  .clock_period = BOARD_CYCLE_PS,
                                                  .random_seed = options->random_state,
                                                  .assertions = options->assertions,
                                                  .dump_path = options->design_dump});
  power_up(chip);
  if (chip->status == ENGINE_RUNNING) return true;
  chip_close(chip);
  return FAIL(error, "%s", chip->error.text);
}

void chip_close(Chip *chip) { chip->api->destroy(chip->model); }

void chip_set_probe(Engine *engine, Probe probe) {
  Chip *chip = (Chip *)engine;
  chip->probe = probe;
  chip->controller_reported = false;
  chip->api->watch(chip->model, probe.retired != NULL, probe.controller != NULL);
}

void chip_begin_run(Chip *chip) {
  chip->inputs.keys = chip->board->keys;
  chip->inputs.uart_rx = chip->board->uart_rx;
}

static void locate(Chip *chip) {
  Location *location = &chip->engine.location;
  chip->api->locate(chip->model, &location->address, &location->return_base);
}

EngineStatus chip_end_run(Chip *chip, Error *error) {
  locate(chip);
  if (chip->dump_until) chip->api->flush_dump(chip->model);
  if (chip->status == ENGINE_MISMATCH || chip->status == ENGINE_FAILED) *error = chip->error;
  return chip->status;
}

void chip_hold_reset(Chip *chip) {
  if (chip->status == ENGINE_HALTED) chip->status = ENGINE_RUNNING;
  chip_begin_run(chip);
  chip->api->hold_reset(chip->model, chip->board->entry, chip->board->ispm);
}

void chip_release_reset(Chip *chip) {
  chip->api->release_reset(chip->model);
  locate(chip);
}
