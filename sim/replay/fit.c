#include "sim/replay/fit.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sim/util/memory.h"

enum { R1_IDLE = 0x01, R1_ILLEGAL = 0x04, START_TOKEN = 0xfe, LONGEST_GAP = 64 };

typedef struct {
  uint64_t *values;
  size_t count;
} Samples;

/* The gaps are counted in bytes, and the rest in time. */
typedef enum {
  RESPONSE_GAP,
  REGISTER_GAP,
  READ_GAP,
  READ_ACCESS,
  MULTI_READ_ACCESS,
  STOP_READ_BUSY,
  WRITE_BUSY,
  MULTI_WRITE_BUSY,
  STOP_WRITE_BUSY,
  ERASE_BUSY,
  FIGURES
} Figure;

static const char *const figure_keys[FIGURES] = {
    "response_gap",   "register_gap", "read_gap",         "read_access",     "multi_read_access",
    "stop_read_busy", "write_busy",   "multi_write_busy", "stop_write_busy", "erase_busy"};

/* Takes over the value and the remark. */
static void add_key(Fit *fit, const char *name, char *value, char *remark) {
  char *key = format_string("card.%s", name);
  assignments_add(&fit->keys, key, value);
  strings_take(&fit->remarks, remark);
  free(key);
  free(value);
}

static void add_measured(Fit *fit, const char *name, char *value) {
  add_key(fit, name, value, copy_string("measured"));
}

static char *time_text(SdmTime time) {
  return copy_string(time ? sdm_format_time(time).text : "0");
}

/* The first entry of a kind for a command, in which the card really answered. */
static const Entry *find(const Transcript *transcript, SdmLogKind kind, unsigned command) {
  for (size_t i = 0; i < transcript->entry_count; i++) {
    const Entry *entry = &transcript->entries[i];
    if (entry->kind != kind || entry->command != command) continue;
    if (kind == SDM_LOG_READ ? entry->value == START_TOKEN : entry->value != 0xff) return entry;
  }
  return NULL;
}

static uint8_t data_byte(const Transcript *transcript, const Entry *entry, size_t index) {
  return transcript->capture->bytes[entry_data(entry) + index].miso;
}

static bool moves_blocks(const Entry *entry) {
  return entry->command == 17 || entry->command == 18 || entry->command == 24 ||
         entry->command == 25;
}

static bool is_refused(const Entry *response) { return response && response->value & R1_ILLEGAL; }

/* 1 or 0 if the capture shows whether the card is addressed in blocks, and otherwise -1. */
static int shown_addressing(const Transcript *transcript) {
  const Entry *csd = find(transcript, SDM_LOG_READ, 9);
  if (csd) return data_byte(transcript, csd, 0) >> 6 == 1;
  for (size_t i = 0; i < transcript->entry_count; i++) {
    const Entry *entry = &transcript->entries[i];
    if (entry->kind != SDM_LOG_RESPONSE || entry->value) continue;
    if (entry->command == 58 && entry->size) return data_byte(transcript, entry, 0) >> 6 & 1;
    if (moves_blocks(entry) && entry->argument % SDM_BLOCK_BYTES) return 1;
  }
  return -1;
}

static void fit_kind(Fit *fit, const Transcript *transcript) {
  const Entry *cmd8 = find(transcript, SDM_LOG_RESPONSE, 8);
  int addressing = shown_addressing(transcript);
  bool mmc = is_refused(find(transcript, SDM_LOG_RESPONSE, 55)) ||
             is_refused(find(transcript, SDM_LOG_RESPONSE, APPLICATION + 41));
  bool old = mmc || is_refused(cmd8);
  bool started_without_cmd8 = !cmd8 && !fit->already_started;
  fit->block_addressed = !old && (addressing < 0 ? !started_without_cmd8 : addressing);
  const char *kind = mmc ? "mmc" : old ? "sdv1" : fit->block_addressed ? "sdhc" : "sdsc";
  bool shown = old || addressing == 1 || (cmd8 && addressing == 0);
  add_key(fit, "kind", copy_string(kind),
          copy_string(shown ? "measured" : "assumed: other kinds would answer alike"));
}

static void fit_register(Fit *fit, const Transcript *transcript, const char *name,
                         unsigned command) {
  const Entry *entry = find(transcript, SDM_LOG_READ, command);
  if (!entry) return;
  char digits[33];
  for (size_t i = 0; i < 16; i++)
    snprintf(digits + 2 * i, 3, "%02x", data_byte(transcript, entry, i));
  add_measured(fit, name, copy_string(digits));
}

static SdmTime last_rise(const Transcript *transcript, size_t index) {
  const CaptureByte *byte = &transcript->capture->bytes[index];
  return capture_byte_end(byte) - byte->half_period;
}

