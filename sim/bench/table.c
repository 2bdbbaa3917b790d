/* The bench's results for a person to read. */
#include <stdio.h>
#include <string.h>

#include "sim/bench/bench.h"
#include "sim/board/socket.h"
#include "sim/util/json.h"
#include "sim/util/text.h"

const char *bench_caveat(const json_t *bench) {
  const char *driver = json_get_text(json_object_get(bench, "settings"), "driver");
  if (strcasecmp(json_get_text(bench, "card"), "sandisk-ultra-16g") != 0 ||
      strcmp(driver, "simple") == 0)
    return NULL;
  return "This card's multi-block times are assumed from published figures; only its single-block\n"
         "times are fitted to the thesis's board.";
}

static void print_heading(const json_t *bench) {
  const json_t *settings = json_object_get(bench, "settings");
  double divisor = json_get_number(settings, "clkdiv");
  printf("Card %s, controller %s at %.4g MHz (divisor %.0f), %s driver, CRC %s, %s-byte calls\n\n",
         json_get_text(bench, "card"), json_get_text(bench, "controller"),
         BOARD_CLOCK_HZ / 2e6 / divisor, divisor, json_get_text(settings, "driver"),
         json_is_true(json_object_get(settings, "crc")) ? "on" : "off",
         count_text(json_get_number(settings, "chunk")).text);
  printf("%-11s %13s %11s %8s %7s %8s %9s %5s %5s %5s  %s\n", "workload", "bytes", "time", "kB/s",
         "thesis", "payload", "protocol", "card", "idle", "CPU", "data");
}

static void print_result(const json_t *result) {
  const Workload *workload = workload_named(json_get_text(result, "workload"));
  uint64_t cycles = json_get_number(result, "cycles"), bytes = json_get_number(result, "bytes");
  printf("%-11s ", workload->name);
  if (!cycles) {
    puts("did not finish");
    return;
  }
  if (bytes)
    printf("%13s", count_text(bytes).text);
  else
    printf("%7s files", count_text(json_get_number(result, "operations")).text);
  printf(" %11s ", duration_text(cycles * BOARD_CYCLE_PS).text);
  if (workload->moves_data)
    printf("%8.1f %7u", json_get_number(result, "kB_per_s"), workload->thesis_kB_per_s);
  else
    printf("%8s %7s", "-", "-");
  const json_t *split = json_object_get(result, "time_split");
  double percent = 100 / json_get_number(result, "seconds");
  printf(" %7.0f%% %8.0f%% %4.0f%% %4.0f%% %4.0f%%  %s\n",
         percent * json_get_number(split, "payload"), percent * json_get_number(split, "overhead"),
         percent * json_get_number(split, "latency"), percent * json_get_number(split, "idle"),
         100 * json_get_number(result, "cpu_load"),
         json_is_true(json_object_get(result, "verified")) ? "verified" : "WRONG");
}

void bench_print(const json_t *bench) {
  print_heading(bench);
  size_t i;
  const json_t *result;
  json_array_foreach(json_object_get(bench, "results"), i, result) print_result(result);
  double cycles = json_get_number(bench, "cycles"),
         seconds = json_get_number(bench, "host_seconds");
  printf("\nThe thesis's figures are from the real board, with its own driver at divisor 2.\n");
  if (bench_caveat(bench)) puts(bench_caveat(bench));
  printf("Simulated %s cycles in %.2f s on the %s engine: %.1f million a second.\n",
         count_text(cycles).text, seconds, json_get_text(bench, "engine"), cycles / seconds / 1e6);
}
