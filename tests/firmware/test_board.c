/* libsd and the bench program, compiled by patcc and run on the simulated board. */
#include <string.h>

#include "tests/firmware/image.h"

#define COMPILE(name, ...) compile(name, ARGV(PATCC, "-O2", "-o", scratch(name), __VA_ARGS__))
#define QUICK_CARD "--set", "card.init_time=1ms", "--strict"
#define RUN_ON(engine, elf, image)                                                                 \
  RUN_OK(SDCOSIM, "run", elf, "--engine", engine, "--image", image, "--write-back", QUICK_CARD)

static const char *compile(const char *name, const char *const *argv) {
  run_expecting(0, (Command){.argv = argv});
  return scratch(name);
}

/* A copy of a bench program with other arguments. */
static const char *with_arguments(const char *elf, const char *arguments) {
  const char *defaults = "size=262144 chunk=512 file-write file-read";
  size_t length;
  char *bytes = (char *)contents_of(elf, &length);
  char *found = memmem(bytes, length, defaults, strlen(defaults));
  assert_non_null(found);
  memcpy(found, arguments, strlen(arguments) + 1);
  return scratch_bytes("bench.elf", bytes, length);
}

static const char *bench(const char *driver, const char *arguments) {
  return with_arguments(built(formatted("share/sdcosim/firmware/bench-%s.elf", driver)), arguments);
}

static unsigned count_of(const char *text, const char *part) {
  unsigned count = 0;
  for (; (text = strstr(text, part)); text++) count++;
  return count;
}

TEST(files_pass_between_mtools_and_the_firmware) {
  const char *source = "tests/firmware/programs/copy.c";
  const char *tuned = COMPILE("tuned.elf", source, "-lsd");
  const char *simple = COMPILE("simple.elf", source, "-lsd-simple");
  const struct {
    const char *engine, *elf;
    Geometry geometry;
  } cases[] = {
      {"rtl", tuned, SMALL_FAT32}, {"fast", tuned, SMALL_FAT12}, {"fast", simple, SMALL_FAT16}};
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    const char *image = image_make("card.img", cases[i].geometry);
    image_put(image, "Input file æøå.bin", pattern(i, 20001), 20001);
    RUN_ON(cases[i].engine, cases[i].elf, image);
    assert_image_holds(image, "Results/A copy, på dansk.bin", pattern(i, 20001), 20001);
    assert_image_clean(image);
  }
}

TEST(stdio_works_and_exit_flushes) {
  const char *image = image_make("card.img", SMALL_FAT32);
  RUN_ON("fast", COMPILE("stdio.elf", "tests/firmware/programs/stdio.c", "-lsd"), image);
  assert_contains(MTOOLS("mtype", "-i", image, "::folder/Numbers.txt"), "00498\nlast.\nmore\n");
  assert_image_holds(image, "stream.txt", "from a stream", 13);
  assert_image_holds(image, "descriptor.txt", "from a descriptor", 17);
  assert_image_clean(image);
}

TEST(the_examples_run) {
  const char *image = image_make("card.img", SMALL_FAT16);
  const char *logger = COMPILE("logger.elf", built("share/sdcosim/examples/logger.c"), "-lsd");
  const char *list = COMPILE("list.elf", built("share/sdcosim/examples/list.c"), "-lsd");
  assert_int_equal(count_of(RUN_ON("fast", logger, image)->out, "\n"), 3);
  assert_int_equal(count_of(RUN_ON("fast", logger, image)->out, "\n"), 6);
  assert_contains(RUN_ON("fast", list, image)->out, "  Sensor log.csv\n");
  assert_contains(RUN_EXPECT(1, SDCOSIM, "run", logger, "--engine", "fast", "--card", "none")->out,
                  "no card answers");
}

TEST(the_library_keeps_within_its_stated_ram) {
  RUN_ON("fast", COMPILE("footprint.elf", "tests/firmware/programs/footprint.c", "-lsd"),
         image_make("card.img", SMALL_FAT32));
}

TEST(the_insides_of_the_thesis_are_there) {
  const char *image = image_make("card.img", SMALL_FAT32);
  const char *elf = COMPILE("insides.elf", "tests/firmware/programs/insides.c", "-lsd");
  image_put(image, "Quite a long name", "12345", 5);
  assert_string_equal(RUN_ON("fast", elf, image)->out, "Quite a long name in slot 2 has 5 bytes\n");
}

