#include "sim/image/volume.h"

#include <errno.h>
#include <fcntl.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/util/file.h"
#include "sim/util/memory.h"
#include "sim/util/process.h"
#include "sim/util/strings.h"

static const struct {
  const char *magic;
  size_t length;
  const char *what, *remedy;
} wrappers[] = {
    {"\x1f\x8b\x08", 3, "compressed with gzip", "gunzip"},
    {"\xfd\x37zXZ", 6, "compressed with xz", "unxz"},
    {"BZh", 3, "compressed with bzip2", "bunzip2"},
    {"\x28\xb5\x2f\xfd", 4, "compressed with zstd", "unzstd"},
    {"\x04\x22\x4d\x18", 4, "compressed with lz4", "unlz4"},
    {"PK\x03\x04", 4, "compressed as a zip archive", "unzip"},
    {"7z\xbc\xaf\x27\x1c", 6, "compressed as a 7z archive", "7z x"},
    {"QFI\xfb", 4, "a qcow2 disk", "qemu-img convert -O raw"},
};

static bool check_raw(int image, Error *error) {
  struct stat status;
  char start[8] = "";
  if (fstat(image, &status) != 0) return FAIL(error, "%s", strerror(errno));
  if (S_ISDIR(status.st_mode)) return FAIL(error, "a folder is not an image; --files takes one");
  if (!S_ISREG(status.st_mode) && !S_ISBLK(status.st_mode))
    return FAIL(error, "not a regular file");
  if (pread(image, start, sizeof start, 0) < 0) return FAIL(error, "%s", strerror(errno));
  for (size_t i = 0; i < COUNT_OF(wrappers); i++)
    if (memcmp(start, wrappers[i].magic, wrappers[i].length) == 0)
      return FAIL(error, "the image is %s; unpack it first (%s)", wrappers[i].what,
                  wrappers[i].remedy);
  off_t size = lseek(image, 0, SEEK_END);
  if (size == 0) return FAIL(error, "the image is empty");
  return size >= SECTOR_BYTES || FAIL(error, "the image is shorter than one 512-byte block");
}

int image_open(const char *path, Error *error) {
  int image = open(path, O_RDONLY | O_NONBLOCK);
  if (image < 0)
    error_set(error, "%s", strerror(errno));
  else if (check_raw(image, error))
    return image;
  else
    close(image);
  error_set(error, "%s: %s", path, error->text);
  return -1;
}

int image_create_temporary(uint64_t bytes, Error *error) {
  char *folder = folder_make_temporary(error);
  if (!folder) return -1;
  char *path = format_string("%s/image", folder);
  int image = open(path, O_RDWR | O_CREAT, 0600);
  if (image < 0 || ftruncate(image, bytes) != 0) {
    error_set(error, "cannot make a temporary image in %s: %s", folder, strerror(errno));
    if (image >= 0) close(image);
    image = -1;
  }
  folder_remove(folder);
  free(path);
  free(folder);
  return image;
}

ShortText image_name(int image) {
  ShortText name;
  snprintf(name.text, sizeof name.text, "/proc/self/fd/%d", image);
  return name;
}

static uint32_t little_endian(const uint8_t *bytes, int count) {
  uint32_t value = 0;
  while (count--) value = value << 8 | bytes[count];
  return value;
}

static bool is_power_of_two(uint32_t value) { return value && !(value & (value - 1)); }

bool volume_at(int image, uint64_t first_sector, Volume *volume) {
  uint8_t boot[SECTOR_BYTES];
  if (pread(image, boot, sizeof boot, first_sector * SECTOR_BYTES) != sizeof boot) return false;
  uint32_t sector_bytes = little_endian(boot + 11, 2), cluster_sectors = boot[13];
  uint32_t reserved = little_endian(boot + 14, 2), fats = boot[16];
  uint32_t total = little_endian(boot + 19, 2), fat_sectors = little_endian(boot + 22, 2);
  bool jumps = boot[0] == 0xeb || boot[0] == 0xe9;
  if (!jumps || sector_bytes < SECTOR_BYTES || !is_power_of_two(sector_bytes) ||
      !is_power_of_two(cluster_sectors) || !reserved || fats < 1 || fats > 2)
    return false;

  bool fat32 = fat_sectors == 0;
  if (fat32) fat_sectors = little_endian(boot + 36, 4);
  if (total == 0) total = little_endian(boot + 32, 4);
  uint64_t root_sectors = howmany(little_endian(boot + 17, 2) * 32, sector_bytes);
  uint64_t data_start = reserved + (uint64_t)fats * fat_sectors + root_sectors;
  if (total <= data_start) return false;
  uint32_t clusters = (total - data_start) / cluster_sectors;
  *volume = (Volume){.image = image,
                     .first_sector = first_sector,
                     .sectors = (uint64_t)total * (sector_bytes / SECTOR_BYTES),
                     .cluster_bytes = cluster_sectors * sector_bytes,
                     .clusters = clusters,
                     .fat_bits = fat32             ? 32
                                 : clusters < 4085 ? 12
                                                   : 16};
  return true;
}

