/* The block controller's driver and examples, run as a user would. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/support/support.h"

enum { SECTOR = 512, MOST_WORDS = 64 };

static const char *compiled(const char *source, const char *library) {
  static int count;
  const char *elf = scratch(formatted("%d.elf", count++));
  RUN_OK(PATCC, "-O2", "-Wall", "-Werror", "-o", elf, source, library);
  return elf;
}

static const char *exercise(void) {
  static const char *elf;
  return elf ? elf : (elf = compiled("tests/block/programs/exercise.c", "-lsd-block"));
}

/* `settings` are KEY=VALUE words. A report from the monitor changes the exit code. */
static const char *run_on_card(int exit_code, const char *elf, const char *settings) {
  const char *argv[MOST_WORDS] = {SDCOSIM,  "run",   elf,        "--controller", "block",
                                  "--card", "ideal", "--engine", "fast",         "--strict"};
  size_t count = 10;
  char *words = (char *)formatted("%s", settings);
  for (char *word = strtok(words, " "); word; word = strtok(NULL, " ")) {
    argv[count++] = "--set";
    argv[count++] = word;
  }
  return run_expecting(exit_code, (Command){.argv = argv})->out;
}

static double number_at(json_t *root, int result, const char *name) {
  return json_number_value(json_at(root, formatted("results.%d.%s", result, name)));
}

TEST(fills_the_bus_and_frees_the_cpu) {
  for (int divisor = 1; divisor <= 3; divisor++) {
    const char *report = scratch("bench.json");
    RUN_OK(SDCOSIM, "bench", "disk-write", "disk-read", "file-write", "file-read", "--controller",
           "block", "--card", "ideal", "--engine", "fast", "--size", "256KiB", "--clkdiv",
           formatted("%d", divisor), "--json", report);
    json_t *root = json_of(report);
    for (int i = 0; i < 4; i++) {
      double cycles = number_at(root, i, "cycles");
      assert_true(number_at(root, i, "bytes") * 16 * divisor >= 0.95 * cycles);
      assert_true(number_at(root, i, "cpu_load") < 0.5);
    }
  }
}

#define FAULT(kind, trigger) "fault.a.kind=" kind " fault.a." trigger

TEST(copes_with_every_kind_and_quirk) {
  static const char *const cards[] = {
      "card.kind=mmc card.multi_block=no",
      "card.kind=sdv1 card.low_until_cmd0=yes card.cmd0_junk=3",
      "card.kind=sdsc card.command_gap=8 card.refuse_cmd59=always card.read_crc_when_off=no",
      "card.cmd12_stuff=0x7f card.cmd12_stuff_bytes=2 card.stop_read_busy=1ms",
      "card.busy_after_cmd55=4 card.deselect_aborts=transfers card.multi_read_access=1ms",
      "card.kind=sdxc card.write_busy=490ms card.stop_write_busy=2ms card.multi_write_busy=1ms",
  };
  for (size_t i = 0; i < COUNT_OF(cards); i++) run_on_card(0, exercise(), cards[i]);
}

/* The blocks are the first, a middle one and the last two of a call, and some between calls. */
TEST(mends_a_fault_at_any_block) {
  static const char *const kinds[] = {"flip-write", "refuse-write", "flip-read", "read-error"};
  static const int blocks[] = {100, 102, 104, 105, 112, 115, 120};
  for (size_t i = 0; i < COUNT_OF(kinds); i++)
    for (size_t j = 0; j < COUNT_OF(blocks); j++)
      run_on_card(0, exercise(),
                  formatted("fault.a.kind=%s fault.a.block=%d fault.a.times=2 "
                            "card.stop_token_after_error=no",
                            kinds[i], blocks[j]));
}

TEST(mends_a_fault_at_any_command) {
  static const char *const kinds[] = {"no-answer", "flip-command", "refuse-command"};
  static const char *const commands[] = {"CMD0",  "CMD8",  "ACMD41", "CMD9",
                                         "CMD12", "CMD18", "CMD25"};
  for (size_t i = 0; i < COUNT_OF(kinds); i++)
    for (size_t j = 0; j < COUNT_OF(commands); j++)
      run_on_card(0, exercise(),
                  formatted("fault.a.kind=%s fault.a.command=%s", kinds[i], commands[j]));
}

