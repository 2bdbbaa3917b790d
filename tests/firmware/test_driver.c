/* The SPI driver against the card model. It is linked once with each way of moving blocks. Every
 * test that has a card also demands that the monitor has nothing to report. */
#include <errno.h>
#include <string.h>

#include "libsd/sd_spi.h"
#include "tests/firmware/host_port.h"
#include "tests/firmware/image.h"

#define RUN_BLOCKS 6u
#define RUN_BYTES (RUN_BLOCKS * DISK_BLOCK_BYTES)
#define FIRST 100u
#define SLOW_CARD                                                                                  \
  "card.read_access=100us card.write_busy=300us card.multi_write_busy=50us "                       \
  "card.stop_write_busy=2ms card.stop_read_busy=50us "

static uint8_t buffer[RUN_BYTES];

static void insert(const char *keys, DiskConfig config) {
  port_insert(NULL);
  disk_sync(); /* ends, in the empty socket, whatever the last test left open */
  port_insert(keys);
  disk_configure(&config);
}

static DiskInfo start_with(const char *keys, DiskConfig config) {
  DiskInfo info;
  insert(keys, config);
  if (disk_init()) fail_msg("%s: %s", keys, disk_error());
  assert_int_equal(disk_info(&info), 0);
  assert_true(info.initialized);
  return info;
}

static DiskInfo start(const char *keys) { return start_with(keys, (DiskConfig){0}); }

static bool card_holds(uint32_t block, const uint8_t *bytes, uint32_t count) {
  uint8_t stored[DISK_BLOCK_BYTES];
  for (uint32_t i = 0; i < count; i++) {
    assert_true(sdm_storage_read(port.storage, block + i, stored, NULL));
    if (memcmp(stored, bytes + i * DISK_BLOCK_BYTES, sizeof stored) != 0) return false;
  }
  return true;
}

/* Single blocks and runs, within one call and across calls, in both directions. */
static bool write_run(uint32_t block, const uint8_t *bytes) {
  return !disk_write(block, bytes, 1) && !disk_write(block + 1, bytes + 512, 3) &&
         !disk_write(block + 4, bytes + 2048, 1) && !disk_write(block + 5, bytes + 2560, 1) &&
         !disk_sync();
}

static bool read_run(uint32_t block) {
  memset(buffer, 0, sizeof buffer);
  return !disk_read(block + 5, buffer + 2560, 1) && !disk_read(block, buffer, 2) &&
         !disk_read(block + 2, buffer + 1024, 3) && !disk_sync();
}

static void assert_works_at(uint32_t block, const char *what) {
  static uint32_t seed;
  const uint8_t *bytes = pattern(++seed, RUN_BYTES);
  if (!write_run(block, bytes) || !read_run(block)) fail_msg("%s: %s", what, disk_error());
  if (!card_holds(block, bytes, RUN_BLOCKS) || memcmp(buffer, bytes, RUN_BYTES) != 0)
    fail_msg("%s: wrong data", what);
  const SdmViolation *violation = sdm_monitor_violation(port.monitor, 0);
  if (violation) fail_msg("%s: %s: %s", what, violation->rule, violation->detail);
}

static void assert_failed(int result, const char *words) {
  assert_int_equal(result, -1);
  assert_int_equal(errno, EIO);
  assert_contains(disk_error(), words);
}

static uint64_t times_fired(void) {
  uint64_t fired = 0;
  sdm_card_fault(port.card, 0, &fired);
  return fired;
}

TEST(every_kind_starts_and_reaches_its_last_block) {
  const char *const cards[][2] = {
      {"card.kind=mmc", "MMC"},
      {"card.kind=mmc card.multi_block=no", "MMC"},
      {"card.kind=sdv1", "SD 1.x"},
      {"card.kind=sdsc card.capacity=2GiB", "SDSC"},
      {"card.kind=sdhc card.flags_overrun=yes", "SDHC"},
      {"card.kind=sdxc card.csd=400E00325B590001DCFF7F800A4040F1", "SDXC"},
      {"card.kind=sdxc card.capacity=2000GiB", "SDXC"}};
  for (size_t i = 0; i < COUNT_OF(cards); i++) {
    DiskInfo info = start(formatted(SLOW_CARD "card.init_time=20ms %s", cards[i][0]));
    assert_string_equal(info.kind, cards[i][1]);
    assert_int_equal(info.block_count, sdm_storage_blocks(port.storage));
    assert_int_equal(info.clock_hz, 20000000);
    assert_true(info.crc);
    uint32_t end = (uint32_t)info.block_count;
    assert_works_at(end - RUN_BLOCKS, cards[i][0]);
    assert_int_equal(disk_read(end - 2, buffer, 2), 0);
    assert_int_equal(disk_read(512, buffer, 1), 0);
    assert_int_equal(port.last_argument, i < 4 ? 0x40000 : 0x200);
    assert_failed(disk_write(end - 1, buffer, 2), "past the end");
    assert_no_violation();
  }
}

