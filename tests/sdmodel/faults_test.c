/* Each kind of fault, and each trigger. */
#include <string.h>

#include "sim/util/strings.h"
#include "tests/sdmodel/host.h"

static uint8_t data[SDM_BLOCK_BYTES];

/* A started card with one fault, whose keys are given without "fault.f.". */
static Host *faulty(const char *keys) {
  Strings words = {0};
  strings_split(&words, keys, " ");
  const char *settings = "write_busy=1ms";
  for (size_t i = 0; i < words.count; i++)
    settings = formatted("%s %s%s", settings, strchr(words.items[i], '.') ? "" : "fault.f.",
                         words.items[i]);
  strings_free(&words);
  return host_started(settings);
}

/* Reads blocks 0 to 15 a millisecond apart, and gives an x for each failure. */
static const char *failures(const char *trigger) {
  static char marks[17];
  Host *host = faulty(formatted("kind=read-error %s", trigger));
  for (int block = 0; block < 16; block++) {
    host_pause(host, (10 + block) * SDM_MS - host->now);
    marks[block] = host_read(host, block, data) ? '.' : 'x';
  }
  return marks;
}

TEST(triggers_choose_the_occasions) {
  assert_string_equal(failures(""), "x...............");
  assert_string_equal(failures("nth=3 times=2"), "..xx............");
  assert_string_equal(failures("block=5"), ".....x..........");
  assert_string_equal(failures("block=0x4-9 nth=2 times=always"), ".....xxxxx......");
  assert_string_equal(failures("time=22ms times=always"), "............xxxx");
  assert_string_equal(failures("command=CMD18"), "................");
  assert_string_equal(failures("command=17 chance=100%"), "xxxxxxxxxxxxxxxx");
  const char *by_chance = formatted("%s", failures("chance=50%"));
  assert_true(strchr(by_chance, 'x') && strchr(by_chance, '.'));
  assert_string_equal(failures("chance=50% fault.other.kind=lost-write"), by_chance);
  assert_string_not_equal(failures("chance=50% card.seed=2"), by_chance);
}

TEST(a_command_may_be_ignored_answered_late_or_refused) {
  Host *host = faulty("kind=no-answer command=24");
  assert_int_equal(host_command(host, 24, 7), 0xff);
  assert_true(host_write(host, 7, pattern(1)));
  assert_string_equal(host->events, "fault f: no-answer at CMD24, block 7\n");
  assert_string_equal(broken_rules(host), "");
  uint64_t fired;
  assert_string_equal(sdm_card_fault(host->card, 0, &fired), "f");
  assert_int_equal(fired, 1);

  host = faulty("kind=late-answer command=17 bytes=11");
  assert_int_equal(host_command(host, 17, 0), 0);
  assert_int_equal(host->polls, 12);
  assert_true(host_receive(host, data, sizeof data));
  host = faulty("kind=late-answer command=16 duration=1ms");
  assert_int_equal(host_command(host, 16, 512), 0xff);
  assert_int_equal(host_token(host), 0);
  assert_in_range(host->waited, 990 * SDM_US, 1000 * SDM_US);

  host = faulty("kind=refuse-command command=ACMD23 value=0x08");
  assert_int_equal(host_command(host, ACMD(23), 1), 0x08);
  assert_int_equal(host_command(host, ACMD(23), 1), 0);
}

TEST(a_read_may_fail_or_wait) {
  Host *host = faulty("kind=read-error value=0x04 block=1");
  assert_true(host_command(host, 18, 0) == 0 && host_receive(host, data, sizeof data));
  assert_int_equal(host_token(host), 0x04);
  assert_int_equal(host_stop_read(host), 0);
  assert_int_equal(host_status(host), 0x10);
  assert_contains(host->log, "read block 1: token 0x04 ECC failed\n");

  host = faulty("kind=late-data duration=3ms");
  assert_true(host_read(host, 0, data));
  assert_in_range(host->waited, 2999 * SDM_US, 3001 * SDM_US);
  host = faulty("kind=late-data");
  assert_false(host_read(host, 0, data));
  assert_true(host_read(host, 0, data));
  assert_string_equal(broken_rules(host), "");
}

