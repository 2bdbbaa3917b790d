#include "sim/config/assignments.h"

#include <ctype.h>
#include <ini.h>
#include <stdlib.h>
#include <string.h>

#include "sim/util/file.h"
#include "sim/util/memory.h"
#include "sim/util/strings.h"
#include "sim/util/text.h"

static char *normal_key(const char *key) {
  Strings parts = {0};
  strings_split(&parts, key, ".");
  char *normal = text_lower(strings_join(&parts, "."));
  strings_free(&parts);
  for (char *c = normal; *c; c++)
    if (*c == '-' || *c == ' ') *c = '_';
  return normal;
}

void assignments_add_from(Assignments *list, const Assignment *origin, const char *key,
                          const char *value) {
  Assignment added = {normal_key(key), copy_string(value),
                      origin->file ? copy_string(origin->file) : NULL, origin->line};
  APPEND(list->items, list->count, added);
}

void assignments_add(Assignments *list, const char *key, const char *value) {
  assignments_add_from(list, &(Assignment){0}, key, value);
}

void assignments_extend(Assignments *list, const Assignments *more) {
  for (size_t i = 0; i < more->count; i++)
    assignments_add_from(list, &more->items[i], more->items[i].key, more->items[i].value);
}

bool assignments_add_pair(Assignments *list, const char *pair, Error *error) {
  if (!strchr(pair, '='))
    return FAIL(error, "--set takes KEY=VALUE, such as card.write_busy=2ms, not \"%s\"", pair);
  char *copy = copy_string(pair), *value = copy;
  const char *key = strsep(&value, "=");
  assignments_add(list, key, text_trim(value));
  free(copy);
  return true;
}

const Assignment *assignments_find(const Assignments *list, const char *key) {
  for (size_t i = list->count; i--;)
    if (strcmp(list->items[i].key, key) == 0) return &list->items[i];
  return NULL;
}

void assignments_free(Assignments *list) {
  for (size_t i = 0; i < list->count; i++) {
    free(list->items[i].key);
    free(list->items[i].value);
    free(list->items[i].file);
  }
  free(list->items);
  *list = (Assignments){0};
}

char *assignment_path(const Assignment *assignment, const char *path) {
  char *written = copy_string(path);
  if (!assignment->file || !*path) return written;
  for (char *c = written; (c = strchr(c, '\\'));) *c = '/';
  char *resolved = path_beside(assignment->file, written);
  free(written);
  return resolved;
}

bool assignment_blame(const Assignment *assignment, Error *error) {
  if (assignment->file)
    error_set(error, "%s:%d: %s", assignment->file, assignment->line, error->text);
  return false;
}

typedef struct {
  Assignments *list;
  char *rest; /* the text that inih has yet to see */
  Assignment place;
  Error *error;
  bool failed;
} IniReader;

/* Word processors and web pages leave no-break spaces behind. */
static void plain_spaces(char *text) {
  for (char *at = text; (at = strstr(at, "\xc2\xa0"));) {
    *at++ = ' ';
    memmove(at, at + 1, strlen(at));
  }
}

/* Feeds inih a line at a time, which tells us the line's number. */
static char *next_line(char *buffer, int size, void *context) {
  IniReader *reader = context;
  if (!reader->rest || reader->failed) return NULL;
  const char *line = strsep(&reader->rest, "\n");
  reader->place.line++;
  if (strlen(line) > LONGEST_INI_LINE) {
    error_set(reader->error, "the line is longer than the limit of %d bytes", LONGEST_INI_LINE);
    reader->failed = true;
    return NULL;
  }
  snprintf(buffer, size, "%s\n", line);
  return buffer;
}

/* A comment starts at a ; or # after a space. Quotes round the whole value keep those as text. */
static char *bare_value(char *value) {
  if (*value == '"' || *value == '\'') {
    for (char *end = value; (end = strchr(end + 1, *value));) {
      char after = end[1 + strspn(end + 1, " \t")];
      if (after && after != ';' && after != '#') continue;
      *end = '\0';
      return value + 1;
    }
  }
  for (char *c = value; *c; c++) {
    if ((*c != ';' && *c != '#') || (c > value && !isspace((unsigned char)c[-1]))) continue;
    *c = '\0';
    break;
  }
  return text_trim(value);
}

static int take_pair(void *context, const char *section, const char *name, const char *value) {
  IniReader *reader = context;
  char *key = format_string("%s.%s", section, name), *copy = copy_string(value);
  assignments_add_from(reader->list, &reader->place, key, bare_value(copy));
  free(key);
  free(copy);
  return true;
}

bool assignments_read_ini(Assignments *list, const char *path, Error *error) {
  char *text = text_read(path, LARGEST_INI_FILE, error);
  if (!text) return false;
  plain_spaces(text);

  ini_allow_multiline = false; /* so that keys may be indented */
  ini_allow_inline_comments = false;
  ini_stop_on_first_error = true;
  ini_max_line = LONGEST_INI_LINE + 3;
  IniReader reader = {list, text, {.file = copy_string(path)}, error, false};
  if (ini_parse_stream(next_line, &reader, take_pair, &reader) != 0) {
    error_set(error, "expected [section], key = value, or a comment");
    reader.failed = true;
  }
  if (reader.failed) assignment_blame(&reader.place, error);
  free(reader.place.file);
  free(text);
  return !reader.failed;
}