TEST(quirky_cards_work) {
  const char *const quirks[] = {"card.startup_clocks=74 card.power_up_time=1ms",
                                "card.low_until_cmd0=yes",
                                "card.cmd0_junk=3 card.response_gap=8",
                                "card.response_gap=0",
                                "card.response_gap=16",
                                "card.command_gap=8",
                                "card.write_gap=1",
                                "card.needs_mosi_high=yes",
                                "card.busy_after_cmd55=4",
                                "card.register_gap=0",
                                "card.register_gap=8 card.zero_before_register=yes",
                                "card.cmd12_stuff=0x7f",
                                "card.cmd12_stuff=0x7f card.cmd12_stuff_bytes=2",
                                "card.cmd12_stuff_bytes=2",
                                "card.stop_gap=0",
                                "card.deselect_aborts=transfers",
                                "card.release_clocks=8",
                                "card.data_response_high=0",
                                "card.init_fail_clock=400kHz card.fail_clock=25MHz",
                                "card.start_state=ready"};
  for (size_t i = 0; i < COUNT_OF(quirks); i++) {
    start(formatted(SLOW_CARD "%s", quirks[i]));
    assert_works_at(FIRST, quirks[i]);
    assert_int_equal(port.commands[0], 1); /* and not by way of a restart */
    assert_no_violation();
  }
}

TEST(crc_checking_is_on_unless_refused_or_unwanted) {
  assert_true(start("card.refuse_cmd59=once").crc);
  assert_false(start("card.refuse_cmd59=always card.read_crc_when_off=no").crc);
  assert_int_equal(port.commands[59], 2);
  assert_works_at(FIRST, "CMD59 refused");

  start("card.cmd0_clears_crc=no card.read_crc_when_off=no");
  disk_configure(&(DiskConfig){.skip_crc = true});
  assert_int_equal(disk_init(), 0);
  assert_false(sd_info()->crc);
  assert_works_at(FIRST, "CRC off");
}

TEST(a_requested_clock_rounds_down) {
  const uint32_t clocks[][2] = {{25000000, 20000000},
                                {19999999, 13333333},
                                {400000, 400000},
                                {399999, 396039},
                                {100000000, 40000000}};
  for (size_t i = 0; i < COUNT_OF(clocks); i++) {
    assert_int_equal(start_with("", (DiskConfig){.clock_hz = clocks[i][0]}).clock_hz, clocks[i][1]);
    assert_works_at(FIRST, "a clock");
  }
  DiskConfig quickest = {.clock_hz = 40000000};
  assert_int_equal(start_with("card.high_speed=no", quickest).clock_hz, 20000000);
  assert_int_equal(spi_set_clockrate(7000000), SD_SUCCESS);
  assert_int_equal(sd_info()->clock_hz, 6666666);
  assert_int_equal(spi_set_clockrate(0), SD_BAD_ARGUMENT);
  assert_works_at(FIRST, "a changed clock");
}

TEST(runs_stay_open_across_calls_only_in_the_tuned_driver) {
  start("");
  for (uint32_t i = 0; i < 50; i++) assert_int_equal(disk_write(FIRST + i, buffer, 1), 0);
  for (uint32_t i = 0; i < 50; i++) assert_int_equal(disk_read(FIRST + i, buffer, 1), 0);
  unsigned single = port.commands[17] + port.commands[24];
  assert_int_equal(single, port.commands[18] ? 2 : 100);
  assert_int_equal(port.commands[18], port.commands[25]);
  assert_in_range(port.commands[18], 0, 1);
}

TEST(a_missing_card_or_dead_controller_fails_quickly) {
  insert(NULL, (DiskConfig){0});
  assert_failed(disk_init(), "no card");
  assert_in_range(port.now, 0, 100 * SDM_MS);
  assert_failed(disk_read(0, buffer, 1), "not been started");
  port.stuck_busy = true;
  assert_failed(disk_init(), "no card");
}

TEST(start_up_waits_a_second_but_not_for_ever) {
  start("card.init_time=1s");
  insert("card.init_time=forever", (DiskConfig){0});
  assert_failed(disk_init(), "to start");
  assert_in_range(port.now / SDM_MS, 1500, 1520);
  assert_no_violation();
}

