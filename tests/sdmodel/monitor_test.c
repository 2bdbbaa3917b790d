/* The monitor's rules, log and figures. Rules that go with a quirk are tested beside it. */
#include <stdio.h>
#include <string.h>

#include "tests/sdmodel/host.h"

static uint8_t data[SDM_BLOCK_BYTES];

static const char *verdict(Host *host) {
  sdm_monitor_finish(host->monitor, host->now);
  return broken_rules(host);
}

static void poll_for(Host *host, SdmTime time) {
  for (int i = 0; i < 100; i++) {
    host_pause(host, time / 100);
    host_idle(host, 1);
  }
}

TEST(the_log_tells_each_transaction) {
  Host *host = host_started("kind=sdsc multi_write_busy=20us");
  host_command(host, 58, 0);
  host_word(host);
  host_command(host, ACMD(23), 2);
  host_command(host, 25, 1024);
  host_send(host, 0xfc, pattern(1));
  host_stop_write(host);
  host_command(host, ACMD(22), 0);
  host_receive(host, data, 4);
  host_command(host, 5, 0);
  host_read(host, 2, data);
  assert_string_equal(host->log, "CMD58 READ_OCR\nR1 0x00 ok, then 0x80ff8000\n"
                                 "CMD55 APP_CMD\nR1 0x00 ok\n"
                                 "ACMD23 SET_WR_BLK_ERASE_COUNT 0x00000002\nR1 0x00 ok\n"
                                 "CMD25 WRITE_MULTIPLE_BLOCK block 2\nR1 0x00 ok\n"
                                 "write block 2: accepted\nbusy for 20 us\nstop token\n"
                                 "CMD55 APP_CMD\nR1 0x00 ok\n"
                                 "ACMD22 SEND_NUM_WR_BLOCKS\nR1 0x00 ok\nread 4 bytes: 00000001\n"
                                 "CMD5 (unknown)\nR1 0x04 illegal command\n"
                                 "CMD17 READ_SINGLE_BLOCK block 2\nR1 0x00 ok\nread block 2\n");
}

static void name_the_place(void *context, SdmViolation *violation) {
  snprintf(violation->where, sizeof violation->where, "call %d", ++*(int *)context);
}

TEST(a_rule_is_reported_once_with_its_count_and_first_time) {
  int calls = 0;
  Host *host = host_started("kind=sdsc");
  sdm_monitor_listen(host->monitor,
                     (SdmMonitorListener){.violation = name_the_place, .context = &calls});
  SdmTime first = host->now + BYTE_TIME + QUICK_HALF_PERIOD;
  for (int block = 1; block <= 3; block++) host_command(host, 17, block);
  assert_true(host_read(host, 1, data));
  const SdmViolation *violation = sdm_monitor_violation(host->monitor, 0);
  assert_string_equal(verdict(host), "misaligned-address");
  assert_int_equal(violation->count, 3);
  assert_int_equal(violation->time, first);
  assert_string_equal(violation->where, "call 1");
  assert_string_equal(violation->detail, "CMD17 asked for byte address 1");
  assert_contains(violation->advice, "512");

  host = host_started("kind=sdsc monitor.ignore=end-bit,Misaligned_Address");
  host_command(host, 17, 1);
  assert_string_equal(verdict(host), "");
}

TEST(mistakes_in_start_up_are_named) {
  Host *host = host_with("");
  host_wake(host);
  host->half_period = 1249 * SDM_NS;
  host_command(host, 0, 0);
  host_command(host, 17, 0);
  assert_string_equal(verdict(host), "init-clock-too-quick card-not-started");

  for (int corrected = 0; corrected < 2; corrected++) {
    host = host_with("");
    host_select(host, false);
    host_command(host, 0, 0);
    if (corrected) assert_true(host_start(host));
    assert_string_equal(verdict(host), corrected ? "" : "cmd0-deselected");
  }
}

