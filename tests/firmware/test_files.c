/* Open files: modes, errors, positions, sizes, sharing and the hooks. */
#include <string.h>

#include "tests/firmware/mounted.h"

static uint8_t buffer[8192];

TEST(nothing_works_before_mounting) {
  insert_image(image_make("volume.img", SMALL_FAT12));
  assert_fails(fat_open("a", O_CREAT), EPERM);
  assert_fails(fat_close(3), EPERM);
  assert_fails(fat_read(3, buffer, 1), EPERM);
  assert_fails(fat_write(3, buffer, 1), EPERM);
  assert_fails(fat_lseek(3, 0, SEEK_SET), EPERM);
  assert_fails(fat_unlink("a"), EPERM);
  assert_fails(fat_mkdir("a"), EPERM);
  assert_fails(fat_rmdir("a"), EPERM);
  assert_succeeds(fat_mount());
  assert_succeeds(fat_mkdir("a"));
  assert_succeeds(fat_unmount());
  assert_fails(fat_rmdir("a"), EPERM);
}

TEST(errors_are_those_of_the_thesis) {
  mount_new(SMALL_FAT32);
  write_file("file", 1, 10);
  assert_succeeds(fat_mkdir("dir"));
  write_file("dir/inner", 1, 10);

  assert_fails(fat_open("missing", O_RDWR), ENOENT);
  assert_fails(fat_open("missing/file", O_CREAT), ENOENT);
  assert_fails(fat_open("", O_RDONLY), ENOENT);
  assert_fails(fat_open("FILE", O_CREAT | O_EXCL), EEXIST);
  assert_fails(fat_open("dir", O_RDONLY), EISDIR);
  assert_fails(fat_open("/", O_RDONLY), EISDIR);
  assert_fails(fat_open("file/x", O_CREAT), ENOTDIR);
  assert_fails(fat_open("file/", O_RDONLY), ENOTDIR);
  assert_fails(fat_close(2), EINVAL);
  assert_fails(fat_read(FAT_FD_OFFSET + FAT_MAX_FILES, buffer, 1), EINVAL);
  assert_fails(fat_write(3, buffer, 1), EBADF);
  assert_fails(fat_unlink("missing"), ENOENT);
  assert_fails(fat_unlink("dir"), EISDIR);
  assert_fails(fat_mkdir("File"), EEXIST);
  assert_fails(fat_rmdir("missing"), ENOENT);
  assert_fails(fat_rmdir("file"), ENOTDIR);
  assert_fails(fat_rmdir("dir"), ENOTEMPTY);
  assert_fails(fat_rmdir("/"), EINVAL);

  for (int i = 0; i < FAT_MAX_FILES; i++) assert_returns(fat_open("file", O_RDONLY), 3 + i);
  assert_fails(fat_open("file", O_RDONLY), EMFILE);
  assert_fails(fat_unlink("file"), EBUSY);
  assert_fails(fat_lseek(3, -1, SEEK_SET), EPIPE);
  assert_fails(fat_lseek64(3, INT64_MAX, SEEK_END), EPIPE);
  assert_fails(fat_lseek(3, 0, 7), EINVAL);
  assert_succeeds(fat_close(5));
  assert_returns(fat_open("file", O_RDONLY), 5);
}

TEST(access_modes_and_the_read_only_attribute_hold) {
  const char *image = mount_new(SMALL_FAT16);
  int fd = must_open("a", O_CREAT);
  assert_returns(fat_write(fd, pattern(1, 9), 9), 9);
  assert_succeeds(fat_close(fd));
  assert_fails(fat_write(must_open("a", O_RDONLY), buffer, 1), EBADF);
  assert_fails(fat_read(must_open("a", O_WRONLY), buffer, 1), EBADF);
  assert_succeeds(fat_unmount());

  MTOOLS("mattrib", "-i", image, "+r", "::a");
  mount_inserted();
  write_file("b", 2, 1);
  assert_fails(fat_open("a", O_RDWR), EACCES);
  assert_fails(fat_open("a", O_TRUNC), EACCES);
  assert_fails(fat_unlink("a"), EACCES);
  assert_fails(fat_rename("b", "a"), EACCES);
  assert_file_is("a", 1, 9);
  assert_succeeds(fat_set_attributes("a", FAT_HIDDEN));
  assert_contains(MTOOLS("mattrib", "-i", image, "::a"), " H ");
  assert_succeeds(fat_unlink("a"));
}

