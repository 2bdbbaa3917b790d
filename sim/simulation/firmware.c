#include "sim/simulation/firmware.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "sim/util/file.h"
#include "sim/util/memory.h"
#include "sim/util/process.h"
#include "sim/util/strings.h"
#include "sim/util/text.h"

bool firmware_is_source(const char *path) { return path_has_suffix(path, ".c"); }

bool firmware_compile(const char *source, const char *flags, const char *controller,
                      const char *elf, Error *error) {
  if (!path_exists(source)) return FAIL(error, "%s: %s", source, strerror(errno));
  Strings argv = {0};
  strings_take(&argv, path_installed("bin/patcc"));
  strings_add(&argv, "-o");
  strings_take(&argv, path_absolute(elf));
  strings_take(&argv, path_absolute(source));
  strings_split_words(&argv, flags);
  for (size_t i = 0; strcmp(controller, "block") == 0 && i < argv.count; i++) {
    if (strcmp(argv.items[i], "-lsd") != 0) continue;
    free(argv.items[i]);
    argv.items[i] = copy_string("-lsd-block");
  }
  char *folder = path_beside(source, ".");
  Process patcc;
  bool ok = process_start(
      &patcc, (Command){.argv = (const char *const *)argv.items, .folder = folder}, error);
  if (ok) {
    process_finish(&patcc);
    ok = !patcc.exit_code || FAIL(error, "%s does not compile:\n%s", source, text_trim(patcc.err));
    process_free(&patcc);
  }
  free(folder);
  strings_free(&argv);
  return ok;
}

static Program *open_or_compile(const Settings *settings, Error *error) {
  const char *path = settings->run.program;
  if (!firmware_is_source(path)) return program_open(path, error);
  char *folder = folder_make_temporary(error);
  if (!folder) return NULL;
  char *elf = format_string("%s/program.elf", folder);
  Program *program =
      firmware_compile(path, settings->run.cflags, settings->run.controller, elf, error)
          ? program_open(elf, error)
          : NULL;
  folder_remove(folder);
  free(elf);
  free(folder);
  return program;
}

Program *firmware_open(const Settings *settings, Error *error) {
  if (!settings->run.program) {
    error_set(error, "run needs a program, such as app.elf or app.c");
    return NULL;
  }
  Program *program = open_or_compile(settings, error);
  const char *text = settings->run.arguments;
  if (!program || !text || program_set_text(program, "run_arguments", text, error)) return program;
  program_close(program);
  return NULL;
}