TEST(a_bit_may_flip_in_either_direction) {
  Host *host = faulty("kind=flip-read byte=100 bit=3");
  assert_false(host_read(host, 0, data));
  assert_int_equal(data[100], 0x08);
  assert_contains(host->log, "read block 0, CRC wrong\n");
  assert_true(host_read(host, 0, data));

  host = faulty("kind=flip-write byte=7 bit=0 times=2");
  assert_true(host_write(host, 0, zero_block));
  assert_int_equal(stored(host->storage, 0)[7], 0x01);
  assert_int_equal(host_command(host, 59, 1) | host_status(host), 0);
  host_command(host, 24, 1);
  assert_int_equal(host_send(host, 0xfe, pattern(1)), 0xeb);
  assert_stored(host->storage, 1, zero_block);
  assert_string_equal(broken_rules(host), "");

  host = faulty("kind=flip-command command=24 byte=4 bit=1 times=2");
  assert_true(host_write(host, 0, pattern(1)));
  assert_stored(host->storage, 2, pattern(1));
  host_command(host, 59, 1);
  assert_int_equal(host_command(host, 24, 0), 0x08);
  assert_string_equal(broken_rules(host), "");

  assert_int_equal(host_command(faulty("kind=flip-response command=16 bit=5"), 16, 512), 0x20);

  host = faulty("kind=flip-response command=12 bit=3");
  assert_int_equal(host_command(host, 18, 0), 0);
  assert_true(host_receive(host, data, sizeof data));
  assert_int_equal(host_stop_read(host), 0x08);
  assert_true(host_status(host) == 0 && host_read(host, 0, data));
  assert_string_equal(broken_rules(host), "");
}

TEST(a_write_may_be_refused_lost_or_slow) {
  Host *host = faulty("kind=refuse-write nth=2");
  host_command(host, 25, 0);
  assert_int_equal(host_send(host, 0xfc, pattern(1)), 0xe5);
  assert_int_equal(host_send(host, 0xfc, pattern(2)), 0xed);
  assert_true(host_stop_write(host));
  assert_int_equal(host_status(host), 0x04);
  assert_stored(host->storage, 1, zero_block);
  assert_string_equal(broken_rules(host), "");

  host = faulty("kind=lost-write");
  assert_true(host_write(host, 0, pattern(1)));
  assert_stored(host->storage, 0, zero_block);

  host = faulty("kind=long-busy duration=240ms");
  assert_true(host_write(host, 0, pattern(1)));
  assert_in_range(host->waited, 240 * SDM_MS, 241 * SDM_MS);
  host = faulty("kind=endless-busy");
  assert_false(host_write(host, 0, pattern(1)));
  assert_false(host_start(host));
  assert_string_equal(broken_rules(host), "");
  host = faulty("kind=endless-busy command=12");
  host_command(host, 25, 0);
  assert_false(host_stop_write(host));
}

TEST(a_bad_block_stays_bad_both_ways) {
  Host *host = faulty("kind=bad-block block=3");
  for (int i = 0; i < 3; i++) {
    assert_false(host_read(host, 3, data) || host_write(host, 3, pattern(1)));
    assert_true(host_read(host, 2, data) && host_write(host, 4, pattern(1)));
  }
}

TEST(a_card_that_comes_back_must_be_started_again) {
  Host *host = faulty("kind=removal time=100ms duration=50ms");
  assert_false(sdm_card_needs_host(host->card));
  assert_true(host_write(host, 1, pattern(1)));
  assert_int_equal(sdm_card_next_change(host->card), 100 * SDM_MS);
  host_pause(host, 100 * SDM_MS);
  assert_false(sdm_card_present(host->card) || host_start(host));
  host_pause(host, 50 * SDM_MS);
  assert_true(sdm_card_present(host->card));
  assert_false(host_read(host, 1, data));
  assert_true(host_start(host) && host_read(host, 1, data));
  assert_memory_equal(data, pattern(1), sizeof data);
  assert_string_equal(host->events, "fault f: removal\nthe card is removed\nthe card is back\n");
  assert_string_equal(broken_rules(host), "");

  host = faulty("kind=brown-out command=16");
  assert_int_equal(host_command(host, 16, 512), 0xff);
  assert_int_equal(sdm_card_state(host->card), SDM_STATE_OFF);
  host_pause(host, SDM_MS);
  assert_true(sdm_card_present(host->card) && host_start(host));
}

