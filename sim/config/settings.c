#include "sim/config/settings.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sim/config/keys.h"
#include "sim/util/file.h"
#include "sim/util/memory.h"
#include "sim/util/text.h"

static void *field_of(Settings *settings, const Key *key) { return (char *)settings + key->offset; }

static bool holds_text(const Key *key) { return key->type < KEY_BOOLEAN; }

static bool set_text(char **field, const Key *key, const Assignment *assignment, Error *error) {
  free(*field);
  *field = key_resolve_value(assignment);
  if (!**field && key->type != KEY_TEXT) return FAIL(error, "%s: the value is missing", key->name);
  if (key->type != KEY_CHOICE) return true;
  Strings choices = {0};
  strings_split(&choices, key->placeholder, "|");
  bool known = strings_contain(&choices, text_lower(*field));
  strings_free(&choices);
  return known ||
         FAIL(error, "%s: \"%s\" is not one of %s", key->name, assignment->value, key->placeholder);
}

static bool set_quantity(void *field, const Key *key, const char *text, Error *error) {
  SdmError cause;
  uint64_t *number = field;
  bool parsed = key->type == KEY_BOOLEAN  ? sdm_parse_boolean(text, field, &cause)
                : key->type == KEY_NUMBER ? sdm_parse_integer(text, number, &cause)
                : key->type == KEY_SIZE   ? sdm_parse_size(text, number, &cause)
                                          : sdm_parse_time(text, number, &cause);
  if (!parsed) return FAIL(error, "%s: %s", key->name, cause.text);
  if (key->type == KEY_BOOLEAN) return true;
  if (*number < key->least)
    return FAIL(error, "%s: %s is below the least value, %" PRIu64, key->name, text, key->least);
  if (key->most && *number > key->most)
    return FAIL(error, "%s: %s is above the limit of %" PRIu64, key->name, text, key->most);
  return true;
}

static bool set_own_key(Settings *settings, const Key *key, const Assignment *assignment,
                        Error *error) {
  void *field = field_of(settings, key);
  return holds_text(key) ? set_text(field, key, assignment, error)
                         : set_quantity(field, key, assignment->value, error);
}

static bool set_card_key(SdmConfig *card, const Assignment *assignment, Error *error) {
  SdmError cause;
  if (!sdm_key_named(assignment->key)) return key_unknown(assignment->key, NULL, error);
  return sdm_config_set(card, assignment->key, assignment->value, &cause) ||
         FAIL(error, "%s", cause.text);
}

static bool load_built_in_profile(SdmConfig *card, const char *name, Error *error) {
  Strings names = {0};
  for (size_t i = 0; sdm_profile_name(i); i++) strings_add(&names, sdm_profile_name(i));
  char *lower = text_lower(copy_string(name)), *listed = strings_join(&names, ", ");
  SdmError cause;
  bool ok = strings_contain(&names, lower) ||
            FAIL(error, "no card profile or file \"%s\"; the profiles are %s", name, listed);
  ok = ok && (sdm_config_load_profile(card, lower, &cause) || FAIL(error, "%s", cause.text));
  free(lower);
  free(listed);
  strings_free(&names);
  return ok;
}

/* A profile file may start from a built-in one, by naming it in card.profile. */
static bool load_profile_file(SdmConfig *card, const char *path, Error *error) {
  Assignments lines = {0};
  bool ok = assignments_read_ini(&lines, path, error) &&
            (lines.count || FAIL(error, "%s: the card profile sets no keys", path));
  for (size_t i = 0; ok && i < lines.count; i++) {
    const Assignment *line = &lines.items[i];
    if (strcmp(line->key, "card.profile") == 0)
      ok = load_built_in_profile(card, line->value, error) || assignment_blame(line, error);
  }
  for (size_t i = 0; ok && i < lines.count; i++) {
    const Assignment *line = &lines.items[i];
    if (strcmp(line->key, "card.profile") == 0) continue;
    if (key_named(line->key) && !sdm_key_named(line->key))
      ok = FAIL(error, "%s does not belong in a card profile", line->key);
    else
      ok = set_card_key(card, line, error);
    if (!ok) assignment_blame(line, error);
  }
  assignments_free(&lines);
  return ok;
}

