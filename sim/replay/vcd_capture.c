/* A capture from the four wires of a value change dump, in SPI mode 0 or 3. Both data wires are
 * read at the rising clock edge. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/replay/capture.h"
#include "sim/util/memory.h"
#include "sim/util/strings.h"

enum { CS_N, SCK, MOSI, MISO, WIRES };

/* The names under which each wire is sought, the likeliest first. */
static const char *const usual_names[WIRES] = {"cs_n,cs,cs#,csn,ncs,ss_n,ss,nss,enable",
                                               "sck,sclk,clk,clock", "mosi,di,copi,pico,cmd",
                                               "miso,do,cipo,poci,dat0"};

typedef struct {
  char *rest;
  uint32_t line, next_line;
  uint64_t femtoseconds; /* in one step of time */
  Strings names[WIRES], declared;
  const char *code[WIRES];
  size_t rank[WIRES]; /* of the name that gave the code */

  Capture *capture;
  SdmTime time, first_rise, last_rise;
  bool level[WIRES], before[WIRES], begun;
  CaptureByte byte;
} Reader;

/* Empty at the end. */
static char *next_word(Reader *reader) {
  for (; isspace((unsigned char)*reader->rest); reader->rest++)
    reader->next_line += *reader->rest == '\n';
  reader->line = reader->next_line;
  char *word = reader->rest;
  while (*reader->rest && !isspace((unsigned char)*reader->rest)) reader->rest++;
  reader->next_line += *reader->rest == '\n';
  if (*reader->rest) *reader->rest++ = '\0';
  return word;
}

static void skip_section(Reader *reader) {
  for (const char *word = "$"; *word && strcmp(word, "$end") != 0;) word = next_word(reader);
}

static bool read_timescale(Reader *reader, Error *error) {
  static const char *const units[] = {"fs", "ps", "ns", "us", "ms", "s"};
  char *unit;
  uint64_t scale = strtoul(next_word(reader), &unit, 10);
  if (!*unit) unit = next_word(reader);
  bool plausible = scale && scale <= 1000;
  for (size_t i = 0; plausible && i < COUNT_OF(units); i++, scale *= 1000)
    if (strcasecmp(unit, units[i]) == 0) reader->femtoseconds = scale;
  skip_section(reader);
  return reader->femtoseconds || FAIL(error, "$timescale is not like 10 ns");
}

/* Lower is likelier, and SIZE_MAX is no match. Beside sd_clk, a plain clk is some other clock. */
static size_t rank_of(const Strings *names, const char *name) {
  static const char *const prefixes[] = {"sd_", "spi_", ""};
  for (size_t prefix = 0; prefix < COUNT_OF(prefixes); prefix++) {
    size_t length = strlen(prefixes[prefix]);
    if (strncasecmp(name, prefixes[prefix], length) != 0) continue;
    for (size_t i = 0; i < names->count; i++)
      if (strcasecmp(name + length, names->items[i]) == 0) return prefix * names->count + i;
  }
  return SIZE_MAX;
}

static void read_variable(Reader *reader) {
  next_word(reader);
  const char *width = next_word(reader), *code = next_word(reader), *name = next_word(reader);
  skip_section(reader);
  if (strcmp(width, "1") != 0) return;
  if (reader->declared.count < 24) strings_add(&reader->declared, name);
  for (int wire = 0; wire < WIRES; wire++) {
    size_t rank = rank_of(&reader->names[wire], name);
    if (rank == SIZE_MAX || (reader->code[wire] && reader->rank[wire] <= rank)) continue;
    reader->code[wire] = code;
    reader->rank[wire] = rank;
  }
}

static bool read_header(Reader *reader, Error *error) {
  for (const char *word; strcmp(word = next_word(reader), "$enddefinitions") != 0;) {
    if (!*word) return FAIL(error, "the VCD ends before $enddefinitions");
    if (strcmp(word, "$var") == 0)
      read_variable(reader);
    else if (strcmp(word, "$timescale") == 0 && !read_timescale(reader, error))
      return false;
    else if (*word == '$' && strcmp(word, "$timescale") != 0)
      skip_section(reader);
  }
  if (!reader->femtoseconds) return FAIL(error, "the VCD has no $timescale");
  for (int wire = 0; wire < WIRES; wire++) {
    if (reader->code[wire]) continue;
    char *declared = strings_join(&reader->declared, ", ");
    error_set(error,
              "no wire is called %s; name the four with --signals CS,SCK,MOSI,MISO, from: %s",
              reader->names[wire].items[0], declared);
    free(declared);
    return false;
  }
  return true;
}