static bool is_exfat(int image, uint64_t first_sector) {
  char name[8];
  return pread(image, name, sizeof name, first_sector * SECTOR_BYTES + 3) == sizeof name &&
         memcmp(name, "EXFAT   ", sizeof name) == 0;
}

bool volume_find(int image, Volume *volume, Error *error) {
  if (volume_at(image, 0, volume)) return true;
  Process sfdisk;
  if (!process_start(&sfdisk, (Command){.argv = ARGV("sfdisk", "--json", image_name(image).text)},
                     error))
    return false;
  process_finish(&sfdisk);
  json_t *table = json_loads(sfdisk.out, 0, NULL);
  process_free(&sfdisk);

  json_t *partitions = json_object_get(json_object_get(table, "partitiontable"), "partitions");
  bool found = false, exfat = is_exfat(image, 0);
  for (size_t i = 0; !found && i < json_array_size(partitions); i++) {
    uint64_t start = json_integer_value(json_object_get(json_array_get(partitions, i), "start"));
    found = volume_at(image, start, volume);
    exfat |= is_exfat(image, start);
  }
  json_decref(table);
  return found || FAIL(error, exfat ? "the image holds exFAT, not FAT12, FAT16 or FAT32"
                                    : "the image holds no FAT volume");
}

/* Copies the volume alone, leaving holes for holes and for zeros. */
static bool copy_volume(const Volume *volume, int copy, Error *error) {
  static const char zeros[1 << 16];
  char piece[sizeof zeros];
  off_t start = volume->first_sector * SECTOR_BYTES, end = start + volume->sectors * SECTOR_BYTES;
  for (off_t at = start; at < end;) {
    off_t data = lseek(volume->image, at, SEEK_DATA);
    if (data >= end || (data < 0 && errno == ENXIO)) break;
    at = MAX(at, data);
    ssize_t count = pread(volume->image, piece, MIN((off_t)sizeof piece, end - at), at);
    if (count == 0) break;
    if (count < 0 ||
        (memcmp(piece, zeros, count) != 0 && pwrite(copy, piece, count, at - start) != count))
      return FAIL(error, "cannot copy the volume for fsck.fat: %s", strerror(errno));
    at += count;
  }
  return true;
}

/* Leaves out the banner and the closing count of files, which a clean volume gets too. */
static char *findings_of(const Process *fsck, const char *device) {
  Strings lines = {0}, findings = {0};
  strings_split(&lines, fsck->out, "\n");
  strings_split(&lines, fsck->err, "\n");
  for (size_t i = 0; i < lines.count; i++) {
    const char *line = lines.items[i];
    if (strncmp(line, "fsck.fat ", 9) != 0 && strncmp(line, device, strlen(device)) != 0 &&
        strcmp(line, "Leaving filesystem unchanged.") != 0)
      strings_add(&findings, line);
  }
  if (fsck->exit_code && !findings.count)
    strings_take(&findings, format_string("fsck.fat ended with exit code %d", fsck->exit_code));
  char *text = strings_join(&findings, "\n");
  strings_free(&lines);
  strings_free(&findings);
  return text;
}

bool volume_is_whole(const Volume *volume, Error *error) {
  uint64_t size = lseek(volume->image, 0, SEEK_END) / SECTOR_BYTES;
  uint64_t needed = volume->first_sector + volume->sectors;
  return size >= needed ||
         FAIL(error, "the image is cut short: it has %s sectors, and its volume needs %s",
              count_text(size).text, count_text(needed).text);
}

char *volume_check(const Volume *volume, Error *error) {
  if (!volume_is_whole(volume, error)) return copy_string(error->text);
  /* fsck.fat takes no offset, so a partition is checked in a copy. */
  int copy = -1;
  if (volume->first_sector) {
    copy = image_create_temporary(volume->sectors * SECTOR_BYTES, error);
    if (copy < 0) return NULL;
  }
  ShortText device = image_name(copy < 0 ? volume->image : copy);
  Command command = {.argv = ARGV("fsck.fat", "-n", device.text),
                     .environment = ARGV("LC_ALL=C.UTF-8")};
  Process fsck;
  char *findings = NULL;
  if ((copy < 0 || copy_volume(volume, copy, error)) && process_start(&fsck, command, error)) {
    process_finish(&fsck);
    findings = findings_of(&fsck, device.text);
    process_free(&fsck);
  }
  if (copy >= 0) close(copy);
  return findings;
}