TEST(comes_back_after_losing_the_card_or_the_host) {
  static const char *const faults[] = {
      FAULT("removal", "on=read") " fault.a.nth=3 fault.a.bytes=100 fault.a.duration=5ms",
      FAULT("brown-out", "on=command") " fault.a.command=CMD25",
      FAULT("host-reset", "on=read") " fault.a.nth=2 fault.a.bytes=100",
      FAULT("host-reset", "on=write") " fault.a.nth=2 fault.a.bytes=100",
      FAULT("host-reset", "on=write") " card.multi_write_busy=3ms card.busy_hears_cmd0=yes",
      FAULT("late-data", "block=103"),
  };
  for (size_t i = 0; i < COUNT_OF(faults); i++) run_on_card(0, exercise(), faults[i]);
}

TEST(reports_what_it_cannot_mend) {
#define NOT_WRITTEN "the card could not write a block\n"
#define NOT_STORED "blocks that the card had accepted may not have been stored\n"
  static const char *const cases[][2] = {
      {FAULT("bad-block", "block=101"), "write: " NOT_WRITTEN},
      {FAULT("bad-block", "block=105"), "sync: " NOT_WRITTEN},
      {FAULT("bad-block", "block=112"), "write: " NOT_WRITTEN "sync: " NOT_STORED},
      {FAULT("bad-block", "block=120"), "write: " NOT_WRITTEN},
      {FAULT("flip-read", "block=103") " fault.a.times=always",
       "read: a block came from the card with a bad CRC\n"},
      {FAULT("brown-out", "on=write") " fault.a.block=102",
       "write: " NOT_STORED "sync: " NOT_STORED},
      {FAULT("endless-busy", "block=133"), "sync: timed out waiting for the card to leave busy\n"},
      {FAULT("removal", "time=1us"), "start: no card answers\n"},
      {"card.init_time=2s", "start: timed out waiting for the card to start\n"},
      {"run.controller=spi", "start: the driver is for another SD controller\n"},
  };
  for (size_t i = 0; i < COUNT_OF(cases); i++)
    assert_string_equal(run_on_card(1, exercise(), cases[i][0]), cases[i][1]);
  assert_contains(run_on_card(1, exercise(), "card.write_protect_pin=yes"), "write-protected");
}

/* With waves, lockstep compares the controller's probe too. */
TEST(runs_in_lockstep_through_faults_and_resets) {
  run_on_card(
      0, exercise(),
      formatted("run.engine=lockstep run.assertions=yes waves.file=%s "
                "fault.a.kind=flip-write fault.a.block=111 fault.b.kind=flip-read "
                "fault.b.block=131 fault.c.kind=host-reset fault.c.on=write fault.c.bytes=9",
                scratch("lockstep.fst")));
}

TEST(the_write_protect_pin_follows_a_removal_on_every_engine) {
  const char *elf = compiled("tests/block/programs/watch_lock.c", NULL);
  static const char *const engines[] = {"fast", "rtl", "systemc", "lockstep"};
  for (size_t i = 0; i < COUNT_OF(engines); i++)
    assert_string_equal(
        run_on_card(0, elf,
                    formatted("run.engine=%s card.write_protect_pin=yes image.fat=none " FAULT(
                                  "removal", "time=500us fault.a.duration=30us"),
                              engines[i])),
        "unlocked from 500 us\nuntil 530 us\n");
}

typedef struct {
  double cycles, idle, count;
} Share;

static Share share_named(const char *output, const char *name) {
  assert_contains(output, name);
  char *rest = strstr(output, name) + strlen(name);
  Share share;
  share.cycles = strtod(rest, &rest);
  share.idle = strtod(rest, &rest);
  share.count = strtod(rest, &rest);
  return share;
}

TEST(shares_the_cpu) {
  const char *elf = compiled("tests/block/programs/share_cpu.c", "-lsd-block");
  const char *output = run_on_card(0, elf, "");
  assert_string_equal(run_on_card(0, elf, "run.engine=rtl"), output);
  Share held_back = share_named(output, "held-back"), ticking = share_named(output, "ticking");
  Share hook = share_named(output, "hook");
  assert_true(held_back.count == 0 && held_back.idle > held_back.cycles / 2);
  assert_in_range(ticking.cycles / ticking.count, 3001, 3600);
  assert_true(ticking.idle > ticking.cycles / 2 && ticking.idle < held_back.idle);
  assert_in_range(hook.idle / hook.count, 500, 600);
  assert_true(hook.idle > hook.cycles / 2);
  assert_true(share_named(output, "user-mode").idle == 0);
}

