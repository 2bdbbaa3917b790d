/* Numbers with units. The arithmetic is in integers, so that it is exact in any locale. */
#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "sdmodel/src/common.h"

__extension__ typedef unsigned __int128 Wide;

typedef struct {
  const char *name;
  uint64_t scale;
} Unit;

typedef struct {
  const char *what;
  const Unit *units; /* ends with a null name */
  uint64_t limit;
  bool rounds; /* otherwise the value must come out whole */
} Quantity;

static int digit_value(char c, unsigned base) {
  if (isdigit((unsigned char)c)) return c - '0';
  return base == 16 && isxdigit((unsigned char)c) ? tolower((unsigned char)c) - 'a' + 10 : -1;
}

/* The number is digits / divisor, with digits above UINT64_MAX if they overflowed. Returns what
 * follows it, or null if there is none. */
static const char *scan_number(const char *text, Wide *digits, uint64_t *divisor) {
  while (isspace((unsigned char)*text)) text++;
  unsigned base = text[0] == '0' && tolower((unsigned char)text[1]) == 'x' ? 16 : 10;
  if (base == 16) text += 2;
  bool any = false, fraction = false;
  *digits = 0;
  *divisor = 1;
  for (;; text++) {
    int digit = digit_value(*text, base);
    if (*text == '.' && base == 10 && !fraction) {
      fraction = true;
    } else if (digit >= 0) {
      any = true;
      if (fraction && (*divisor >= SDM_S * 1000 || *digits > UINT64_MAX / 16)) continue;
      if (*digits <= UINT64_MAX) *digits = *digits * base + digit;
      if (fraction) *divisor *= 10;
    } else if (*text != '_' || !any) {
      return any ? text : NULL;
    }
  }
}

/* Applies an exponent such as e-3, if there is one, and returns what follows. */
static const char *scan_exponent(const char *text, Wide *digits, uint64_t *divisor) {
  if (tolower((unsigned char)*text) != 'e') return text;
  bool negative = text[1] == '-';
  const char *at = text + 1 + (negative || text[1] == '+');
  if (!isdigit((unsigned char)*at)) return text;
  unsigned power = 0;
  for (; isdigit((unsigned char)*at); at++) power = sdmi_min(10 * power + (*at - '0'), 100);
  for (; power && *digits <= UINT64_MAX; power--) {
    if (negative && *divisor <= UINT64_MAX / 10)
      *divisor *= 10;
    else if (negative)
      *digits /= 10;
    else if (*divisor > 1)
      *divisor /= 10;
    else
      *digits *= 10;
  }
  return at;
}

/* Text pasted from a document may have a no-break space before the unit. */
static const char *skip_wide_space(const char *text) {
  if (strncmp(text, "\xc2\xa0", 2) == 0) return text + 2;
  return strncmp(text, "\xe2\x80\xaf", 3) == 0 ? text + 3 : text;
}

static bool parse(const char *text, const Quantity *quantity, uint64_t *value, SdmError *error) {
  Wide digits;
  uint64_t divisor;
  const char *rest = scan_number(text, &digits, &divisor);
  if (rest) rest = skip_wide_space(scan_exponent(rest, &digits, &divisor));
  const Unit *unit = quantity->units;
  while (rest && unit->name && !sdmi_same_word(rest, strlen(rest), unit->name)) unit++;
  if (!rest || !unit->name || (!unit->scale && digits))
    return SDM_FAIL(error, "'%.80s' is not %s", text, quantity->what);

  Wide scaled = digits * unit->scale, rounded = (scaled + divisor / 2) / divisor;
  if (digits > UINT64_MAX || rounded > quantity->limit)
    return SDM_FAIL(error, "'%.80s' is too large for %s", text, quantity->what);
  if (!quantity->rounds && scaled % divisor)
    return SDM_FAIL(error, "'%.80s' has a fraction, and is not %s", text, quantity->what);
  *value = (uint64_t)rounded;
  return true;
}