TEST(a_protected_card_is_only_read) {
  mount_new(SMALL_FAT32);
  write_file("a", 1, 700);
  memory_disk.write_protected = true;
  mount_inserted();
  assert_file_is("a", 1, 700);
  assert_fails(fat_open("a", O_RDWR), EROFS);
  assert_fails(fat_open("b", O_CREAT), EROFS);
  assert_fails(fat_unlink("a"), EROFS);
  assert_fails(fat_mkdir("b"), EROFS);
  assert_succeeds(fat_statfs(&(FatSpace){0}));
}

TEST(reads_that_end_on_cluster_boundaries_move_on) {
  const char *image = image_make("volume.img", SMALL_FAT16);
  image_put(image, "data.bin", pattern(3, 8192), 8192);
  insert_image(image);
  mount_inserted();
  int fd = must_open("/DATA.BIN", O_RDONLY);
  for (size_t at = 0; at < 8192; at += 512) assert_returns(fat_read(fd, buffer + at, 512), 512);
  assert_returns(fat_read(fd, buffer, 512), 0);
  assert_memory_equal(buffer, pattern(3, 8192), 8192);
}

TEST(a_gap_reads_as_zeros_even_over_old_data) {
  const char *image = mount_new(SMALL_FAT12);
  write_file("a", 1, 4000);
  int fd = must_open("a", O_RDWR);
  assert_succeeds(fat_ftruncate(fd, 100));
  assert_returns(fat_lseek(fd, 3000, SEEK_SET), 3000);
  assert_returns(fat_read(fd, buffer, 1), 0);
  assert_returns(fat_write(fd, (const uint8_t *)"x", 1), 1);
  assert_succeeds(fat_close(fd));

  memset(buffer, 0, sizeof buffer);
  memcpy(buffer, pattern(1, 100), 100);
  buffer[3000] = 'x';
  assert_image_holds(image, "a", buffer, 3001);
  assert_image_clean(image);
}

TEST(a_file_grows_to_four_gibibytes_less_one) {
  const char *image = mount_new((Geometry){32, 64, 5u << 20});
  uint32_t first_block;
  int fd = must_open("huge", O_RDWR | O_CREAT);
  assert_succeeds(fat_reserve(fd, FAT_MAX_FILE_SIZE - 1000, &first_block));
  assert_returns(fat_lseek64(fd, 0, SEEK_END), FAT_MAX_FILE_SIZE - 1000);
  assert_int_equal(fat_write(fd, pattern(1, 2000), 2000), 1000);
  assert_int_equal(errno, EFBIG);
  assert_fails(fat_write(fd, buffer, 1), EFBIG);
  assert_fails(fat_lseek64(fd, 1, SEEK_CUR), EPIPE);
  assert_returns(fat_lseek64(fd, -1000, SEEK_END), FAT_MAX_FILE_SIZE - 1000);
  assert_returns(fat_read(fd, buffer, 2000), 1000);
  assert_memory_equal(buffer, pattern(1, 1000), 1000);
  assert_succeeds(fat_close(fd));
  assert_memory_equal(memory_disk_block(first_block) + FAT_MAX_FILE_SIZE - 1000, buffer, 1000);
  assert_contains(MTOOLS("mdir", "-i", image, "::huge"), "4294967295");
}

TEST(a_full_volume_keeps_what_fitted) {
  const char *image = mount_new(SMALL_FAT12);
  FatSpace space;
  assert_succeeds(fat_statfs(&space));
  uint32_t room = space.free_clusters * space.cluster_bytes;
  int fd = must_open("a", O_WRONLY | O_CREAT), other = must_open("b", O_WRONLY | O_CREAT);
  assert_returns(fat_write(other, buffer, 1), 1);
  assert_fails(fat_ftruncate(fd, room), ENOSPC);
  assert_succeeds(fat_ftruncate(other, 0));
  assert_int_equal(fat_write(fd, pattern(1, room + 1), room + 1), room);
  assert_int_equal(errno, ENOSPC);
  assert_fails(fat_write(fd, buffer, 1), ENOSPC);
  assert_fails(fat_mkdir("dir"), ENOSPC);
  assert_succeeds(fat_unmount());
  assert_image_holds(image, "a", pattern(1, room), room);
  assert_image_clean(image);
}

