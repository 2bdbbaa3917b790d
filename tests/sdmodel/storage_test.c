/* The image behind the card, and saving it. */
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sdmodel/src/storage.h"
#include "tests/sdmodel/host.h"

enum { IMAGE_BLOCKS = 600, IMAGE_BYTES = IMAGE_BLOCKS * SDM_BLOCK_BYTES };
static uint8_t original[IMAGE_BYTES];
static SdmError error;

static const char *make_image(const char *name, size_t size) {
  for (size_t block = 0; block < IMAGE_BLOCKS; block++)
    memcpy(original + block * SDM_BLOCK_BYTES, pattern(block), SDM_BLOCK_BYTES);
  return scratch_bytes(name, original, size);
}

static void assert_file_holds(const char *path, const uint8_t *expected, size_t size) {
  size_t length;
  const char *contents = contents_of(path, &length);
  assert_int_equal(length, size);
  assert_memory_equal(contents, expected, size);
}

static SdmStorage *open_and_change(const char *path) {
  SdmStorage *storage = sdm_storage_open(path, &error);
  assert_true(storage && sdm_storage_write(storage, 1, pattern(99), &error));
  return storage;
}

static struct stat status_of(const char *path) {
  struct stat status;
  assert_int_equal(lstat(path, &status), 0);
  return status;
}

TEST(writes_and_erases_match_a_plain_array) {
  const char *path = make_image("model.img", IMAGE_BYTES);
  static uint8_t expected[IMAGE_BYTES];
  memcpy(expected, original, sizeof expected);
  SdmStorage *storage = sdm_storage_open(path, &error);
  uint64_t seed = 1;
  for (int step = 0; step < 2000; step++) {
    uint64_t block = random_below(&seed, IMAGE_BLOCKS), action = random_below(&seed, 40);
    uint8_t *at = expected + block * SDM_BLOCK_BYTES;
    assert_stored(storage, block, at);
    if (action < 2 && step > 500) {
      uint64_t count = 1 + random_below(&seed, IMAGE_BLOCKS - block);
      assert_true(sdmi_storage_erase(storage, block, block + count - 1, action, &error));
      memset(at, action ? 0xff : 0, count * SDM_BLOCK_BYTES);
    } else {
      memcpy(at, action % 4 ? pattern(step) : zero_block, SDM_BLOCK_BYTES);
      assert_true(sdm_storage_write(storage, block, at, &error));
    }
    if (step % 250) continue;
    assert_true(sdm_storage_export(storage, scratch("export.img"), &error));
    assert_file_holds(scratch("export.img"), expected, sizeof expected);
  }
  assert_false(sdm_storage_write(storage, IMAGE_BLOCKS, zero_block, &error));
  sdm_storage_destroy(storage);
  assert_file_holds(path, original, sizeof original);
}

TEST(a_large_card_stays_sparse) {
  int file = open(scratch("sparse.img"), O_CREAT | O_RDWR, 0600);
  uint64_t blocks = UINT64_C(1) << 25;
  assert_int_equal(ftruncate(file, (off_t)(blocks * SDM_BLOCK_BYTES)), 0);
  assert_int_equal(pwrite(file, pattern(1), SDM_BLOCK_BYTES, (off_t)1 << 33), SDM_BLOCK_BYTES);
  SdmStorage *storage = sdm_storage_open_descriptor(file, &error);
  assert_false(sdm_storage_export_descriptor(storage, file, &error));
  assert_contains(error.text, "the card's own image");
  close(file);
  assert_true(sdmi_storage_erase(storage, 7, blocks / 4, false, &error));
  assert_true(sdm_storage_write(storage, blocks - 2, pattern(2), &error));

  file = open(make_image("copy.img", IMAGE_BYTES), O_RDWR);
  assert_true(sdm_storage_export_descriptor(storage, file, &error));
  close(file);
  assert_false(sdm_storage_write_back(storage, &error));
  sdm_storage_destroy(storage);
  assert_in_range(status_of(scratch("copy.img")).st_blocks, 1, 1000);
  storage = sdm_storage_open(scratch("copy.img"), &error);
  assert_int_equal(sdm_storage_blocks(storage), blocks);
  assert_stored(storage, 0, zero_block);
  assert_stored(storage, blocks / 2, pattern(1));
  assert_stored(storage, blocks - 2, pattern(2));
  sdm_storage_destroy(storage);
}