static void fit_start_up(Fit *fit, const Transcript *transcript) {
  SdmTime first = 0, refused = 0;
  for (size_t i = 0; i < transcript->entry_count; i++) {
    const Entry *entry = &transcript->entries[i];
    if (entry->kind != SDM_LOG_RESPONSE || entry->value > R1_IDLE || !entry->first) continue;
    if (entry->command == 0) first = 0;
    if (entry->command != 1 && entry->command != APPLICATION + 41) continue;
    SdmTime asked = last_rise(transcript, entry->first - 1);
    if (!first) first = refused = asked;
    if (entry->value == R1_IDLE) {
      refused = asked;
      continue;
    }
    add_key(fit, "init_time", time_text((refused + asked) / 2 - first),
            format_string("measured: between %s and %s", sdm_format_time(refused - first).text,
                          sdm_format_time(asked - first).text));
    return;
  }
  if (first)
    add_key(
        fit, "init_time", time_text(refused - first + SDM_MS),
        format_string("assumed: still starting after %s", sdm_format_time(refused - first).text));
}

/* From `since` to the middle of the span in which the card can have become ready. */
static SdmTime wait_time(const Transcript *transcript, const Wait *wait, size_t since) {
  const CaptureByte *end = &transcript->capture->bytes[wait->end];
  SdmTime start = last_rise(transcript, since);
  if (wait->kind == WAIT_TOKEN)
    return wait->end - wait->first <= 1
               ? 0
               : (capture_byte_end(end - 2) + capture_byte_end(end - 1)) / 2 - start;
  unsigned low_bits = __builtin_clz(end->miso) - 24;
  if (low_bits) return end->start + (2 * low_bits - 1) * end->half_period - start;
  return wait->end == wait->first ? 0 : last_rise(transcript, wait->end - 1) - start;
}

static void add_sample(Samples *samples, uint64_t value) {
  APPEND(samples->values, samples->count, value);
}

static void sample_wait(Samples *figures, const Transcript *transcript, const Wait *wait) {
  const Entry *entry = &transcript->entries[wait->entry];
  size_t polls = wait->end - wait->first;
  if (wait->kind == WAIT_RESPONSE) {
    if (entry->command != 12) add_sample(&figures[RESPONSE_GAP], polls);
  } else if (wait->kind == WAIT_TOKEN && !moves_blocks(entry)) {
    add_sample(&figures[REGISTER_GAP], polls);
  } else if (wait->kind == WAIT_TOKEN) {
    bool follows_command = entry[-1].kind == SDM_LOG_RESPONSE;
    size_t since = follows_command ? entry[-1].first - 1 : entry[-1].last;
    add_sample(&figures[follows_command ? READ_ACCESS : MULTI_READ_ACCESS],
               wait_time(transcript, wait, since));
    if (!polls) add_sample(&figures[READ_GAP], 0);
  } else if (entry->kind == SDM_LOG_WRITE) {
    add_sample(&figures[entry->command == 24 ? WRITE_BUSY : MULTI_WRITE_BUSY],
               wait_time(transcript, wait, entry->last - 1));
  } else if (entry->kind == SDM_LOG_STOP) {
    add_sample(&figures[STOP_WRITE_BUSY], wait_time(transcript, wait, entry->last));
  } else {
    add_sample(&figures[entry->command == 12 ? STOP_READ_BUSY : ERASE_BUSY],
               wait_time(transcript, wait, entry->first - 1));
  }
}

static int ascending(const void *a, const void *b) {
  uint64_t left = *(const uint64_t *)a, right = *(const uint64_t *)b;
  return (left > right) - (left < right);
}

static uint64_t median(const Samples *sorted) { return sorted->values[(sorted->count - 1) / 2]; }

static char *figure_text(Figure figure, uint64_t value) {
  return figure >= READ_ACCESS ? time_text(value) : format_string("%" PRIu64, value);
}

static void fit_figure(Fit *fit, Figure figure, Samples *samples) {
  if (!samples->count && figure >= READ_ACCESS) strings_add(&fit->unseen, figure_keys[figure]);
  if (!samples->count) return;
  qsort(samples->values, samples->count, sizeof *samples->values, ascending);
  uint64_t value = median(samples);
  if (figure < READ_ACCESS && value > LONGEST_GAP) value = LONGEST_GAP;
  char *least = figure_text(figure, samples->values[0]);
  char *most = figure_text(figure, samples->values[samples->count - 1]);
  add_key(fit, figure_keys[figure], figure_text(figure, value),
          samples->count == 1 ? copy_string("measured once")
                              : format_string("measured: median of %zu, from %s to %s",
                                              samples->count, least, most));
  free(least);
  free(most);
}

/* A wait of over twice the median, and a millisecond more, counts as a stall. */
static void fit_stalls(Fit *fit, const char *direction, const Samples *single,
                       const Samples *multi) {
  SdmTime least = SDM_NEVER, most = 0;
  size_t stalls = 0, blocks = single->count + multi->count;
  for (size_t i = 0; i < blocks; i++) {
    const Samples *samples = i < single->count ? single : multi;
    SdmTime time = samples->values[i < single->count ? i : i - single->count],
            usual = median(samples);
    if (time <= 2 * usual + SDM_MS) continue;
    stalls++;
    if (time - usual < least) least = time - usual;
    if (time - usual > most) most = time - usual;
  }
  if (!stalls) return;
  char name[32];
  snprintf(name, sizeof name, "%s_stall_every", direction);
  add_key(fit, name, format_string("%zu", blocks / stalls),
          format_string("measured: %zu in %zu blocks", stalls, blocks));
  snprintf(name, sizeof name, "%s_stall_min", direction);
  add_measured(fit, name, time_text(least));
  snprintf(name, sizeof name, "%s_stall_max", direction);
  add_measured(fit, name, time_text(most));
}