TEST(timeouts_are_the_same_at_every_divisor) {
  const char *const slow[] = {"card.write_busy=240ms card.read_access=100ms",
                              "card.kind=sdxc card.write_busy=490ms"};
  for (uint32_t divisor = 2; divisor <= 100; divisor += 98) {
    DiskConfig config = {.clock_divisor = divisor};
    for (size_t i = 0; i < COUNT_OF(slow); i++) {
      start_with(slow[i], config);
      assert_int_equal(sd_write_single_block(FIRST, pattern(1, 512), 512), SD_SUCCESS);
      assert_int_equal(sd_read_single_block(FIRST, buffer, 512), SD_SUCCESS);
      assert_memory_equal(buffer, pattern(1, 512), 512);
      assert_no_violation();
    }
    for (uint32_t count = 1; count <= 2; count++) {
      start_with("fault.f.kind=endless-busy", config);
      SdmTime before = port.now;
      assert_failed(disk_write(FIRST, buffer, count), "leave busy");
      assert_in_range((port.now - before) / SDM_MS, 600, 615);
      assert_no_violation();
    }
    start_with("card.read_access=forever", config);
    SdmTime before = port.now;
    assert_failed(disk_read(FIRST, buffer, 1), "waiting for a block");
    assert_in_range((port.now - before) / SDM_MS, 450, 520);
    assert_no_violation();
  }
}

TEST(a_card_that_was_busy_for_too_long_is_used_again_without_a_report) {
  for (unsigned nth = 1; nth <= RUN_BLOCKS; nth++) {
    for (unsigned busy = 700; busy <= 1500; busy += 800) {
      const char *keys = formatted(
          SLOW_CARD "fault.f.kind=long-busy fault.f.duration=%ums fault.f.nth=%u", busy, nth);
      start_with(keys, (DiskConfig){.clock_divisor = 100});
      assert_false(write_run(FIRST, pattern(0, RUN_BYTES)));
      disk_sync();
      disk_read(FIRST, buffer, 1); /* the longer busy outlasts this too */
      assert_works_at(FIRST, keys);
    }
  }
}

TEST(a_passing_fault_at_any_point_is_overcome) {
  const char *const faults[] = {
      "no-answer",
      "late-answer",
      "late-answer fault.f.bytes=40",
      "refuse-command",
      "flip-command",
      "flip-response monitor.ignore=command-in-transfer", /* a garbled R1 misleads it too */
      "read-error",
      "late-data fault.f.duration=200ms",
      "flip-read",
      "flip-write",
      "refuse-write",
      "long-busy fault.f.duration=20ms"};
  for (size_t i = 0; i < COUNT_OF(faults); i++) {
    unsigned nth = 0;
    do {
      const char *keys = formatted(SLOW_CARD "card.seed=%u fault.f.kind=%s fault.f.nth=%u", nth + 1,
                                   faults[i], nth + 1);
      start(keys);
      assert_works_at(FIRST, keys + strlen(SLOW_CARD));
      nth++;
    } while (times_fired());
    assert_true(nth > RUN_BLOCKS);
  }
}

TEST(a_lasting_fault_is_an_error_and_the_card_stays_usable) {
  const char *const faults[][2] = {{"read-error", "could not read"},
                                   {"flip-read", "came from the card with a bad CRC"},
                                   {"flip-write", "reached the card with a bad CRC"},
                                   {"bad-block", "could not write"}};
  for (size_t i = 0; i < COUNT_OF(faults); i++) {
    start(formatted(SLOW_CARD "fault.f.kind=%s fault.f.block=102 fault.f.times=always",
                    faults[i][0]));
    const uint8_t *bytes = pattern(1, RUN_BYTES);
    bool done = write_run(FIRST, bytes) && read_run(FIRST);
    assert_failed(done ? 0 : -1, faults[i][1]);
    assert_in_range(times_fired(), 1, SD_ATTEMPTS);
    disk_sync();
    assert_works_at(2 * FIRST, faults[i][0]);
  }
}

/* A block of zeros looks like an R1 and busy, and its CRC is zero too. */
TEST(a_missed_stop_never_yields_the_wrong_block) {
  start("card.multi_read_access=10us fault.f.kind=no-answer fault.f.command=CMD12");
  assert_true(sdm_storage_write(port.storage, 2 * FIRST, pattern(1, 512), NULL));
  assert_int_equal(disk_read(FIRST, buffer, 2), 0);
  assert_int_equal(disk_read(2 * FIRST, buffer, 1), 0);
  assert_memory_equal(buffer, pattern(1, 512), 512);
}

TEST(a_protected_card_refuses_writes) {
  assert_true(start("card.write_protect=temporary").write_protected);
  assert_failed(disk_write(FIRST, buffer, 1), "write-protected");
  assert_true(read_run(FIRST));
  assert_no_violation();
}

