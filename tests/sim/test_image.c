/* sdcosim image, judged by mtools, sfdisk and fsck.fat used directly. */
#include <fcntl.h>
#include <unistd.h>

#include "tests/sim/cli.h"

static const char *sample_folder(void) {
  if (path_exists(scratch("in"))) return scratch("in");
  scratch_text("in/år/łódź1234.txt", "accents that a short name cannot hold");
  scratch_text("in/-a file.txt", "first\n");
  scratch_text("in/logs [2020]/blåbær.csv", "1,2\n");
  scratch_text("in/logs [2020]/deep/$(x);.txt", "");
  return scratch("in");
}

TEST(a_folder_comes_back_as_it_went_in) {
  static const char *const layouts[][3] = {
      {"32", "mbr", "100MB"}, {"16", "gpt", "40MB"}, {"12", "none", "2MB"}, {"auto", "mbr", "1MB"}};
  for (size_t i = 0; i < COUNT_OF(layouts); i++) {
    const char *image = scratch(formatted("my@@card %zu.img", i)),
               *out = scratch(formatted("out %zu", i));
    CLI(0, "image", "make", image, sample_folder(), "--fat", layouts[i][0], "--table",
        layouts[i][1], "--size", layouts[i][2]);
    assert_contains(CLI(0, "image", "check", image)->out,
                    i == 3 ? "FAT12" : formatted("FAT%s", layouts[i][0]));
    assert_contains(CLI(0, "image", "list", image)->out, "/logs [2020]/deep/$(x);.txt\n");
    assert_contains(CLI(0, "image", "list", "-l", image)->out, "-a file.txt");
    CLI(0, "image", "extract", image, out);
    RUN_OK("diff", "-r", sample_folder(), out);
  }
}

TEST(an_image_is_the_same_every_time_and_others_read_it) {
  const char *first = scratch("first.img"), *second = scratch("second.img");
  CLI(0, "image", "make", first, sample_folder(), "--size", "64MiB");
  CLI(0, "image", "make", second, sample_folder(), "--size", "64MiB");
  RUN_OK("cmp", first, second);
  assert_contains(RUN_OK("sfdisk", "--dump", first)->out, "type=c");
  assert_string_equal(RUN_OK("mtype", "-i", formatted("%s@@4M", first), "::/-a file.txt")->out,
                      "first\n");
}

TEST(nothing_is_overwritten_unasked) {
  const char *image = scratch_text("precious.img", "precious");
  REFUSED(2, "--force", "image", "make", image);
  REFUSED(2, "FAT32", "image", "make", image, "--force", "--fat", "32", "--size", "10MB");
  assert_string_equal(contents_of(image, NULL), "precious");
  CLI(0, "image", "make", image, sample_folder(), "--force");
  const char *mine = scratch_text("mine/-a file.txt", "mine");
  REFUSED(2, "exists already", "image", "extract", image, scratch("mine"));
  assert_string_equal(contents_of(mine, NULL), "mine");
  CLI(0, "image", "extract", image, scratch("mine"), "LOGS [2020]/blåbær.csv");
  assert_string_equal(contents_of(scratch("mine/blåbær.csv"), NULL), "1,2\n");
  REFUSED(2, "not on the volume", "image", "extract", image, scratch("mine"), "/nothing");
}

TEST(what_fat_cannot_hold_is_refused) {
  const char *image = scratch("refused.img");
  scratch_text("twins/a.txt", "");
  scratch_text("twins/A.TXT", "");
  REFUSED(2, "cannot tell", "image", "make", image, scratch("twins"));
  scratch_text("odd/what?", "");
  REFUSED(2, "does not allow", "image", "make", image, scratch("odd"));
  assert_int_equal(truncate(scratch_text("big/file", ""), 3000000), 0);
  REFUSED(2, "the volume holds", "image", "make", image, scratch("big"), "--size", "2MB");
  REFUSED(2, "No such file", "image", "make", image, scratch("absent"));
  assert_false(path_exists(image));
}

TEST(a_volume_in_a_logical_partition_is_found_and_damage_shows) {
  const char *image = scratch_text("dump.img", "");
  assert_int_equal(truncate(image, 40 << 20), 0);
  REFUSED(2, "no FAT volume", "image", "list", image);
  run_expecting(0, (Command){.argv = ARGV("sfdisk", "--no-tell-kernel", image),
                             .input = "2048,2048,83\n4096,,5\n8192,65536,6\n"});
  RUN_OK("mkfs.fat", "-F16", "--offset=8192", image, "32768");
  assert_string_equal(CLI(0, "image", "list", image)->out, "");
  CLI(0, "image", "check", image);

  int file = open(image, O_WRONLY);
  assert_int_equal(pwrite(file, "\xff\xff", 2, (8192 + 4) * 512 + 20), 2); /* in the first FAT */
  close(file);
  assert_contains(CLI(1, "image", "check", image)->out, "FATs differ");
  assert_int_equal(truncate(image, 20 << 20), 0);
  assert_contains(CLI(1, "image", "check", image)->out, "cut short");
}

TEST(run_takes_a_folder) {
  const char *elf = firmware(
      "cat", "#include <stdio.h>\nint main(void) {\n  FILE *file = fopen(\"-a file.txt\", \"r\");\n"
             "  for (int c; file && (c = fgetc(file)) != EOF;) putchar(c);\n  return !file;\n}\n");
  assert_string_equal(CLI(0, "run", elf, QUICKLY, "--files", sample_folder())->out, "first\n");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_folder_comes_back_as_it_went_in),
      cmocka_unit_test(an_image_is_the_same_every_time_and_others_read_it),
      cmocka_unit_test(nothing_is_overwritten_unasked),
      cmocka_unit_test(what_fat_cannot_hold_is_refused),
      cmocka_unit_test(a_volume_in_a_logical_partition_is_found_and_damage_shows),
      cmocka_unit_test(run_takes_a_folder),
  };
  return cmocka_run_group_tests_name("image", tests, NULL, NULL);
}
