#include "sim/bench/bench.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sim/bench/latency.h"
#include "sim/image/volume.h"
#include "sim/simulation/summary.h"
#include "sim/util/file.h"
#include "sim/util/json.h"
#include "sim/util/memory.h"

#define LED_POSITION 0xf
#define LED_CALL_ENDED 0x100
#define MOST_WORKLOADS 15

enum { NEWLIB_ENODEV = 19, NEWLIB_EINVAL = 22, NEWLIB_ENOSPC = 28, NEWLIB_ENOTSUP = 134 };

typedef struct {
  const Workload *workload;
  bool reported, verified;
  uint64_t bytes, operations, cycles, idle_cycles; /* the firmware's own figures */
  SdmTimeSplit split;
  Latency latency;
} Measurement;

typedef struct {
  const Settings *settings;
  Simulation *simulation;
  Measurement measurements[MOST_WORKLOADS]; /* in running order */
  size_t count;
  char line[400];
  size_t line_length;
  char error[400];
  bool refused; /* the error lies in what was asked for */
  uint32_t leds;
  uint64_t call_started;
  SdmTimeSplit split_at_start;
} Bench;

static uint64_t field_of(const char *line, const char *name) {
  const char *field = strstr(line, name);
  return field ? strtoull(field + strlen(name), NULL, 10) : 0;
}

static void take_result(Bench *bench, const char *line) {
  for (Measurement *measurement = bench->measurements; measurement->workload; measurement++) {
    const char *name = measurement->workload->name;
    if (strncmp(line, name, strlen(name)) != 0 || line[strlen(name)] != ' ') continue;
    measurement->bytes = field_of(line, " bytes=");
    measurement->operations = field_of(line, " operations=");
    measurement->cycles = field_of(line, " cycles=");
    measurement->idle_cycles = field_of(line, " idle_cycles=");
    measurement->verified = field_of(line, " verified=");
    measurement->reported = measurement->cycles > 0;
  }
}

/* "NAME errno=N text" */
static void take_error(Bench *bench, const char *line) {
  const char *number = strstr(line, " errno="), *text = number ? strchr(number + 1, ' ') : NULL;
  if (*bench->error) return;
  uint64_t cause = field_of(line, " errno=");
  bench->refused = cause == NEWLIB_ENODEV || cause == NEWLIB_EINVAL || cause == NEWLIB_ENOSPC ||
                   cause == NEWLIB_ENOTSUP;
  snprintf(bench->error, sizeof bench->error, "%.*s:%s", (int)strcspn(line, " "), line,
           text ? text : " failed");
}

static void on_uart(void *context, uint8_t byte) {
  static const char result[] = "result workload=", failure[] = "error workload=";
  Bench *bench = context;
  if (byte != '\n') {
    if (bench->line_length + 1 < sizeof bench->line) bench->line[bench->line_length++] = byte;
    return;
  }
  bench->line[bench->line_length] = '\0';
  bench->line_length = 0;
  if (strncmp(bench->line, result, strlen(result)) == 0)
    take_result(bench, bench->line + strlen(result));
  else if (strncmp(bench->line, failure, strlen(failure)) == 0)
    take_error(bench, bench->line + strlen(failure));
  else
    fprintf(stderr, "%s\n", bench->line);
}

static void on_leds(void *context, uint64_t cycle, uint32_t leds) {
  Bench *bench = context;
  uint32_t position = bench->leds & LED_POSITION, changed = bench->leds ^ leds;
  Measurement *measurement = position ? &bench->measurements[position - 1] : NULL;
  bench->leds = leds;
  if (measurement && (changed & LED_CALL_ENDED))
    latency_add(&measurement->latency, cycle - bench->call_started);
  bench->call_started = cycle;
  if (!(changed & LED_POSITION)) return;
  SdmTimeSplit now =
      sdm_monitor_time_split(bench->simulation->slot.monitor, cycle * BOARD_CYCLE_PS);
  if (measurement) {
    measurement->split.payload += now.payload - bench->split_at_start.payload;
    measurement->split.overhead += now.overhead - bench->split_at_start.overhead;
    measurement->split.latency += now.latency - bench->split_at_start.latency;
    measurement->split.idle += now.idle - bench->split_at_start.idle;
  }
  bench->split_at_start = now;
}

/* After a reset the firmware begins again, and so do its figures. */
static void on_restart(void *context) {
  Bench *bench = context;
  for (size_t i = 0; i < bench->count; i++)
    bench->measurements[i] = (Measurement){.workload = bench->measurements[i].workload};
  bench->line_length = bench->leds = 0;
  *bench->error = '\0';
}

/* Disk and file data each cross the bus twice: written, then read. */
static double fraction_done(void *context) {
  const Bench *bench = context;
  bool disk = false, file = false;
  for (size_t i = 0; i < bench->count; i++) {
    const Workload *workload = bench->measurements[i].workload;
    if (!workload->moves_data) return 0;
    *(strncmp(workload->name, "disk", 4) == 0 ? &disk : &file) = true;
  }
  SdmTotals totals = sdm_monitor_totals(bench->simulation->slot.monitor);
  double moved = (double)(totals.blocks_read + totals.blocks_written) * SDM_BLOCK_BYTES;
  return moved / (2.0 * (disk + file) * bench->settings->bench.size);
}