static void end_byte(Reader *reader) {
  Capture *capture = reader->capture;
  CaptureByte *byte = &reader->byte;
  if (!byte->bits) return;
  SdmTime half =
      byte->bits > 1 ? (reader->last_rise - reader->first_rise) / (2 * byte->bits - 2) : 0;
  byte->half_period = half ? half : 1;
  SdmTime earliest = capture->count ? capture_byte_end(&capture->bytes[capture->count - 1]) : 0;
  byte->start = reader->first_rise > earliest + half ? reader->first_rise - half : earliest;
  APPEND(capture->bytes, capture->count, *byte);
  *byte = (CaptureByte){0};
}

/* Acts on all the changes of one moment together. */
static void end_moment(Reader *reader) {
  CaptureByte *byte = &reader->byte;
  const bool *level = reader->level;
  if (reader->begun && level[CS_N] != reader->before[CS_N]) {
    end_byte(reader);
    byte->after_pulse = true;
  }
  if (reader->begun && level[SCK] && !reader->before[SCK]) {
    if (!byte->bits) {
      reader->first_rise = reader->time;
      byte->line = reader->line;
      byte->selected = !level[CS_N];
    }
    reader->last_rise = reader->time;
    byte->mosi |= level[MOSI] << (7 - byte->bits);
    byte->miso |= level[MISO] << (7 - byte->bits);
    if (++byte->bits == 8) end_byte(reader);
  }
  memcpy(reader->before, level, sizeof reader->before);
}

static bool move_to(Reader *reader, const char *digits, Error *error) {
  char *end;
  uint64_t steps = strtoull(digits, &end, 10), scale = reader->femtoseconds;
  if (!isdigit((unsigned char)*digits) || *end) return FAIL(error, "#%.40s is not a time", digits);
  if ((double)steps * (double)scale / 1000 > (double)LATEST_CAPTURE_TIME)
    return FAIL(error, "#%.40s is later than a day", digits);
  SdmTime time =
      steps / 1000 * scale + steps % 1000 * (scale / 1000) + steps % 1000 * (scale % 1000) / 1000;
  if (time < reader->time) return FAIL(error, "#%.40s goes back in time", digits);
  if (time == reader->time) return true;
  end_moment(reader);
  reader->begun = true;
  reader->time = time;
  return true;
}

/* An unknown or floating wire counts as pulled high. */
static void set_level(Reader *reader, const char *code, char value) {
  for (int wire = 0; wire < WIRES; wire++)
    if (strcmp(code, reader->code[wire]) == 0) reader->level[wire] = value != '0';
}

static bool read_changes(Reader *reader, Error *error) {
  for (const char *word; *(word = next_word(reader));) {
    if (*word == '#') {
      if (!move_to(reader, word + 1, error)) return false;
    } else if (strchr("01xXzZ", *word)) {
      set_level(reader, word + 1, *word);
    } else if (strchr("bBrRsS", *word)) {
      set_level(reader, next_word(reader), word[strlen(word) - 1]);
    } else if (strcmp(word, "$comment") == 0) {
      skip_section(reader);
    } else if (*word != '$') {
      return FAIL(error, "\"%.40s\" is not a value change", word);
    }
  }
  end_moment(reader);
  return true;
}

static bool choose_names(Reader *reader, const char *signals, Error *error) {
  Strings given = {0};
  if (signals) strings_split(&given, signals, ",");
  bool ok = !signals || given.count == WIRES ||
            FAIL(error, "--signals takes four names: CS,SCK,MOSI,MISO");
  for (int wire = 0; ok && wire < WIRES; wire++)
    strings_split(&reader->names[wire], signals ? given.items[wire] : usual_names[wire], ",");
  strings_free(&given);
  return ok;
}

bool capture_parse_vcd(Capture *capture, char *text, const char *signals, Error *error) {
  Reader reader = {.rest = text,
                   .line = 1,
                   .next_line = 1,
                   .capture = capture,
                   .level = {true, true, true, true}};
  bool ok = choose_names(&reader, signals, error) && read_header(&reader, error) &&
            read_changes(&reader, error);
  for (int wire = 0; wire < WIRES; wire++) strings_free(&reader.names[wire]);
  strings_free(&reader.declared);
  return ok || FAIL(error, "%u: %s", reader.line, error->text);
}
