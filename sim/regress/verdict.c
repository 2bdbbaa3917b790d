#include "sim/regress/verdict.h"

#include <ctype.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "sdmodel.h"
#include "sim/config/keys.h"
#include "sim/regress/expectations.h"
#include "sim/simulation/firmware.h"
#include "sim/simulation/progress.h"
#include "sim/util/file.h"
#include "sim/util/json.h"
#include "sim/util/memory.h"
#include "sim/util/text.h"

#define LONGEST_KEPT_OUTPUT 16384
#define LONGEST_FILE_NAME 200

static const char *setting_of(const Case *item, const char *key) {
  const Assignment *given = assignments_find(&item->settings, key);
  return given ? given->value : key_named(key)->initial;
}

static char *compiler_flags(const Case *item) {
  char *flags;
  size_t length;
  FILE *out = string_stream(&flags, &length);
  fputs(setting_of(item, "run.cflags"), out);
  for (size_t i = 0; i < item->defines.count; i++) {
    const Assignment *define = &item->defines.items[i];
    if (assignments_find(&item->defines, define->key) != define) continue;
    fputs(" -D", out);
    for (const char *c = define->key; *c; c++) fputc(toupper((unsigned char)*c), out);
    fputc('=', out);
    text_put_shell(out, define->value);
  }
  fclose(out);
  return flags;
}

/* Cases with the same source and flags share an ELF file, which the first of them builds. */
static bool compile_once(const Case *item, const char *source, const char *folder,
                         Assignments *settings, Error *error) {
  char *flags = compiler_flags(item), *real = realpath(source, NULL);
  const char *controller = setting_of(item, "run.controller");
  uint64_t identity = text_hash(text_hash(text_hash(0, real ? real : source), flags), controller);
  char *elf = format_string("%s/../%016lx.elf", folder, identity);
  char *lock_path = format_string("%s.lock", elf);
  int lock = open(lock_path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  flock(lock, LOCK_EX);
  bool ok = path_exists(elf) || firmware_compile(source, flags, controller, elf, error);
  close(lock);
  assignments_add(settings, "run.program", elf);
  free(lock_path);
  free(elf);
  free(real);
  free(flags);
  return ok;
}

static bool build_program(const Case *item, const char *folder, Assignments *settings,
                          Error *error) {
  if (item->is_bench) return true;
  char *path = key_resolve_value(assignments_find(&item->settings, "run.program"));
  bool ok = !firmware_is_source(path) || compile_once(item, path, folder, settings, error);
  free(path);
  return ok;
}

/* The end of a long output is where the trouble shows. */
static json_t *output_json(const char *bytes, size_t length) {
  size_t skipped = length > LONGEST_KEPT_OUTPUT ? length - LONGEST_KEPT_OUTPUT : 0;
  char *printable = text_printable(bytes + skipped, length - skipped);
  json_t *text = skipped ? json_sprintf("[%zu earlier bytes left out]\n%s", skipped, printable)
                         : json_string(printable);
  free(printable);
  return text;
}

/* The first violation that a failure names; or where a run was stopped; or else the last thing that
 * happened on the bus, since a program reports its trouble long after meeting it. */
static double moment_of_failure(const json_t *run, const Strings *failures) {
  size_t i;
  const json_t *violation;
  json_array_foreach(json_object_get(run, "violations"), i, violation) {
    for (size_t j = 0; j < failures->count; j++)
      if (strstr(failures->items[j], json_get_text(violation, "rule")))
        return json_get_number(violation, "seconds");
  }
  double last_on_bus = json_get_number(json_object_get(run, "bus"), "last_seconds");
  bool halted = strcmp(json_get_text(run, "ending"), "halted") == 0;
  return halted && last_on_bus > 0 ? last_on_bus : json_get_number(run, "seconds");
}

static char *waves_path(const char *waves_folder, const char *case_name) {
  char *name = copy_string(case_name + strspn(case_name, "./"));
  for (char *c = name; *c; c++)
    if (!isalnum((unsigned char)*c) && !strchr("@=,._", *c)) *c = '-';
  char *path = strlen(name) <= LONGEST_FILE_NAME
                   ? format_string("%s/%s.fst", waves_folder, name)
                   : format_string("%s/%.*s-%016lx.fst", waves_folder, LONGEST_FILE_NAME, name,
                                   text_hash(0, name));
  free(name);
  return path;
}

static json_t *rerun_with_waves(const Case *item, Assignments *settings, double moment,
                                const char *folder, const char *waves_folder) {
  char *path = waves_path(waves_folder, item->name),
       *trigger = format_string("time:%.0fns", moment * 1e9);
  assignments_add(settings, "waves.file", path);
  if (!assignments_find(settings, "waves.trigger"))
    assignments_add(settings, "waves.trigger", trigger);
  Error error;
  Child child = {0};
  bool made = folder_make(waves_folder, &error) &&
              child_run(&child, item->is_bench ? "bench" : "run", settings, folder, &error) &&
              (child.json || FAIL(&error, "%s", text_trim(child.process.err)));
  json_t *outcome =
      json_pack("{so}", made ? "waves" : "waves_error", json_text(made ? path : error.text));
  child_free(&child);
  free(trigger);
  free(path);
  return outcome;
}

json_t *case_run(const Case *item, const char *folder, const char *waves_folder) {
  double started = host_seconds();
  Assignments settings = {0};
  assignments_extend(&settings, &item->settings);
  char *image =
      expectations_need_image(&item->expectations) ? format_string("%s/card.img", folder) : NULL;
  if (image) assignments_add(&settings, "image.save", image);

  Error error;
  Child child = {0};
  Strings failures = {0};
  json_t *verdict = json_pack("{s[]}", "failures");
  if (!build_program(item, folder, &settings, &error) ||
      !child_run(&child, item->is_bench ? "bench" : "run", &settings, folder, &error)) {
    strings_add(&failures, error.text);
  } else {
    if (child.json)
      expectations_check(&item->expectations, &child, image, &failures);
    else
      strings_take(&failures, format_string("the simulation could not run (exit code %d)",
                                            child.process.exit_code));
    json_object_set_new(verdict, "uart", output_json(child.process.out, child.process.out_length));
    json_object_set_new(verdict, "messages",
                        output_json(child.process.err, strlen(child.process.err)));
    json_object_set(verdict, "cycles", json_object_get(child.json, "cycles"));
    json_object_set(verdict, "engine", json_object_get(child.json, "engine"));
  }
  for (size_t i = 0; i < failures.count; i++)
    json_array_append_new(json_object_get(verdict, "failures"), json_text(failures.items[i]));
  json_object_set_new(verdict, "host_seconds", json_real(host_seconds() - started));
  if (failures.count && child.json && waves_folder)
    json_object_update_new(verdict, rerun_with_waves(item, &settings,
                                                     moment_of_failure(child.json, &failures),
                                                     folder, waves_folder));

  strings_free(&failures);
  child_free(&child);
  assignments_free(&settings);
  free(image);
  return verdict;
}
