/* Faults are planted on the fast engine's side of the comparison, where each must be caught. */
#include "tests/support/support.h"

#include "tests/engines/snippet.h"

#define DATUM 0x1000u
#define SPILLED_TO 0x3000u

/* Loads a word, sends CMD0 to the card, waits for its answer without reading it, spills and halts.
 */
static Rig start_lockstep(void) {
  Rig rig = rig_create();
  Builder builder = snippet_begin(&rig, SNIPPET_ENTRY), *b = &builder;
  *word_at(b, DATUM) = 0x1234;
  emit_constant(b, 2, DATUM);
  emit(b, op("lwm", ISA_LOAD, 1, 2, 0, 0));
  emit_constant(b, R_SD, DEVICE(SD));
  emit_local_set(b, R_SD, SD_DIVIDER, 1);
  static const uint8_t bytes[] = {0xFF, 0x40, 0, 0, 0, 0, 0x95, 0xFF, 0xFF};
  for (size_t i = 0; i < sizeof bytes; i++) {
    emit_local_set(b, R_SD, SD_DATA, bytes[i]);
    emit_nops(b, 16);
  }
  emit_constant(b, 2, SPILLED_TO + 4);
  emit(b, op("mts", ISA_MTS, ISA_S_SS, 2, 0, 0));
  emit(b, op("sspill", ISA_STCI, 0, 0, 0, 1));
  snippet_halt(b);
  Error error;
  if (!rig_start(&rig, &engine_lockstep, (EngineOptions){0}, &error)) fail_msg("%s", error.text);
  return rig;
}

static const char *mismatch_of(Rig *rig) {
  Error error, again;
  assert_int_equal(engine_lockstep.run(rig->engine, 10000, &error), ENGINE_MISMATCH);
  assert_int_equal(engine_lockstep.run(rig->engine, 20000, &again), ENGINE_MISMATCH);
  assert_string_equal(error.text, again.text);
  rig_destroy(rig);
  return formatted("%s", error.text);
}

TEST(without_a_fault_the_program_halts) {
  Rig rig = start_lockstep();
  Error error;
  assert_int_equal(engine_lockstep.run(rig.engine, 10000, &error), ENGINE_HALTED);
  assert_int_equal(rig.engine->exit_code, 0x34);
  rig_destroy(&rig);
}

TEST(a_wrong_value_is_shown_with_the_last_instructions) {
  Rig rig = start_lockstep();
  rig.twin->board.sram[DATUM / 4] ^= 0x100;
  const char *text = mismatch_of(&rig);
  assert_contains(text, "slot 1 value: rtl 0x1234, fast 0x1334");
  assert_contains(text, "add $r2 = $r0, 0x1000");
  assert_contains(text, "lwm $r1 = [$r2 + 0]");
  assert_lacks(text, "swl");
}

TEST(a_wrong_cycle_is_caught) {
  Rig rig = start_lockstep();
  rig.twin->board.sram[SNIPPET_ENTRY / 4 - 1] += 16;
  engine_lockstep.reset(rig.engine);
  assert_contains(mismatch_of(&rig), "  cycle: rtl ");
}

TEST(a_wrong_pin_is_caught_though_no_bundle_reads_it) {
  Rig rig = start_lockstep();
  socket_init(&rig.twin->board.socket, NULL, NULL);
  const char *text = mismatch_of(&rig);
  assert_contains(text, "SD pins");
  assert_contains(text, "MISO: rtl 0, fast 1");
}

TEST(wrong_memory_is_caught_at_the_halt) {
  Rig rig = start_lockstep();
  rig.twin->board.sram[SPILLED_TO / 4 + 1] = 7;
  assert_contains(mismatch_of(&rig), "word at 0x3004: rtl 0x0, fast 0x7");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(without_a_fault_the_program_halts),
      cmocka_unit_test(a_wrong_value_is_shown_with_the_last_instructions),
      cmocka_unit_test(a_wrong_cycle_is_caught),
      cmocka_unit_test(a_wrong_pin_is_caught_though_no_bundle_reads_it),
      cmocka_unit_test(wrong_memory_is_caught_at_the_halt),
  };
  return cmocka_run_group_tests_name("lockstep", tests, NULL, NULL);
}
