/* The engines against each other, on the generator's programs. */
#include "tests/support/support.h"

#include "tests/engines/generator/generator.h"
#include "tests/engines/handover.h"
#include "tests/engines/trial.h"
#include "toolchain/isa/isa.h"

static void compare_seeds(uint64_t first, uint64_t count, const Manner *manners, size_t ways) {
  unsigned halted = 0;
  for (uint64_t seed = first; seed < first + count; seed++) {
    Outcome outcome;
    Error error;
    if (!trial_compare(seed, manners, ways, &outcome, &error)) fail_msg("%s", error.text);
    halted += outcome.halted;
  }
  assert_true(halted > count / 2);
}

TEST(rtl_and_fast_agree_in_lockstep) {
  const Manner manners[] = {{&engine_lockstep, .watched = true}, {&engine_fast, .watched = true}};
  compare_seeds(1, 40, manners, COUNT_OF(manners));
}

TEST(they_agree_from_random_state_and_stopped_anywhere) {
  const Manner manners[] = {{&engine_lockstep, .watched = true, .cut = true, .random_state = true},
                            {&engine_fast, .watched = true}};
  compare_seeds(100, 30, manners, COUNT_OF(manners));
}

TEST(they_agree_without_probes) {
  const Manner manners[] = {{.engine = &engine_rtl}, {.engine = &engine_fast}};
  compare_seeds(200, 30, manners, COUNT_OF(manners));
}

static const Manner executors[] = {
    {&engine_fast, .watched = true}, {.engine = &engine_fast}, {&engine_fast, .cut = true}};

TEST(translated_code_gives_what_stepping_gives) {
  compare_seeds(300, 60, executors, COUNT_OF(executors));
}

TEST(the_fast_engine_survives_programs_that_run_wild) {
  const Manner manners[] = {{&engine_fast, .watched = true, .damaged = true},
                            {&engine_fast, .damaged = true}};
  for (uint64_t seed = 500; seed < 540; seed++) {
    Outcome outcome;
    Error error;
    if (!trial_compare(seed, manners, COUNT_OF(manners), &outcome, &error))
      fail_msg("%s", error.text);
  }
}

TEST(translated_code_hands_over_the_steppers_state) {
  uint64_t translated_cycles = 0;
  Error error;
  for (uint64_t seed = 300; seed < 400; seed++)
    if (!handover_check(seed, &translated_cycles, &error)) fail_msg("%s", error.text);
  assert_in_range(translated_cycles, 300000, UINT64_MAX); /* or the check was idle */
}

typedef struct {
  bool seen[2][256]; /* by slot and place in isa_instructions */
  bool stalls[STALL_KINDS];
} Coverage;

static void cover(void *context, const Retired *retired) {
  Coverage *coverage = context;
  IsaBundle bundle = isa_decode(retired->words[0], retired->words[1]);
  for (unsigned slot = 0; slot < bundle.operations; slot++) {
    const IsaInstruction *instruction = isa_instruction_of(&bundle.slot[slot]);
    if (instruction && bundle.slot[slot].guard == 0)
      coverage->seen[slot][instruction - isa_instructions] = true;
  }
  coverage->stalls[retired->stall_kind] = true;
}

TEST(the_generator_runs_every_instruction_in_every_slot) {
  Coverage coverage = {0};
  for (uint64_t seed = 1; seed <= 40; seed++) {
    Rig rig = rig_create();
    Error error;
    generate_program(seed, &rig.bench->board);
    assert_true(rig_start(&rig, &engine_fast, (EngineOptions){.probed = true}, &error));
    engine_fast.set_probe(rig.engine, (Probe){.retired = cover, .context = &coverage});
    engine_fast.run(rig.engine, 200000, &error);
    rig_destroy(&rig);
  }
  for (size_t i = 0; i < isa_instruction_count; i++) {
    const IsaInstruction *instruction = &isa_instructions[i];
    for (unsigned slot = 0; slot <= isa_allowed_in_slot2(instruction->format); slot++)
      if (!coverage.seen[slot][i])
        fail_msg("%s %s never ran in slot %u", instruction->mnemonic, instruction->syntax,
                 slot + 1);
  }
  for (StallKind kind = 0; kind < STALL_KINDS; kind++) assert_true(coverage.stalls[kind]);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(rtl_and_fast_agree_in_lockstep),
      cmocka_unit_test(they_agree_from_random_state_and_stopped_anywhere),
      cmocka_unit_test(they_agree_without_probes),
      cmocka_unit_test(translated_code_gives_what_stepping_gives),
      cmocka_unit_test(the_fast_engine_survives_programs_that_run_wild),
      cmocka_unit_test(translated_code_hands_over_the_steppers_state),
      cmocka_unit_test(the_generator_runs_every_instruction_in_every_slot),
  };
  return cmocka_run_group_tests_name("agreement", tests, NULL, NULL);
}
