/* Finding volumes, and meeting damaged ones. */
#include <string.h>

#include "libsd/fat/format.h"
#include "tests/firmware/mounted.h"

#define MEBIBYTE (UINT64_C(1) << 20)
enum { FSINFO_FREE = 488 };

static FatPartitionInfo info;
static uint8_t buffer[16384];

static const char *partitioned(const char *script) {
  const char *image = image_blank("card.img", 64 * MEBIBYTE);
  run_expecting(0, (Command){.argv = ARGV("sfdisk", "-q", image), .input = script});
  return image;
}

static void format_at(const char *image, unsigned sector) {
  RUN_OK("mkfs.fat", "--offset", formatted("%u", sector), image, "4096");
}

static void assert_usable(const char *image, uint8_t index, uint32_t sector) {
  assert_succeeds(fat_load_partition_info(index, &info));
  assert_int_equal(info.vol_begin_addr, sector);
  assert_succeeds(fat_init(&info));
  write_file("a", index, 3000);
  assert_image_holds(formatted("%s@@%u", image, sector * 512), "a", pattern(index, 3000), 3000);
}

TEST(primary_and_logical_partitions_are_found) {
  const char *image = partitioned("2048,2048,83\n8192,8192,c\n20480,,5\n"
                                  "22528,8192,83\n32768,8192,e\n43008,8192,6\n");
  format_at(image, 8192);
  format_at(image, 32768);
  format_at(image, 43008);
  insert_image(image);
  memcpy(memory_disk.bytes, "\xEB\x63\x90", 3); /* boot code that begins like a boot sector */
  assert_int_equal(mount_inserted().vol_begin_addr, 8192);
  insert_image(image);
  assert_usable(image, 1, 8192);
  assert_usable(image, 5, 32768);
  assert_usable(image, 6, 43008);
  const uint8_t others[] = {0, 2, 3, 4, 7, 255};
  for (size_t i = 0; i < COUNT_OF(others); i++)
    assert_fails(fat_load_partition_info(others[i], &info), ENODEV);
}

TEST(a_loop_of_logical_partitions_ends) {
  insert_image(partitioned("2048,,5\n4096,2048,83\n8192,2048,83\n"));
  fat_put_uint32(memory_disk_block(2048) + 446 + 16 + 8, 0);
  assert_fails(fat_load_first_partition_info(&info), ENODEV);
}

TEST(gpt_partitions_are_found) {
  const char *image = partitioned("label: gpt\n2048,2048\n4096,2048\n6144,2048\n8192,2048\n"
                                  "10240,8192,EBD0A0A2-B9E5-4433-87C0-68B6B72699C7\n");
  format_at(image, 10240);
  insert_image(image);
  assert_usable(image, 4, 10240);
  assert_int_equal(mount_inserted().vol_begin_addr, 10240);
}

TEST(a_disk_with_no_table_is_partition_zero) {
  const char *image = image_blank("card.img", 8 * MEBIBYTE);
  MTOOLS("mformat", "-i", image, "::");
  insert_image(image);
  assert_usable(image, 0, 0);
  assert_fails(fat_load_partition_info(1, &info), ENODEV);
}

TEST(exfat_and_a_blank_card_are_told_apart) {
  insert_image(image_blank("card.img", MEBIBYTE));
  assert_fails(fat_mount(), ENODEV);
  memcpy(memory_disk.bytes,
         "\xEB\x76\x90"
         "EXFAT   ",
         11);
  fat_put_uint16(memory_disk.bytes + 510, 0xAA55);
  assert_fails(fat_mount(), ENOTSUP);

  insert_image(partitioned("8192,,7\n"));
  assert_fails(fat_mount(), ENODEV);
  memcpy(memory_disk_block(8192),
         "\xEB\x76\x90"
         "EXFAT   ",
         11);
  assert_fails(fat_mount(), ENOTSUP);
  assert_contains(fat_strerror(ENOTSUP), "exFAT");
}

TEST(impossible_geometry_is_refused) {
  const struct {
    unsigned offset, bytes;
    uint32_t value;
  } faults[] = {{13, 1, 0},  {13, 1, 3},          {14, 2, 0},   {16, 1, 0},  {17, 2, 16},
                {32, 4, 40}, {32, 4, 0x7FFFFFFF}, {36, 4, 0},   {36, 4, 10}, {36, 4, 0x80000000},
                {44, 4, 1},  {44, 4, 0x0FFFFFF0}, {40, 1, 0x82}};
  insert_image(image_make("card.img", SMALL_FAT32));
  for (size_t i = 0; i < COUNT_OF(faults); i++) {
    uint8_t *field = memory_disk.bytes + faults[i].offset, good[4], bad[4];
    memcpy(good, field, 4);
    fat_put_uint32(bad, faults[i].value);
    memcpy(field, bad, faults[i].bytes);
    assert_fails(fat_mount(), EBADF);
    memcpy(field, good, 4);
  }
  assert_succeeds(fat_mount());
}

TEST(a_small_volume_with_fat32_fields_is_fat32) {
  const char *image = mount_new((Geometry){32, 1, 2048});
  write_file("a", 1, 5000);
  assert_lacks(RUN_OK("fsck.fat", "-n", image)->out, "Reclaimed");
  assert_file_is("a", 1, 5000);
}

static uint8_t *link_of(uint32_t cluster) {
  return memory_disk_block(info.fat_begin_addr) + 4 * cluster;
}