TEST(what_is_no_image_is_refused) {
  assert_int_equal(mkfifo(scratch("pipe"), 0600), 0);
  const char *const cases[][2] = {{scratch("missing"), "No such file"},
                                  {scratch_text("empty", ""), "0 bytes are too few"},
                                  {scratch("pipe"), "not a regular file"},
                                  {scratch(""), "a folder"}};
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    assert_null(sdm_storage_open(cases[i][0], &error));
    assert_contains(error.text, cases[i][0]);
    assert_contains(error.text, cases[i][1]);
  }
}

TEST(write_back_keeps_length_mode_and_links) {
  const char *path = make_image("kept/real.img", IMAGE_BYTES - 100), *link = scratch("link.img");
  assert_true(chmod(path, 0640) == 0 && symlink(path, link) == 0);
  SdmStorage *storage = open_and_change(link);
  SdmConfig *config = sdm_config_create();
  sdm_card_destroy(sdm_card_create(config, storage, &error));
  sdm_config_destroy(config);
  assert_int_equal(sdm_storage_blocks(storage), 1024);
  assert_true(sdm_storage_can_write_back(storage, &error) &&
              sdm_storage_write_back(storage, &error));
  memcpy(original + SDM_BLOCK_BYTES, pattern(99), SDM_BLOCK_BYTES);
  assert_file_holds(path, original, IMAGE_BYTES - 100);
  assert_true(S_ISLNK(status_of(link).st_mode) && (status_of(path).st_mode & 0777) == 0640);
  assert_false(sdm_storage_changed(storage));

  assert_true(sdm_storage_write(storage, 1000, pattern(5), &error));
  assert_true(sdm_storage_write_back(storage, &error));
  assert_int_equal(status_of(path).st_size, 1001 * SDM_BLOCK_BYTES);
  assert_stored(storage, 1, pattern(99));
  assert_stored(storage, 1000, pattern(5));
  assert_string_equal(RUN_OK("ls", "-A", scratch("kept"))->out, "real.img\n");
  sdm_storage_destroy(storage);
}

TEST(write_back_spares_an_image_that_is_read_only_or_has_changed) {
  const char *path = make_image("spared.img", IMAGE_BYTES);
  SdmStorage *storage = open_and_change(path);
  assert_false(sdm_storage_export(storage, path, &error));
  assert_int_equal(chmod(path, 0444), 0);
  assert_false(sdm_storage_can_write_back(storage, &error) ||
               sdm_storage_write_back(storage, &error));
  assert_contains(error.text, "read-only");
  assert_file_holds(path, original, IMAGE_BYTES);

  assert_true(chmod(path, 0644) == 0 && truncate(path, 4096) == 0);
  assert_false(sdm_storage_write_back(storage, &error));
  assert_contains(error.text, "something else has changed it");
  uint8_t data[SDM_BLOCK_BYTES];
  assert_false(sdm_storage_read(storage, 100, data, &error));
  assert_contains(error.text, "has become shorter");
  sdm_storage_destroy(storage);
}

/* A limit on file size stops the copy half way: as a full disk would if its signal is ignored, and
 * as a kill would if not. */
TEST(a_write_back_that_fails_or_is_killed_leaves_the_image_whole) {
  const char *path = make_image("whole/card.img", IMAGE_BYTES);
  SdmStorage *storage = open_and_change(path);
  for (int killed = 0; killed < 2; killed++) {
    pid_t child = fork();
    if (!child) {
      (void)signal(SIGXFSZ, killed ? SIG_DFL : SIG_IGN);
      setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
      setrlimit(RLIMIT_FSIZE, &(struct rlimit){IMAGE_BYTES / 2, IMAGE_BYTES / 2});
      _exit(!sdm_storage_write_back(storage, &error) && strstr(error.text, "File too large") ? 0
                                                                                             : 1);
    }
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_true(killed ? WIFSIGNALED(status) : status == 0);
    assert_file_holds(path, original, IMAGE_BYTES);
    if (!killed) assert_string_equal(RUN_OK("ls", "-A", scratch("whole"))->out, "card.img\n");
  }
  sdm_storage_destroy(storage);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(writes_and_erases_match_a_plain_array),
      cmocka_unit_test(a_large_card_stays_sparse),
      cmocka_unit_test(what_is_no_image_is_refused),
      cmocka_unit_test(write_back_keeps_length_mode_and_links),
      cmocka_unit_test(write_back_spares_an_image_that_is_read_only_or_has_changed),
      cmocka_unit_test(a_write_back_that_fails_or_is_killed_leaves_the_image_whole),
  };
  return cmocka_run_group_tests_name("card storage", tests, NULL, NULL);
}
