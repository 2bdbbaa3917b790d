/* Reads the arguments and runs the workloads in their order. */
#include <string.h>

#include "apps/bench/bench.h"

#define MAX_FILES 65534u /* a directory's slots, less "." and ".." */

/* The host overwrites this before the start. */
volatile char bench_arguments[256] = "size=262144 chunk=512 file-write file-read";

Settings bench_settings = {.size = 1000000, .chunk = 512, .files = 64, .long_names = true};

typedef enum { DISK_WRITE, DISK_READ, FILE_WRITE, FILE_READ, CREATE, DELETE, DELETE_MANY } Workload;

static const char *const workload_names[] = {"disk-write", "disk-read", "file-write", "file-read",
                                             "create",     "delete",    "delete-many"};

static Workload workloads[BENCH_MAX_WORKLOADS];
static unsigned workload_count;
static DiskConfig disk_config;

static bool parse_number(const char *text, uint32_t least, uint32_t most, uint32_t *number) {
  uint64_t value = 0;
  do {
    if (*text < '0' || *text > '9') return false;
    value = value * 10 + (*text - '0');
    if (value > most) return false;
  } while (*++text);
  *number = (uint32_t)value;
  return value >= least;
}

/* Returns what is wrong with the setting, or null. */
static const char *parse_setting(const char *key, const char *value) {
  static uint32_t crc = 1;
  static const struct {
    const char *key;
    uint32_t least, most, *number;
    const char *rule;
  } numbers[] = {
      {"size", 1, FAT_MAX_FILE_SIZE, &bench_settings.size, "it must be from 1 to 4294967295"},
      {"chunk", 1, BENCH_MAX_CHUNK, &bench_settings.chunk, "it must be from 1 to 262144"},
      {"offset", 0, FAT_MAX_FILE_SIZE, &bench_settings.offset, "it must be from 0 to 4294967295"},
      {"files", 1, MAX_FILES, &bench_settings.files, "it must be from 1 to 65534"},
      {"clkdiv", 1, 65535, &disk_config.clock_divisor, "it must be from 1 to 65535"},
      {"crc", 0, 1, &crc, "it must be 0 or 1"},
  };
  for (unsigned i = 0; i < sizeof numbers / sizeof *numbers; i++) {
    if (strcmp(key, numbers[i].key) != 0) continue;
    bool good = parse_number(value, numbers[i].least, numbers[i].most, numbers[i].number);
    disk_config.skip_crc = !crc;
    return good ? NULL : numbers[i].rule;
  }
  if (strcmp(key, "names") != 0) return "there is no such setting";
  bench_settings.long_names = !strcmp(value, "long");
  return bench_settings.long_names || !strcmp(value, "short") ? NULL : "it must be long or short";
}

static const char *parse_word(char *word) {
  char *equals = strchr(word, '=');
  if (equals) {
    *equals = '\0';
    return parse_setting(word, equals + 1);
  }
  for (Workload workload = DISK_WRITE; workload <= DELETE_MANY; workload++) {
    if (strcmp(word, workload_names[workload]) != 0) continue;
    if (workload_count == BENCH_MAX_WORKLOADS) return "there are more than 15 workloads";
    workloads[workload_count++] = workload;
    return NULL;
  }
  return "there is no such workload";
}

static bool start_up(Run *run) {
  static char text[sizeof bench_arguments];
  for (unsigned i = 0; i < sizeof text - 1 && bench_arguments[i]; i++) text[i] = bench_arguments[i];
  for (char *word = strtok(text, " "); word; word = strtok(NULL, " ")) {
    const char *mistake = parse_word(word);
    if (mistake) return run_refuse(run, EINVAL, word, mistake);
  }
  disk_configure(&disk_config);
  return !disk_init() || run_fail(run, "cannot start the card");
}

static Run run_at(unsigned index) {
  return (Run){.name = workload_names[workloads[index]], .position = index + 1};
}

static bool report(const Run *run) {
  run_report(run);
  return !run->error;
}

/* A write is verified by reading it back. If the next workload is that read, it serves as both. */
static bool write_and_read(unsigned *index, Medium medium) {
  Run write = run_at(*index), read = {0};
  if (!transfer_write(&write, medium)) return report(&write);
  bool read_is_next = *index + 1 < workload_count && workloads[*index + 1] == workloads[*index] + 1;
  if (read_is_next) read = run_at(++*index);
  if (!transfer_read(&read, medium))
    run_refuse(&write, read.error, "cannot verify the data", read.reason);
  bool verified = report(&write);
  return read_is_next ? report(&read) : verified;
}

static bool run_workload(unsigned *index) {
  Run run = run_at(*index);
  switch (workloads[*index]) {
  case DISK_WRITE: return write_and_read(index, MEDIUM_DISK);
  case FILE_WRITE: return write_and_read(index, MEDIUM_FILE);
  case DISK_READ: transfer_read(&run, MEDIUM_DISK); break;
  case FILE_READ: transfer_read(&run, MEDIUM_FILE); break;
  case CREATE: folder_create(&run); break;
  case DELETE: folder_delete(&run); break;
  case DELETE_MANY: folder_delete_many(&run); break;
  }
  return report(&run);
}

int main(void) {
  Run start = {.name = "start-up"}, end = {.name = "clean-up"};
  if (!start_up(&start)) return !report(&start);
  bool verified = true;
  for (unsigned index = 0; index < workload_count; index++) verified &= run_workload(&index);
  if (!transfer_clean_up(&end) && verified) verified = report(&end);
  return !verified;
}
