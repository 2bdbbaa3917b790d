/* Corners that no reference program reaches, with the values that Patmos is specified to give.
 * Agreement alone would not notice if the RTL and the fast engine were wrong alike. */
#include "tests/support/support.h"

#include "tests/engines/snippet.h"

typedef struct {
  uint64_t cycles;
  unsigned exit_code;
} Result;

/* The first bundle of an entry block of this many words issues in that cycle. */
static uint64_t first_issue(unsigned words) { return 21 * ((1 + words + 3) / 4) + 3; }

static Result run_on(const EngineType *type, void (*write)(Rig *, unsigned), unsigned parameter) {
  Rig rig = rig_create();
  write(&rig, parameter);
  Error error;
  if (!rig_start(&rig, type, (EngineOptions){0}, &error)) fail_msg("%s", error.text);
  EngineStatus status = type->run(rig.engine, 10000000, &error);
  if (status == ENGINE_MISMATCH) fail_msg("%s", error.text);
  assert_int_equal(status, ENGINE_HALTED);
  Result result = {rig.engine->cycle, rig.engine->exit_code};
  rig_destroy(&rig);
  return result;
}

static Result run(void (*write)(Rig *, unsigned), unsigned parameter) {
  Result quick = run_on(&engine_fast, write, parameter);
  Result checked = run_on(&engine_lockstep, write, parameter);
  assert_int_equal(quick.cycles, checked.cycles);
  assert_int_equal(quick.exit_code, checked.exit_code);
  return quick;
}

static void load_and_use(Rig *rig, unsigned distance) {
  Builder builder = snippet_begin(rig, SNIPPET_ENTRY), *b = &builder;
  *word_at(b, 0x40) = 99;
  emit_constant(b, 7, 0x40);
  emit_constant(b, 2, 5);
  emit(b, op("lwc", ISA_LOAD, 5, 7, 0, 0));
  emit_nops(b, distance - 1);
  emit(b, op("add", ISA_ALUI, 1, 5, 0, 0));
  snippet_halt(b);
}

TEST(a_load_shows_garbage_for_one_bundle) {
  assert_int_equal(run(load_and_use, 1).exit_code, 0x40 + 5);
  assert_int_equal(run(load_and_use, 2).exit_code, 99);
}

static void branch_by_register(Rig *rig, unsigned entry) {
  Builder builder = snippet_begin(rig, entry), *b = &builder;
  emit_constant(b, 2, entry + 12);
  emit(b, op("brnd", ISA_CFLR, 0, 2, 0, 0));
  emit(b, op("add", ISA_ALUI, 1, 0, 0, 1));
  snippet_halt(b);
}

TEST(a_register_branch_lands_late_in_a_cached_entry_block) {
  assert_int_equal(run(branch_by_register, SNIPPET_ENTRY).exit_code, 0);
  Result from_scratchpad = run(branch_by_register, BOARD_ISPM_BASE + 4);
  assert_int_equal(from_scratchpad.exit_code, 1);
  assert_int_equal(from_scratchpad.cycles, 3 + 5 + 2);
}

/* The late results of the last delay slot are still late at the target. */
static void multiply_before_call(Rig *rig, unsigned special) {
  Builder builder = snippet_begin(rig, SNIPPET_ENTRY), *b = &builder;
  Builder callee = snippet_begin(rig, SNIPPET_ENTRY + 0x100);
  emit(&callee, op("mfs", ISA_MFS, 1, special, 0, 0));
  emit(&callee, op("retnd", ISA_CFLR, 0, 0, 0, 0));
  snippet_end(&callee);
  for (unsigned round = 1; round <= 3; round++) {
    emit_constant(b, 2, round << 24 | round);
    emit(b, op("call", ISA_CFLI, 0, 0, 0, callee.base / 4));
    emit_nops(b, 1);
    emit_constant(b, 3, 0x101);
    emit(b, op("mulu", ISA_ALUM, 0, 2, 3, 0));
  }
  snippet_halt(b);
}

TEST(a_callee_sees_the_product_before_that_of_the_last_delay_slot) {
  assert_int_equal(run(multiply_before_call, ISA_S_SL).exit_code, 2);
  assert_int_equal(run(multiply_before_call, ISA_S_SH).exit_code, 2);
}