TEST(a_removed_file_lives_until_its_last_close) {
  const char *image = mount_new(SMALL_FAT32);
  int writer = must_open("a", O_WRONLY | O_CREAT), reader = must_open("a", O_RDONLY);
  assert_returns(fat_write(writer, pattern(1, 5000), 5000), 5000);
  assert_succeeds(fat_remove("a"));
  assert_fails(fat_stat("a", &(FatStat){0}), ENOENT);
  write_file("a", 2, 3000);
  assert_succeeds(fat_close(writer));
  assert_returns(fat_read(reader, buffer, sizeof buffer), 5000);
  assert_memory_equal(buffer, pattern(1, 5000), 5000);
  assert_succeeds(fat_close(reader));
  assert_image_holds(image, "a", pattern(2, 3000), 3000);
  assert_image_clean(image);
}

TEST(with_o_sync_each_write_reaches_the_disk) {
  const char *image = mount_new(SMALL_FAT16);
  assert_returns(fat_write(must_open("a", O_CREAT | O_SYNC), pattern(1, 77), 77), 77);
  assert_image_holds(image, "a", pattern(1, 77), 77);
}

TEST(whole_sectors_pass_through_once) {
  mount_new((Geometry){16, 16, 65536});
  int fd = must_open("a", O_RDWR | O_CREAT);
  assert_returns(fat_write(fd, buffer, 512), 512);
  uint64_t reads = memory_disk.reads, writes = memory_disk.writes;
  for (int i = 0; i < 100; i++) assert_returns(fat_write(fd, buffer, 512), 512);
  assert_int_equal(memory_disk.reads, reads);
  assert_int_equal(memory_disk.writes, writes + 100);
}

TEST(overwriting_in_small_calls_reads_only_the_sector_that_is_left_unfinished) {
  const uint32_t size = 20000, calls[] = {1, 16, 100, 512, 1000};
  const char *image = mount_new((Geometry){16, 4, 65536});
  for (size_t i = 0; i < COUNT_OF(calls); i++) {
    static uint8_t expected[20000];
    write_file("a", 1, size);
    memcpy(expected, pattern(1, size), size);
    int fd = must_open("a", O_WRONLY);
    uint64_t reads = memory_disk.reads;
    uint32_t done = 0;
    for (uint32_t call = 3; done < 15000; done += call, call = calls[i]) {
      memcpy(expected + done, pattern(done + 2, call), call);
      assert_returns(fat_write(fd, expected + done, call), call);
    }
    assert_int_equal(memory_disk.reads, reads);
    assert_succeeds(fat_close(fd));
    assert_image_holds(image, "a", expected, size);
  }
}

static FatTime now;
static void tell_time(FatTime *time) { *time = now; }

TEST(the_clock_hook_dates_files) {
  const char *image = mount_new(SMALL_FAT16);
  fat_set_clock(tell_time);
  now = (FatTime){2017, 6, 21, 9, 30, 14};
  write_file("a", 1, 1);
  now = (FatTime){2031, 12, 31, 23, 59, 59};
  write_file("a", 1, 2);
  now = (FatTime){1970, 1, 1, 0, 0, 0};
  write_file("b", 1, 2);
  fat_set_clock(NULL);

  FatStat status;
  assert_succeeds(fat_stat("a", &status));
  assert_int_equal(status.created.year * 100 + status.created.second, 201714);
  assert_int_equal(status.modified.year * 100 + status.modified.second, 203158);
  assert_contains(MTOOLS("mdir", "-i", image, "::a"), "2031-12-31  23:59");
  assert_contains(MTOOLS("mdir", "-i", image, "::b"), "1980-01-01");
}

static int depth, locks;

static void take(void *context) {
  assert_ptr_equal(context, &depth);
  assert_int_equal(depth++, 0);
  locks++;
}

static void give(void *context) { assert_int_equal(--*(int *)context, 0); }

static bool is_locked(uint32_t block, const uint8_t *data) {
  (void)block, (void)data;
  return depth == 1;
}

