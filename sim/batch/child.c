#include "sim/batch/child.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "sim/config/keys.h"
#include "sim/util/file.h"
#include "sim/util/memory.h"
#include "sim/util/text.h"

static bool check_files(const Assignment *assignment, const Key *key, Error *error) {
  bool shapes_waves = text_starts_with(key->name, "waves.") && key->type != KEY_PATH;
  if (key->group == KEYS_OUTPUT && !shapes_waves)
    return FAIL(error, "%s is for a single run, not for a batch", key->name);
  if (key->type != KEY_PATH) return true;
  char *path = key_resolve_value(assignment);
  bool exists = path_exists(path) || FAIL(error, "%s: %s: %s", key->name, path, strerror(errno));
  free(path);
  return exists;
}

bool child_check(const Assignments *assignments, Error *error) {
  for (size_t i = 0; i < assignments->count; i++) {
    const Assignment *assignment = &assignments->items[i];
    const Key *key = key_named(assignment->key);
    if (key && !check_files(assignment, key, error)) return assignment_blame(assignment, error);
  }
  return true;
}

static void add_flags(Strings *argv, const Assignments *assignments, unsigned key_groups) {
  for (size_t i = 0; i < assignments->count; i++) {
    const Assignment *assignment = &assignments->items[i];
    const Key *key = key_named(assignment->key);
    char *value = key_resolve_value(assignment);
    if (key && key->flag && key->placeholder && (key->group & key_groups)) {
      strings_take(argv, format_string("--%s", key->flag));
      strings_add(argv, value);
    } else {
      strings_add(argv, "--set");
      strings_take(argv, format_string("%s=%s", assignment->key, value));
    }
    free(value);
  }
}

char *child_command_text(const char *const *words, const Assignments *assignments) {
  Strings argv = {0};
  bool takes_bench_flags = strcmp(words[1], "regress") != 0;
  for (size_t i = 0; words[i]; i++) strings_add(&argv, words[i]);
  add_flags(&argv, assignments, KEYS_BOARD | KEYS_CARD | (takes_bench_flags ? KEYS_BENCH : 0));
  char *text = command_text((const char *const *)argv.items);
  strings_free(&argv);
  return text;
}

bool child_run(Child *child, const char *command, const Assignments *assignments,
               const char *folder, Error *error) {
  *child = (Child){0};
  Strings argv = {0};
  strings_take(&argv, path_installed("bin/sdcosim"));
  strings_add(&argv, command);
  add_flags(&argv, assignments, 0);
  strings_add(&argv, "--json");
  strings_take(&argv, format_string("%s/result.json", folder));
  const char *json_path = argv.items[argv.count - 1];
  remove(json_path);
  bool started =
      process_start(&child->process, (Command){.argv = (const char *const *)argv.items}, error);
  if (started) {
    process_finish(&child->process);
    child->json = json_load_file(json_path, 0, NULL);
  }
  strings_free(&argv);
  return started;
}

void child_free(Child *child) {
  process_free(&child->process);
  json_decref(child->json);
  child->json = NULL;
}
