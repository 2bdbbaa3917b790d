/* Setting keys by name, and checking that they agree. */
#include "sdmodel/src/config.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sdmodel/src/registers.h"
#include "sdmodel/src/value.h"

static const char fault_prefix[] = "fault.*.";

/* The name of a fault's key without its prefix; null for any other key. */
static const char *fault_field(const Key *key) {
  size_t length = strlen(fault_prefix);
  return strncmp(key->key.name, fault_prefix, length) == 0 ? key->key.name + length : NULL;
}

const SdmKey *sdm_key_named(const char *name) {
  const char *first_dot = strchr(name, '.'), *last_dot = strrchr(name, '.');
  bool of_fault = first_dot != last_dot && sdmi_same_word(name, first_dot - name, "fault");
  for (size_t i = 0; sdmi_key(i); i++) {
    const Key *key = sdmi_key(i);
    const char *field = fault_field(key);
    if (field ? of_fault && sdmi_same_word(last_dot + 1, strlen(last_dot + 1), field)
              : sdmi_same_word(name, strlen(name), key->key.name))
      return &key->key;
  }
  return NULL;
}

SdmConfig *sdm_config_create(void) {
  SdmConfig *config = calloc(1, sizeof *config);
  for (size_t i = 0; config && sdmi_key(i); i++)
    if (!fault_field(sdmi_key(i))) sdmi_value_initialise(sdmi_key(i), config);
  return config;
}

void sdm_config_destroy(SdmConfig *config) { free(config); }

static bool set_fault_key(SdmConfig *config, const Key *key, const char *name, const char *value,
                          SdmError *error) {
  const char *label = strchr(name, '.') + 1;
  while (isspace((unsigned char)*label)) label++;
  size_t length = strrchr(name, '.') - label;
  while (length && isspace((unsigned char)label[length - 1])) length--;
  if (!length || length >= sizeof config->faults->label)
    return SDM_FAIL(error, "a fault's label has 1 to %zu characters",
                    sizeof config->faults->label - 1);

  for (size_t i = 0; i < config->fault_count; i++)
    if (sdmi_same_word(label, length, config->faults[i].label))
      return sdmi_value_set(key, &config->faults[i], value, error);
  if (config->fault_count == SDM_MAX_FAULTS)
    return SDM_FAIL(error, "a card has at most %d faults", SDM_MAX_FAULTS);

  FaultConfig fault = {0};
  memcpy(fault.label, label, length);
  for (size_t i = 0; sdmi_key(i); i++)
    if (fault_field(sdmi_key(i))) sdmi_value_initialise(sdmi_key(i), &fault);
  if (!sdmi_value_set(key, &fault, value, error)) return false;
  config->faults[config->fault_count++] = fault;
  return true;
}

bool sdm_config_set(SdmConfig *config, const char *name, const char *value, SdmError *error) {
  const Key *key = (const Key *)sdm_key_named(name);
  if (!key) return SDM_FAIL(error, "there is no key '%.100s'", name);
  SdmError cause;
  if (fault_field(key) ? set_fault_key(config, key, name, value, &cause)
                       : sdmi_value_set(key, config, value, &cause))
    return true;
  return SDM_FAIL(error, "%.100s: %s", name, cause.text);
}

const char *sdm_profile_name(size_t index) {
  for (const ProfileLine *line = sdmi_profile_lines; line->profile; line++)
    if ((line == sdmi_profile_lines || strcmp(line->profile, line[-1].profile) != 0) && !index--)
      return line->profile;
  return NULL;
}

bool sdm_config_load_profile(SdmConfig *config, const char *name, SdmError *error) {
  bool found = false;
  for (const ProfileLine *line = sdmi_profile_lines; line->profile; line++) {
    if (!sdmi_same_word(name, strlen(name), line->profile)) continue;
    if (!sdm_config_set(config, line->key, line->value, error)) return false;
    found = true;
  }
  if (found) return true;
  char list[400] = "";
  for (size_t i = 0; sdm_profile_name(i); i++)
    sdmi_append(list, sizeof list, "%s%s", i ? ", " : "", sdm_profile_name(i));
  return SDM_FAIL(error, "there is no card profile '%.100s'; there are %s", name, list);
}

static unsigned possible_sites(FaultKind kind) {
  if (kind <= FAULT_FLIP_RESPONSE) return 1 << ON_COMMAND;
  if (kind <= FAULT_FLIP_READ) return 1 << ON_READ;
  if (kind <= FAULT_ENDLESS_BUSY) return 1 << ON_WRITE;
  if (kind == FAULT_BAD_BLOCK) return 1 << ON_READ | 1 << ON_WRITE;
  return 1 << ON_COMMAND | 1 << ON_READ | 1 << ON_WRITE | 1 << ON_TIME;
}

