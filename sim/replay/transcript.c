#include "sim/replay/transcript.h"

#include <stdlib.h>

#include "sim/util/memory.h"

typedef struct {
  Transcript *transcript;
  size_t at; /* the byte being played */
} Scribe;

static void record(void *context, const SdmTransaction *transaction) {
  Scribe *scribe = context;
  Transcript *transcript = scribe->transcript;
  const CaptureByte *bytes = transcript->capture->bytes;
  Entry entry = {transaction->kind,
                 transaction->command + (transaction->application ? APPLICATION : 0),
                 transaction->argument,
                 transaction->value,
                 transaction->size,
                 scribe->at,
                 scribe->at,
                 copy_string(transaction->text)};
  while (entry.last && bytes[entry.last].start > transaction->end) entry.last--;
  for (entry.first = entry.last; entry.first; entry.first--) {
    const CaptureByte *before = &bytes[entry.first - 1];
    if (before->start + before->half_period < transaction->start) break;
  }
  APPEND(transcript->entries, transcript->entry_count, entry);
}

bool wait_is_ended_by(WaitKind kind, uint8_t miso) {
  if (kind == WAIT_RESPONSE) return !(miso & 0x80);
  return kind == WAIT_TOKEN ? miso != 0xff && miso != 0 : miso & 1;
}

/* There is no wait to compare if the host did anything but poll, or if the capture ends first. */
static void add_wait(Transcript *transcript, WaitKind kind, size_t entry, size_t first) {
  const Capture *capture = transcript->capture;
  for (size_t end = first; end < capture->count; end++) {
    const CaptureByte *byte = &capture->bytes[end];
    if (!byte->selected) continue;
    if (byte->mosi != 0xff && byte->mosi != 0) return;
    if (!wait_is_ended_by(kind, byte->miso)) continue;
    APPEND(transcript->waits, transcript->wait_count, (Wait){kind, entry, first, end});
    return;
  }
}

static void find_waits(Transcript *transcript, size_t index) {
  const Entry *entry = &transcript->entries[index];
  bool answered = entry->kind == SDM_LOG_RESPONSE && entry->value != 0xff;
  /* The byte after CMD12 or a stop token proves nothing. */
  if (answered) add_wait(transcript, WAIT_RESPONSE, index, entry->first + (entry->command == 12));
  if (entry->kind == SDM_LOG_READ) add_wait(transcript, WAIT_TOKEN, index, entry->first);
  if (entry->kind == SDM_LOG_STOP) add_wait(transcript, WAIT_BUSY, index, entry->last + 2);
  if (entry->kind == SDM_LOG_WRITE || (answered && (entry->command == 12 || entry->command == 38)))
    add_wait(transcript, WAIT_BUSY, index, entry->last + 1);
}

bool transcript_make(Transcript *transcript, const Capture *capture, const SdmConfig *config,
                     Error *error) {
  *transcript = (Transcript){.capture = capture, .monitor = sdm_monitor_create(config)};
  if (!transcript->monitor) return FAIL(error, "out of memory");
  Scribe scribe = {transcript, 0};
  sdm_monitor_listen(transcript->monitor,
                     (SdmMonitorListener){.transaction = record, .context = &scribe});
  for (; scribe.at < capture->count; scribe.at++)
    capture_play(&capture->bytes[scribe.at], 0, (Listener){.monitor = transcript->monitor});
  sdm_monitor_listen(transcript->monitor, (SdmMonitorListener){0});
  for (size_t i = 0; i < transcript->entry_count; i++) find_waits(transcript, i);
  return true;
}

void transcript_free(Transcript *transcript) {
  for (size_t i = 0; i < transcript->entry_count; i++) free(transcript->entries[i].text);
  free(transcript->entries);
  free(transcript->waits);
  sdm_monitor_destroy(transcript->monitor);
  *transcript = (Transcript){0};
}
