#include "sim/simulation/summary.h"

#include "sim/util/json.h"
#include "sim/util/text.h"

#define PROFILE_ROWS 30

static const char *const ending_names[] = {
    [END_NOT_YET] = "running",         [END_HALTED] = "halted",       [END_LIMIT] = "limit",
    [END_POWER_CUT] = "power-cut",     [END_EXCEPTION] = "exception", [END_MISMATCH] = "mismatch",
    [END_INTERRUPTED] = "interrupted", [END_FAILED] = "failed"};

static double seconds(SdmTime time) { return (double)time / SDM_S; }

void summary_print(const Simulation *simulation) {
  if (simulation->observers.profile)
    profile_print(simulation->observers.profile, stderr, PROFILE_ROWS);
  const SdmViolation *violation;
  for (size_t i = 0; (violation = sdm_monitor_violation(simulation->slot.monitor, i)); i++)
    fprintf(stderr, "sdcosim: violation %s, %s time%s, first at %s in %s\n  %s\n  %s\n",
            violation->rule, count_text(violation->count).text, violation->count == 1 ? "" : "s",
            duration_text(violation->time).text, violation->where, violation->detail,
            violation->advice);

  if (simulation->ending == END_HALTED || simulation->ending == END_FAILED) return;
  fprintf(stderr, "sdcosim: %s\n", simulation->explanation.text);
  if (simulation->ending != END_EXCEPTION)
    fprintf(stderr, "  At %s the firmware was in %s.\n",
            duration_text(simulation->cycles * BOARD_CYCLE_PS).text,
            simulation_place(simulation, simulation->location).text);
  char card[200] = "not there";
  if (simulation->slot.card) sdm_card_describe(simulation->slot.card, card, sizeof card);
  fprintf(stderr, "  The card was %s.\n", card);
  if (simulation->ending == END_INTERRUPTED && simulation->settings->image.write_back)
    fprintf(stderr, "  %s is unchanged.\n", simulation->settings->image.file);
}

bool summary_fails_strict(const Simulation *simulation) {
  return simulation->settings->run.strict && sdm_monitor_violation(simulation->slot.monitor, 0);
}

json_t *time_split_json(SdmTimeSplit split) {
  return json_pack("{sfsfsfsf}", "payload", seconds(split.payload), "overhead",
                   seconds(split.overhead), "latency", seconds(split.latency), "idle",
                   seconds(split.idle));
}

static json_t *violations_json(const SdmMonitor *monitor) {
  json_t *list = json_array();
  const SdmViolation *violation;
  for (size_t i = 0; (violation = sdm_monitor_violation(monitor, i)); i++)
    json_array_append_new(
        list,
        json_pack("{sssIsfsososs}", "rule", violation->rule, "count", (json_int_t)violation->count,
                  "seconds", seconds(violation->time), "function", json_text(violation->where),
                  "detail", json_text(violation->detail), "advice", violation->advice));
  return list;
}

static json_t *faults_json(const SdmCard *card) {
  json_t *faults = json_object();
  const char *label;
  uint64_t fired;
  for (size_t i = 0; card && (label = sdm_card_fault(card, i, &fired)); i++)
    json_object_set_new(faults, label, json_integer(fired));
  return faults;
}

static json_t *bus_json(const SdmMonitor *monitor, SdmTime last_transaction) {
  SdmTotals totals = sdm_monitor_totals(monitor);
  return json_pack("{sfsIsIsIsIsIsosI}", "last_seconds", seconds(last_transaction), "bytes",
                   (json_int_t)totals.bytes, "commands", (json_int_t)totals.commands, "blocks_read",
                   (json_int_t)totals.blocks_read, "blocks_written",
                   (json_int_t)totals.blocks_written, "distinct_blocks_written",
                   (json_int_t)totals.distinct_blocks_written, "most_written_block",
                   totals.most_writes ? json_integer(totals.most_written_block) : json_null(),
                   "most_writes", (json_int_t)totals.most_writes);
}

json_t *summary_json(const Simulation *simulation) {
  const Settings *settings = simulation->settings;
  const SdmMonitor *monitor = simulation->slot.monitor;
  SdmTime elapsed = simulation->cycles * BOARD_CYCLE_PS;
  json_t *json =
      json_pack("{sisssososs}", "format", 1, "engine", settings->run.engine, "controller",
                json_text(settings->run.controller), "card", json_text(settings->card_profile),
                "ending", ending_names[simulation->ending]);
  json_object_set_new(json, "cycles", json_integer(simulation->cycles));
  json_object_set_new(json, "seconds", json_real(seconds(elapsed)));
  json_object_set_new(json, "host_seconds", json_real(simulation->host_seconds));
  json_object_set_new(json, "restarts", json_integer(simulation->restarts));
  json_object_set_new(json, "violations", violations_json(monitor));
  json_object_set_new(json, "faults", faults_json(simulation->slot.card));
  json_object_set_new(json, "bus", bus_json(monitor, simulation->observers.last_transaction));
  json_object_set_new(json, "time_split",
                      time_split_json(sdm_monitor_time_split(monitor, elapsed)));
  if (simulation->observers.profile)
    json_object_set_new(json, "profile", profile_json(simulation->observers.profile));
  return json;
}