unsigned sdmi_fault_sites(const FaultConfig *fault) {
  if (fault->on != UNSET) return 1u << fault->on;
  bool busy = fault->kind == FAULT_LONG_BUSY || fault->kind == FAULT_ENDLESS_BUSY;
  if (busy && (fault->command == 12 || fault->command == 38)) return 1 << ON_COMMAND;
  if (fault->kind < FAULT_REMOVAL) return possible_sites(fault->kind);
  if (fault->block.first != UNSET) return 1 << ON_READ | 1 << ON_WRITE;
  if (fault->command != UNSET) return 1 << ON_COMMAND;
  if (fault->nth != UNSET || fault->chance != UNSET) return 1 << ON_WRITE;
  return 1 << ON_TIME;
}

/* Whether the fault's command can ever meet one of its sites. */
static bool command_fits(const FaultConfig *fault) {
  unsigned sites = sdmi_fault_sites(fault);
  uint64_t code = fault->command;
  return code == UNSET || sites & 1 << ON_COMMAND ||
         (sites & 1 << ON_READ && (code == 17 || code == 18)) ||
         (sites & 1 << ON_WRITE && (code == 24 || code == 25));
}

static bool check_fault(const FaultConfig *fault, SdmError *error) {
  if (fault->kind == UNSET) return SDM_FAIL(error, "it has no kind");
  Word kind = sdmi_choice_name("fault.*.kind", fault->kind);
  for (size_t i = 0; sdmi_key(i); i++) {
    const Key *key = sdmi_key(i);
    if (key->fault_kinds && !(key->fault_kinds >> fault->kind & 1) && sdmi_value_is_set(key, fault))
      return SDM_FAIL(error, "%s has no use for the key %s", kind.text, fault_field(key));
  }
  if (fault->on != UNSET && !(possible_sites(fault->kind) >> fault->on & 1))
    return SDM_FAIL(error, "%s cannot happen on %s", kind.text,
                    sdmi_choice_name("fault.*.on", fault->on).text);
  if (!command_fits(fault))
    return SDM_FAIL(error, "this %s can never meet %s", kind.text,
                    sdmi_command_label(fault->command).text);
  if (sdmi_fault_sites(fault) == 1 << ON_TIME) {
    if (fault->time == UNSET)
      return SDM_FAIL(error, "%s needs a trigger: time, command, block, nth or chance", kind.text);
    if (fault->block.first != UNSET || fault->nth != UNSET || fault->chance != UNSET ||
        sdmi_or(fault->times, 1) != 1)
      return SDM_FAIL(error, "a fault on time fires once, and takes no block, nth or chance");
  }
  if (fault->kind == FAULT_BAD_BLOCK && fault->block.first == UNSET)
    return SDM_FAIL(error, "bad-block needs a block");
  if (fault->kind == FAULT_LONG_BUSY && fault->duration == UNSET)
    return SDM_FAIL(error, "long-busy needs a duration");
  if (fault->kind == FAULT_FLIP_COMMAND && sdmi_or(fault->byte, 0) >= FRAME_BYTES)
    return SDM_FAIL(error, "a command has only bytes 0 to %d", FRAME_BYTES - 1);
  return true;
}

static bool check_stalls(const Stalls *stalls, const char *name, SdmError *error) {
  if (!stalls->every) return true;
  if (stalls->longest == SDM_NEVER || !stalls->longest || stalls->shortest > stalls->longest)
    return SDM_FAIL(error,
                    "card.%s_stall_max must be a time above 0, and not below card.%s_stall_min",
                    name, name);
  return true;
}

bool sdm_config_check(const SdmConfig *config, SdmError *error) {
  SdmError cause;
  for (size_t i = 0; i < config->fault_count; i++)
    if (!check_fault(&config->faults[i], &cause))
      return SDM_FAIL(error, "fault.%s: %s", config->faults[i].label, cause.text);
  uint64_t blocks;
  return check_stalls(&config->read_stalls, "read", error) &&
         check_stalls(&config->write_stalls, "write", error) &&
         sdmi_card_blocks(config, sdmi_blocks_without_image(config), &blocks, error);
}

uint64_t sdm_config_capacity(const SdmConfig *config) {
  uint64_t blocks = sdmi_blocks_without_image(config);
  sdmi_card_blocks(config, blocks, &blocks, NULL);
  return blocks * SDM_BLOCK_BYTES;
}