TEST(a_host_reset_leaves_the_card_in_mid_transfer) {
  Host *host = faulty("kind=host-reset command=18 bytes=100");
  host_idle(host, 1);
  host_frame(host, 18, 0);
  host_idle(host, 99);
  assert_true(sdm_card_needs_host(host->card));
  assert_lacks(host->events, "the host is reset");
  host_idle(host, 1);
  assert_contains(host->events, "the host is reset");
  assert_false(sdm_card_needs_host(host->card));
  assert_int_equal(sdm_card_state(host->card), SDM_STATE_SENDING);
  assert_true(host_start(host) && host_read(host, 0, data));
  assert_false(sdm_storage_changed(host->storage));
  assert_string_equal(broken_rules(host), "");
}

/* How many bytes of block 1 are new after a cut during its write; the rest must be old. */
static size_t new_bytes_after_cut(const char *keys) {
  Host *host = faulty(formatted("kind=power-cut %s", keys));
  assert_true(sdm_storage_write(host->storage, 1, pattern(7), NULL));
  assert_true(host_write(host, 0, pattern(0)));
  host_write(host, 1, pattern(1));
  host_pause(host, 10 * SDM_MS);
  assert_int_equal(sdm_card_state(host->card), SDM_STATE_OFF);
  assert_false(sdm_card_needs_host(host->card));
  assert_stored(host->storage, 0, pattern(0));
  const uint8_t *block = stored(host->storage, 1);
  size_t count = 0;
  while (count < SDM_BLOCK_BYTES && block[count] == pattern(1)[count]) count++;
  assert_memory_equal(block + count, pattern(7) + count, SDM_BLOCK_BYTES - count);
  return count;
}

TEST(a_power_cut_leaves_the_block_in_flight_old_new_or_torn) {
  assert_int_equal(new_bytes_after_cut("nth=2 outcome=old"), 0);
  assert_int_equal(new_bytes_after_cut("nth=2 outcome=new"), 512);
  assert_int_equal(new_bytes_after_cut("block=1 outcome=torn byte=100"), 100);
  assert_in_range(new_bytes_after_cut("nth=2 card.write_busy=0"), 1, 511);
  assert_int_equal(new_bytes_after_cut("nth=2 outcome=old delay=999us"), 0);
  assert_int_equal(new_bytes_after_cut("nth=2 outcome=old delay=1001us"), 512);
  assert_int_equal(new_bytes_after_cut("command=24 nth=2 bytes=300 outcome=new"), 0);
  unsigned seen = 0;
  for (int seed = 0; seed < 20; seed++) {
    size_t count = new_bytes_after_cut(formatted("nth=2 outcome=random card.seed=%d", seed));
    seen |= count == 0 ? 1 : count == 512 ? 2 : 4;
  }
  assert_int_equal(seen, 7);
}

TEST(power_may_come_back) {
  Host *host = faulty("kind=power-cut on=write duration=20ms outcome=old");
  host_write(host, 9, pattern(1));
  assert_true(sdm_card_needs_host(host->card));
  host_pause(host, 20 * SDM_MS);
  assert_false(sdm_card_needs_host(host->card));
  assert_string_equal(host->events, "fault f: power-cut at CMD24, block 9\n"
                                    "the power is cut, which leaves block 9 old\n"
                                    "the power is back\n");
  assert_true(host_start(host) && host_write(host, 9, pattern(2)));
  assert_string_equal(broken_rules(host), "");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      CARD_TEST(triggers_choose_the_occasions),
      CARD_TEST(a_command_may_be_ignored_answered_late_or_refused),
      CARD_TEST(a_read_may_fail_or_wait),
      CARD_TEST(a_bit_may_flip_in_either_direction),
      CARD_TEST(a_write_may_be_refused_lost_or_slow),
      CARD_TEST(a_bad_block_stays_bad_both_ways),
      CARD_TEST(a_card_that_comes_back_must_be_started_again),
      CARD_TEST(a_host_reset_leaves_the_card_in_mid_transfer),
      CARD_TEST(a_power_cut_leaves_the_block_in_flight_old_new_or_torn),
      CARD_TEST(power_may_come_back),
  };
  return cmocka_run_group_tests_name("card faults", tests, NULL, NULL);
}
