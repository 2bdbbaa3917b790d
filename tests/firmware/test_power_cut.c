/* Cuts the power at every write of a mixed workload.
 *
 * Each step runs once while its writes are recorded. They are then replayed one at a time on a copy
 * of the volume, which fsck.fat and mtools examine after each. Every file must be as it was before
 * the step or as it is after. */
#include <stdlib.h>
#include <string.h>

#include "tests/firmware/mounted.h"

typedef struct {
  uint32_t block;
  bool follows_sync;
  uint8_t bytes[DISK_BLOCK_BYTES];
} Write;

static Write *writes;
static size_t write_count, cuts;
static bool synced;

static const char *image, *copy;
static Tree before;
static bool two_names; /* the step is a rename that takes more than one write */

static bool record_write(uint32_t block, const uint8_t *data) {
  if (!data) return true;
  APPEND(writes, write_count, (Write){block, synced, {0}});
  memcpy(writes[write_count - 1].bytes, data, DISK_BLOCK_BYTES);
  synced = false;
  return true;
}

static bool record_sync(void) { return synced = true; }

static bool is_same(const TreeNode *a, const TreeNode *b) {
  return a && b && a->directory == b->directory && a->size == b->size &&
         (!a->size || !memcmp(a->bytes, b->bytes, a->size));
}

static bool holds_contents_of(const Tree *tree, const TreeNode *wanted) {
  for (size_t i = 0; i < tree->count; i++)
    if (is_same(&tree->nodes[i], wanted)) return true;
  return false;
}

static void judge_files(const char *step, const Tree *after) {
  Tree cut = tree_of_image(copy);
  for (size_t i = 0; i < cut.count; i++) {
    const TreeNode *node = &cut.nodes[i];
    if (!is_same(node, tree_find(&before, node->path)) &&
        !is_same(node, tree_find(after, node->path)))
      fail_msg("after a cut in %s, %s is neither old nor new", step, node->path);
  }
  /* What the step keeps must be there: under its name or, if that changes, under some name. */
  for (size_t i = 0; i < before.count; i++) {
    const TreeNode *node = &before.nodes[i];
    bool lost = tree_find(after, node->path) ? !tree_find(&cut, node->path)
                                             : holds_contents_of(after, node) && node->size &&
                                                   !holds_contents_of(&cut, node);
    if (lost) fail_msg("a cut in %s lost %s", step, node->path);
  }
  tree_free(&cut);
}

static void judge_cut(const char *step, const Tree *after) {
  assert_image_harmless(copy, two_names, step);
  judge_files(step, after);
  cuts++;
}

/* Swaps the write's bytes with those in the copy, so that a second call undoes it. */
static void exchange(int file, Write *write) {
  uint8_t old[DISK_BLOCK_BYTES];
  off_t at = (off_t)write->block * DISK_BLOCK_BYTES;
  assert_int_equal(pread(file, old, sizeof old, at), sizeof old);
  assert_int_equal(pwrite(file, write->bytes, sizeof old, at), sizeof old);
  memcpy(write->bytes, old, sizeof old);
}

/* A card may store the writes between two syncs in any order, so the last is also tried alone. */
static void replay(const char *step) {
  Tree after = tree_of_image(image);
  int file = open(copy, O_RDWR);
  for (size_t i = 0; i < write_count; i++) {
    size_t last = i;
    while (last + 1 < write_count && !writes[last + 1].follows_sync) last++;
    if (writes[i].follows_sync && last > i) {
      exchange(file, &writes[last]);
      judge_cut(step, &after);
      exchange(file, &writes[last]);
    }
    exchange(file, &writes[i]);
    judge_cut(step, &after);
  }
  close(file);
  free(writes);
  writes = NULL;
  write_count = 0;
  tree_free(&before);
  before = after;
}

