/* The instruction trace and the profile. */
#include "tests/support/support.h"

#include <stdlib.h>

#include "sim/observe/insn_trace.h"
#include "sim/observe/profile.h"
#include "tests/engines/snippet.h"

#define LEAF 0x20104u

static Symbol functions[] = {{"start", SNIPPET_ENTRY, 16}, {"leaf", LEAF, 12}};

typedef struct {
  InsnTrace trace;
  Profile *profile;
} Observers;

typedef struct {
  const char *trace, *table;
  json_t *profile;
} Seen;

static void on_retired(void *context, const Retired *bundle) {
  Observers *observers = context;
  insn_trace_add(&observers->trace, bundle);
  profile_add(observers->profile, bundle);
}

static void write_snippet(Rig *rig) {
  Builder start = snippet_begin(rig, SNIPPET_ENTRY), leaf = snippet_begin(rig, LEAF);
  emit(&start, op("add", ISA_ALUI, 1, 0, 0, 0xAB));
  emit(&start, op("callnd", ISA_CFLI, 0, 0, 0, LEAF / 4));
  emit(&start, op("cmpeq", ISA_ALUC, 3, 1, 1, 0));
  snippet_halt(&start);
  emit(&leaf, op("sbc", ISA_STORE, 0, 0, 1, 5));
  emit(&leaf, op("lwc", ISA_LOAD, 2, 0, 0, 1));
  emit(&leaf, op("retnd", ISA_CFLR, 0, 0, 0, 0));
  snippet_end(&leaf);
}

static Seen observe(const EngineType *type, uint64_t until, size_t rows) {
  Program *program = allocate(sizeof *program);
  program->functions = functions;
  program->function_count = COUNT_OF(functions);
  Rig rig = rig_create();
  write_snippet(&rig);
  Error error;
  assert_true(rig_start(&rig, type, (EngineOptions){.probed = true}, &error));

  FILE *trace = fopen(scratch("trace"), "w"), *table = fopen(scratch("table"), "w");
  Observers observers = {insn_trace_begin(trace, program), profile_create(program)};
  type->set_probe(rig.engine, (Probe){.retired = on_retired, .context = &observers});
  type->run(rig.engine, until, &error);
  profile_stop(observers.profile, rig.engine->cycle);
  profile_print(observers.profile, table, rows);
  fclose(trace);
  fclose(table);
  Seen seen = {contents_of(scratch("trace"), NULL), contents_of(scratch("table"), NULL),
               profile_json(observers.profile)};
  profile_destroy(observers.profile);
  rig_destroy(&rig);
  free(program);
  return seen;
}

static json_int_t figure(const Seen *seen, const char *path) {
  return json_integer_value(json_at(seen->profile, path));
}

TEST(the_trace_shows_cycles_symbols_and_effects) {
  Seen seen = observe(&engine_fast, 1000, 0);
  assert_contains(seen.trace, "  45  00020004  start+0x0 ");
  assert_contains(seen.trace, " r1=000000ab\n");
  assert_contains(seen.trace, " stall=21:method_cache\n");
  assert_contains(seen.trace, "  92  00020108  leaf+0x4 ");
  assert_contains(seen.trace, " cached[00000004]=..ab.... stall=20:store\n");
  assert_contains(seen.trace, " r2=00ab0000 stall=21:load\n");
  assert_contains(seen.trace, " p3=1\n");
  json_decref(seen.profile);
}

TEST(the_profile_splits_each_functions_cycles) {
  Seen seen = observe(&engine_fast, 1000, 1);
  assert_string_equal(json_string_value(json_at(seen.profile, "functions.0.name")), "start");
  assert_int_equal(figure(&seen, "functions.0.execution"), 4);
  assert_int_equal(figure(&seen, "functions.0.bubbles"), 3 + 3);
  assert_int_equal(figure(&seen, "functions.0.method_cache"), 42 + 21);
  assert_int_equal(figure(&seen, "functions.1.store"), 20);
  assert_int_equal(figure(&seen, "functions.1.load"), 21);
  assert_int_equal(figure(&seen, "functions.1.cycles"), 3 + 3 + 20 + 21);
  assert_int_equal(figure(&seen, "unfinished"), 1);
  assert_int_equal(figure(&seen, "cycles"), 73 + 47 + 1);
  assert_contains(seen.table, "(others)");
  assert_lacks(seen.table, "leaf");
  assert_contains(seen.table, " 121 100.0% ");
  json_decref(seen.profile);
}

TEST(both_are_alike_on_the_rtl_wherever_the_run_ends) {
  for (uint64_t until = 0; until < 130; until += 13) {
    Seen fast = observe(&engine_fast, until, 0), rtl = observe(&engine_rtl, until, 0);
    assert_string_equal(fast.trace, rtl.trace);
    assert_string_equal(fast.table, rtl.table);
    assert_contains(fast.table, formatted(" %u %s", (unsigned)until, until ? "100.0%" : "  0.0%"));
    json_decref(fast.profile);
    json_decref(rtl.profile);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_trace_shows_cycles_symbols_and_effects),
      cmocka_unit_test(the_profile_splits_each_functions_cycles),
      cmocka_unit_test(both_are_alike_on_the_rtl_wherever_the_run_ends),
  };
  return cmocka_run_group_tests_name("observe", tests, NULL, NULL);
}
