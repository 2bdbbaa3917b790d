/* Lines of "section.key = value", from flags and INI files, before anything gives them meaning. */
#ifndef SIM_CONFIG_ASSIGNMENTS_H
#define SIM_CONFIG_ASSIGNMENTS_H

#include <stdbool.h>
#include <stddef.h>

#include "sim/util/error.h"

#define LARGEST_INI_FILE (1u << 20)
#define LONGEST_INI_LINE 4000

typedef struct {
  char *key; /* in lower case, with _ for - and for spaces */
  char *value;
  char *file; /* null for a flag */
  int line;
} Assignment;

typedef struct {
  Assignment *items;
  size_t count;
} Assignments;

void assignments_add(Assignments *list, const char *key, const char *value);
/* Adds `key` and `value` as if they stood where `origin` does. */
void assignments_add_from(Assignments *list, const Assignment *origin, const char *key,
                          const char *value);
void assignments_extend(Assignments *list, const Assignments *more);
/* "KEY=VALUE", as given to --set. */
bool assignments_add_pair(Assignments *list, const char *pair, Error *error);
bool assignments_read_ini(Assignments *list, const char *path, Error *error);
/* The last for that key, or null. */
const Assignment *assignments_find(const Assignments *list, const char *key);
void assignments_free(Assignments *list);

/* `path`, as written where the assignment stands, made relative to the working folder. To be freed.
 */
char *assignment_path(const Assignment *assignment, const char *path);
/* Puts the assignment's file and line, if it has them, before the error's text. Returns false. */
bool assignment_blame(const Assignment *assignment, Error *error);

#endif
