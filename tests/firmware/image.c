#include "tests/firmware/image.h"

#include <ftw.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sim/util/file.h"
#include "sim/util/strings.h"

const Geometry SMALL_FAT12 = {12, 1, 1024}, SMALL_FAT16 = {16, 2, 8192};
const Geometry SMALL_FAT32 = {32, 1, 34816};

const char *image_blank(const char *name, uint64_t bytes) {
  const char *path = scratch_text(name, "");
  assert_int_equal(truncate(path, (off_t)bytes), 0);
  return path;
}

const char *image_make(const char *name, Geometry geometry) {
  const char *path = image_blank(name, geometry.kibibytes * UINT64_C(1024));
  RUN_OK("mkfs.fat", "--invariant", "-F", formatted("%u", geometry.fat_bits), "-s",
         formatted("%u", geometry.cluster_sectors), path);
  return path;
}

const char *run_mtools(const char *const *argv) {
  const char *const *environment = ARGV("LC_ALL=C.UTF-8", "TZ=UTC", "MTOOLS_SKIP_CHECK=1");
  return run_expecting(0, (Command){.argv = argv, .environment = environment})->out;
}

void image_put(const char *image, const char *path, const void *bytes, size_t size) {
  MTOOLS("mcopy", "-i", image, scratch_bytes("to-put", bytes, size), formatted("::%s", path));
}

void assert_image_holds(const char *image, const char *path, const void *bytes, size_t size) {
  size_t length;
  MTOOLS("mcopy", "-n", "-i", image, formatted("::%s", path), scratch("got"));
  const char *got = contents_of(scratch("got"), &length);
  assert_int_equal(length, size);
  if (size) assert_memory_equal(got, bytes, size);
}

char *image_complaints(const char *image) {
  const char *const *environment = ARGV("LC_ALL=C.UTF-8");
  const Process *fsck =
      run_command((Command){.argv = ARGV("fsck.fat", "-n", image), .environment = environment});
  const char *start = strchr(fsck->out, '\n'), *summary = strstr(fsck->out, image);
  if (!start || !summary) return format_string("%s%s", fsck->out, fsck->err);
  return format_string("%.*s%s", (int)(summary - start - 1), start + 1, fsck->err);
}

void assert_image_clean(const char *image) {
  char *complaints = image_complaints(image);
  const char *kept = formatted("%s", complaints);
  free(complaints);
  assert_string_equal(kept, "");
}

static bool has_any(const char *line, const char *const *parts) {
  for (; *parts; parts++)
    if (strstr(line, *parts)) return true;
  return false;
}

/* fsck.fat names the file on a line of its own, and then says what is wrong with it. */
void assert_image_harmless(const char *image, bool two_names, const char *cause) {
  const char *const *harmless =
      ARGV("Reclaimed ", "Free cluster summary wrong", "Auto-correcting.",
           "Leaving filesystem unchanged", "FATs differ but appear to be intact", "Using first FAT",
           "Orphaned long file name part", "Unfinished long file name",
           "(Start may have been overwritten", "Not auto-correcting this", "Auto-deleting.",
           ", cluster chain length is > ", "Truncating file to ");
  const char *const *of_two_names =
      ARGV("share clusters", "Truncating second to 0 bytes", "cluster chain length is 0 bytes");
  char *complaints = image_complaints(image);
  Strings lines = {0};
  strings_split(&lines, complaints, "\n");
  for (size_t i = 0; i < lines.count; i++) {
    const char *line = lines.items[i];
    if (line[0] == '/' || has_any(line, harmless) || (two_names && has_any(line, of_two_names)))
      continue;
    fail_msg("%s left:\n%s", cause, complaints);
  }
  strings_free(&lines);
  free(complaints);
}

static Tree collected;
static size_t root_length;

static int collect(const char *path, const struct stat *status, int kind, struct FTW *where) {
  if (where->level == 0) return 0;
  TreeNode node = {copy_string(path + root_length + 1), kind == FTW_D, 0, NULL};
  if (!node.directory) {
    node.size = status->st_size;
    node.bytes = allocate(node.size + 1);
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    assert_int_equal(fread(node.bytes, 1, node.size, file), node.size);
    fclose(file);
  }
  APPEND(collected.nodes, collected.count, node);
  return 0;
}

static int by_path(const void *a, const void *b) {
  return strcmp(((const TreeNode *)a)->path, ((const TreeNode *)b)->path);
}

Tree tree_of_image(const char *image) {
  const char *folder = scratch("tree");
  assert_int_equal(mkdir(folder, 0700), 0);
  MTOOLS("mcopy", "-s", "-n", "-i", image, "::/", folder);
  collected = (Tree){0};
  root_length = strlen(folder);
  assert_int_equal(nftw(folder, collect, 16, FTW_PHYS), 0);
  folder_remove(folder);
  if (collected.count) qsort(collected.nodes, collected.count, sizeof(TreeNode), by_path);
  return collected;
}

const TreeNode *tree_find(const Tree *tree, const char *path) {
  for (size_t i = 0; i < tree->count; i++)
    if (!strcmp(tree->nodes[i].path, path)) return &tree->nodes[i];
  return NULL;
}

void tree_free(Tree *tree) {
  for (size_t i = 0; i < tree->count; i++) {
    free(tree->nodes[i].path);
    free(tree->nodes[i].bytes);
  }
  free(tree->nodes);
  *tree = (Tree){0};
}

uint32_t random_below(uint64_t *state, uint32_t bound) {
  *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
  return (uint32_t)((*state >> 32) * bound >> 32);
}

const uint8_t *pattern(uint32_t seed, size_t size) {
  static uint8_t *bytes;
  uint64_t state = seed;
  free(bytes);
  bytes = allocate(size + 1);
  for (size_t i = 0; i < size; i++) bytes[i] = (uint8_t)random_below(&state, 256);
  return bytes;
}
