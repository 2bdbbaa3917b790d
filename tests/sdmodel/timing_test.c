/* Waits, the pins' own timing, and the quirks of real cards. */
#include <string.h>

#include "tests/sdmodel/host.h"

static uint8_t data[SDM_BLOCK_BYTES];

static void assert_waited(const Host *host, SdmTime time) {
  assert_in_range(host->waited, time - 2 * 16 * host->half_period,
                  time + 3 * 16 * host->half_period);
}

TEST(gaps_are_counted_in_bytes) {
  for (unsigned gap = 0; gap <= 8; gap++) {
    Host *host =
        host_started(formatted("response_gap=%u register_gap=%u read_gap=%u", gap, 8 - gap, gap));
    assert_int_equal(host_command(host, 9, 0), 0);
    assert_int_equal(host->polls, gap);
    assert_true(host_receive(host, data, 16));
    assert_int_equal(host->polls, 8 - gap);
    assert_int_equal(host_command(host, 18, 0), 0);
    assert_true(host_receive(host, data, sizeof data));
    assert_int_equal(host->polls, gap);
    assert_int_equal(host_stop_read(host), 0);
    assert_string_equal(broken_rules(host), "");
  }
}

TEST(access_and_busy_are_times_at_any_clock) {
  for (SdmTime half_period = 25 * SDM_NS; half_period < SDM_US; half_period *= 5) {
    Host *host = host_started("read_access=250us multi_read_access=90us stop_read_busy=120us "
                              "write_busy=1207us multi_write_busy=150us stop_write_busy=2ms");
    host->half_period = half_period;
    assert_true(host_write(host, 1, pattern(1)));
    assert_waited(host, 1207 * SDM_US);
    assert_int_equal(host_command(host, 18, 1), 0);
    for (int i = 0; i < 2; i++) {
      assert_true(host_receive(host, data, sizeof data));
      assert_waited(host, (i ? 90 : 250) * SDM_US);
    }
    assert_true(host_stop_read(host) == 0 && host_wait_ready(host));
    assert_waited(host, 120 * SDM_US);
    assert_int_equal(host_command(host, 25, 1), 0);
    assert_true(host_send(host, 0xfc, pattern(2)) == 0xe5 && host_wait_ready(host));
    assert_waited(host, 150 * SDM_US);
    assert_true(host_stop_write(host));
    assert_waited(host, 2 * SDM_MS);
  }
}

TEST(start_up_is_quicker_the_second_time) {
  Host *host = host_started("init_time=125ms warm_init_time=20ms");
  SdmTime cold = host->now;
  assert_in_range(cold, 125 * SDM_MS, 130 * SDM_MS);
  assert_true(host_start(host));
  assert_in_range(host->now - cold, 20 * SDM_MS, 25 * SDM_MS);
}

TEST(the_ideal_card_is_ready_at_the_third_poll) {
  Host *host = host_with("profile=ideal");
  host_wake(host);
  host_command(host, 0, 0);
  host_command(host, 8, 0x1aa);
  host_word(host);
  for (int poll = 1; poll <= 3; poll++)
    assert_int_equal(host_command(host, ACMD(41), HCS), poll < 3);
}

TEST(programming_goes_on_without_a_clock_or_chip_select) {
  Host *host = host_started("write_busy=1ms");
  assert_int_equal(host_command(host, 24, 0), 0);
  host_send(host, 0xfe, pattern(1));
  host_select(host, false);
  assert_int_equal(host_byte(host, 0xff), 0x7f);
  host_select(host, true);
  assert_int_equal(host_byte(host, 0xff), 0x80);
  assert_int_equal(host_byte(host, 0xff), 0x00);
  host_pause(host, SDM_MS);
  assert_int_equal(sdm_card_state(host->card), SDM_STATE_READY);
  assert_int_equal(host_byte(host, 0xff), 0x7f);
  assert_string_equal(broken_rules(host), "");

  host = host_started("write_busy=1ms busy_shows_late=no busy_ends_mid_byte=no release_clocks=11");
  assert_int_equal(host_command(host, 24, 0), 0);
  host_send(host, 0xfe, pattern(1));
  host_select(host, false);
  assert_int_equal(host_word(host), 0x001fffff);
  host_select(host, true);
  assert_int_equal(host_byte(host, 0xff), 0x00);
  host_pause(host, SDM_MS);
  assert_int_equal(host_word(host), 0x00ffffff);
}

static SdmTime time_of_writes(const char *settings, SdmTime *shortest, SdmTime *longest) {
  Host *host = host_started(settings);
  SdmTime total = 0;
  *shortest = SDM_NEVER;
  *longest = 0;
  for (int i = 0; i < 200; i++) {
    assert_true(host_write(host, i, pattern(i)));
    total += host->waited;
    if (host->waited < *shortest) *shortest = host->waited;
    if (host->waited > *longest) *longest = host->waited;
  }
  return total;
}