static bool is_word(const char *text, const char *word) {
  return sdmi_same_word(text, strlen(text), word);
}

bool sdm_parse_integer(const char *text, uint64_t *value, SdmError *error) {
  static const Unit units[] = {{"", 1}, {NULL, 0}};
  static const Quantity integer = {"a whole number, such as 12 or 0x0c", units, UINT64_MAX, false};
  return parse(text, &integer, value, error);
}

bool sdm_parse_boolean(const char *text, bool *value, SdmError *error) {
  static const char *const words[] = {"no", "yes", "false", "true", "off", "on", "0", "1"};
  for (size_t i = 0; i < COUNT_OF(words); i++) {
    if (!is_word(text, words[i])) continue;
    *value = i & 1;
    return true;
  }
  return SDM_FAIL(error, "'%.80s' is neither yes nor no", text);
}

bool sdm_parse_time(const char *text, SdmTime *value, SdmError *error) {
  /* Both the micro sign and the Greek letter are in use. */
  static const Unit units[] = {{"", 0},        {"ps", 1},           {"ns", SDM_NS},
                               {"us", SDM_US}, {"\u00b5s", SDM_US}, {"\u03bcs", SDM_US},
                               {"ms", SDM_MS}, {"s", SDM_S},        {"min", 60 * SDM_S},
                               {NULL, 0}};
  static const Quantity time = {"a time with a unit, such as 250us or 1.2 ms", units, INT64_MAX,
                                true};
  if (!is_word(text, "forever") && !is_word(text, "never")) return parse(text, &time, value, error);
  *value = SDM_NEVER;
  return true;
}

bool sdm_parse_frequency(const char *text, uint64_t *hertz, SdmError *error) {
  static const Unit units[] = {{"", 1},          {"Hz", 1},           {"kHz", 1000},
                               {"MHz", 1000000}, {"GHz", 1000000000}, {NULL, 0}};
  static const Quantity frequency = {"a frequency, such as 400kHz or 25 MHz", units, SDM_S, true};
  return parse(text, &frequency, hertz, error);
}

bool sdm_parse_size(const char *text, uint64_t *bytes, SdmError *error) {
  static const Unit units[] = {{"", 1},
                               {"B", 1},
                               {"kB", 1000},
                               {"MB", 1000000},
                               {"GB", 1000000000},
                               {"TB", 1000000000000},
                               {"KiB", 1 << 10},
                               {"MiB", 1 << 20},
                               {"GiB", 1 << 30},
                               {"TiB", UINT64_C(1) << 40},
                               {NULL, 0}};
  static const Quantity size = {"a size, such as 512, 4KiB or 1 MB", units, INT64_MAX, false};
  return parse(text, &size, bytes, error);
}

bool sdm_parse_chance(const char *text, uint64_t *parts, SdmError *error) {
  static const Unit units[] = {{"", SDM_CERTAIN}, {"%", SDM_CERTAIN / 100}, {NULL, 0}};
  static const Quantity chance = {"a share from 0 to 1, such as 0.05 or 5%", units, SDM_CERTAIN,
                                  true};
  return parse(text, &chance, parts, error);
}

SdmTimeText sdm_format_time(SdmTime time) {
  static const Unit units[] = {{"s", SDM_S}, {"ms", SDM_MS}, {"us", SDM_US}, {"ns", SDM_NS}};
  SdmTimeText result = {"forever"};
  if (time == SDM_NEVER) return result;
  const Unit *unit = units;
  while (time < unit->scale && unit->scale > SDM_NS) unit++;
  uint64_t step = unit->scale / 1000, thousandths = time / step + (time % step * 2 >= step);
  int length = snprintf(result.text, sizeof result.text, "%" PRIu64 ".%03u", thousandths / 1000,
                        (unsigned)(thousandths % 1000));
  while (result.text[length - 1] == '0') length--;
  if (result.text[length - 1] == '.') length--;
  snprintf(result.text + length, sizeof result.text - length, " %s", unit->name);
  return result;
}
