/* sdcosim replay */
#include <stdlib.h>

#include "sim/board/slot.h"
#include "sim/cli/options.h"
#include "sim/config/keys.h"
#include "sim/replay/compare.h"
#include "sim/replay/fit.h"
#include "sim/util/file.h"
#include "sim/util/json.h"
#include "sim/util/text.h"

enum { OPTION_FIT, OPTION_SAVE_PROFILE, OPTION_SIGNALS, OPTION_LIST, OPTION_JSON };

static const Option options[] = {
    {"fit", 0, NULL, "replay into the card that the capture shows, with the blocks that it shows"},
    {"save-profile", 0, "FILE", "write that card's profile, for --card"},
    {"signals", 0, "CS,SCK,MOSI,MISO",
     "the names of a VCD's wires, if they are not the usual ones"},
    {"list", 0, NULL, "list the capture's transactions"},
    {"json", 0, "FILE", "write the outcome as JSON"},
    {NULL, 0, NULL, NULL},
};

typedef struct {
  const Arguments *arguments;
  const char *path;
  Capture capture;
  Transcript transcript;
  Fit fit;
  Comparison comparison;
} Replay;

/* The monitor is told to expect the fitted card, as far as the model can be such a card. */
static bool transcribe(Replay *replay, Error *error) {
  SdmConfig *config = sdm_config_create();
  if (!config) return FAIL(error, "out of memory");
  sdm_config_set(config, "card.kind", "sdsc", NULL);
  for (size_t i = 0; i < replay->fit.keys.count; i++)
    sdm_config_set(config, replay->fit.keys.items[i].key, replay->fit.keys.items[i].value, NULL);
  if (replay->fit.already_started) sdm_config_set(config, "card.start_state", "ready", NULL);
  transcript_free(&replay->transcript);
  bool ok = transcript_make(&replay->transcript, &replay->capture, config, error);
  sdm_config_destroy(config);
  return ok;
}

/* Block numbers and rules depend on the kind of card, which takes a first reading to find. */
static bool understand(Replay *replay, Error *error) {
  if (!capture_read(&replay->capture, replay->path, replay->arguments->options[OPTION_SIGNALS],
                    error) ||
      !transcribe(replay, error))
    return false;
  if (!replay->transcript.entry_count)
    return FAIL(error,
                "%s: the capture holds no command; are MOSI and MISO swapped, or is CS high?",
                replay->path);
  replay->fit = fit_card(&replay->transcript);
  return transcribe(replay, error);
}

static Settings *card_settings(const Replay *replay, Error *error) {
  Assignments assignments = {0};
  if (replay->fit.already_started) assignments_add(&assignments, "card.start_state", "ready");
  if (replay->arguments->options[OPTION_FIT]) {
    assignments_add(&assignments, "card.profile", "ideal");
    assignments_add(&assignments, "card.init_polls", "1");
    assignments_extend(&assignments, &replay->fit.keys);
  }
  assignments_extend(&assignments, &replay->arguments->assignments);
  Settings *settings = settings_create(&assignments, error);
  assignments_free(&assignments);
  if (!settings || settings->card) return settings;
  error_set(error, "replay needs a card, not an empty socket");
  settings_destroy(settings);
  return NULL;
}

static bool play(Replay *replay, Error *error) {
  Settings *settings = card_settings(replay, error);
  if (!settings) return false;
  Slot slot;
  bool fits_contents = replay->arguments->options[OPTION_FIT] && !settings->image.file;
  bool ok =
      slot_open(&slot, settings, error) &&
      (!fits_contents || fit_contents(&replay->fit, &replay->transcript, slot.storage, error));
  if (ok) replay->comparison = compare_with_card(&replay->transcript, slot.card);
  ok = ok && slot_save(&slot, &settings->image, error);
  slot_close(&slot);
  settings_destroy(settings);
  return ok;
}

static void print_transactions(const Replay *replay) {
  for (size_t i = 0; i < replay->transcript.entry_count; i++) {
    const Entry *entry = &replay->transcript.entries[i];
    printf("%12s  %s\n", sdm_format_time(replay->capture.bytes[entry->first].start).text,
           entry->text);
  }
  putchar('\n');
}