#define STEP(...)                                                                                  \
  do {                                                                                             \
    if ((__VA_ARGS__) < 0) fail_msg("%s: %s", #__VA_ARGS__, fat_strerror(errno));                  \
    replay(#__VA_ARGS__);                                                                          \
  } while (0)

/* Every file holds the start of the pattern with its seed. */
static int append(int fd, uint32_t seed, uint32_t size) {
  uint32_t end = (uint32_t)fat_lseek(fd, 0, SEEK_END);
  return fat_write(fd, pattern(seed, end + size) + end, size) == (int)size ? 0 : -1;
}

static void assert_holds(const char *path, uint32_t seed, uint32_t size) {
  TreeNode wanted = {NULL, false, size, (uint8_t *)pattern(seed, size)};
  assert_true(is_same(tree_find(&before, path), &wanted));
}

#define LONG_NAME                                                                                  \
  "logs/A name long enough to reach from one sector of its directory into the next, which for "    \
  "small clusters also makes the directory grow by a cluster before it is written.txt"

static void grow_two_files(void) {
  int log, data;
  STEP(log = fat_open("logs/Monday's log.txt", O_CREAT));
  STEP(append(log, 2, 700));
  STEP(fat_sync(log));
  assert_holds("logs/Monday's log.txt", 2, 700);
  STEP(data = fat_open("data.bin", O_CREAT));
  for (int i = 0; i < 2; i++) {
    STEP(append(data, 3, 2048));
    STEP(append(log, 2, 1100));
    STEP(fat_sync(i ? data : log));
  }
  STEP(fat_close(log));
  STEP(fat_close(data));
  assert_holds("logs/Monday's log.txt", 2, 2900);
  assert_holds("data.bin", 3, 4096);
}

static void change_old_files(void) {
  int fd;
  STEP(fd = fat_open("old.bin", O_RDWR));
  STEP(append(fd, 1, 1500)); /* its new clusters are in another sector of the FAT */
  STEP(fat_sync(fd));
  assert_holds("old.bin", 1, 4500);
  STEP(fat_ftruncate(fd, 1025));
  STEP(fat_ftruncate(fd, 2600));
  STEP(fat_close(fd));
  STEP(fd = fat_open("data.bin", O_TRUNC));
  STEP(append(fd, 4, 1300));
  STEP(fat_remove("filler"));
  STEP(fat_close(fd));
  assert_holds("data.bin", 4, 1300);
}

static void change_names(void) {
  int fd;
  STEP(fd = fat_open(LONG_NAME, O_CREAT));
  STEP(append(fd, 5, 600));
  STEP(fat_close(fd));
  STEP(fat_rename("data.bin", "Data, renamed.bin"));
  STEP(fat_rename("Data, renamed.bin", "old.bin"));
  assert_holds("old.bin", 4, 1300);
  two_names = true;
  STEP(fat_rename("logs/Monday's log.txt", "moved.txt"));
  two_names = false;
  STEP(fat_unlink(LONG_NAME));
  STEP(fat_rmdir("logs"));
}

static void cut_everywhere(Geometry geometry) {
  image = mount_new(geometry);
  write_file("old.bin", 1, 3000);
  /* The workload's clusters then begin just short of a sector boundary in the FAT. */
  uint32_t cluster_bytes = 512 * geometry.cluster_sectors, links = 512 * 8 / geometry.fat_bits;
  write_file("filler", 9, (links - 8) * cluster_bytes - 3000);
  copy = scratch("copy.img");
  RUN_OK("cp", image, copy);
  before = tree_of_image(image);
  memory_disk.on_block = record_write;
  memory_disk.on_sync = record_sync;
  write_count = cuts = 0;
  writes = NULL; /* in case an earlier test failed */

  STEP(fat_mkdir("logs"));
  grow_two_files();
  change_old_files();
  change_names();

  assert_image_clean(copy);
  tree_free(&before);
  print_message("%zu cuts\n", cuts);
}

TEST(fat12_survives_every_cut) { cut_everywhere(SMALL_FAT12); }
TEST(fat16_survives_every_cut) { cut_everywhere(SMALL_FAT16); }
TEST(fat32_survives_every_cut) { cut_everywhere(SMALL_FAT32); }

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(fat12_survives_every_cut),
                                     cmocka_unit_test(fat16_survives_every_cut),
                                     cmocka_unit_test(fat32_survives_every_cut)};
  return cmocka_run_group_tests_name("FAT power cuts", tests, NULL, NULL);
}
