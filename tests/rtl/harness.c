#include "tests/rtl/harness.h"

#include "tests/support/support.h"

#define RESET_CYCLES 5
#define PATIENCE 100000

void harness_open(Harness *harness, Socket *socket) {
  static int seed;
  *harness = (Harness){.model = harness_model_create(++seed), .pins.sd_dat_out = true};
  harness_reset(harness);
  harness->socket = socket;
  harness->cycle = 0;
  harness->interrupts = 0;
}

void harness_close(Harness *harness) {
  const char *fired = formatted("%s", harness_model_assertion(harness->model));
  harness_model_destroy(harness->model);
  assert_string_equal(fired, "");
}

void harness_tick(Harness *harness) {
  HarnessPins *pins = &harness->pins;
  if (harness->socket) {
    unsigned levels =
        pins->sd_cs * SOCKET_CS_N | pins->sd_clk * SOCKET_SCK | pins->sd_dat_in * SOCKET_MOSI;
    if (levels != harness->socket->pins) socket_drive(harness->socket, harness->cycle, levels);
    pins->sd_dat_out = socket_sample(harness->socket, harness->cycle);
    pins->sd_wp = socket_write_protected(harness->socket);
  }
  harness->interrupts += pins->irq;
  harness_model_tick(harness->model, pins);
  pins->command = OCP_IDLE;
  harness->cycle++;
}

void harness_wait(Harness *harness, uint64_t cycles) {
  while (cycles--) harness_tick(harness);
}

void harness_reset(Harness *harness) {
  harness->pins.reset = true;
  harness_wait(harness, RESET_CYCLES);
  harness->pins.reset = false;
}

static uint32_t transact(Harness *harness, uint8_t command, uint16_t offset, uint8_t byte_enables) {
  HarnessPins *pins = &harness->pins;
  pins->command = command;
  pins->address = offset;
  pins->byte_enables = byte_enables;
  harness_tick(harness);
  for (int i = 0; i < PATIENCE && pins->response == OCP_NONE; i++) harness_tick(harness);
  assert_int_equal(pins->response, OCP_VALID);
  return pins->read_data;
}

void harness_write_bytes(Harness *harness, uint16_t offset, uint8_t byte_enables, uint32_t data) {
  harness->pins.write_data = data;
  transact(harness, OCP_WRITE, offset, byte_enables);
}

void harness_write(Harness *harness, uint16_t offset, uint32_t data) {
  harness_write_bytes(harness, offset, 0xf, data);
}

uint32_t harness_read(Harness *harness, uint16_t offset) {
  return transact(harness, OCP_READ, offset, 0xf);
}
