#include "tests/support/support.h"

#include <stdlib.h>
#include <string.h>

#include "sim/util/file.h"

static void **kept;
static size_t kept_count;
static char *scratch_folder;

/* Keeps memory reachable, so that the leak checker reports only the product's leaks. */
static void *keep(void *memory) {
  kept = grow_array(kept, kept_count, sizeof(void *));
  return kept[kept_count++] = memory;
}

const Process *run_command(Command command) {
  Process *process = keep(allocate(sizeof(Process)));
  Error error;
  if (!process_start(process, command, &error)) fail_msg("%s", error.text);
  process_finish(process);
  return process;
}

const Process *run_expecting(int exit_code, Command command) {
  const Process *process = run_command(command);
  if (process->exit_code != exit_code) {
    fprintf(stderr, "%s\n%s%s", (char *)keep(command_text(command.argv)), process->out,
            process->err);
    fail_msg("exit code %d, not %d", process->exit_code, exit_code);
  }
  return process;
}

const char *formatted(const char *format, ...) {
  char *text;
  va_list arguments;
  va_start(arguments, format);
  int length = vasprintf(&text, format, arguments);
  va_end(arguments);
  assert_true(length >= 0);
  return keep(text);
}

const char *built(const char *path) { return keep(path_installed("%s", path)); }

static void remove_scratch(void) { folder_remove(scratch_folder); }

const char *scratch(const char *name) {
  if (!scratch_folder) {
    Error error;
    scratch_folder = folder_make_temporary(&error);
    if (!scratch_folder) fail_msg("%s", error.text);
    atexit(remove_scratch);
  }
  return formatted("%s/%s", scratch_folder, name);
}

const char *scratch_bytes(const char *name, const void *bytes, size_t length) {
  const char *path = scratch(name);
  Error error;
  if (!folder_make(keep(path_beside(path, ".")), &error) ||
      !file_write(path, bytes, length, &error))
    fail_msg("%s", error.text);
  return path;
}

const char *scratch_text(const char *name, const char *text) {
  return scratch_bytes(name, text, strlen(text));
}

const char *contents_of(const char *path, size_t *length) {
  size_t unwanted;
  Error error;
  char *bytes = file_read(path, 1 << 30, length ? length : &unwanted, &error);
  if (!bytes) fail_msg("%s", error.text);
  return keep(bytes);
}

json_t *json_of(const char *path) {
  json_error_t error;
  json_t *root = json_load_file(path, 0, &error);
  if (!root) fail_msg("%s: %s", path, error.text);
  return keep(root);
}

json_t *json_at(json_t *root, const char *path) {
  char *rest = keep(copy_string(path));
  while (root && rest) {
    const char *step = strsep(&rest, ".");
    root = json_is_array(root) ? json_array_get(root, strtoul(step, NULL, 10))
                               : json_object_get(root, step);
  }
  if (!root) fail_msg("the JSON has no %s", path);
  return root;
}

void assert_contains(const char *text, const char *part) {
  if (strstr(text, part)) return;
  fprintf(stderr, "%s\n", text);
  fail_msg("the text above lacks \"%s\"", part);
}

void assert_lacks(const char *text, const char *part) {
  if (!strstr(text, part)) return;
  fprintf(stderr, "%s\n", text);
  fail_msg("the text above contains \"%s\"", part);
}