static void fit_waits(Fit *fit, const Transcript *transcript) {
  Samples figures[FIGURES] = {0};
  for (size_t i = 0; i < transcript->wait_count; i++)
    sample_wait(figures, transcript, &transcript->waits[i]);
  for (Figure figure = 0; figure < FIGURES; figure++) fit_figure(fit, figure, &figures[figure]);
  fit_stalls(fit, "read", &figures[READ_ACCESS], &figures[MULTI_READ_ACCESS]);
  fit_stalls(fit, "write", &figures[WRITE_BUSY], &figures[MULTI_WRITE_BUSY]);
  for (Figure figure = 0; figure < FIGURES; figure++) free(figures[figure].values);
}

static void fit_habits(Fit *fit, const Transcript *transcript) {
  const Capture *capture = transcript->capture;
  const Entry *write = find(transcript, SDM_LOG_WRITE, 24),
              *stop = find(transcript, SDM_LOG_STOP, 25);
  if (!write) write = find(transcript, SDM_LOG_WRITE, 25);
  if (write) add_measured(fit, "data_response_high", format_string("%d", write->value >> 5));
  if (stop && stop->last + 1 < capture->count && !capture->bytes[stop->last + 1].miso)
    add_measured(fit, "stop_gap", copy_string("0"));
  if (is_refused(find(transcript, SDM_LOG_RESPONSE, 59)))
    add_measured(fit, "refuse_cmd59", copy_string("always"));
  if (!fit->already_started && capture->bytes[0].selected && !capture->bytes[0].miso)
    add_measured(fit, "low_until_cmd0", copy_string("yes"));
}

Fit fit_card(const Transcript *transcript) {
  Fit fit = {.already_started = transcript->entry_count && transcript->entries[0].command != 0};
  fit_kind(&fit, transcript);
  fit_register(&fit, transcript, "csd", 9);
  fit_register(&fit, transcript, "cid", 10);
  fit_start_up(&fit, transcript);
  fit_waits(&fit, transcript);
  fit_habits(&fit, transcript);
  return fit;
}

void fit_free(Fit *fit) {
  assignments_free(&fit->keys);
  strings_free(&fit->remarks);
  strings_free(&fit->unseen);
}

void fit_print(const Fit *fit, FILE *out) {
  fputs("; The card that a capture shows.\n[card]\n", out);
  for (size_t i = 0; i < fit->keys.count; i++) {
    const Assignment *key = &fit->keys.items[i];
    int width = fprintf(out, "%s = %s", strchr(key->key, '.') + 1, key->value);
    fprintf(out, "%*s ; %s\n", width < 30 ? 30 - width : 0, "", fit->remarks.items[i]);
  }
  if (fit->unseen.count)
    fputs("\n; It does not show these times. Until you fill them in, the card is too quick.\n",
          out);
  for (size_t i = 0; i < fit->unseen.count; i++) fprintf(out, "; %s = 0\n", fit->unseen.items[i]);
}

/* The byte address of the block in a read or a write. */
static uint64_t address_of(const Fit *fit, const Entry *entry, uint64_t previous) {
  bool first = entry[-1].kind == SDM_LOG_RESPONSE;
  if (!first) return previous + SDM_BLOCK_BYTES;
  return (uint64_t)entry->argument * (fit->block_addressed ? SDM_BLOCK_BYTES : 1);
}

/* Later writes are played anyway, so going through the reads backwards leaves the first. A block
 * whose first read follows a write is overwritten before it is read. */
bool fit_contents(const Fit *fit, const Transcript *transcript, SdmStorage *storage, Error *error) {
  uint64_t *addresses = allocate((transcript->entry_count + 1) * sizeof *addresses);
  for (size_t i = 1; i < transcript->entry_count; i++)
    addresses[i] = address_of(fit, &transcript->entries[i], addresses[i - 1]);
  SdmError cause;
  bool ok = true;
  for (size_t i = transcript->entry_count; ok && i--;) {
    const Entry *entry = &transcript->entries[i];
    uint64_t block = addresses[i] / SDM_BLOCK_BYTES, offset = addresses[i] % SDM_BLOCK_BYTES;
    if (entry->kind != SDM_LOG_READ || !moves_blocks(entry) || block >= sdm_storage_blocks(storage))
      continue;
    uint8_t data[SDM_BLOCK_BYTES];
    ok = sdm_storage_read(storage, block, data, &cause);
    for (size_t at = 0; at < entry->size && offset + at < sizeof data; at++)
      data[offset + at] = data_byte(transcript, entry, at);
    ok = ok && sdm_storage_write(storage, block, data, &cause);
  }
  free(addresses);
  return ok || FAIL(error, "%s", cause.text);
}