TEST(jitter_and_stalls_follow_the_seed) {
  SdmTime shortest, longest;
  SdmTime total = time_of_writes("write_busy=100us jitter=20%", &shortest, &longest);
  assert_in_range(shortest, 79 * SDM_US, 83 * SDM_US);
  assert_in_range(longest, 117 * SDM_US, 121 * SDM_US);
  assert_in_range(total, 19500 * SDM_US, 20500 * SDM_US);
  assert_int_equal(time_of_writes("write_busy=100us jitter=20%", &shortest, &longest), total);
  assert_int_not_equal(time_of_writes("write_busy=100us jitter=20% seed=2", &shortest, &longest),
                       total);

  const char *stalls = "write_stall_every=20 write_stall_min=1ms write_stall_max=2ms";
  assert_in_range(time_of_writes(stalls, &shortest, &longest), 11 * SDM_MS, 19 * SDM_MS);
  assert_in_range(longest, 1500 * SDM_US, 2001 * SDM_US);
  time_of_writes(formatted("%s stalls_in=multi-block", stalls), &shortest, &longest);
  assert_int_equal(longest, BYTE_TIME);

  Host *host = host_started("read_stall_every=1 read_stall_min=1ms read_stall_max=1ms");
  assert_true(host_read(host, 0, data));
  assert_waited(host, SDM_MS);
  assert_string_equal(host->events, "a read stalls for 1 ms\n");
}

TEST(data_out_follows_the_falling_edge_after_its_delay) {
  Host *host = host_started("output_delay=14ns");
  host_idle(host, 1);
  host_frame(host, 16, 512);
  host_idle(host, 1);
  assert_int_equal(sdm_card_next_change(host->card), host->now + 14 * SDM_NS);
  assert_true(sdm_card_sample(host->card, host->now + 14 * SDM_NS - 1));
  assert_false(sdm_card_sample(host->card, host->now + 14 * SDM_NS));
}

TEST(too_quick_a_clock_is_reported_or_corrupts) {
  static const struct {
    const char *settings, *rules;
    bool works;
  } cases[] = {{"output_delay=25ns", "clock-too-quick", true},
               {"output_delay=26ns max_clock=40MHz", "output-delay", false},
               {"fail_clock=39MHz", "clock-too-quick", false},
               {"fail_clock=40MHz max_clock=40MHz", "", true}};
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    Host *host = host_started(cases[i].settings);
    assert_true(host_write(host, 3, pattern(3)));
    host->half_period = 12500;
    bool works = host_read(host, 3, data) && memcmp(data, pattern(3), sizeof data) == 0;
    assert_int_equal(works, cases[i].works);
    assert_string_equal(broken_rules(host), cases[i].rules);
  }
  assert_false(host_start(host_with("init_fail_clock=399kHz")));
}

TEST(at_high_speed_the_rising_edge_may_launch) {
  Host *host = host_started("high_speed_edge=rising output_delay=30ns");
  assert_true(host_command(host, 6, 0x80fffff1) == 0 && host_receive(host, data, 64));
  assert_true(host_write(host, 1, pattern(1)) && host_read(host, 1, data));
  host->half_period = 35 * SDM_NS;
  assert_false(host_read(host, 1, data));
}

TEST(a_card_may_insist_on_start_up_clocks_and_time) {
  static const unsigned counts[] = {0, 73, 74};
  for (size_t i = 0; i < COUNT_OF(counts); i++) {
    Host *host = host_with("startup_clocks=74");
    for (unsigned edge = 0; edge <= 2 * counts[i]; edge++)
      sdm_card_drive(host->card, host->now += 2 * SDM_US, SDM_CS_N | SDM_MOSI | edge % 2 * SDM_SCK);
    host_select(host, true);
    assert_int_equal(host_command(host, 0, 0), counts[i] < 74 ? 0xff : 0x01);
    assert_string_equal(broken_rules(host), counts[i] < 74 ? "startup-clocks" : "");
  }
  Host *host = host_with("power_up_time=1ms");
  host_wake(host);
  assert_int_equal(host_command(host, 0, 0), 0xff);
  host_pause(host, SDM_MS);
  assert_int_equal(host_command(host, 0, 0), 0x01);
  assert_string_equal(broken_rules(host), "power-up-time");
}

TEST(the_first_cmd0_may_meet_a_low_line_or_junk) {
  Host *host = host_with("low_until_cmd0=yes");
  assert_false(sdm_card_data_out(host->card));
  host_wake(host);
  assert_int_equal(host_word(host), 0);
  assert_true(host_start(host));
  assert_string_equal(broken_rules(host), "");

  host = host_with("cmd0_junk=3");
  host_wake(host);
  host_frame(host, 0, 0);
  for (int i = 0; i < 3; i++) assert_in_range(host_byte(host, 0xff), 2, 0x7f);
  assert_int_equal(host_response(host), 0x01);
  assert_string_equal(broken_rules(host_started("cmd0_junk=3")), "");
}

