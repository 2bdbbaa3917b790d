/* The very cycles in which the UART and the keys change, as specified, in lockstep. */
#include "tests/support/support.h"

#include "tests/engines/snippet.h"

enum { BIT_CYCLES = 695, FRAME_CYCLES = 6950, FIFO_BYTES = 16 };
enum { UART_STATUS, UART_DATA };
enum { TRANSMIT_READY = 1, RECEIVED = 2 };

/* Makes the next bundle issue in `cycle`, with R_DEVICE at `device`. */
static void emit_wait(Builder *b, uint32_t cycle, unsigned device) {
  emit_constant(b, R_DEVICE, DEVICE(device));
  emit_constant(b, 2, DEVICE(TIMER));
  emit_constant(b, 3, DEVICE(DEADLINE));
  emit_local_load(b, 2, 2, 1);
  emit_constant(b, 4, cycle - 4);
  emit(b, op("sub", ISA_ALUR, 2, 4, 2, 0));
  emit_local_store(b, 3, 0, 2);
  emit_local_load(b, 0, 3, 0);
}

static void start(Rig *rig) {
  Error error;
  if (!rig_start(rig, &engine_lockstep, (EngineOptions){0}, &error)) fail_msg("%s", error.text);
}

static void run_to(Rig *rig, uint64_t cycle) {
  Error error;
  if (engine_lockstep.run(rig->engine, cycle, &error) == ENGINE_MISMATCH)
    fail_msg("%s", error.text);
}

static unsigned exit_code_of(Rig *rig) {
  run_to(rig, 1000000);
  assert_true(rig->engine->cycle < 1000000);
  unsigned code = rig->engine->exit_code;
  rig_destroy(rig);
  return code;
}

static Rig reader(uint32_t cycle, unsigned device) {
  Rig rig = rig_create();
  Builder builder = snippet_begin(&rig, SNIPPET_ENTRY), *b = &builder;
  emit_wait(b, cycle, device);
  emit_local_load(b, 1, R_DEVICE, 0);
  snippet_halt(b);
  start(&rig);
  return rig;
}

static void send(Rig *rig, uint64_t cycle, uint8_t byte) {
  for (unsigned bit = 0; bit < 10; bit++) {
    run_to(rig, cycle + bit * BIT_CYCLES);
    rig->bench->board.uart_rx = (1 << 9 | byte << 1) >> bit & 1;
  }
}

TEST(keys_read_as_they_were_a_cycle_before) {
  for (unsigned after = 0; after < 2; after++) {
    Rig rig = reader(1000 + after, KEYS);
    run_to(&rig, 1000);
    rig.bench->board.keys = 5;
    assert_int_equal(exit_code_of(&rig), after ? 5 : 15);
  }
}

TEST(a_received_byte_shows_6608_cycles_after_its_start) {
  for (unsigned after = 6607; after <= 6608; after++) {
    Rig rig = reader(1000 + after, UART);
    send(&rig, 1000, 'x');
    assert_int_equal(exit_code_of(&rig) & RECEIVED, after == 6608 ? RECEIVED : 0);
  }
}

/* Takes one byte from a full FIFO in `cycle`, and later returns the newest that the FIFO holds. */
static unsigned newest_after_read_in(uint32_t cycle) {
  Rig rig = rig_create();
  Builder builder = snippet_begin(&rig, SNIPPET_ENTRY), *b = &builder;
  emit_wait(b, cycle, UART);
  emit_local_load(b, 1, R_DEVICE, UART_DATA);
  emit_wait(b, cycle + 100, UART);
  for (unsigned i = 0; i < FIFO_BYTES; i++) emit_local_load(b, 1, R_DEVICE, UART_DATA);
  snippet_halt(b);
  start(&rig);
  for (unsigned i = 0; i <= FIFO_BYTES; i++) send(&rig, 1000 + i * FRAME_CYCLES, 1 + i);
  return exit_code_of(&rig);
}

TEST(a_byte_is_lost_if_the_fifo_is_full_as_it_arrives) {
  uint32_t arrival = 1000 + FIFO_BYTES * FRAME_CYCLES + 6607;
  assert_int_equal(newest_after_read_in(arrival - 1), 17);
  assert_int_equal(newest_after_read_in(arrival), 1); /* the stale cell of an empty FIFO */
}

static bool ready_after_burst(uint32_t first_write, uint32_t read) {
  Rig rig = rig_create();
  Builder builder = snippet_begin(&rig, SNIPPET_ENTRY), *b = &builder;
  emit_wait(b, first_write, UART);
  for (unsigned i = 0; i <= FIFO_BYTES; i++) emit_local_store(b, R_DEVICE, UART_DATA, 0);
  emit_wait(b, read, UART);
  emit_local_load(b, 1, R_DEVICE, UART_STATUS);
  snippet_halt(b);
  start(&rig);
  return exit_code_of(&rig) & TRANSMIT_READY;
}

TEST(the_transmitter_starts_on_the_first_tick_two_cycles_after_a_write) {
  const uint32_t tick = 2 * BIT_CYCLES;
  assert_false(ready_after_burst(tick - 2, tick + FRAME_CYCLES));
  assert_true(ready_after_burst(tick - 2, tick + FRAME_CYCLES + 1));
  assert_false(ready_after_burst(tick - 1, tick + BIT_CYCLES + FRAME_CYCLES));
  assert_true(ready_after_burst(tick - 1, tick + BIT_CYCLES + FRAME_CYCLES + 1));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(keys_read_as_they_were_a_cycle_before),
      cmocka_unit_test(a_received_byte_shows_6608_cycles_after_its_start),
      cmocka_unit_test(a_byte_is_lost_if_the_fifo_is_full_as_it_arrives),
      cmocka_unit_test(the_transmitter_starts_on_the_first_tick_two_cycles_after_a_write),
  };
  return cmocka_run_group_tests_name("devices", tests, NULL, NULL);
}
