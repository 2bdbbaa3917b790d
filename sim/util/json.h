/* What we add to jansson. */
#ifndef SIM_UTIL_JSON_H
#define SIM_UTIL_JSON_H

#include <jansson.h>
#include <stdbool.h>

#include "sim/util/error.h"

/* A string from any bytes; see text_printable. */
json_t *json_text(const char *text);
/* The same, and frees the text. */
json_t *json_take_text(char *text);
/* A member, or 0 or "" if it is missing or of another type. */
double json_get_number(const json_t *object, const char *key);
const char *json_get_text(const json_t *object, const char *key);

json_t *json_read_file(const char *path, Error *error);
bool json_write_file(const json_t *json, const char *path, Error *error);

#endif