TEST(a_card_may_insist_on_gaps) {
  for (unsigned idle = 7; idle <= 8; idle++) {
    Host *host = host_with("command_gap=8");
    host_wake(host);
    host_command(host, 0, 0);
    host_pause(host, SDM_S);
    host_idle(host, idle);
    host_frame(host, 8, 0x1aa);
    assert_int_equal(host_response(host), idle < 8 ? 0x7f : 0x01);
    assert_string_equal(broken_rules(host), idle < 8 ? "command-gap" : "");
  }
  for (int gap = 0; gap < 2; gap++) {
    Host *host = host_started(formatted("write_gap=%d", gap));
    host_command(host, 24, 0);
    host_byte(host, 0xfe);
    assert_int_equal(sdm_card_state(host->card), gap ? SDM_STATE_AWAITING : SDM_STATE_RECEIVING);
    assert_string_equal(broken_rules(host), "write-gap");
  }
}

TEST(optional_commands_may_be_refused) {
  for (int always = 0; always < 2; always++) {
    Host *host = host_started(always ? "refuse_cmd59=always" : "refuse_cmd59=once");
    assert_int_equal(host_command(host, 59, 1), 0x04);
    assert_int_equal(host_command(host, 59, 1), always ? 0x04 : 0);
  }
  assert_int_equal(host_command(host_started("accepts_cmd1=no"), 1, 0), 0x04);
}

TEST(a_card_may_be_busy_after_cmd55) {
  Host *host = host_started("busy_after_cmd55=4");
  assert_true(host_command(host, 55, 0) == 0 && host_wait_ready(host));
  assert_int_equal(host->polls, 4);
  host_frame(host, 23, 1);
  assert_int_equal(host_response(host), 0);
  assert_string_equal(broken_rules(host), "");
  host_command(host, 55, 0);
  host_frame(host, 41, 0);
  assert_int_equal(host_response(host), 0xff);
  assert_string_equal(broken_rules(host), "command-while-busy");
}

TEST(the_byte_after_cmd12_is_no_response) {
  static const char *const settings[] = {"", "cmd12_stuff=0x7f",
                                         "cmd12_stuff=0x7f cmd12_stuff_bytes=2"};
  const uint32_t answers[] = {(uint32_t)pattern(1)[4] << 24 | 0xffff, 0x7f00ffff, 0x7f7f00ff};
  for (size_t i = 0; i < COUNT_OF(settings); i++) {
    Host *host = host_started(settings[i]);
    assert_true(host_write(host, 1, pattern(1)));
    assert_true(host_command(host, 18, 0) == 0 && host_receive(host, data, sizeof data));
    host_frame(host, 12, 0);
    assert_int_equal(host_word(host), answers[i]);
    assert_true(host_read(host, 1, data));
    assert_string_equal(broken_rules(host), "");
  }
}

TEST(busy_may_start_a_byte_after_the_stop_token) {
  for (int gap = 0; gap < 2; gap++) {
    Host *host = host_started(formatted("stop_gap=%d stop_write_busy=2ms", gap));
    host_command(host, 25, 0);
    host_send(host, 0xfc, pattern(1));
    host_idle(host, 1);
    host_byte(host, 0xfd);
    assert_int_equal(host_byte(host, 0xff), gap ? 0xff : 0);
    host_frame(host, 17, 0);
    assert_true(host_read(host, 0, data));
    assert_memory_equal(data, pattern(1), sizeof data);
    assert_string_equal(broken_rules(host), "command-while-busy");
  }
}

TEST(raising_cs_may_lose_a_transfer) {
  static const char *const aborts[] = {"nothing", "reads", "transfers"};
  for (size_t i = 0; i < COUNT_OF(aborts); i++) {
    Host *host = host_started(formatted("deselect_aborts=%s", aborts[i]));
    host_command(host, 17, 0);
    host_select(host, false);
    host_select(host, true);
    assert_int_equal(host_receive(host, data, sizeof data), i == 0);
    host_command(host, 24, 0);
    host_select(host, false);
    host_select(host, true);
    assert_int_equal(host_send(host, 0xfe, zero_block), i < 2 ? 0xe5 : 0xff);
    assert_string_equal(broken_rules(host), "cs-raised-in-transfer");
  }
}