TEST(mistakes_in_frames_and_tokens_are_named) {
  Host *host = host_started("multi_write_busy=1ms");
  host_frame_with_crc(host, 16, 512, 0x14);
  host_byte(host, 0x00);
  host_response(host);
  host_command(host, 17, HOST_BLOCKS);
  host_command(host, 25, 0);
  host_idle(host, 1);
  host_byte(host, 0xfe);
  assert_int_equal(host_command(host, 9, 0), 0xff);
  host_send(host, 0xfc, pattern(1));
  host_byte(host, 0xfd);
  assert_true(host_stop_write(host) && host_read(host, 0, data));
  assert_string_equal(verdict(host),
                      "command-gap end-bit mosi-low address-out-of-range wrong-token "
                      "command-in-transfer data-while-busy");
}

TEST(cs_may_rise_only_between_transactions_and_in_busy) {
  /* A CMD17 takes 6 + 2 + 2 + 514 bytes; after 7 the host has merely given up. */
  static const unsigned cuts[] = {3, 6, 8, 9, 100, 523, 524};
  for (size_t i = 0; i < COUNT_OF(cuts); i++) {
    Host *host = host_started("");
    host_idle(host, 1);
    for (unsigned at = 0; at < cuts[i]; at++)
      host_byte(host, at < 6 ? "\x51\0\0\0\0\x55"[at] : 0xff);
    host_select(host, false);
    assert_string_equal(verdict(host), cuts[i] < 524 ? "cs-raised-in-transfer" : "");
  }
  Host *host = host_started("multi_write_busy=1ms");
  host_command(host, 25, 0);
  for (int i = 0; i < 2; i++) {
    assert_int_equal(host_send(host, 0xfc, pattern(i)), 0xe5);
    host_idle(host, 20);
    host_wake(host);
  }
  assert_true(host_stop_write(host));
  assert_string_equal(verdict(host), "");
}

TEST(giving_up_is_a_mistake_only_before_the_limit) {
  for (int patient = 0; patient < 2; patient++) {
    Host *host = host_started("fault.f.kind=no-answer fault.f.command=16");
    host_idle(host, 1);
    host_frame(host, 16, 512);
    host_idle(host, patient ? 9 : 8);
    host_select(host, false);
    assert_string_equal(verdict(host), patient ? "" : "gave-up-on-response");

    host = host_started("read_access=forever");
    host_command(host, 17, 0);
    poll_for(host, (patient ? 101 : 99) * SDM_MS);
    host_select(host, false);
    assert_string_equal(verdict(host), patient ? "" : "gave-up-on-read");

    for (int sdxc = 0; sdxc < 2; sdxc++) {
      host = host_started(sdxc ? "write_busy=forever capacity=64GB" : "write_busy=forever");
      host_command(host, 24, 0);
      host_send(host, 0xfe, pattern(1));
      poll_for(host, ((sdxc ? 500 : 250) + (patient ? 1 : -30)) * SDM_MS);
      host_pause(host, SDM_S);
      assert_string_equal(verdict(host), patient ? "" : "gave-up-on-busy");
    }

    host = host_with("kind=sdv1 init_time=forever");
    host_wake(host);
    host_command(host, 0, 0);
    host_command(host, ACMD(41), 0);
    host_pause(host, (patient ? 1001 : 990) * SDM_MS);
    host_command(host, ACMD(41), 0);
    host_command(host, 0, 0);
    assert_string_equal(verdict(host), patient ? "" : "gave-up-on-init");
  }
}

TEST(a_host_may_leave_a_card_to_finish_by_itself) {
  Host *host = host_started("write_busy=1ms");
  host_command(host, 24, 0);
  host_send(host, 0xfe, pattern(1));
  host_idle(host, 1);
  host_pause(host, 2 * SDM_MS);
  host_frame(host, 24, 1);
  assert_int_equal(host_response(host), 0);
  host_send(host, 0xfe, pattern(1));
  assert_string_equal(verdict(host), "");
}

TEST(an_open_read_may_rest_and_be_stopped_after_idle_bytes) {
  for (int stopped = 0; stopped < 2; stopped++) {
    Host *host = host_started("multi_read_access=50us");
    assert_true(host_command(host, 18, 0) == 0 && host_receive(host, data, sizeof data));
    host_idle(host, 16);
    if (stopped) assert_int_equal(host_stop_read(host), 0);
    assert_string_equal(verdict(host), "");
    host_pause(host, SDM_S);
    host_idle(host, 1);
    host_frame(host, 13, 0);
    assert_string_equal(broken_rules(host), stopped ? "" : "command-in-transfer");
  }
}

