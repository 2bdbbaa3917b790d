#include "sim/image/format.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "sim/image/files.h"
#include "sim/image/volume.h"
#include "sim/util/memory.h"
#include "sim/util/process.h"
#include "sim/util/strings.h"

#define MIB (UINT64_C(1) << 20)
#define FEWEST_FAT32_CLUSTERS 65525
#define FEWEST_FAT16_CLUSTERS 4085
#define GPT_BACKUP_SECTORS 2048

typedef struct {
  uint64_t first_sector, sectors;
  int fat_bits;
} Layout;

/* Leaves a margin for the FATs, which take up to a sixty-fourth of the volume. */
static bool has_room(uint64_t sectors, uint64_t cluster_bytes, uint64_t clusters) {
  return sectors * SECTOR_BYTES / cluster_bytes > clusters + clusters / 32;
}

static Layout plan(uint64_t bytes, const ImageSettings *settings) {
  Layout layout = {.sectors = MIN(bytes / SECTOR_BYTES, UINT32_MAX)};
  if (strcmp(settings->table, "none") != 0) {
    /* Cards are sold with their partition 4 MiB in. */
    layout.first_sector = bytes >= 64 * MIB ? 8192 : bytes >= 8 * MIB ? 2048 : 64;
    uint64_t tail =
        strcmp(settings->table, "gpt") == 0 ? MIN(layout.first_sector, GPT_BACKUP_SECTORS) : 0;
    layout.sectors -= MIN(layout.sectors, layout.first_sector + tail);
  }
  uint64_t cluster = settings->cluster;
  if (strcmp(settings->fat, "auto") != 0)
    layout.fat_bits = (int)strtol(settings->fat, NULL, 10);
  else if (has_room(layout.sectors, cluster ? cluster : 512, FEWEST_FAT32_CLUSTERS))
    layout.fat_bits = 32;
  else if (has_room(layout.sectors, cluster ? cluster : 2048, FEWEST_FAT16_CLUSTERS))
    layout.fat_bits = 16;
  else
    layout.fat_bits = 12;
  return layout;
}

static bool partition(int image, Layout layout, bool gpt, Error *error) {
  const char *head =
      gpt ? "label: gpt\nlabel-id: 5DC05100-0000-4000-8000-000000000000\nfirst-lba: 34"
          : "label: dos\nlabel-id: 0x5dc05100";
  const char *type =
      gpt ? "EBD0A0A2-B9E5-4433-87C0-68B6B72699C7, uuid=5DC05100-0000-4000-8000-000000000001"
      : layout.fat_bits == 32 ? "c"
      : layout.fat_bits == 16 ? "e"
                              : "1";
  char *script = format_string("%s\nstart=%" PRIu64 ", size=%" PRIu64 ", type=%s\n", head,
                               layout.first_sector, layout.sectors, type);
  Command sfdisk = {
      .argv = ARGV("sfdisk", "--quiet", "--no-reread", "--no-tell-kernel", image_name(image).text),
      .input = script};
  bool ok = process_succeeds(sfdisk, error);
  free(script);
  return ok;
}

static bool make_file_system(int image, Layout layout, uint64_t cluster_bytes, Error *error) {
  Strings argv = {0};
  strings_split(&argv, "mkfs.fat --invariant", " ");
  strings_take(&argv, format_string("-F%d", layout.fat_bits));
  strings_take(&argv, format_string("--offset=%" PRIu64, layout.first_sector));
  strings_take(&argv, format_string("-h%" PRIu64, layout.first_sector));
  /* Left alone, mkfs.fat would size the clusters by the whole image, not by the partition. */
  if (!cluster_bytes && layout.fat_bits == 32 &&
      !has_room(layout.sectors, 4096, FEWEST_FAT32_CLUSTERS))
    cluster_bytes = 512;
  if (cluster_bytes) strings_take(&argv, format_string("-s%" PRIu64, cluster_bytes / SECTOR_BYTES));
  strings_add(&argv, image_name(image).text);
  strings_take(&argv, format_string("%" PRIu64, layout.sectors / 2));
  bool ok = process_succeeds((Command){.argv = (const char *const *)argv.items}, error);
  strings_free(&argv);
  return ok;
}

bool image_format(int image, const ImageSettings *settings, Error *error) {
  if (strcmp(settings->fat, "none") == 0)
    return !settings->files ||
           FAIL(error, "an unformatted card (image.fat=none) cannot hold files");
  uint64_t bytes = lseek(image, 0, SEEK_END);
  Layout layout = plan(bytes, settings);
  Volume volume;
  bool ok =
      (layout.sectors >= 128 || FAIL(error, "that is too small")) &&
      (!layout.first_sector ||
       partition(image, layout, strcmp(settings->table, "gpt") == 0, error)) &&
      make_file_system(image, layout, settings->cluster, error) &&
      (volume_at(image, layout.first_sector, &volume) || FAIL(error, "mkfs.fat made no volume"));
  /* mkfs.fat does not refuse this, but other systems would read the result as FAT16. */
  if (ok && layout.fat_bits == 32 && volume.clusters < FEWEST_FAT32_CLUSTERS)
    ok = FAIL(error, "it would have %u clusters, and needs %d", volume.clusters,
              FEWEST_FAT32_CLUSTERS);
  if (!ok)
    return FAIL(error, "cannot make a FAT%d volume in %s bytes: %s", layout.fat_bits,
                count_text(bytes).text, error->text);
  return !settings->files || volume_add_folder(&volume, settings->files, error);
}