static bool load_profile(Settings *settings, const Assignment *choice, Error *error) {
  const char *name = settings->card_profile;
  if (strcasecmp(name, "none") == 0) return true;
  if (load_built_in_profile(settings->card, name, error)) return true;
  if (path_exists(name)) return load_profile_file(settings->card, name, error);
  return assignment_blame(choice, error);
}

static bool check_image(const Settings *settings, Error *error) {
  const ImageSettings *image = &settings->image;
  if (image->write_back && !image->file) return FAIL(error, "--write-back needs an --image");
  if (image->file && image->files)
    return FAIL(error, "--files fills a fresh volume, so it cannot go with --image");
  if (!settings->card && (image->file || image->files || image->save))
    return FAIL(error, "an empty socket (--card none) has no image");
  if (image->cluster & (image->cluster - 1))
    return FAIL(error, "image.cluster: %" PRIu64 " is not a power of two", image->cluster);
  return true;
}

/* Found now, these mistakes cost neither a long run nor one of the user's files. */
static bool check_outputs(const Settings *settings, const Assignments *assignments, Error *error) {
  const char *outputs[] = {settings->output.json, settings->output.log, settings->output.trace_insn,
                           settings->image.save,  settings->waves.file, settings->waves.spi,
                           settings->waves.design};
  for (size_t i = 0; i < COUNT_OF(outputs); i++) {
    if (!outputs[i]) continue;
    if (!file_can_create(outputs[i], error) || !keys_spare_inputs(assignments, outputs[i], error))
      return false;
    for (size_t j = 0; j < i; j++)
      if (outputs[j] && strcmp(outputs[j], outputs[i]) == 0)
        return FAIL(error, "%s is named for two outputs", outputs[i]);
  }
  const WaveSettings *waves = &settings->waves;
  if (waves->trigger && !waves->file && !waves->spi)
    return FAIL(error, "--trigger needs --waves or --spi-waves");
  return waves->from < waves->to || FAIL(error, "--from must be earlier than --to");
}

static bool apply(Settings *settings, const Assignments *assignments, Error *error) {
  for (size_t i = 0; i < assignments->count; i++) {
    const Assignment *assignment = &assignments->items[i];
    const Key *key = key_named(assignment->key);
    if (!key || key->offset == KEY_NO_FIELD) continue;
    if (!set_own_key(settings, key, assignment, error)) return assignment_blame(assignment, error);
  }
  if (!load_profile(settings, assignments_find(assignments, "card.profile"), error)) return false;
  for (size_t i = 0; i < assignments->count; i++) {
    const Assignment *assignment = &assignments->items[i];
    const Key *key = key_named(assignment->key);
    if (key && key->offset != KEY_NO_FIELD) continue;
    if (!set_card_key(settings->card, assignment, error))
      return assignment_blame(assignment, error);
  }
  SdmError cause;
  if (!sdm_config_check(settings->card, &cause)) return FAIL(error, "%s", cause.text);
  if (strcasecmp(settings->card_profile, "none") == 0) {
    sdm_config_destroy(settings->card);
    settings->card = NULL;
  }
  return check_image(settings, error) && check_outputs(settings, assignments, error);
}

Settings *settings_create(const Assignments *assignments, Error *error) {
  Assignments all = {0};
  for (size_t i = 0; i < key_count; i++)
    if (keys[i].initial) assignments_add(&all, keys[i].name, keys[i].initial);
  assignments_extend(&all, assignments);

  Settings *settings = allocate(sizeof *settings);
  settings->card = sdm_config_create();
  bool ok = settings->card ? apply(settings, &all, error) : FAIL(error, "out of memory");
  assignments_free(&all);
  if (ok) return settings;
  settings_destroy(settings);
  return NULL;
}

void settings_destroy(Settings *settings) {
  if (!settings) return;
  for (size_t i = 0; i < key_count; i++)
    if (holds_text(&keys[i])) free(*(char **)field_of(settings, &keys[i]));
  sdm_config_destroy(settings->card);
  free(settings);
}
