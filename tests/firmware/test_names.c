/* Names, paths and directories. */
#include <locale.h>
#include <string.h>
#include <wctype.h>

#include "libsd/fat/name.h"
#include "tests/firmware/mounted.h"

static const char *const names[] = {
    "UPPER.TXT",   "lower.txt",       "Mixed.Txt",      "lower.EXT",    "exactly13char",
    ".hidden",     "two.dots.tar.gz", " leading space", "a+b=c;[d],e",  "Rødgrød med fløde.txt",
    "ÅÆØ.TXT",     "åäö.txt",         "Ελληνικά",       "файл.dat",     "日本語のファイル",
    "noextension", "name.html",       "LONGNA~1.TXT",   "longname1.txt"};

static const char *repeated(const char *piece, int count) {
  return count ? formatted("%s%s", piece, repeated(piece, count - 1)) : "";
}

/* The names in a directory, each followed by a slash. */
static const char *listing(const char *path) {
  const char *all = "/";
  char name[FAT_NAME_BYTES];
  FatDir dir;
  assert_succeeds(fat_opendir(path, &dir));
  while (fat_readdir(&dir, name, NULL) == 1) all = formatted("%s%s/", all, name);
  assert_int_equal(errno, 0);
  return all;
}

TEST(mtools_reads_our_names) {
  const char *image = mount_new(SMALL_FAT32);
  for (size_t i = 0; i < COUNT_OF(names); i++) write_file(names[i], i, i);
  write_file(repeated("n", 255), 1, 1);
  assert_image_clean(image);
  Tree tree = tree_of_image(image);
  for (size_t i = 0; i < COUNT_OF(names); i++) {
    const TreeNode *node = tree_find(&tree, names[i]);
    if (!node || node->size != i) fail_msg("mtools does not see %s", names[i]);
  }
  assert_non_null(tree_find(&tree, repeated("n", 255)));
  tree_free(&tree);
}

TEST(we_read_the_names_of_mtools) {
  const char *image = image_make("volume.img", SMALL_FAT16);
  MTOOLS("mlabel", "-i", image, "::LABEL");
  for (size_t i = 0; i < COUNT_OF(names); i++) {
    const char *folder = formatted("::d%zu", i);
    MTOOLS("mmd", "-i", image, folder);
    image_put(image, formatted("d%zu/%s", i, names[i]), pattern(i, 40), 40);
  }
  insert_image(image);
  mount_inserted();
  for (size_t i = 0; i < COUNT_OF(names); i++) {
    assert_file_is(formatted("d%zu/%s", i, names[i]), i, 40);
    assert_string_equal(listing(formatted("d%zu", i)), formatted("/%s/", names[i]));
  }
  assert_lacks(listing("/"), "LABEL");
  assert_fails(fat_open("LABEL", O_RDONLY), ENOENT);
}

TEST(lookup_ignores_case_and_takes_short_names) {
  mount_new(SMALL_FAT12);
  write_file("Ærø Straße Ωμέγα Ёж 😀.text", 1, 5);
  assert_file_is("æRØ STRAßE ωΜΈΓΑ ёЖ 😀.TEXT", 1, 5);
  assert_string_equal(listing("/"), "/Ærø Straße Ωμέγα Ёж 😀.text/");
  write_file("A long name.html", 2, 6);
  assert_file_is("alongn~1.htm", 2, 6);
  assert_file_is("A long name.html. .", 2, 6);
  assert_fails(fat_open("ALONGN~1.HTM", O_CREAT | O_EXCL), EEXIST);
}

TEST(capitals_agree_with_the_c_library) {
  assert_non_null(setlocale(LC_CTYPE, "C.UTF-8"));
  for (wint_t unit = 0; unit <= 0xFFFF; unit++) {
    /* Micro, dotless i and long s have capitals that belong to other letters. */
    bool common = (unit < 0x180 && unit != 0xB5 && unit != 0x131 && unit != 0x17F) ||
                  (unit >= 0x3AC && unit <= 0x3CE) || (unit >= 0x400 && unit < 0x590);
    if (common || fat_upper(unit) != unit) assert_int_equal(fat_upper(unit), towupper(unit));
    if (fat_lower(unit) != unit) assert_int_equal(fat_upper(fat_lower(unit)), unit);
  }
}