/* Whenever the card goes, success must mean that the data is there. */
TEST(removal_is_never_silent_and_the_card_comes_back) {
  const char *const absences[] = {"removal fault.f.duration=30ms", "brown-out"};
  unsigned restarts = 0;
  for (size_t i = 0; i < COUNT_OF(absences); i++) {
    for (unsigned bytes = 0; bytes < 8000; bytes += 41) {
      const char *keys = formatted(SLOW_CARD "fault.f.kind=%s fault.f.on=write fault.f.bytes=%u "
                                             "fault.f.outcome=old",
                                   absences[i], bytes);
      start(keys);
      const uint8_t *data = pattern(bytes, RUN_BYTES);
      bool written = write_run(FIRST, data), read = written && read_run(FIRST);
      if (written && !card_holds(FIRST, data, RUN_BLOCKS)) fail_msg("%s: lost in silence", keys);
      if (read) assert_memory_equal(buffer, data, RUN_BYTES);
      restarts += port.commands[0] > 1;
      port.now += SDM_S;
      disk_sync();
      if (sdm_card_sample(port.card, port.now) && sdm_card_present(port.card) && !read)
        assert_works_at(2 * FIRST, keys);
    }
  }
  assert_true(restarts > 0);
}

TEST(another_card_is_never_written_in_place_of_the_first) {
  start("card.cid=035344534c3136478012345678011601");
  port_insert("card.cid=035344534c3136478087654321011601");
  for (int i = 0; i < 2; i++) assert_failed(disk_write(FIRST, buffer, 1), "swapped");
  assert_false(sdm_storage_changed(port.storage));
  assert_int_equal(disk_init(), 0);
  assert_int_equal(disk_write(FIRST, buffer, 1), 0);
}

/* Returns false if the transfers were over before the reset came. */
static bool reset_during_transfers(const char *keys, const uint8_t *bytes) {
  jmp_buf landing;
  start(keys);
  port.on_host_reset = &landing;
  if (!setjmp(landing)) return !(write_run(FIRST, bytes) && read_run(FIRST));
  /* The driver's variables are lost too: let it close its transfer on an empty socket. */
  SdmCard *card = port.card;
  port.card = NULL;
  disk_sync();
  port.card = card;
  return true;
}

TEST(the_card_starts_after_a_host_reset_at_any_point) {
  const char *const quirks[] = {"", "card.transfer_loses_cmd0=yes card.cmd0_clears_crc=no",
                                "card.busy_hears_cmd0=yes card.deselect_aborts=transfers"};
  static const uint8_t zeros[DISK_BLOCK_BYTES];
  for (size_t i = 0; i < COUNT_OF(quirks); i++) {
    for (unsigned bytes = 0;; bytes += 53) {
      const char *keys = formatted(SLOW_CARD "%s fault.f.kind=host-reset fault.f.on=write "
                                             "fault.f.bytes=%u",
                                   quirks[i], bytes);
      const uint8_t *data = pattern(bytes, RUN_BYTES);
      if (!reset_during_transfers(keys, data)) break;
      if (disk_init()) fail_msg("%s: %s", keys, disk_error());
      for (uint32_t n = 0; n <= RUN_BLOCKS; n++)
        assert_true(card_holds(FIRST + n, zeros, 1) ||
                    (n < RUN_BLOCKS && card_holds(FIRST + n, data + n * DISK_BLOCK_BYTES, 1)));
      assert_works_at(2 * FIRST, keys);
    }
  }
}

static int empty_the_socket(void **state) {
  (void)state;
  port_remove();
  return 0;
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(every_kind_starts_and_reaches_its_last_block),
      cmocka_unit_test(quirky_cards_work),
      cmocka_unit_test(crc_checking_is_on_unless_refused_or_unwanted),
      cmocka_unit_test(a_requested_clock_rounds_down),
      cmocka_unit_test(runs_stay_open_across_calls_only_in_the_tuned_driver),
      cmocka_unit_test(a_missing_card_or_dead_controller_fails_quickly),
      cmocka_unit_test(start_up_waits_a_second_but_not_for_ever),
      cmocka_unit_test(timeouts_are_the_same_at_every_divisor),
      cmocka_unit_test(a_card_that_was_busy_for_too_long_is_used_again_without_a_report),
      cmocka_unit_test(a_passing_fault_at_any_point_is_overcome),
      cmocka_unit_test(a_lasting_fault_is_an_error_and_the_card_stays_usable),
      cmocka_unit_test(a_missed_stop_never_yields_the_wrong_block),
      cmocka_unit_test(a_protected_card_refuses_writes),
      cmocka_unit_test(removal_is_never_silent_and_the_card_comes_back),
      cmocka_unit_test(another_card_is_never_written_in_place_of_the_first),
      cmocka_unit_test(the_card_starts_after_a_host_reset_at_any_point),
  };
  return cmocka_run_group_tests_name("SPI driver", tests, NULL, empty_the_socket);
}