TEST(both_fats_are_written_unless_only_one_is_active) {
  mount_new(SMALL_FAT32);
  info = mount_inserted();
  size_t fat_bytes = info.sectors_per_fat * 512;
  write_file("a", 1, 1500);
  assert_memory_equal(link_of(0), link_of(0) + fat_bytes, fat_bytes);

  memory_disk.bytes[40] = 0x81;
  mount_inserted();
  write_file("b", 2, 1);
  assert_int_equal(fat_get_uint32(link_of(6)), FAT_LINK_FREE);
  assert_int_equal(fat_get_uint32(link_of(6) + fat_bytes), FAT_LINK_END);
}

TEST(a_stale_free_count_is_not_believed) {
  const uint32_t counts[] = {0, 255, UINT32_MAX};
  for (size_t i = 0; i < COUNT_OF(counts); i++) {
    const char *image = mount_new(SMALL_FAT32);
    uint8_t *stored = memory_disk_block(1) + FSINFO_FREE;
    uint32_t truth = fat_get_uint32(stored);
    fat_put_uint32(stored, counts[i]);
    mount_inserted();
    write_file("a", 1, 300 * 512);
    assert_int_equal(fat_get_uint32(stored), UINT32_MAX);

    FatSpace space;
    assert_succeeds(fat_statfs(&space));
    assert_int_equal(space.free_clusters, truth - 300);
    assert_image_clean(image);
  }
}

/* "victim" has clusters 3 to 12, and "other" the next two. */
static void damage_link(uint32_t cluster, uint32_t link) {
  mount_new(SMALL_FAT32);
  write_file("victim", 1, 5120);
  write_file("other", 2, 1024);
  info = mount_inserted();
  fat_put_uint32(link_of(cluster), link);
}

TEST(a_broken_chain_is_an_error_and_harms_nothing_else) {
  const uint32_t damage[][2] = {{7, 0}, {12, 0},   {7, 1},     {7, 7},           {11, 3},
                                {7, 5}, {11, 500}, {7, 70000}, {7, FAT_LINK_BAD}};
  for (size_t i = 0; i < COUNT_OF(damage); i++) {
    damage_link(damage[i][0], damage[i][1]);
    uint8_t reserved[8];
    memcpy(reserved, link_of(0), 8);
    int fd = must_open("victim", O_RDWR);
    assert_fails(fat_read(fd, buffer, sizeof buffer), EBADF);
    assert_returns(fat_lseek(fd, 0, SEEK_END), 5120);
    if (damage[i][1] != 3) assert_fails(fat_write(fd, buffer, 1), EBADF);
    assert_succeeds(fat_close(fd));
    assert_fails(fat_unlink("victim"), EBADF);
    assert_fails(fat_open("victim", O_RDONLY), ENOENT);
    assert_memory_equal(link_of(0), reserved, 8);
    assert_file_is("other", 2, 1024);
  }
}

TEST(a_chain_shorter_than_its_file_is_an_error) {
  damage_link(7, FAT_LINK_END);
  assert_fails(fat_read(must_open("victim", O_RDONLY), buffer, sizeof buffer), EBADF);
  assert_fails(fat_write(must_open("victim", O_APPEND), buffer, 1), EBADF);
}

TEST(a_directory_that_loops_is_an_error) {
  mount_new(SMALL_FAT32);
  for (int i = 0; i < 32; i++) write_file(formatted("F%d", i), 0, 0);
  info = mount_inserted();
  fat_put_uint32(link_of(3), 2);
  uint64_t reads = memory_disk.reads;
  assert_fails(fat_open("missing", O_CREAT), EBADF);
  assert_in_range(memory_disk.reads - reads, 1, 20);
}

static unsigned failures;
static bool fat_is_unreadable(uint32_t block, const uint8_t *data) {
  bool fails = !data && block >= info.fat_begin_addr + 4 && block < info.data_begin_addr;
  failures += fails;
  return !fails;
}

TEST(the_search_for_a_free_cluster_stops_at_a_read_error) {
  mount_new(SMALL_FAT32);
  info = mount_inserted();
  memory_disk.on_block = fat_is_unreadable;
  int fd = must_open("a", O_CREAT);
  assert_in_range(fat_write(fd, pattern(1, 400000), 400000), 1, 399999);
  assert_int_equal(errno, EIO);
  assert_in_range(failures, 1, 2);
}

static bool fails_until_started(uint32_t block, const uint8_t *data) {
  (void)block, (void)data;
  return memory_disk.starts;
}

TEST(mounting_starts_a_card_that_has_been_swapped) {
  insert_image(image_make("volume.img", SMALL_FAT16));
  memory_disk.on_block = fails_until_started;
  assert_succeeds(fat_mount());
  assert_succeeds(fat_unmount());
  assert_succeeds(fat_mount());
  assert_int_equal(memory_disk.starts, 1);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(primary_and_logical_partitions_are_found),
      cmocka_unit_test(a_loop_of_logical_partitions_ends),
      cmocka_unit_test(gpt_partitions_are_found),
      cmocka_unit_test(a_disk_with_no_table_is_partition_zero),
      cmocka_unit_test(exfat_and_a_blank_card_are_told_apart),
      cmocka_unit_test(impossible_geometry_is_refused),
      cmocka_unit_test(a_small_volume_with_fat32_fields_is_fat32),
      cmocka_unit_test(both_fats_are_written_unless_only_one_is_active),
      cmocka_unit_test(a_stale_free_count_is_not_believed),
      cmocka_unit_test(a_broken_chain_is_an_error_and_harms_nothing_else),
      cmocka_unit_test(a_chain_shorter_than_its_file_is_an_error),
      cmocka_unit_test(a_directory_that_loops_is_an_error),
      cmocka_unit_test(the_search_for_a_free_cluster_stops_at_a_read_error),
      cmocka_unit_test(mounting_starts_a_card_that_has_been_swapped),
  };
  return cmocka_run_group_tests_name("FAT volumes", tests, NULL, NULL);
}