/* Each of these loads makes its garbage of the last one's, and the callee sees the end of that. */
static void load_in_every_delay_slot(Rig *rig, unsigned rounds) {
  Builder builder = snippet_begin(rig, SNIPPET_ENTRY), *b = &builder;
  Builder callee = snippet_begin(rig, SNIPPET_ENTRY + 0x100);
  emit(&callee, op("add", ISA_ALUI, 1, 1, 0, 0));
  emit(&callee, op("retnd", ISA_CFLR, 0, 0, 0, 0));
  snippet_end(&callee);
  emit_constant(b, 7, 0x10);
  for (unsigned round = 0; round < rounds; round++) {
    emit_constant(b, 1, 5);
    emit(b, op("call", ISA_CFLI, 0, 0, 0, callee.base / 4));
    for (int slot = 0; slot < 3; slot++) emit(b, op("lwl", ISA_LOAD, 1, 7, 0, 0));
  }
  snippet_halt(b);
}

TEST(garbage_passes_through_all_delay_slots_to_a_callee) {
  assert_int_equal(run(load_in_every_delay_slot, 3).exit_code, 5 + 3 * 0x10);
}

static void ensure_stack(Rig *rig, unsigned words) {
  Builder builder = snippet_begin(rig, SNIPPET_ENTRY), *b = &builder;
  emit(b, op("sens", ISA_STCI, 0, 0, 0, words));
  snippet_halt(b);
}

TEST(an_aligned_fill_reads_one_burst_too_many) {
  assert_int_equal(run(ensure_stack, 0).cycles, first_issue(2) + 1 + 2);
  assert_int_equal(run(ensure_stack, 7).cycles, first_issue(2) + 1 + 42 + 2);
  assert_int_equal(run(ensure_stack, 8).cycles, first_issue(2) + 1 + 63 + 2);
}

static void store_to_stack(Rig *rig, unsigned area) {
  Builder builder = snippet_begin(rig, SNIPPET_ENTRY), *b = &builder;
  IsaOp load = op("lwc", ISA_LOAD, 1, 0, 0, 3);
  emit_constant(b, 2, 0x1234);
  emit(b, op("mts", ISA_MTS, ISA_S_ST, 2, 0, 0));
  emit(b, load);
  emit(b, op("sws", ISA_STORE, 0, 0, 2, 3));
  load.variant = area;
  emit(b, load);
  snippet_halt(b);
}

TEST(a_stack_store_changes_a_cached_line_and_not_memory) {
  assert_int_equal(run(store_to_stack, ISA_CACHED).exit_code, 0x34);
  assert_int_equal(run(store_to_stack, ISA_BYPASS).exit_code, 0);
}

/* The entry block, `fillers` more and a last one of two words overflow the method cache. The last
 * returns at once, five cycles after the scan for space has begun. */
static void overflow_method_cache(Rig *rig, unsigned fillers) {
  enum { ENTRY_WORDS = 32 };
  Builder entry = snippet_begin(rig, SNIPPET_ENTRY);
  for (unsigned i = 0; i <= fillers; i++) {
    Builder callee = snippet_begin(rig, SNIPPET_ENTRY + 0x2000 * (i + 1));
    emit(&callee, op("retnd", ISA_CFLR, 0, 0, 0, 0));
    emit_nops(&callee, i == 0 ? 2048 - ENTRY_WORDS - 2 * (fillers - 1) - 1 : 1);
    snippet_end(&callee);
    emit(&entry, op("callnd", ISA_CFLI, 0, 0, 0, callee.base / 4));
  }
  emit_nops(&entry, ENTRY_WORDS - fillers - 2);
  snippet_halt(&entry);
}

TEST(the_first_eviction_is_late_while_entries_are_unused) {
  /* One more filler costs a call, a burst and a return, and takes a nop from the entry block and
   * two words, which may be a burst, from the large filler. */
  const int filler_cycles = 4 + 21 + 4 - 1, entry_miss = 21 * 9;
  int late_hit = run(overflow_method_cache, 9).cycles;
  assert_int_equal(run(overflow_method_cache, 7).cycles, late_hit - 2 * filler_cycles + 21);
  assert_int_equal(run(overflow_method_cache, 11).cycles,
                   late_hit + 2 * filler_cycles - 21 + entry_miss);
}

/* The late hit lands on a word that the last block has just overwritten. */
static void enter_overwritten_block(Rig *rig, unsigned value) {
  enum { ENTRY_WORDS = 8 };
  Builder entry = snippet_begin(rig, SNIPPET_ENTRY), filler = snippet_begin(rig, 0x30004),
          last = snippet_begin(rig, 0x40004);
  emit(&entry, op("brnd", ISA_CFLI, 0, 0, 0, 3));
  emit_nops(&entry, 1);
  emit(&entry, op("brcfnd", ISA_CFLI, 0, 0, 0, 0));
  emit_constant(&entry, 2, entry.base);
  emit(&entry, op("add", ISA_ALUI, 3, 0, 0, 4));
  emit(&entry, op("brcfnd", ISA_CFLI, 0, 0, 0, filler.base / 4));
  snippet_halt(&entry);
  emit(&filler, op("brcfnd", ISA_CFLI, 0, 0, 0, last.base / 4));
  emit_nops(&filler, 2048 - ENTRY_WORDS - 1);
  snippet_end(&filler);
  emit(&last, op("brcfnd", ISA_CFLR, 0, 2, 3, 0));
  emit(&last, op("add", ISA_ALUI, 1, 0, 0, value));
  snippet_end(&last);
}

