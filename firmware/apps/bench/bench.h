/* The firmware behind `sdcosim bench`. docs/firmware.md describes its arguments and output. */
#ifndef APPS_BENCH_BENCH_H
#define APPS_BENCH_BENCH_H

#include <stdbool.h>
#include <stdint.h>

#include "libsd/fat32.h"

#define BENCH_MAX_CHUNK 262144u
#define BENCH_MAX_WORKLOADS 15 /* what four LEDs can count */

typedef struct {
  uint32_t size, chunk, offset, files;
  bool long_names;
} Settings;

/* One workload, from its start to its line of output. */
typedef struct {
  const char *name;
  unsigned position; /* in the list, from 1 */
  uint32_t bytes, operations;
  uint64_t cycles, idle_cycles;
  int error;           /* an errno value, or 0 */
  const char *failure; /* what was being done */
  const char *reason;
} Run;

extern Settings bench_settings;

/* ---- run.c ---- */

void run_start_clock(Run *run);
void run_stop_clock(Run *run);
/* Marks the end of a timed call on the LEDs. */
void run_mark_call(void);
/* Each keeps the first failure and returns false. run_fail takes the reason from errno. */
bool run_fail(Run *run, const char *failure);
bool run_refuse(Run *run, int error, const char *failure, const char *reason);
void run_report(const Run *run);

/* ---- transfer.c ---- */

typedef enum { MEDIUM_DISK, MEDIUM_FILE } Medium;

/* Writes new data. It counts as verified only after a transfer_read. */
bool transfer_write(Run *run, Medium medium);
/* Reads and checks what was written last, writing it first if there is nothing. */
bool transfer_read(Run *run, Medium medium);
/* Removes the file that holds the raw blocks. */
bool transfer_clean_up(Run *run);

/* ---- folder.c ---- */

bool folder_create(Run *run);
bool folder_delete_many(Run *run);
bool folder_delete(Run *run);

#endif