TEST(what_cmd0_does_to_a_card_at_work_is_configurable) {
  for (int quirk = 0; quirk < 2; quirk++) {
    Host *host = host_started(formatted("transfer_loses_cmd0=%d busy_hears_cmd0=%d "
                                        "cmd0_clears_crc=%d write_busy=1ms",
                                        quirk, quirk, !quirk));
    host_command(host, 59, 1);
    host_command(host, 18, 0);
    host_idle(host, 100);
    host_frame(host, 0, 0);
    assert_int_equal(host_response(host), quirk ? 0xff : 0x01);
    host_frame_with_crc(host, 0, 0, 0x01);
    assert_int_equal(host_response(host), quirk ? 0x09 : 0x01);

    assert_true(host_start(host));
    host_command(host, 24, 0);
    host_send(host, 0xfe, pattern(1));
    host_frame(host, 0, 0);
    assert_int_equal(sdm_card_state(host->card), quirk ? SDM_STATE_IDLE : SDM_STATE_BUSY);
    assert_int_equal(stored(host->storage, 0)[0], pattern(1)[0]);
    assert_int_equal(stored(host->storage, 0)[511], quirk ? 0 : pattern(1)[511]);
  }
}

TEST(small_habits_are_configurable) {
  Host *host = host_started("read_crc_when_off=no data_response_high=0 zero_before_register=yes "
                            "needs_mosi_high=yes stop_token_after_error=no late_write_errors=yes "
                            "fault.f.kind=refuse-write fault.f.command=25");
  assert_false(host_read(host, 0, data));
  assert_true(host_command(host, 59, 1) == 0 && host_read(host, 0, data));
  assert_int_equal(host_command(host, 10, 0) | host_byte(host, 0xff), 0);
  assert_true(host_receive(host, data, 16));
  assert_int_equal(host_command(host, 24, HOST_BLOCKS), 0);
  assert_int_equal(host_send(host, 0xfe, zero_block), 0x05);
  assert_int_equal(host_status(host), 0x80);
  host_command(host, 25, 0);
  assert_int_equal(host_send(host, 0xfc, zero_block), 0x0d);
  host_stop_write(host);
  assert_int_equal(sdm_card_state(host->card), SDM_STATE_HALTED);
  assert_int_equal(host_command(host, 12, 0), 0);
  host_idle(host, 1);
  host_frame(host, 16, 512);
  host_byte(host, 0);
  assert_int_equal(host_response(host), 0xff);
}

TEST(a_careful_host_works_with_every_profile_and_breaks_no_rule) {
  size_t count = 0;
  for (; sdm_profile_name(count); count++) {
    Host *host = host_started(formatted("profile=%s", sdm_profile_name(count)));
    assert_true(host_write(host, 5, pattern(5)));
    assert_int_equal(host_command(host, 25, host_address(host, 6)), 0);
    assert_true(host_send(host, 0xfc, pattern(6)) == 0xe5 && host_stop_write(host));
    assert_int_equal(host_command(host, 18, host_address(host, 5)), 0);
    for (int block = 5; block <= 6; block++) {
      assert_true(host_receive(host, data, sizeof data));
      assert_memory_equal(data, pattern(block), sizeof data);
    }
    assert_int_equal(host_stop_read(host), 0);
    sdm_monitor_finish(host->monitor, host->now);
    assert_string_equal(broken_rules(host), "");
  }
  assert_int_equal(count, 7);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      CARD_TEST(gaps_are_counted_in_bytes),
      CARD_TEST(access_and_busy_are_times_at_any_clock),
      CARD_TEST(start_up_is_quicker_the_second_time),
      CARD_TEST(the_ideal_card_is_ready_at_the_third_poll),
      CARD_TEST(programming_goes_on_without_a_clock_or_chip_select),
      CARD_TEST(jitter_and_stalls_follow_the_seed),
      CARD_TEST(data_out_follows_the_falling_edge_after_its_delay),
      CARD_TEST(too_quick_a_clock_is_reported_or_corrupts),
      CARD_TEST(at_high_speed_the_rising_edge_may_launch),
      CARD_TEST(a_card_may_insist_on_start_up_clocks_and_time),
      CARD_TEST(the_first_cmd0_may_meet_a_low_line_or_junk),
      CARD_TEST(a_card_may_insist_on_gaps),
      CARD_TEST(optional_commands_may_be_refused),
      CARD_TEST(a_card_may_be_busy_after_cmd55),
      CARD_TEST(the_byte_after_cmd12_is_no_response),
      CARD_TEST(busy_may_start_a_byte_after_the_stop_token),
      CARD_TEST(raising_cs_may_lose_a_transfer),
      CARD_TEST(what_cmd0_does_to_a_card_at_work_is_configurable),
      CARD_TEST(small_habits_are_configurable),
      CARD_TEST(a_careful_host_works_with_every_profile_and_breaks_no_rule),
  };
  return cmocka_run_group_tests_name("card timing and quirks", tests, NULL, NULL);
}
