/* Fails each disk access of a workload in turn. The workload carries on, as a careless program
 * would. What it was told has been stored must be there, and the volume must stay sound. */
#include "tests/firmware/mounted.h"

#define LONG_NAME                                                                                  \
  "folder/A name long enough to reach from one sector of its directory into the next, so that "    \
  "adding it takes two writes, and so does removing it, and a small directory has to grow"

static unsigned accesses, failing_access;

static bool all_but_one(uint32_t block, const uint8_t *data) {
  (void)block, (void)data;
  return ++accesses != failing_access;
}

/* Whether every call succeeded. */
static bool store(const char *path, uint32_t seed, uint32_t size) {
  int fd = fat_open(path, O_CREAT | O_TRUNC);
  const uint8_t *bytes = pattern(seed, size);
  bool stored = fat_write(fd, bytes, 300) == 300 && fat_write(fd, bytes + 300, 400) == 400 &&
                !fat_sync(fd) && fat_write(fd, bytes + 700, size - 700) == (int)size - 700;
  return !fat_close(fd) && stored;
}

/* A read that has failed is simply repeated. */
static void read_in_small_calls(void) {
  uint8_t bytes[2000];
  int fd = fat_open("bystander", O_RDONLY);
  if (fd < 0) return;
  for (size_t at = 0; at < sizeof bytes; at += 100)
    if (fat_read(fd, bytes + at, 100) < 0) assert_returns(fat_read(fd, bytes + at, 100), 100);
  assert_memory_equal(bytes, pattern(1, sizeof bytes), sizeof bytes);
  fat_close(fd);
}

/* Returns whether "result" must now hold pattern 3. */
static bool work(void) {
  read_in_small_calls();
  fat_mkdir("folder");
  store(LONG_NAME, 2, 1500);
  int fd = fat_open(LONG_NAME, O_RDWR);
  fat_ftruncate(fd, 600);
  fat_ftruncate(fd, 1800);
  fat_remove(LONG_NAME);
  bool stored = store("folder/draft", 3, 2500);
  fat_write(fd, pattern(4, 900), 900);
  fat_close(fd);
  stored &= !fat_rename("folder/draft", "folder/second");
  stored &= !fat_rename("folder/second", "third");
  fat_rename("third", "folder/fourth");
  store("result", 5, 800);
  stored &= !fat_rename("folder/fourth", "result");
  fat_rmdir("folder");
  return stored;
}

static void fail_everywhere(Geometry geometry) {
  const char *original = mount_new(geometry), *image = scratch("copy.img");
  write_file("bystander", 1, 2000);
  do {
    RUN_OK("cp", original, image);
    insert_image(image);
    mount_inserted();
    memory_disk.on_block = all_but_one;
    accesses = 0;
    failing_access++;
    bool stored = work();
    fat_unmount();

    memory_disk.on_block = NULL;
    assert_image_harmless(image, false, formatted("an error at access %u", failing_access));
    mount_inserted();
    assert_file_is("bystander", 1, 2000);
    if (stored) assert_file_is("result", 3, 2500);
    assert_true(stored || accesses >= failing_access);
  } while (accesses >= failing_access);
  assert_image_clean(image);
  failing_access = 0;
}

TEST(fat12_survives_every_error) { fail_everywhere(SMALL_FAT12); }
TEST(fat32_survives_every_error) { fail_everywhere(SMALL_FAT32); }

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(fat12_survives_every_error),
                                     cmocka_unit_test(fat32_survives_every_error)};
  return cmocka_run_group_tests_name("FAT I/O errors", tests, NULL, NULL);
}
