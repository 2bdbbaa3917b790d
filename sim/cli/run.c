/* sdcosim run */
#include "sim/cli/options.h"
#include "sim/config/keys.h"
#include "sim/simulation/firmware.h"
#include "sim/simulation/progress.h"
#include "sim/simulation/summary.h"
#include "sim/util/json.h"

enum { EXIT_VIOLATION = 123, EXIT_LIMIT = 124, EXIT_CANNOT_RUN = 125 };

static void print_uart(void *context, uint8_t byte) {
  (void)context;
  progress_erase();
  putchar(byte);
  progress_yield_line(byte != '\n');
  if (byte == '\n') fflush(stdout);
}

static int exit_code_of(const Simulation *simulation) {
  switch (simulation->ending) {
  case END_INTERRUPTED: return 128 + interruption();
  case END_MISMATCH: return EXIT_VIOLATION;
  case END_EXCEPTION:
  case END_FAILED: return EXIT_CANNOT_RUN;
  default: break;
  }
  if (summary_fails_strict(simulation)) return EXIT_VIOLATION;
  return simulation->ending == END_HALTED ? simulation->exit_code : EXIT_LIMIT;
}

static int run_program(const Settings *settings, const Program *program, Error *error) {
  Simulation *simulation =
      simulation_create(settings, program, (SimulationListener){.uart = print_uart}, error);
  if (!simulation) return -1;
  bool ok = simulation_run(simulation, error);
  int code = exit_code_of(simulation);
  fflush(stdout);
  summary_print(simulation);
  if (settings->output.json && simulation->cycles) {
    json_t *json = summary_json(simulation);
    json_object_set_new(json, "exit_code", json_integer(code));
    ok &= json_write_file(json, settings->output.json, error);
    json_decref(json);
  }
  simulation_destroy(simulation);
  return ok ? code : -1;
}

static int run_main(const Arguments *arguments, Error *error) {
  if (arguments->operands.count > 1) {
    error_set(error, "run takes one program, so what is \"%s\"?", arguments->operands.items[1]);
    return -1;
  }
  Assignments assignments = {0};
  arguments_collect(arguments, "run.program", &assignments);
  Settings *settings = settings_create(&assignments, error);
  assignments_free(&assignments);
  if (!settings) return -1;

  Program *program = firmware_open(settings, error);
  int code = program ? run_program(settings, program, error) : -1;
  program_close(program);
  settings_destroy(settings);
  return code;
}

const Subcommand command_run = {
    .name = "run",
    .summary = "Run firmware on the simulated board",
    .usage = "PROGRAM.elf|PROGRAM.c [OPTION...]",
    .details =
        "Standard output carries the UART and nothing else. The exit code is the program's own,\n"
        "or 123 for a broken rule under --strict or a lockstep mismatch, 124 at a limit or a\n"
        "power cut, and 125 if the bench cannot run. An image changes only with --write-back.",
    .examples = "run app.elf --engine fast\n"
                "run app.elf --image card.img --write-back --strict\n"
                "run app.c --files data --set card.write_busy=5ms\n"
                "run app.elf --waves app.fst --trigger violation",
    .key_groups = KEYS_RUN | KEYS_BOARD | KEYS_CARD | KEYS_OUTPUT,
    .bad_input_code = EXIT_CANNOT_RUN,
    .main = run_main,
};
