#include "sim/observe/profile.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sim/observe/insn_trace.h"
#include "sim/util/memory.h"

#define BURST_CYCLES 21

typedef struct {
  const char *name;
  uint64_t cycles, execution, bubbles, stalls[STALL_KINDS];
} Row;

struct Profile {
  const Program *program;
  Row *rows;              /* one for each function, then one for code outside them all */
  const Symbol *function; /* of the last bundle, if any */
  Row *row;               /* of the last bundle; null at the start and after a stop */
  uint64_t counted, unfinished;
};

Profile *profile_create(const Program *program) {
  Profile *profile = allocate(sizeof *profile);
  profile->program = program;
  profile->rows = allocate((program->function_count + 1) * sizeof(Row));
  for (size_t i = 0; i < program->function_count; i++)
    profile->rows[i].name = program->functions[i].name;
  profile->rows[program->function_count].name = "(no symbol)";
  return profile;
}

void profile_destroy(Profile *profile) {
  if (profile) free(profile->rows);
  free(profile);
}

static Row *row_at(Profile *profile, uint32_t address) {
  const Program *program = profile->program;
  const Symbol *function = profile->function;
  if (!function || address - function->address >= function->size)
    profile->function = function = program_function_at(program, address);
  return &profile
              ->rows[function ? (size_t)(function - program->functions) : program->function_count];
}

/* Between two bundles lie bubbles, always fewer than a burst is long, and the method cache miss of
 * an exception entry or of the start. */
static void add_gap(Row *row, uint64_t cycles) {
  row->cycles += cycles;
  row->bubbles += cycles % BURST_CYCLES;
  row->stalls[STALL_METHOD_CACHE] += cycles - cycles % BURST_CYCLES;
}

void profile_add(Profile *profile, const Retired *bundle) {
  Row *row = row_at(profile, bundle->address);
  if (bundle->cycle > profile->counted)
    add_gap(profile->row ? profile->row : row, bundle->cycle - profile->counted);
  row->cycles += 1 + bundle->stall;
  row->execution++;
  row->stalls[bundle->stall_kind] += bundle->stall;
  profile->row = row;
  profile->counted = bundle->cycle + 1 + bundle->stall;
}

void profile_stop(Profile *profile, uint64_t cycle) {
  profile->unfinished += cycle - profile->counted;
  profile->counted = cycle;
  profile->row = NULL;
}

static int costliest_first(const void *left, const void *right) {
  const Row *a = left, *b = right;
  if (a->cycles != b->cycles) return a->cycles > b->cycles ? -1 : 1;
  return strcmp(a->name, b->name);
}

/* The rows that took any time, for the caller to free. */
static Row *sorted_rows(const Profile *profile, size_t *count) {
  size_t all = profile->program->function_count + 1;
  Row *rows = allocate(all * sizeof *rows);
  *count = 0;
  for (size_t i = 0; i < all; i++)
    if (profile->rows[i].cycles) rows[(*count)++] = profile->rows[i];
  qsort(rows, *count, sizeof *rows, costliest_first);
  return rows;
}

static Row sum_of(const char *name, const Row *rows, size_t count) {
  Row sum = {.name = name};
  for (size_t i = 0; i < count; i++) {
    sum.cycles += rows[i].cycles;
    sum.execution += rows[i].execution;
    sum.bubbles += rows[i].bubbles;
    for (StallKind kind = 0; kind < STALL_KINDS; kind++) sum.stalls[kind] += rows[i].stalls[kind];
  }
  return sum;
}

static void print_row(FILE *file, const Row *row, uint64_t total, int width) {
  fprintf(file, "%*" PRIu64 " %5.1f%% %*" PRIu64 " %*" PRIu64, width, row->cycles,
          total ? 100.0 * row->cycles / total : 0.0, width, row->execution, width, row->bubbles);
  for (StallKind kind = STALL_METHOD_CACHE; kind < STALL_KINDS; kind++)
    fprintf(file, " %*" PRIu64, width, row->stalls[kind]);
  fprintf(file, "  %s\n", row->name);
}

void profile_print(const Profile *profile, FILE *file, size_t most_rows) {
  static const char *const headings[] = {"execution", "bubbles", "code miss", "load",
                                         "store",     "stack",   "device"};
  uint64_t cycles = profile->counted;
  int width = snprintf(NULL, 0, "%9" PRIu64, cycles);
  fprintf(file, "%*s %6s", width, "cycles", "share");
  for (size_t i = 0; i < COUNT_OF(headings); i++) fprintf(file, " %*s", width, headings[i]);
  fputs("  function\n", file);

  size_t count;
  Row *rows = sorted_rows(profile, &count);
  size_t shown = most_rows && most_rows < count ? most_rows : count;
  for (size_t i = 0; i < shown; i++) print_row(file, &rows[i], cycles, width);
  Row others = sum_of("(others)", rows + shown, count - shown);
  if (others.cycles) print_row(file, &others, cycles, width);
  Row unfinished = {.name = "(unfinished)", .cycles = profile->unfinished};
  if (unfinished.cycles) print_row(file, &unfinished, cycles, width);
  Row total = sum_of("(total)", rows, count);
  total.cycles += profile->unfinished;
  print_row(file, &total, cycles, width);
  free(rows);
}

static json_t *row_json(const Row *row) {
  /* A symbol's name need not be UTF-8. */
  json_t *name = json_string(row->name);
  json_t *object = json_pack("{so sI sI sI}", "name", name ? name : json_string("(unreadable)"),
                             "cycles", (json_int_t)row->cycles, "execution",
                             (json_int_t)row->execution, "bubbles", (json_int_t)row->bubbles);
  for (StallKind kind = STALL_METHOD_CACHE; kind < STALL_KINDS; kind++)
    json_object_set_new(object, stall_kind_name(kind), json_integer(row->stalls[kind]));
  return object;
}

json_t *profile_json(const Profile *profile) {
  size_t count;
  Row *rows = sorted_rows(profile, &count);
  json_t *functions = json_array();
  for (size_t i = 0; i < count; i++) json_array_append_new(functions, row_json(&rows[i]));
  free(rows);
  return json_pack("{sI sI so}", "cycles", (json_int_t)profile->counted, "unfinished",
                   (json_int_t)profile->unfinished, "functions", functions);
}