TEST(bad_names_are_refused) {
  mount_new(SMALL_FAT12);
  for (const char *bad = "\"*:<>?\\|\x01\x1f\x7f"; *bad; bad++) {
    assert_fails(fat_open(formatted("a%cb", *bad), O_CREAT), EINVAL);
    assert_fails(fat_mkdir(formatted("a%cb", *bad)), EINVAL);
  }
  assert_fails(fat_open("...", O_CREAT), EINVAL);
  assert_fails(fat_open(" ", O_CREAT), EINVAL);
  const char *not_utf8[] = {"\xE6", "\x80", "\xC0\xAF", "\xED\xA0\x80", "\xF4\x90\x80\x80",
                            "\xC3("};
  for (size_t i = 0; i < COUNT_OF(not_utf8); i++)
    assert_fails(fat_open(not_utf8[i], O_CREAT), EILSEQ);
  assert_fails(fat_open(repeated("n", 256), O_CREAT), ENAMETOOLONG);
  assert_fails(fat_open(repeated("😀", 128), O_CREAT), ENAMETOOLONG);
  assert_string_equal(listing("/"), "/");
}

TEST(paths_take_dots_and_spare_slashes) {
  const char *image = mount_new(SMALL_FAT32);
  assert_succeeds(fat_mkdir("/a/"));
  assert_succeeds(fat_mkdir("a//b"));
  write_file("a/b/../../../a/./b/../f", 1, 3);
  assert_file_is("//a/f", 1, 3);
  assert_string_equal(listing("a/b/.."), "/b/f/");
  assert_fails(fat_rmdir("a/b/."), EINVAL);
  assert_fails(fat_open("new/", O_CREAT), EISDIR);
  assert_image_clean(image);
}

TEST(many_alike_names_stay_unique_and_cheap) {
  const char *image = mount_new(SMALL_FAT32);
  const int count = 1024;
  assert_succeeds(fat_mkdir("d"));
  uint64_t reads = memory_disk.reads;
  for (int i = 0; i < count; i++) write_file(formatted("d/Measurement-%05d.log", i), 0, 0);
  assert_in_range(memory_disk.reads - reads, 0, 10 * count); /* a full search averages 96 */
  for (int i = 0; i < count; i += 7)
    assert_fails(fat_open(formatted("d/MEASUREMENT-%05d.LOG", i), O_CREAT | O_EXCL), EEXIST);
  assert_image_clean(image);
}

TEST(a_fixed_root_fills_up_and_its_slots_are_reused) {
  const char *image = mount_new(SMALL_FAT12);
  uint32_t slots = mount_inserted().num_dir_entries;
  for (uint32_t i = 0; i < slots; i++) write_file(formatted("F%u", i), 0, 0);
  assert_fails(fat_open("MORE", O_CREAT), ENOSPC);
  assert_fails(fat_mkdir("MORE"), ENOSPC);
  assert_succeeds(fat_unlink("F15"));
  assert_fails(fat_open("Two slots", O_CREAT), ENOSPC);
  assert_succeeds(fat_unlink("F16"));
  write_file("Two slots", 1, 1);
  assert_image_clean(image);
}

TEST(rename_moves_replaces_and_changes_case) {
  const char *image = mount_new(SMALL_FAT32);
  assert_succeeds(fat_mkdir("a"));
  assert_succeeds(fat_mkdir("a/b"));
  assert_succeeds(fat_mkdir("empty"));
  write_file("a/b/file", 1, 900);
  write_file("other", 2, 1900);
  assert_fails(fat_rename("a", "a/b/c"), EINVAL);
  assert_fails(fat_rename("empty", "a"), ENOTEMPTY);
  assert_fails(fat_rename("other", "empty"), EISDIR);
  assert_fails(fat_rename("empty", "other"), ENOTDIR);
  assert_fails(fat_rename("missing", "x"), ENOENT);
  assert_fails(fat_rename("other", "bad?"), EINVAL);

  assert_succeeds(fat_rename("a/b", "empty"));
  assert_succeeds(fat_rename("empty/file", "other"));
  assert_succeeds(fat_rename("other", "OtheR"));
  assert_succeeds(fat_rename("empty", "a/Moved again"));
  assert_string_equal(listing("a/Moved again/.."), "/Moved again/");
  assert_contains(listing("/"), "/OtheR/");
  assert_file_is("other", 1, 900);
  assert_image_clean(image);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(mtools_reads_our_names),
      cmocka_unit_test(we_read_the_names_of_mtools),
      cmocka_unit_test(lookup_ignores_case_and_takes_short_names),
      cmocka_unit_test(capitals_agree_with_the_c_library),
      cmocka_unit_test(bad_names_are_refused),
      cmocka_unit_test(paths_take_dots_and_spare_slashes),
      cmocka_unit_test(many_alike_names_stay_unique_and_cheap),
      cmocka_unit_test(a_fixed_root_fills_up_and_its_slots_are_reused),
      cmocka_unit_test(rename_moves_replaces_and_changes_case),
  };
  return cmocka_run_group_tests_name("FAT names", tests, NULL, NULL);
}
