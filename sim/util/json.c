#include "sim/util/json.h"

#include <stdlib.h>
#include <string.h>

#include "sim/util/file.h"
#include "sim/util/text.h"

#define LARGEST_JSON_FILE (64u << 20)

json_t *json_text(const char *text) {
  char *printable = text_printable(text, strlen(text));
  json_t *string = json_string(printable);
  free(printable);
  return string;
}

json_t *json_take_text(char *text) {
  json_t *string = json_text(text);
  free(text);
  return string;
}

double json_get_number(const json_t *object, const char *key) {
  return json_number_value(json_object_get(object, key));
}

const char *json_get_text(const json_t *object, const char *key) {
  const char *text = json_string_value(json_object_get(object, key));
  return text ? text : "";
}

json_t *json_read_file(const char *path, Error *error) {
  char *text = text_read(path, LARGEST_JSON_FILE, error);
  if (!text) return NULL;
  json_error_t cause;
  json_t *json = json_loads(text, 0, &cause);
  if (!json) error_set(error, "%s:%d: not JSON: %s", path, cause.line, cause.text);
  free(text);
  return json;
}

bool json_write_file(const json_t *json, const char *path, Error *error) {
  FILE *out = file_create(path, error);
  if (!out) return false;
  json_dumpf(json, out, JSON_INDENT(2) | JSON_REAL_PRECISION(12));
  fputc('\n', out);
  return file_close(out, path, error);
}
