#include "sdmodel/src/value.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static const char *skip_spaces(const char *text) {
  while (isspace((unsigned char)*text)) text++;
  return text;
}

static bool choice_word(const char *words, uint64_t value, Word *word) {
  for (; value; value--) {
    words = strchr(words, '|');
    if (!words) return false;
    words++;
  }
  snprintf(word->text, sizeof word->text, "%.*s", (int)strcspn(words, "|"), words);
  return true;
}

Word sdmi_choice_name(const char *key, uint64_t value) {
  Word word = {"?"};
  choice_word(((const Key *)sdm_key_named(key))->words, value, &word);
  return word;
}

static bool parse_choice(const char *text, const char *words, uint64_t *value, SdmError *error) {
  char list[400] = "";
  Word word;
  for (*value = 0; choice_word(words, *value, &word); ++*value) {
    if (sdmi_same_word(text, strlen(text), word.text)) return true;
    sdmi_append(list, sizeof list, "%s%s", *value ? ", " : "", word.text);
  }
  return SDM_FAIL(error, "'%.80s' is not one of %s", text, list);
}

static bool parse_count(const char *text, uint64_t *value, SdmError *error) {
  *value = UINT64_MAX;
  if (sdmi_same_word(text, strlen(text), "always")) return true;
  if (sdm_parse_integer(text, value, NULL) && *value && *value != UNSET) return true;
  return SDM_FAIL(error, "'%.80s' is neither a number from 1 up nor always", text);
}

static bool parse_command(const char *text, uint64_t *code, SdmError *error) {
  const char *number = skip_spaces(text);
  bool application = strncasecmp(number, "acmd", 4) == 0;
  if (application) number++;
  if (strncasecmp(number, "cmd", 3) == 0) number += 3;
  if (!sdm_parse_integer(number, code, NULL) || *code >= ACMD)
    return SDM_FAIL(error, "'%.80s' is not a command, such as CMD17 or ACMD41", text);
  if (application) *code += ACMD;
  return true;
}

static bool parse_range(const char *text, Range *range, SdmError *error) {
  char first[64];
  size_t length = strcspn(text, "-");
  snprintf(first, sizeof first, "%.*s", (int)sdmi_min(length, sizeof first), text);
  Range parsed;
  if (length >= sizeof first || !sdm_parse_integer(first, &parsed.first, NULL) ||
      !sdm_parse_integer(text[length] ? text + length + 1 : first, &parsed.last, NULL) ||
      parsed.first > parsed.last || parsed.last > UINT32_MAX)
    return SDM_FAIL(error, "'%.80s' is neither a block number nor a range such as 100-199", text);
  *range = parsed;
  return true;
}

static bool parse_register(const char *text, Register *value, SdmError *error) {
  Register parsed = {.given = true};
  const char *at = skip_spaces(text);
  if (strncasecmp(at, "0x", 2) == 0) at += 2;
  size_t digits = 0;
  for (; *at && digits <= 2 * sizeof parsed.bytes; at++) {
    int c = tolower((unsigned char)*at);
    if (isspace(c) || c == '_') continue;
    if (!isxdigit(c) || digits == 2 * sizeof parsed.bytes) break;
    parsed.bytes[digits / 2] |= (isdigit(c) ? c - '0' : c - 'a' + 10) << (digits % 2 ? 0 : 4);
    digits++;
  }
  if (*at || (digits != 30 && digits != 32))
    return SDM_FAIL(error, "'%.80s' is not 32 hexadecimal digits, or 30 without the CRC", text);
  if (digits == 30) parsed.bytes[15] = sdmi_closing_byte(parsed.bytes, 15);
  *value = parsed;
  return true;
}

static bool parse_rules(const char *text, uint64_t *rules, SdmError *error) {
  *rules = 0;
  if (sdmi_same_word(text, strlen(text), "none")) return true;
  for (text += strspn(text, ", \t"); *text; text += strspn(text, ", \t")) {
    char list[600] = "";
    size_t length = strcspn(text, ", \t"), rule = 0;
    for (; sdm_rule_name(rule) && !sdmi_same_word(text, length, sdm_rule_name(rule)); rule++)
      sdmi_append(list, sizeof list, "%s%s", rule ? ", " : "", sdm_rule_name(rule));
    if (!sdm_rule_name(rule))
      return SDM_FAIL(error, "'%.*s' is not one of %s", (int)sdmi_min(length, 80), text, list);
    *rules |= UINT64_C(1) << rule;
    text += length;
  }
  return true;
}

static bool parse_number(const Key *key, const char *text, uint64_t *value, SdmError *error) {
  bool yes;
  switch (key->type) {
  case VALUE_BOOLEAN:
    if (!sdm_parse_boolean(text, &yes, error)) return false;
    *value = yes;
    return true;
  case VALUE_COUNT: return parse_count(text, value, error);
  case VALUE_TIME: return sdm_parse_time(text, value, error);
  case VALUE_FREQUENCY: return sdm_parse_frequency(text, value, error);
  case VALUE_SIZE: return sdm_parse_size(text, value, error);
  case VALUE_CHANCE: return sdm_parse_chance(text, value, error);
  case VALUE_CHOICE: return parse_choice(text, key->words, value, error);
  case VALUE_COMMAND: return parse_command(text, value, error);
  case VALUE_RULES: return parse_rules(text, value, error);
  default: return sdm_parse_integer(text, value, error);
  }
}

static bool within_bounds(const Key *key, const char *text, uint64_t value, SdmError *error) {
  if (value < key->least) return SDM_FAIL(error, "'%.80s' is less than %" PRIu64, text, key->least);
  if (!key->most || value <= key->most) return true;
  if (key->type == VALUE_TIME)
    return SDM_FAIL(error, "'%.80s' is more than %s", text, sdm_format_time(key->most).text);
  return SDM_FAIL(error, "'%.80s' is more than %" PRIu64, text, key->most);
}

static void unset(const Key *key, void *field) {
  if (key->type == VALUE_REGISTER)
    *(Register *)field = (Register){.given = false};
  else
    *(uint64_t *)field = UNSET;
}

bool sdmi_value_set(const Key *key, void *holder, const char *text, SdmError *error) {
  void *field = (char *)holder + key->offset;
  if (key->type != VALUE_CHOICE && key->words && sdmi_same_word(text, strlen(text), key->words)) {
    unset(key, field);
    return true;
  }
  if (key->type == VALUE_REGISTER) return parse_register(text, field, error);
  if (key->type == VALUE_RANGE) return parse_range(text, field, error);
  uint64_t value;
  if (!parse_number(key, text, &value, error) || !within_bounds(key, text, value, error))
    return false;
  *(uint64_t *)field = value;
  return true;
}

void sdmi_value_initialise(const Key *key, void *holder) {
  if (*key->key.initial)
    sdmi_value_set(key, holder, key->key.initial, NULL);
  else
    unset(key, (char *)holder + key->offset);
}

bool sdmi_value_is_set(const Key *key, const void *holder) {
  return *(const uint64_t *)((const char *)holder + key->offset) != UNSET;
}