static void print_report(const Replay *replay) {
  const Comparison *comparison = &replay->comparison;
  if (replay->arguments->options[OPTION_LIST]) print_transactions(replay);
  if (replay->fit.already_started)
    puts("The capture does not begin with CMD0, so the card is taken to be ready.");
  for (size_t i = 0; i < comparison->difference_count; i++) {
    const Difference *difference = &comparison->differences[i];
    printf("line %u, at %s: %s\n", difference->at->line,
           sdm_format_time(difference->at->start).text, difference->text);
  }
  if (comparison->difference_count)
    printf("The model differs in %zu place%s%s.\n", comparison->difference_count,
           comparison->difference_count > 1 ? "s" : "",
           comparison->cut_short ? ", where the replay stopped" : "");
  else
    printf("The model matches: %s bytes exactly, and %s waits to within a byte.\n",
           count_text(comparison->bytes).text, count_text(comparison->waits).text);

  const SdmViolation *violation;
  for (size_t i = 0; (violation = sdm_monitor_violation(replay->transcript.monitor, i)); i++)
    printf("%s  %s (%s): %s\n",
           i ? "" : "\nAs far as the capture shows, its host broke these rules:\n", violation->rule,
           count_text(violation->count).text, violation->detail);
  putchar('\n');
  fit_print(&replay->fit, stdout);
}

static bool save_profile(const Replay *replay, const char *path, Error *error) {
  FILE *out = file_create(path, error);
  if (out) fit_print(&replay->fit, out);
  return out && file_close(out, path, error);
}

static bool save_json(const Replay *replay, const char *path, Error *error) {
  const Comparison *comparison = &replay->comparison;
  json_t *differences = json_array(), *violations = json_array(), *profile = json_object();
  for (size_t i = 0; i < comparison->difference_count; i++)
    json_array_append_new(differences, json_pack("{sIss}", "line",
                                                 (json_int_t)comparison->differences[i].at->line,
                                                 "text", comparison->differences[i].text));
  const SdmViolation *violation;
  for (size_t i = 0; (violation = sdm_monitor_violation(replay->transcript.monitor, i)); i++)
    json_array_append_new(violations, json_pack("{sssI}", "rule", violation->rule, "count",
                                                (json_int_t)violation->count));
  for (size_t i = 0; i < replay->fit.keys.count; i++)
    json_object_set_new(profile, replay->fit.keys.items[i].key,
                        json_string(replay->fit.keys.items[i].value));
  json_t *json =
      json_pack("{sbsIsIsososo}", "matches", !comparison->difference_count, "bytes",
                (json_int_t)comparison->bytes, "waits", (json_int_t)comparison->waits,
                "differences", differences, "violations", violations, "profile", profile);
  bool ok = json_write_file(json, path, error);
  json_decref(json);
  return ok;
}

static bool spares_inputs(const Replay *replay, const char *output, Error *error) {
  if (!output) return true;
  if (path_is_same(output, replay->path))
    return FAIL(error, "%s is the capture itself, and is not overwritten", output);
  return keys_spare_inputs(&replay->arguments->assignments, output, error);
}

static int replay_main(const Arguments *arguments, Error *error) {
  if (arguments->operands.count != 1) {
    error_set(error, "replay takes one capture: a list of bytes, or a VCD");
    return -1;
  }
  Replay replay = {.arguments = arguments, .path = arguments->operands.items[0]};
  const char *profile = arguments->options[OPTION_SAVE_PROFILE],
             *json = arguments->options[OPTION_JSON];
  bool ok = spares_inputs(&replay, profile, error) && spares_inputs(&replay, json, error) &&
            understand(&replay, error) && play(&replay, error);
  if (ok) print_report(&replay);
  ok = ok && (!profile || save_profile(&replay, profile, error)) &&
       (!json || save_json(&replay, json, error));
  int code = replay.comparison.difference_count ? EXIT_CHECK_FAILED : 0;
  comparison_free(&replay.comparison);
  fit_free(&replay.fit);
  transcript_free(&replay.transcript);
  capture_free(&replay.capture);
  return ok ? code : -1;
}

const Subcommand command_replay = {
    .name = "replay",
    .summary = "Hold the card model against a capture of a real card",
    .usage = "CAPTURE [OPTION...]",
    .details =
        "Plays the host's side of the capture into the model, and reports where the answers "
        "differ:\n"
        "any byte, or a wait by more than one byte. It then prints the card that the capture "
        "shows,\n"
        "as a profile. A capture is a four-wire VCD, or has lines of \"start_us cs_n mosi miso\".",
    .examples = "replay capture.vcd --fit --save-profile my-card.ini\n"
                "replay capture.txt --card my-card.ini --image dump.img",
    .key_groups = KEYS_CARD,
    .options = options,
    .bad_input_code = EXIT_BAD_INPUT,
    .main = replay_main,
};