TEST(time_is_split_into_four_parts) {
  Host *host = host_started("write_busy=1ms read_access=200us");
  host_idle(host, 8);
  SdmTime start = host->now;
  SdmTimeSplit before = sdm_monitor_time_split(host->monitor, start);
  assert_true(host_write(host, 0, pattern(1)));
  host_pause(host, 3 * SDM_MS);
  assert_true(host_read(host, 0, data));
  SdmTimeSplit after = sdm_monitor_time_split(host->monitor, host->now);
  assert_int_equal(after.payload - before.payload, 1024 * BYTE_TIME);
  assert_int_equal(after.idle - before.idle, 3 * SDM_MS);
  assert_in_range(after.latency - before.latency, 1197 * SDM_US, 1200 * SDM_US);
  assert_in_range(after.overhead - before.overhead, 28 * BYTE_TIME, 29 * BYTE_TIME);
  assert_in_range(after.payload + after.overhead + after.latency + after.idle, host->now,
                  host->now + BYTE_TIME);
}

TEST(writes_are_counted_per_block) {
  Host *host = host_started("capacity=2TB fault.f.kind=bad-block fault.f.block=9");
  static const uint64_t blocks[] = {5, 3000000000, 5, 9, 1024, 5};
  for (size_t i = 0; i < COUNT_OF(blocks); i++) host_write(host, blocks[i], pattern(i));
  host_read(host, 5, data);
  SdmTotals totals = sdm_monitor_totals(host->monitor);
  assert_int_equal(totals.blocks_written, 5);
  assert_int_equal(totals.blocks_read, 1);
  assert_int_equal(totals.distinct_blocks_written, 3);
  assert_true(totals.most_written_block == 5 && totals.most_writes == 3);
  assert_int_equal(sdm_monitor_writes(host->monitor, 3000000000), 1);
  assert_int_equal(sdm_monitor_next_written(host->monitor, 6), 1024);
  assert_int_equal(sdm_monitor_next_written(host->monitor, 1025), 3000000000);
  assert_int_equal(sdm_monitor_next_written(host->monitor, 3000000001), SDM_NO_BLOCK);
}

TEST(an_empty_socket_is_watched_too) {
  SdmMonitor *monitor = sdm_monitor_create(NULL);
  SdmTime now = 0;
  for (int i = 0; i < 16; i++, now += 16 * SLOW_HALF_PERIOD)
    sdm_monitor_exchange(monitor, now, SLOW_HALF_PERIOD, i < 6 ? "\x40\0\0\0\0\x95"[i] : 0xff,
                         0xff);
  sdm_monitor_drive(monitor, now, SDM_CS_N, true);
  sdm_monitor_finish(monitor, now);
  assert_int_equal(sdm_monitor_totals(monitor).commands, 1);
  assert_string_equal(sdm_monitor_violation(monitor, 0)->rule, "startup-clocks");
  assert_null(sdm_monitor_violation(monitor, 1));
  sdm_monitor_destroy(monitor);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      CARD_TEST(the_log_tells_each_transaction),
      CARD_TEST(a_rule_is_reported_once_with_its_count_and_first_time),
      CARD_TEST(mistakes_in_start_up_are_named),
      CARD_TEST(mistakes_in_frames_and_tokens_are_named),
      CARD_TEST(cs_may_rise_only_between_transactions_and_in_busy),
      CARD_TEST(giving_up_is_a_mistake_only_before_the_limit),
      CARD_TEST(a_host_may_leave_a_card_to_finish_by_itself),
      CARD_TEST(an_open_read_may_rest_and_be_stopped_after_idle_bytes),
      CARD_TEST(time_is_split_into_four_parts),
      CARD_TEST(writes_are_counted_per_block),
      CARD_TEST(an_empty_socket_is_watched_too),
  };
  return cmocka_run_group_tests_name("monitor", tests, NULL, NULL);
}
