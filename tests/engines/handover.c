#include "tests/engines/handover.h"

#include <inttypes.h>
#include <string.h>

#include "sim/engine/fast/quick.h"
#include "tests/engines/generator/generator.h"
#include "tests/engines/rig.h"

#define MOST_CYCLES 200000

/* Translated code writes at once what the stepper holds back for a slot. */
static void settled_registers(const Chip *chip, uint32_t reg[REGISTERS]) {
  memcpy(reg, chip->reg, sizeof chip->reg);
  for (unsigned i = 0; i < chip->late_count; i++) reg[chip->late[i].reg] = chip->late[i].value;
  if (chip->return_offset_late) reg[REG_SRO] = chip->return_offset;
}

/* The name of the first thing that differs, or null. */
static const char *difference(const Chip *a, const Chip *b) {
  if (a->now != b->now) return "the cycle";
  if (a->code->base != b->code->base || a->offset != b->offset) return "the next bundle";
  if (a->shield != b->shield) return "the shield";
  if (a->in_entry_block != b->in_entry_block) return "the entry block's quirk";
  if (a->flow.slots != b->flow.slots) return "the delay slots";
  if (a->flow.slots &&
      (a->flow.code->base != b->flow.code->base || a->flow.offset != b->flow.offset))
    return "the target";
  if (a->decode.interrupt != b->decode.interrupt || a->decode.local_mode != b->decode.local_mode)
    return "the decode stage";
  uint32_t a_reg[REGISTERS], b_reg[REGISTERS];
  settled_registers(a, a_reg);
  settled_registers(b, b_reg);
  return memcmp(a_reg, b_reg, REG_SINK * sizeof *a_reg) != 0 ? "the registers" : NULL;
}

static void ignore(void *context, const Retired *bundle) { (void)context, (void)bundle; }

/* The probe keeps the engine's own loop from translating. */
static Chip *start(Rig *rig, uint64_t seed, Error *error) {
  generate_program(seed, &rig->bench->board);
  if (!rig_start(rig, &engine_fast, (EngineOptions){.probed = true}, error)) return NULL;
  engine_fast.set_probe(rig->engine, (Probe){.retired = ignore});
  return (Chip *)rig->engine;
}

static bool compare(Chip *quick, Chip *stepped, uint64_t seed, uint64_t *translated, Error *error) {
  Random random = {seed};
  while (engine_fast.run(&quick->engine, quick->now + 1, error) == ENGINE_RUNNING &&
         quick->now < MOST_CYCLES) {
    if (quick->asleep || quick->halt_at != NEVER) continue;
    uint64_t before = quick->now;
    step_retire(quick);
    quick_run(quick, before + QUICK_MARGIN + random_scale(&random, 8) + 1);
    if (quick->now == before) continue;
    *translated += quick->now - before;
    engine_fast.run(&stepped->engine, quick->now, error);
    const char *what = difference(quick, stepped);
    if (what)
      return FAIL(error, "seed %" PRIu64 ": translated code has %s wrong in cycle %" PRIu64, seed,
                  what, quick->now);
  }
  return true;
}

bool handover_check(uint64_t seed, uint64_t *translated_cycles, Error *error) {
  Rig quick_rig = rig_create(), stepped_rig = rig_create();
  Chip *quick = start(&quick_rig, seed, error), *stepped = start(&stepped_rig, seed, error);
  bool agreed = quick && stepped && compare(quick, stepped, seed, translated_cycles, error);
  rig_destroy(&quick_rig);
  rig_destroy(&stepped_rig);
  return agreed;
}