TEST(every_workload_verifies_and_leaves_the_volume_clean) {
  const char *const settings[] = {"size=30001 chunk=777 offset=3 names=short", "size=900 chunk=1",
                                  "size=1100000 chunk=65537 crc=0"};
  for (size_t i = 0; i < COUNT_OF(settings); i++) {
    const char *image = image_make("card.img", i ? SMALL_FAT32 : SMALL_FAT12);
    const char *elf = bench(i == 1 ? "simple" : "tuned",
                            formatted("%s files=20 disk-read file-write file-read disk-write "
                                      "delete-many create delete",
                                      settings[i]));
    image_put(image, "mine", pattern(1, 5000), 5000);
    assert_int_equal(count_of(RUN_ON("fast", elf, image)->out, "verified=1"), 7);
    assert_image_holds(image, "mine", pattern(1, 5000), 5000);
    assert_image_clean(image);
  }
}

/* The paced loops take a different number of turns at each. */
TEST(blocks_arrive_whole_at_every_divisor) {
  const unsigned divisors[] = {1, 2, 3, 4, 7, 100};
  for (size_t i = 0; i < COUNT_OF(divisors); i++) {
    const char *elf = bench("tuned", formatted("size=2048 clkdiv=%u disk-write", divisors[i]));
    assert_contains(RUN_ON("fast", elf, image_blank("card.img", 1 << 20))->out, "verified=1");
  }
}

TEST(the_bench_refuses_what_does_not_fit) {
  const char *const cases[][2] = {{"size=2000000 file-write", "more than the volume holds"},
                                  {"size=2000000 disk-read", "consecutive blocks"},
                                  {"size=2000000 delete", "consecutive blocks"},
                                  {"chunk=262145 file-read", "start-up errno=22 chunk: it must be"},
                                  {"size=99999999999", "size: it must be"},
                                  {"file-wrote", "file-wrote: there is no such workload"}};
  const char *image = image_make("card.img", SMALL_FAT12);
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    const Process *run = RUN_EXPECT(1, SDCOSIM, "run", bench("tuned", cases[i][0]), "--engine",
                                    "fast", "--image", image, "--write-back", QUICK_CARD);
    assert_contains(run->out, cases[i][1]);
    assert_image_clean(image);
  }
}

TEST(the_bench_notices_a_lost_block_and_a_flipped_bit) {
  const char *const cases[][3] = {{"file-write", "fault.f.kind=lost-write", "fault.f.nth=9"},
                                  {"crc=0 disk-read", "fault.f.kind=flip-read", "fault.f.nth=30"}};
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    const char *elf = bench("tuned", formatted("size=20000 %s", cases[i][0]));
    const Process *run = RUN_EXPECT(1, SDCOSIM, "run", elf, "--engine", "fast", "--set",
                                    cases[i][1], "--set", cases[i][2]);
    assert_contains(run->out, "what was read is not what was written");
  }
}

TEST(the_bench_takes_a_disk_layer_of_ones_own) {
  const char *source = "tests/firmware/programs/ram_disk.c", *arguments = "size=65536 disk-write";
  const char *good = COMPILE("good.elf", source, "-lsd-bench", "-lsd-fat");
  const char *bad = COMPILE("bad.elf", "-DLOSE_A_BLOCK", source, "-lsd-bench", "-lsd-fat");
  assert_contains(RUN_OK(SDCOSIM, "run", with_arguments(good, arguments), "--engine", "fast")->out,
                  "bytes=65536 operations=128");
  RUN_EXPECT(1, SDCOSIM, "run", with_arguments(bad, arguments), "--engine", "fast");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(files_pass_between_mtools_and_the_firmware),
      cmocka_unit_test(stdio_works_and_exit_flushes),
      cmocka_unit_test(the_examples_run),
      cmocka_unit_test(the_library_keeps_within_its_stated_ram),
      cmocka_unit_test(the_insides_of_the_thesis_are_there),
      cmocka_unit_test(every_workload_verifies_and_leaves_the_volume_clean),
      cmocka_unit_test(blocks_arrive_whole_at_every_divisor),
      cmocka_unit_test(the_bench_refuses_what_does_not_fit),
      cmocka_unit_test(the_bench_notices_a_lost_block_and_a_flipped_bit),
      cmocka_unit_test(the_bench_takes_a_disk_layer_of_ones_own),
  };
  return cmocka_run_group_tests_name("firmware on the board", tests, NULL, NULL);
}