static int by_running_order(const void *left, const void *right) {
  const Workload *a = ((const Measurement *)left)->workload,
                 *b = ((const Measurement *)right)->workload;
  return (a > b) - (a < b);
}

static bool pass_arguments(const Bench *bench, Program *program, Error *error) {
  const BenchSettings *settings = &bench->settings->bench;
  char text[256];
  int length = snprintf(text, sizeof text,
                        "size=%" PRIu64 " chunk=%" PRIu64 " offset=%" PRIu64 " clkdiv=%" PRIu64
                        " files=%" PRIu64 " names=%s crc=%d",
                        settings->size, settings->chunk, settings->offset, settings->clkdiv,
                        settings->files, settings->names, settings->crc);
  for (size_t i = 0; i < bench->count; i++)
    length +=
        snprintf(text + length, sizeof text - length, " %s", bench->measurements[i].workload->name);
  return program_set_text(program, "bench_arguments", text, error) ||
         FAIL(error, "not the bench application: %s", error->text);
}

static const char *driver_name(const Settings *settings) {
  if (settings->bench.program) return "own";
  return strcmp(settings->run.controller, "block") == 0 ? "block" : settings->bench.driver;
}

static Program *open_application(const Bench *bench, Error *error) {
  const Settings *settings = bench->settings;
  char *path = settings->bench.program
                   ? copy_string(settings->bench.program)
                   : path_installed("share/sdcosim/firmware/bench-%s.elf", driver_name(settings));
  Program *program = program_open(path, error);
  free(path);
  if (!program || pass_arguments(bench, program, error)) return program;
  program_close(program);
  return NULL;
}

/* Saves a run that could only end with the firmware finding nothing to mount. */
static bool check_image(const Bench *bench, Error *error) {
  const char *path = bench->settings->image.file;
  const char *last = bench->measurements[bench->count - 1].workload->name;
  if (!path || strncmp(last, "disk", 4) == 0) return true;
  int image = image_open(path, error);
  if (image < 0) return false;
  Volume volume;
  bool ok = volume_find(image, &volume, error) && volume_is_whole(&volume, error);
  close(image);
  return ok || FAIL(error, "%s: %s", path, error->text);
}

static json_t *measurement_json(const Measurement *measurement) {
  double seconds = (double)measurement->cycles / BOARD_CLOCK_HZ;
  bool timed = measurement->reported;
  return json_pack("{sssIsIsIsfsfsbsfsoso}", "workload", measurement->workload->name, "bytes",
                   (json_int_t)measurement->bytes, "operations",
                   (json_int_t)measurement->operations, "cycles", (json_int_t)measurement->cycles,
                   "seconds", seconds, "kB_per_s", timed ? measurement->bytes / seconds / 1000 : 0,
                   "verified", measurement->verified, "cpu_load",
                   timed ? 1 - (double)measurement->idle_cycles / measurement->cycles : 0,
                   "time_split", time_split_json(measurement->split), "latency",
                   latency_json(&measurement->latency));
}

static json_t *bench_json(const Bench *bench, const Strings *names) {
  const Simulation *simulation = bench->simulation;
  const BenchSettings *settings = &bench->settings->bench;
  json_t *json = summary_json(simulation), *results = json_array();
  bool passed = simulation->ending == END_HALTED && simulation->exit_code == 0 &&
                !summary_fails_strict(simulation);
  for (size_t i = 0; i < names->count; i++) {
    const Measurement *measurement = bench->measurements;
    while (measurement->workload != workload_named(names->items[i])) measurement++;
    json_array_append_new(results, measurement_json(measurement));
    passed &= measurement->verified;
  }
  json_object_set_new(json, "settings",
                      json_pack("{sIsIsIsIsssbsIss}", "size", (json_int_t)settings->size, "chunk",
                                (json_int_t)settings->chunk, "offset", (json_int_t)settings->offset,
                                "clkdiv", (json_int_t)settings->clkdiv, "driver",
                                driver_name(bench->settings), "crc", settings->crc, "files",
                                (json_int_t)settings->files, "names", settings->names));
  json_object_set_new(json, "results", results);
  json_object_set_new(json, "passed", json_boolean(passed));
  if (*bench->error) json_object_set_new(json, "error", json_text(bench->error));
  if (*bench->error && bench->refused) json_object_set_new(json, "refused", json_true());
  return json;
}

json_t *bench_run(const Settings *settings, Error *error) {
  Strings names = {0};
  Bench *bench = allocate(sizeof *bench);
  bench->settings = settings;
  bool ok = bench_workloads(settings, &names, error);
  for (; ok && bench->count < names.count; bench->count++)
    bench->measurements[bench->count].workload = workload_named(names.items[bench->count]);
  qsort(bench->measurements, bench->count, sizeof(Measurement), by_running_order);

  Program *program = ok && check_image(bench, error) ? open_application(bench, error) : NULL;
  SimulationListener listener = {on_uart, on_leds, on_restart, fraction_done, bench};
  if (program) bench->simulation = simulation_create(settings, program, listener, error);
  json_t *json = NULL;
  if (bench->simulation && simulation_run(bench->simulation, error)) {
    summary_print(bench->simulation);
    json = bench_json(bench, &names);
  }
  simulation_destroy(bench->simulation);
  program_close(program);
  strings_free(&names);
  free(bench);
  return json;
}