TEST(raw_sector_changes_one_sector) {
  static uint8_t before[1024 * SECTOR];
  for (size_t i = 0; i < sizeof before; i++) before[i] = i / SECTOR + 3 * i;
  const char *elf = compiled("firmware/apps/raw_sector.c", NULL);
  static const char *const kinds[] = {"sdsc", "sdhc"};
  for (size_t i = 0; i < COUNT_OF(kinds); i++) {
    const char *image = scratch_bytes("raw.img", before, sizeof before);
    const char *output = run_on_card(
        0, elf, formatted("card.kind=%s image.file=%s image.write_back=yes", kinds[i], image));
    assert_contains(output, "sector 480: e0 e3 e6 e9 ec ef f2 f5 f8 fb fe 01 04 07 0a 0d\n");
    const uint8_t *after = (const uint8_t *)contents_of(image, NULL);
    for (size_t at = 0; at < sizeof before; at++)
      assert_int_equal(after[at], at / SECTOR == 513 ? (at + at % SECTOR / 256) % 256 : before[at]);
  }
}

static unsigned long number_after(const char *text, const char *label) {
  assert_contains(text, label);
  return strtoul(strstr(text, label) + strlen(label), NULL, 10);
}

static void assert_agrees_with_mtools(const char *output, const char *image, unsigned long start) {
  static const char *const fields[][2] = {
      {"\nbytes per sector", "sector size:"},
      {"\nsectors per cluster", "cluster size:"},
      {"\nreserved sectors", "reserved (boot) sectors:"},
      {"\nFATs", "fats:"},
      {"\nsectors per FAT", "sectors per fat:"},
      {"\nroot entries", "max available root directory slots:"}};
  const char *theirs = RUN_OK("minfo", "-i", formatted("%s@@%lu", image, start * SECTOR))->out;
  for (size_t i = 0; i < COUNT_OF(fields); i++)
    assert_int_equal(number_after(output, fields[i][0]), number_after(theirs, fields[i][1]));
  unsigned long small = number_after(theirs, "small size:");
  assert_int_equal(number_after(output, "\nsectors  "),
                   small ? small : number_after(theirs, "big size:"));
  assert_int_equal(number_after(output, "boot record at"), start);
}

TEST(boot_record_agrees_with_the_fat_tools) {
  const char *elf = compiled("firmware/apps/boot_record.c", NULL), *image = scratch("bare.img");
  RUN_OK("mkfs.fat", "-C", "-F", "16", "-s", "2", "-R", "6", "-r", "128", "-i", "1234ABCD", "-n",
         "MY CARD", image, "16384");
  const char *output = run_on_card(0, elf, formatted("image.file=%s", image));
  assert_agrees_with_mtools(output, image, 0);
  assert_contains(output, " mkfs.fat\n");
  assert_contains(output, " MY CARD\n");
  assert_contains(output, " 1234ABCD\n");
  const char *layout = RUN_OK("fsck.fat", "-nv", image)->out;
  assert_int_equal(number_after(output, "data at") * SECTOR,
                   number_after(layout, "Data area starts at byte"));
  assert_int_equal(number_after(output, "root directory at") * SECTOR,
                   number_after(layout, "Root directory starts at byte"));
  assert_contains(layout, formatted(" %lu data clusters", number_after(output, "\nclusters")));

  image = scratch("partitioned.img");
  output = run_on_card(0, elf, formatted("card.capacity=64MiB image.fat=16 image.save=%s", image));
  assert_agrees_with_mtools(output, image,
                            number_after(RUN_OK("sfdisk", "-d", image)->out, "start="));
  assert_string_equal(run_on_card(1, elf, ""), "the volume is not FAT16\n");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(fills_the_bus_and_frees_the_cpu),
      cmocka_unit_test(copes_with_every_kind_and_quirk),
      cmocka_unit_test(mends_a_fault_at_any_block),
      cmocka_unit_test(mends_a_fault_at_any_command),
      cmocka_unit_test(comes_back_after_losing_the_card_or_the_host),
      cmocka_unit_test(reports_what_it_cannot_mend),
      cmocka_unit_test(runs_in_lockstep_through_faults_and_resets),
      cmocka_unit_test(the_write_protect_pin_follows_a_removal_on_every_engine),
      cmocka_unit_test(shares_the_cpu),
      cmocka_unit_test(raw_sector_changes_one_sector),
      cmocka_unit_test(boot_record_agrees_with_the_fat_tools),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
