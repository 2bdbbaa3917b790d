/* sdcosim keys */
#include "sim/config/keys.h"

#include <stdio.h>
#include <string.h>

#include "sdmodel.h"
#include "sim/cli/options.h"

enum { PROFILES };

static const Option options[] = {
    [PROFILES] = {"profiles", 0, NULL, "list the built-in card profiles instead"}, {0}};

static bool print_key(const char *prefix, const char *name, const char *initial, const char *help) {
  if (strncasecmp(name, prefix, strlen(prefix)) != 0) return false;
  printf("%s =%s%s\n    %s\n", name, initial && *initial ? " " : "", initial ? initial : "", help);
  return true;
}

static int keys_main(const Arguments *arguments, Error *error) {
  if (arguments->options[PROFILES]) {
    for (size_t i = 0; sdm_profile_name(i); i++) puts(sdm_profile_name(i));
    return 0;
  }
  const char *prefix = arguments->operands.count ? arguments->operands.items[0] : "";
  bool found = false;
  for (const Key *key = keys; key < keys + key_count; key++)
    if (key->offset != KEY_NO_FIELD) found |= print_key(prefix, key->name, key->initial, key->help);
  const SdmKey *key;
  for (size_t i = 0; (key = sdm_key(i)); i++)
    found |= print_key(prefix, key->name, key->initial, key->help);
  if (!found) key_unknown(prefix, NULL, error);
  return found ? 0 : -1;
}

const Subcommand command_keys = {
    .name = "keys",
    .summary = "List the keys for --set, profiles and scenarios",
    .usage = "[PREFIX]\n--profiles",
    .details = "Each is shown with its value before the card's profile is applied.",
    .examples = "keys card\nkeys fault",
    .options = options,
    .bad_input_code = EXIT_BAD_INPUT,
    .main = keys_main,
};