TEST(a_late_hit_runs_what_has_overwritten_the_block) {
  assert_int_equal(run(enter_overwritten_block, 77).exit_code, 77);
}

/* Sums the numbers up to `versions` in a function whose first word is rewritten for each call. */
static void rewrite_code(Rig *rig, unsigned versions) {
  Builder builder = snippet_begin(rig, SNIPPET_ENTRY), *b = &builder;
  Builder callee = snippet_begin(rig, SNIPPET_ENTRY + 0x100);
  emit_nops(&callee, 3);
  emit(&callee, op("retnd", ISA_CFLR, 0, 0, 0, 0));
  snippet_end(&callee);

  IsaOp patch = op("add", ISA_ALUI, 1, 1, 0, 0), again = op("brnd", ISA_CFLI, 0, 0, 0, 0);
  emit_constant(b, 2, isa_encode(&patch));
  emit_constant(b, 3, isa_encode(&patch) + versions);
  emit_constant(b, 4, callee.base);
  emit_constant(b, R_EXCEPTIONS, DEVICE(EXCEPTIONS));
  uint32_t top = b->here;
  emit(b, op("add", ISA_ALUI, 2, 2, 0, 1));
  emit(b, op("swm", ISA_STORE, 0, 4, 2, 0));
  emit_local_set(b, R_EXCEPTIONS, CACHES, 2);
  emit(b, op("cmpneq", ISA_ALUC, 1, 2, 3, 0));
  emit(b, op("callnd", ISA_CFLR, 0, 4, 0, 0));
  again.guard = 1;
  again.immediate = (int32_t)(top - b->here) / 4;
  emit(b, again);
  snippet_halt(b);
}

TEST(rewritten_code_is_never_run_from_an_old_translation) {
  assert_int_equal(run(rewrite_code, 300).exit_code, 300 * 301 / 2 % 256);
}

/* The low half of word 1 is strobed nine cycles after the store issues, the high half two later. */
TEST(a_reset_can_tear_a_store) {
  const uint32_t expected[] = {0, 0x5678, 0x5678, 0x12345678};
  for (unsigned i = 0; i < 2 * COUNT_OF(expected); i++) {
    Rig rig = rig_create();
    Builder builder = snippet_begin(&rig, SNIPPET_ENTRY), *b = &builder;
    emit_constant(b, 1, 0x12345678);
    emit(b, op("swm", ISA_STORE, 0, 0, 1, 1));
    snippet_halt(b);
    const EngineType *type = i % 2 ? &engine_rtl : &engine_fast;
    Error error;
    assert_true(rig_start(&rig, type, (EngineOptions){0}, &error));
    type->run(rig.engine, first_issue(4) + 1 + 9 + i / 2, &error);
    type->reset(rig.engine);
    assert_int_equal(*word_at(b, 4), expected[i / 2]);
    rig_destroy(&rig);
  }
}

TEST(the_fast_engine_says_why_it_cannot_run_a_users_controller) {
  Rig rig = rig_create();
  Error error;
  assert_false(rig_start(&rig, &engine_fast, (EngineOptions){.controller = "my_ctrl"}, &error));
  assert_contains(error.text, "my_ctrl");
  assert_contains(error.text, "--engine rtl");
  rig_destroy(&rig);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_load_shows_garbage_for_one_bundle),
      cmocka_unit_test(a_register_branch_lands_late_in_a_cached_entry_block),
      cmocka_unit_test(a_callee_sees_the_product_before_that_of_the_last_delay_slot),
      cmocka_unit_test(garbage_passes_through_all_delay_slots_to_a_callee),
      cmocka_unit_test(an_aligned_fill_reads_one_burst_too_many),
      cmocka_unit_test(a_stack_store_changes_a_cached_line_and_not_memory),
      cmocka_unit_test(the_first_eviction_is_late_while_entries_are_unused),
      cmocka_unit_test(a_late_hit_runs_what_has_overwritten_the_block),
      cmocka_unit_test(rewritten_code_is_never_run_from_an_old_translation),
      cmocka_unit_test(a_reset_can_tear_a_store),
      cmocka_unit_test(the_fast_engine_says_why_it_cannot_run_a_users_controller),
  };
  return cmocka_run_group_tests_name("quirks", tests, NULL, NULL);
}