TEST(the_lock_is_held_round_every_disk_access) {
  mount_new(SMALL_FAT32);
  memory_disk.on_block = is_locked;
  fat_set_lock(take, give, &depth);
  assert_succeeds(fat_unmount());
  assert_succeeds(fat_mount());
  write_file("a", 1, 2000);
  assert_succeeds(fat_rename("a", "b"));
  assert_fails(fat_lseek(9, 0, SEEK_SET), EBADF);
  fat_set_lock(NULL, NULL, NULL);
  assert_int_equal(depth, 0);
  assert_int_equal(locks, 7);
}

static uint32_t bad_block;
static bool avoids_bad_block(uint32_t block, const uint8_t *data) {
  return !data || block != bad_block;
}

TEST(a_bad_block_fails_only_its_own_file) {
  const char *image = mount_new(SMALL_FAT16);
  bad_block = mount_inserted().data_begin_addr;
  memory_disk.on_block = avoids_bad_block;
  int fd = must_open("unlucky", O_CREAT);
  assert_returns(fat_write(fd, buffer, 10), 10);
  write_file("before", 1, 100);
  assert_fails(fat_sync(fd), EIO);
  assert_fails(fat_close(fd), EIO);
  assert_fails(fat_close(fd), EBADF);
  for (int i = 0; i < 8; i++) write_file(formatted("after%d", i), 2, 100);
  assert_image_holds(image, "before", pattern(1, 100), 100);
}

TEST(a_failed_truncation_leaves_the_file_usable) {
  const char *image = mount_new(SMALL_FAT16);
  bad_block = mount_inserted().data_begin_addr;
  write_file("a", 1, 100);
  int fd = must_open("a", O_RDWR);
  assert_returns(fat_write(fd, pattern(2, 10), 10), 10);
  memory_disk.on_block = avoids_bad_block;
  assert_fails(fat_ftruncate(fd, 0), EIO);
  memory_disk.on_block = NULL;
  assert_succeeds(fat_lseek(fd, 0, SEEK_SET));
  assert_returns(fat_write(fd, pattern(3, 200), 200), 200);
  assert_succeeds(fat_close(fd));
  assert_image_holds(image, "a", pattern(3, 200), 200);
  assert_image_clean(image);
}

static bool fails_once(void) {
  memory_disk.on_sync = NULL;
  return false;
}

/* The disk tells of a lost write once, to whoever syncs next. */
TEST(every_changed_file_hears_of_a_lost_write) {
  const char *image = mount_new(SMALL_FAT16);
  int first = must_open("first", O_CREAT), second = must_open("second", O_CREAT);
  int later = must_open("later", O_CREAT);
  assert_returns(fat_write(first, buffer, 2048), 2048);
  assert_returns(fat_write(second, buffer, 2048), 2048);
  memory_disk.on_sync = fails_once;
  assert_fails(fat_mkdir("folder"), EIO);
  assert_returns(fat_write(later, buffer, 2048), 2048);

  assert_fails(fat_close(first), EIO);
  assert_fails(fat_sync(second), EIO);
  assert_succeeds(fat_close(second));
  assert_succeeds(fat_close(later));
  assert_image_holds(image, "first", "", 0);
  assert_image_harmless(image, false, "a lost write");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(nothing_works_before_mounting),
      cmocka_unit_test(errors_are_those_of_the_thesis),
      cmocka_unit_test(access_modes_and_the_read_only_attribute_hold),
      cmocka_unit_test(a_protected_card_is_only_read),
      cmocka_unit_test(reads_that_end_on_cluster_boundaries_move_on),
      cmocka_unit_test(a_gap_reads_as_zeros_even_over_old_data),
      cmocka_unit_test(a_file_grows_to_four_gibibytes_less_one),
      cmocka_unit_test(a_full_volume_keeps_what_fitted),
      cmocka_unit_test(a_removed_file_lives_until_its_last_close),
      cmocka_unit_test(with_o_sync_each_write_reaches_the_disk),
      cmocka_unit_test(whole_sectors_pass_through_once),
      cmocka_unit_test(overwriting_in_small_calls_reads_only_the_sector_that_is_left_unfinished),
      cmocka_unit_test(the_clock_hook_dates_files),
      cmocka_unit_test(the_lock_is_held_round_every_disk_access),
      cmocka_unit_test(a_bad_block_fails_only_its_own_file),
      cmocka_unit_test(a_failed_truncation_leaves_the_file_usable),
      cmocka_unit_test(every_changed_file_hears_of_a_lost_write),
  };
  return cmocka_run_group_tests_name("FAT files", tests, NULL, NULL);
}
