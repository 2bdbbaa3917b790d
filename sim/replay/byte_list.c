/* A capture with one byte a line: start_us cs_n mosi miso. */
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/replay/capture.h"
#include "sim/util/memory.h"
#include "sim/util/text.h"

enum { FIELDS = 4, NEIGHBOURS = 4 };

/* Commas separate fields only if nothing else gives four; otherwise one is a decimal comma. */
static size_t split_fields(char *line, char **fields) {
  size_t commas = 0, count = 0;
  for (const char *c = line; *c; c++) commas += *c == ',';
  const char *separators = commas >= FIELDS - 1 ? " \t;\"," : " \t;\"";
  for (char *field; (field = strsep(&line, separators));)
    if (*field && count++ < FIELDS) fields[count - 1] = field;
  return count;
}

static bool parse_byte(const char *field, uint8_t *byte, Error *error) {
  char *end;
  unsigned long value = strtoul(field, &end, 16);
  *byte = value;
  return (isxdigit((unsigned char)*field) && !*end && value <= 0xff) ||
         FAIL(error, "\"%.40s\" is not a byte in hexadecimal", field);
}

static bool parse_time(char *field, double *microseconds, Error *error) {
  char *comma = strchr(field, ','), *end;
  if (comma) *comma = '.';
  *microseconds = strtod(field, &end);
  return (!*end && fabs(*microseconds) * SDM_US < LATEST_CAPTURE_TIME) ||
         FAIL(error, "\"%.40s\" is not a time in microseconds, of at most a day", field);
}

/* `origin` is the recorded time that becomes time 0: earlier than 0 only if the first byte is. */
static bool add_line(Capture *capture, char **fields, uint32_t line, double *origin, Error *error) {
  CaptureByte byte = {.line = line, .bits = 8, .selected = *fields[1] == '0'};
  double time;
  if (!parse_time(fields[0], &time, error)) return false;
  if (strcmp(fields[1], "0") != 0 && strcmp(fields[1], "1") != 0)
    return FAIL(error, "cs_n is \"%.40s\", but must be 0 or 1", fields[1]);
  if (!parse_byte(fields[2], &byte.mosi, error) || !parse_byte(fields[3], &byte.miso, error))
    return false;
  if (!capture->count) *origin = fmin(time, 0);
  byte.start = llround(fmax(time - *origin, 0) * SDM_US);
  if (capture->count && byte.start < capture->bytes[capture->count - 1].start + SDM_NS)
    return FAIL(error, "the time %.40s is not later than the line before", fields[0]);
  APPEND(capture->bytes, capture->count, byte);
  return true;
}

/* The list has no clock. A byte is taken to be as quick as the closest spacing near it. */
static void estimate_clock(Capture *capture) {
  for (size_t i = 0; i < capture->count; i++) {
    SdmTime spacing = capture->count > 1 ? SDM_NEVER : 20 * SDM_US;
    for (size_t j = i < NEIGHBOURS ? 0 : i - NEIGHBOURS; j <= i && j + 1 < capture->count; j++) {
      SdmTime step = capture->bytes[j + 1].start - capture->bytes[j].start;
      if (step < spacing) spacing = step;
    }
    capture->bytes[i].half_period = spacing / 16;
  }
}

bool capture_parse_list(Capture *capture, char *text, Error *error) {
  double origin = 0;
  uint32_t number = 1;
  for (char *line; (line = strsep(&text, "\n")); number++) {
    char *fields[FIELDS];
    line[strcspn(line, "#")] = '\0';
    size_t count = split_fields(line, fields);
    if (!count || (!capture->count && strcasecmp(fields[0], "start_us") == 0)) continue;
    if (count != FIELDS)
      return FAIL(error, "%u: a line has four fields, start_us cs_n mosi miso, but this has %zu",
                  number, count);
    if (!add_line(capture, fields, number, &origin, error))
      return FAIL(error, "%u: %s", number, error->text);
  }
  estimate_clock(capture);
  return true;
}
