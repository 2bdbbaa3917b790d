/* In a wait the replay acts as the host would: it polls until the model answers, sooner or later
 * than the real card, and then goes on from the recorded answer. */
#include "sim/replay/compare.h"

#include <stdlib.h>

#include "sim/util/memory.h"

#define LONGEST_EXTRA_WAIT (2 * SDM_S)
#define MOST_EXTRA_POLLS 5000000

typedef struct {
  const Transcript *transcript;
  SdmCard *card;
  SdmTime shift; /* by which extra polls have put off the rest of the capture */
  size_t entry;  /* the one that the current byte belongs to or follows */
  size_t blamed; /* one more than the last entry in which a byte differed */
  const char *command;
  Comparison result;
} Player;

static void add_difference(Player *player, const CaptureByte *at, char *what) {
  Comparison *result = &player->result;
  result->differences[result->difference_count++] =
      (Difference){at, format_string("%s: %s", player->command, what)};
  result->cut_short |= result->difference_count >= MOST_DIFFERENCES - 1;
  free(what);
}

static uint8_t play(Player *player, const CaptureByte *byte) {
  return capture_play(byte, player->shift, (Listener){.card = player->card});
}

static void follow_entries(Player *player, size_t at) {
  const Transcript *transcript = player->transcript;
  for (; player->entry + 1 < transcript->entry_count; player->entry++) {
    const Entry *next = &transcript->entries[player->entry + 1];
    if (next->first > at) break;
    if (next->kind == SDM_LOG_COMMAND) player->command = next->text;
  }
}

/* The start of a block that CMD12 cuts off, and the byte after the command, are anyone's guess. */
static bool is_cut_off(const Player *player, size_t at) {
  const Transcript *transcript = player->transcript;
  const Entry *entry = &transcript->entries[player->entry];
  if (entry->command == 12) return entry->kind == SDM_LOG_COMMAND || at == entry->first;
  return entry->command == 18 && entry->kind != SDM_LOG_COMMAND && at > entry->last;
}

/* A recording may begin and end in the middle of a transaction. */
static bool is_outside(const Transcript *transcript, size_t at) {
  const Entry *first = transcript->entries, *last = first + transcript->entry_count - 1;
  return (at < first->first && first->command != 0) || at > last->last;
}

static void compare_byte(Player *player, size_t at, uint8_t answer) {
  const CaptureByte *byte = &player->transcript->capture->bytes[at];
  const Entry *entry = &player->transcript->entries[player->entry];
  if (!byte->selected || byte->bits < 8) return;
  if (is_cut_off(player, at) || is_outside(player->transcript, at)) return;
  player->result.bytes++;
  if (answer == byte->miso || player->blamed == player->entry + 1) return;
  player->blamed = player->entry + 1;
  bool in_data = entry->kind == SDM_LOG_READ && at >= entry_data(entry) && at <= entry->last;
  char *where = in_data ? format_string(", first at byte %zu of the data", at - entry_data(entry))
                        : copy_string("");
  add_difference(
      player, byte,
      format_string("the card sent 0x%02x and the model 0x%02x%s", byte->miso, answer, where));
  free(where);
}

/* Polls on after the recorded wait, at its pace. Returns how often, or 0 if that was in vain. */
static size_t poll_further(Player *player, const Wait *wait, uint8_t *answer) {
  CaptureByte poll = player->transcript->capture->bytes[wait->end];
  SdmTime pace = capture_byte_end(&poll) - poll.start;
  const CaptureByte *before = &player->transcript->capture->bytes[wait->end - 1];
  if (wait->end > wait->first && poll.start - before->start > pace)
    pace = poll.start - before->start;
  poll.after_pulse = false;
  for (size_t extra = 1; extra <= MOST_EXTRA_POLLS && (extra - 1) * pace < LONGEST_EXTRA_WAIT;
       extra++) {
    player->shift += pace;
    *answer = play(player, &poll);
    if (wait_is_ended_by(wait->kind, *answer)) return extra;
  }
  return 0;
}

static void play_wait(Player *player, const Wait *wait) {
  static const char *const names[] = {"the wait for R1", "the wait for a token", "busy"};
  const CaptureByte *bytes = player->transcript->capture->bytes;
  size_t recorded = 0, modelled = 0;
  uint8_t answer = 0;
  bool ended = false;
  for (size_t at = wait->first; at <= wait->end; at++) {
    recorded += bytes[at].selected && at < wait->end;
    if (ended) continue;
    answer = play(player, &bytes[at]);
    ended = bytes[at].selected && wait_is_ended_by(wait->kind, answer);
    modelled += bytes[at].selected && !ended;
  }
  player->result.waits++;
  if (!ended) {
    size_t extra = poll_further(player, wait, &answer);
    if (!extra) {
      add_difference(player, &bytes[wait->first],
                     format_string("%s took %zu bytes on the card, and does not end on the model",
                                   names[wait->kind], recorded));
      player->result.cut_short = true;
      return;
    }
    modelled += extra - 1;
  }
  if (modelled > recorded + 1 || recorded > modelled + 1)
    add_difference(player, &bytes[wait->first],
                   format_string("%s took %zu bytes on the card and %zu on the model",
                                 names[wait->kind], recorded, modelled));
  if (wait->kind != WAIT_BUSY) compare_byte(player, wait->end, answer);
}

Comparison compare_with_card(const Transcript *transcript, SdmCard *card) {
  Player player = {.transcript = transcript, .card = card, .command = transcript->entries[0].text};
  size_t next_wait = 0;
  for (size_t at = 0; at < transcript->capture->count && !player.result.cut_short; at++) {
    follow_entries(&player, at);
    while (next_wait < transcript->wait_count && transcript->waits[next_wait].first < at)
      next_wait++;
    if (next_wait < transcript->wait_count && transcript->waits[next_wait].first == at) {
      play_wait(&player, &transcript->waits[next_wait]);
      at = transcript->waits[next_wait].end;
    } else {
      compare_byte(&player, at, play(&player, &transcript->capture->bytes[at]));
    }
  }
  return player.result;
}

void comparison_free(Comparison *comparison) {
  for (size_t i = 0; i < comparison->difference_count; i++) free(comparison->differences[i].text);
}
