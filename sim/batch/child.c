#include "sim/batch/child.h"

#include <stdlib.h>

#include "sim/config/keys.h"
#include "sim/util/file.h"
#include "sim/util/memory.h"

void child_add_flags(Strings *argv, const Assignments *assignments) {
  for (size_t i = 0; i < assignments->count; i++) {
    const Assignment *assignment = &assignments->items[i];
    const Key *key = key_named(assignment->key);
    char *value = key_resolve_value(assignment);
    if (key && key->flag && key->placeholder && (key->group & (KEYS_BOARD | KEYS_CARD))) {
      strings_take(argv, format_string("--%s", key->flag));
      strings_add(argv, value);
    } else {
      strings_add(argv, "--set");
      strings_take(argv, format_string("%s=%s", assignment->key, value));
    }
    free(value);
  }
}

bool child_run(Child *child, const char *command, const Assignments *assignments,
               const char *folder, Error *error) {
  *child = (Child){0};
  Strings argv = {0};
  strings_take(&argv, path_installed("bin/sdcosim"));
  strings_add(&argv, command);
  child_add_flags(&argv, assignments);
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
