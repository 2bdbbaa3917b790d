/* sdcosim image */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "sim/cli/options.h"
#include "sim/config/keys.h"
#include "sim/image/files.h"
#include "sim/image/format.h"
#include "sim/util/file.h"
#include "sim/util/memory.h"

#define MIB (UINT64_C(1) << 20)
#define LARGEST_CARD (UINT64_C(1) << 41)

enum { SIZE, FORCE, LONG };

static const Option options[] = {
    [SIZE] = {"size", 0, "SIZE", "of a new image (enough for the folder, and at least 512MiB)"},
    [FORCE] = {"force", 'f', NULL, "let make replace an existing file"},
    [LONG] = {"long", 'l', NULL, "list sizes, dates and short names too"},
    {0},
};

static bool choose_size(const char *given, const ImageSettings *settings, uint64_t *bytes,
                        Error *error) {
  if (given) {
    SdmError cause;
    if (!sdm_parse_size(given, bytes, &cause)) return FAIL(error, "--size: %s", cause.text);
    if (*bytes > LARGEST_CARD) return FAIL(error, "--size: %s is above the limit of 2TiB", given);
    *bytes = roundup(*bytes, SECTOR_BYTES);
    return true;
  }
  uint64_t needed = 0;
  if (settings->files && !folder_measure(settings->files, 32768, &needed, error)) return false;
  uint64_t least = strcmp(settings->fat, "12") == 0 ? 16 * MIB : 512 * MIB;
  if (strcmp(settings->fat, "32") == 0 || strcmp(settings->fat, "auto") == 0)
    least = MAX(least, settings->cluster << 17);
  *bytes = MAX(least, roundup(needed + needed / 4, 64 * MIB));
  return true;
}

/* The image is built under another name, so a failure leaves nothing half-made. */
static bool build_image(const char *path, uint64_t bytes, const ImageSettings *settings,
                        Error *error) {
  int image = image_create_temporary(bytes, error);
  if (image < 0) return false;
  bool ok = image_format(image, settings, error);
  SdmError cause;
  SdmStorage *storage = ok ? sdm_storage_open_descriptor(image, &cause) : NULL;
  if (ok && !(storage && sdm_storage_export(storage, path, &cause)))
    ok = FAIL(error, "%s", cause.text);
  sdm_storage_destroy(storage);
  close(image);
  return ok;
}

static int make(const Arguments *arguments, Error *error) {
  const char *path = arguments->operands.items[1], *folder = arguments->operands.items[2];
  if (path_exists(path) && !arguments->options[FORCE]) {
    error_set(error, "%s exists already; --force replaces it", path);
    return -1;
  }
  Assignments assignments = {0};
  assignments_extend(&assignments, &arguments->assignments);
  if (folder) assignments_add(&assignments, "image.files", folder);
  Settings *settings = settings_create(&assignments, error);
  assignments_free(&assignments);
  uint64_t bytes;
  bool ok = settings && choose_size(arguments->options[SIZE], &settings->image, &bytes, error) &&
            build_image(path, bytes, &settings->image, error);
  settings_destroy(settings);
  return ok ? 0 : -1;
}

static int list(const Volume *volume, const Arguments *arguments, Error *error) {
  if (arguments->options[LONG]) {
    char *description = volume_describe_files(volume, error);
    if (!description) return -1;
    fputs(description, stdout);
    free(description);
    return 0;
  }
  Strings paths = {0};
  bool ok = volume_list(volume, &paths, error);
  for (size_t i = 0; i < paths.count; i++) puts(paths.items[i]);
  strings_free(&paths);
  return ok ? 0 : -1;
}

static int extract(const Volume *volume, const Arguments *arguments, Error *error) {
  const Strings *operands = &arguments->operands;
  const char *folder = operands->items[2];
  bool ok = operands->count > 3 || volume_extract(volume, "/", folder, error);
  for (size_t i = 3; ok && i < operands->count; i++)
    ok = volume_extract(volume, operands->items[i], folder, error);
  return ok ? 0 : -1;
}

static int check(const Volume *volume, const Arguments *arguments, Error *error) {
  char *findings = volume_check(volume, error);
  if (!findings) return -1;
  bool clean = !*findings;
  if (!clean) puts(findings);
  printf("%s: FAT%d at sector %s, %s clusters of %s bytes: %s\n", arguments->operands.items[1],
         volume->fat_bits, count_text(volume->first_sector).text, count_text(volume->clusters).text,
         count_text(volume->cluster_bytes).text, clean ? "clean" : "damaged");
  free(findings);
  return clean ? 0 : EXIT_CHECK_FAILED;
}

typedef struct {
  const char *name, *operands;
  size_t fewest, most; /* operands, the action's name included */
  int (*on_volume)(const Volume *volume, const Arguments *arguments, Error *error);
} Action;

static const Action actions[] = {
    {"make", "IMAGE [FOLDER]", 2, 3, NULL},
    {"list", "IMAGE", 2, 2, list},
    {"extract", "IMAGE FOLDER [PATH...]", 3, SIZE_MAX, extract},
    {"check", "IMAGE", 2, 2, check},
};

static int act_on_volume(const Action *action, const Arguments *arguments, Error *error) {
  const char *path = arguments->operands.items[1];
  int image = image_open(path, error), code = -1;
  if (image < 0) return -1;
  Volume volume;
  if (volume_find(image, &volume, error))
    code = action->on_volume(&volume, arguments, error);
  else
    error_set(error, "%s: %s", path, error->text);
  close(image);
  return code;
}

static int image_main(const Arguments *arguments, Error *error) {
  const Strings *operands = &arguments->operands;
  for (const Action *action = actions; operands->count && action < actions + COUNT_OF(actions);
       action++) {
    if (strcmp(action->name, operands->items[0]) != 0) continue;
    if (operands->count >= action->fewest && operands->count <= action->most)
      return action->on_volume ? act_on_volume(action, arguments, error) : make(arguments, error);
    error_set(error, "image %s takes %s", action->name, action->operands);
    return -1;
  }
  error_set(error, "image needs an action: make, list, extract or check");
  return -1;
}

const Subcommand command_image = {
    .name = "image",
    .summary = "Make, list, unpack or check a card image",
    .usage = "make IMAGE [FOLDER] [OPTION...]\nlist IMAGE [-l]\nextract IMAGE FOLDER "
             "[PATH...]\ncheck IMAGE",
    .details =
        "An image is a raw copy of a whole card, as dd makes; these use its first FAT volume.\n"
        "check changes nothing, and exits with 1 if fsck.fat has anything to say.",
    .examples = "image make card.img data --size 4GB\n"
                "image list card.img\n"
                "image extract card.img out /logs/today.csv\n"
                "image check card.img",
    .key_groups = KEYS_FORMAT,
    .options = options,
    .bad_input_code = EXIT_BAD_INPUT,
    .main = image_main,
};
