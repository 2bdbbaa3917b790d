/* Everything that one simulation can be told. sim/config/keys.c describes each field. */
#ifndef SIM_CONFIG_SETTINGS_H
#define SIM_CONFIG_SETTINGS_H

#include <stdbool.h>
#include <stdint.h>

#include "sdmodel.h"
#include "sim/config/assignments.h"
#include "sim/util/error.h"

/* A text that was not given is null. Times are in picoseconds. */

typedef struct {
  char *file, *files, *save, *fat, *table;
  uint64_t cluster;
  bool write_back;
} ImageSettings;

typedef struct {
  char *file, *spi, *design, *trigger;
  uint64_t from, to, before, after, limit;
  bool bus;
} WaveSettings;

typedef struct {
  char *workloads, *driver, *names, *program;
  uint64_t size, chunk, offset, clkdiv, files;
  bool crc;
} BenchSettings;

typedef struct {
  struct {
    char *program, *cflags, *arguments, *engine, *controller, *input;
    uint64_t max_cycles, max_time, keys, random_state;
    bool strict, assertions;
  } run;
  struct {
    char *json, *log, *trace_insn;
    bool profile;
  } output;
  ImageSettings image;
  WaveSettings waves;
  BenchSettings bench;
  char *card_profile;
  SdmConfig *card; /* null for an empty socket */
} Settings;

/* Defaults, then the card's profile, then the assignments in order. Null if one is wrong. */
Settings *settings_create(const Assignments *assignments, Error *error);
void settings_destroy(Settings *settings);

#endif
