/* Each command, in each state and on each kind of card. */
#include <string.h>

#include "tests/sdmodel/host.h"

static const char *const kinds[] = {"mmc", "sdv1", "sdsc", "sdhc", "sdxc"};
static uint8_t data[SDM_BLOCK_BYTES];

static Host *idle_card(const char *settings) {
  Host *host = host_with(settings);
  host_wake(host);
  assert_int_equal(host_command(host, 0, 0), 0x01);
  return host;
}

static uint64_t csd_bits(const uint8_t *csd, unsigned high, unsigned low) {
  uint64_t value = 0;
  for (unsigned bit = low; bit <= high; bit++)
    value |= (uint64_t)(csd[15 - bit / 8] >> bit % 8 & 1) << (bit - low);
  return value;
}

static const uint8_t *read_register(Host *host, unsigned code, uint32_t argument, size_t size) {
  assert_int_equal(host_command(host, code, argument), 0);
  if (code == ACMD(13)) assert_int_equal(host_byte(host, 0xff), 0);
  assert_true(host_receive(host, data, size));
  return data;
}

static uint64_t blocks_in_csd(Host *host) {
  const uint8_t *csd = read_register(host, 9, 0, 16);
  assert_int_equal(csd[15], sdm_crc7(csd, 15) << 1 | 1);
  if (host->block_addressed) return (csd_bits(csd, 69, 48) + 1) * 1024;
  return (csd_bits(csd, 73, 62) + 1) << (csd_bits(csd, 49, 47) + 2 + csd_bits(csd, 83, 80) - 9);
}

TEST(crcs_match_published_values) {
  assert_int_equal(sdm_crc7((const uint8_t *)"\x40\0\0\0\0", 5) << 1 | 1, 0x95);
  assert_int_equal(sdm_crc7((const uint8_t *)"\x48\0\0\x01\xaa", 5) << 1 | 1, 0x87);
  assert_int_equal(sdm_crc16((const uint8_t *)"123456789", 9), 0x31c3);
  assert_int_equal(sdm_crc16(memset(data, 0xff, sizeof data), sizeof data), 0x7fa1);
  for (size_t i = 0; i < sizeof data; i++) data[i] = i;
  assert_int_equal(sdm_crc16(data, sizeof data), 0x40da);
}

TEST(a_native_card_hears_only_a_good_cmd0_with_cs_low) {
  Host *host = host_with("");
  host_select(host, false);
  assert_int_equal(host_command(host, 0, 0), 0xff);
  host_wake(host);
  assert_int_equal(host_command(host, 8, 0x1aa), 0xff);
  host_frame_with_crc(host, 0, 0, 0x01);
  assert_int_equal(host_response(host), 0xff);
  assert_int_equal(sdm_card_state(host->card), SDM_STATE_NATIVE);
  assert_int_equal(host_command(host, 0, 0), 0x01);
  assert_int_equal(sdm_card_state(host->card), SDM_STATE_IDLE);
}

TEST(every_kind_starts_and_stores_blocks_at_both_ends) {
  for (size_t i = 0; i < COUNT_OF(kinds); i++) {
    Host *host = host_started(formatted("kind=%s capacity=auto", kinds[i]));
    uint64_t last = sdm_storage_blocks(host->storage) - 1;
    assert_int_equal(host->block_addressed, i >= 3);
    assert_int_equal(blocks_in_csd(host), last + 1);
    assert_true(host_write(host, 0, pattern(1)) && host_write(host, last, pattern(2)));
    assert_stored(host->storage, 0, pattern(1));
    assert_true(host_read(host, last, data));
    assert_memory_equal(data, pattern(2), sizeof data);
    assert_string_equal(broken_rules(host), "");
    assert_int_equal(host_command(host, 17, host_address(host, last + 1)), 0x40);
  }
}

static bool is_listed(const char *list, unsigned code) {
  return strstr(list, formatted(" %s%u ", code >= ACMD(0) ? "A" : "", code % 64));
}

TEST(each_kind_refuses_exactly_the_commands_that_it_lacks_in_each_state) {
  static const char sd[] =
      " 0 1 6 9 10 13 16 17 18 24 25 32 33 38 55 58 59 A13 A22 A23 A41 A42 A51 ";
  static const char sd2_idle[] = " 0 1 8 55 58 59 A41 ";
  static const char *const legal[][2] = {
      {" 0 1 58 59 ", " 0 1 9 10 13 16 17 18 23 24 25 35 36 38 58 59 "},
      {" 0 1 55 58 59 A41 ", sd},
      {sd2_idle, sd},
      {sd2_idle, sd},
      {sd2_idle, sd}};
  for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
    const char *settings = formatted("kind=%s", kinds[kind]);
    for (unsigned code = 0; code < 128; code++) {
      if (code >= ACMD(0) && code != ACMD(6) && !is_listed(sd, code)) continue;
      for (int ready = 0; ready < 2; ready++) {
        uint8_t r1 = host_command(ready ? host_started(settings) : idle_card(settings), code, 0);
        if (r1 & 0x80 || !(r1 & 0x04) != is_listed(legal[kind][ready], code))
          fail_msg("%s, ready %d, answers %#x to command %u", kinds[kind], ready, r1, code);
        if (r1 & 0x04) assert_int_equal(r1, ready ? 0x04 : 0x05);
      }
    }
  }
}

TEST(cmd8_echoes_the_pattern_and_a_voltage_that_suits) {
  Host *host = idle_card("");
  assert_int_equal(host_command(host, 8, 0x15a), 0x01);
  assert_int_equal(host_word(host), 0x15a);
  assert_int_equal(host_command(host, 8, 0x2aa), 0x01);
  assert_int_equal(host_word(host), 0x0aa);
  host_idle(host, 1);
  host_frame_with_crc(host, 8, 0x1aa, 0x01);
  assert_int_equal(host_response(host), 0x09);
  assert_int_equal(host_word(host), 0xffffffff);
}

TEST(a_high_capacity_card_needs_cmd8_and_hcs_in_the_first_acmd41) {
  for (int mistake = 0; mistake < 2; mistake++) {
    Host *host = idle_card("");
    if (mistake) host_command(host, 8, 0x1aa), host_word(host);
    assert_int_equal(host_command(host, ACMD(41), mistake ? 0 : HCS), 0x01);
    host_pause(host, 10 * SDM_S);
    assert_int_equal(host_command(host, ACMD(41), HCS), 0x01);
    assert_int_equal(host_command(host, 58, 0), 0x01);
    assert_int_equal(host_word(host), 0x00ff8000);
    assert_string_equal(broken_rules(host), "missing-hcs");
  }
}

TEST(cmd55_holds_across_a_deselect_and_for_one_command) {
  Host *host = host_started("");
  assert_int_equal(host_command(host, 55, 0), 0);
  host_wake(host);
  assert_int_equal(host_command(host, 41, 0), 0);
  assert_int_equal(host_command(host, 41, 0), 0x04);
  assert_int_equal(host_command(host, ACMD(58), 0), 0);
  assert_int_equal(host_word(host), 0xc0ff8000);
}

TEST(the_csd_states_the_size_rounded_up) {
  static const struct {
    const char *settings;
    uint64_t blocks;
  } cases[] = {{"kind=sdsc capacity=512", 4},
               {"kind=sdv1 capacity=8389120", 16392},
               {"kind=mmc capacity=1GiB", 1 << 21},
               {"kind=sdsc capacity=2GB", 3906560},
               {"kind=sdsc capacity=4GiB", 1 << 23},
               {"capacity=1MB", 2048},
               {"kind=sdxc capacity=2TB", 3906250752},
               {"kind=sdsc csd=005E00325F5983D2EDB77F8F964000F7", 1002496},
               {"kind=sdxc csd=400E00325B590001DCFF7F800A4040", 125042688}};
  for (size_t i = 0; i < COUNT_OF(cases); i++) {
    Host *host = host_started(cases[i].settings);
    assert_int_equal(blocks_in_csd(host), cases[i].blocks);
    assert_true(host_write(host, cases[i].blocks - 1, pattern(3)));
    assert_stored(host->storage, cases[i].blocks - 1, pattern(3));
  }
}

TEST(the_other_registers_describe_the_card) {
  Host *host = host_started("capacity=64GB erased_value=ones seed=0x01020304");
  const uint8_t *cid = read_register(host, 10, 0, 16);
  assert_memory_equal(cid + 3, "SDSIM\x10\x01\x02\x03\x04", 10);
  assert_int_equal(cid[15], sdm_crc7(cid, 15) << 1 | 1);
  assert_memory_equal(read_register(host, ACMD(51), 0, 8), "\x02\xc5\x80\0\0\0\0\0", 8);
  assert_memory_equal(read_register(host, ACMD(13), 0, 64) + 8, "\x04\0\x90\0\x01\x05", 6);
  assert_memory_equal(read_register(host, 9, 0, 16), "\x40\x0e\0\x32", 4);
  assert_memory_equal(read_register(host_started("kind=sdv1"), ACMD(51), 0, 8), "\x01\x25\0", 3);
  assert_memory_equal(read_register(host_started("kind=mmc"), 9, 0, 16), "\x8c\x0e\0\x2a", 4);
}

TEST(cmd6_switches_to_high_speed_until_cmd0) {
  Host *host = host_started("");
  assert_int_equal(read_register(host, 6, 0x00fffff1, 64)[13] & 2, 2);
  assert_int_equal(data[16], 0x01);
  assert_int_equal(read_register(host, 6, 0x80fffff2, 64)[16], 0x0f);
  assert_int_equal(read_register(host, 9, 0, 16)[3], 0x32);
  assert_int_equal(read_register(host, 6, 0x80fffff1, 64)[16], 0x01);
  host->half_period = 10 * SDM_NS;
  assert_int_equal(read_register(host, 9, 0, 16)[3], 0x5a);
  assert_true(host_start(host));
  assert_int_equal(read_register(host, 9, 0, 16)[3], 0x32);
  assert_string_equal(broken_rules(host), "");
  assert_int_equal(read_register(host_started("high_speed=no"), 6, 0x80fffff1, 64)[16], 0x0f);
}

TEST(a_byte_addressed_card_reads_parts_of_a_block) {
  Host *host = host_started("kind=sdsc");
  assert_true(host_write(host, 2, pattern(4)));
  assert_int_equal(host_command(host, 17, 1030), 0x20);
  assert_int_equal(host_command(host, 24, 1030), 0x20);
  assert_int_equal(host_command(host, 16, 513), 0x40);
  assert_int_equal(host_command(host, 16, 10), 0);
  assert_memory_equal(read_register(host, 17, 1030, 10), pattern(4) + 6, 10);
  assert_int_equal(host_command(host, 17, 1530), 0x20);
  assert_int_equal(host_command(host, 24, 1024), 0x40);

  host = host_started("");
  assert_int_equal(host_command(host, 16, 10), 0);
  assert_true(host_read(host, 0, data));
}

TEST(multi_block_transfers_run_until_stopped) {
  for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
    Host *host = host_started(formatted("kind=%s multi_write_busy=5us", kinds[kind]));
    assert_int_equal(host_command(host, 25, host_address(host, 10)), 0);
    for (int i = 0; i < 3; i++) assert_int_equal(host_send(host, 0xfc, pattern(i)), 0xe5);
    assert_true(host_stop_write(host));
    if (kind) assert_memory_equal(read_register(host, ACMD(22), 0, 4), "\0\0\0\3", 4);
    assert_int_equal(host_command(host, 18, host_address(host, 10)), 0);
    for (int i = 0; i < 4; i++) {
      assert_true(host_receive(host, data, sizeof data));
      assert_memory_equal(data, i < 3 ? pattern(i) : zero_block, sizeof data);
    }
    assert_int_equal(host_stop_read(host), 0);
    assert_int_equal(host_status(host), 0);
    assert_string_equal(broken_rules(host), "");
  }
  assert_int_equal(host_command(host_started("multi_block=no"), 18, 0), 0x04);
}

TEST(an_mmc_ends_a_transfer_after_the_count_of_cmd23) {
  Host *host = host_started("kind=mmc");
  assert_int_equal(host_command(host, 23, 2) | host_command(host, 25, 0), 0);
  for (int i = 0; i < 2; i++) assert_int_equal(host_send(host, 0xfc, pattern(i)), 0xe5);
  assert_int_equal(host_command(host, 23, 1), 0);
  assert_memory_equal(read_register(host, 18, 512, 512), pattern(1), 512);
  assert_int_equal(host_status(host), 0);
  assert_string_equal(broken_rules(host), "");
}

TEST(transfers_stop_at_the_end_of_the_card) {
  for (int flags = 0; flags < 2; flags++) {
    Host *host = host_started(formatted("flags_overrun=%d", flags));
    read_register(host, 18, HOST_BLOCKS - 1, 512);
    assert_int_equal(host_token(host), 0x08);
    assert_int_equal(host_stop_read(host), flags ? 0x40 : 0);
    assert_int_equal(host_status(host), flags ? 0x80 : 0);
    assert_int_equal(host_command(host, 25, HOST_BLOCKS - 1), 0);
    assert_int_equal(host_send(host, 0xfc, pattern(1)), 0xe5);
    assert_int_equal(host_send(host, 0xfc, pattern(2)), 0xed);
    assert_int_equal(host_command(host, 12, 0), 0);
    assert_int_equal(host_status(host), 0x80);
    assert_int_equal(host_status(host), 0);
    assert_memory_equal(read_register(host, ACMD(22), 0, 4), "\0\0\0\1", 4);
  }
}

TEST(erase_takes_three_commands_in_order) {
  Host *host = host_started("erased_value=ones erase_busy=1ms erase_block_busy=100us");
  for (int block = 4; block < 8; block++) assert_true(host_write(host, block, pattern(block)));
  assert_int_equal(host_command(host, 38, 0), 0x10);
  assert_int_equal(host_command(host, 33, 6), 0x10);
  assert_int_equal(host_command(host, 32, HOST_BLOCKS), 0x40);
  assert_int_equal(host_command(host, 32, 5), 0);
  assert_int_equal(host_command(host, 16, 512), 0x02);
  assert_int_equal(host_command(host, 33, 6), 0x10);
  for (unsigned i = 0; i < 3; i++) assert_int_equal(host_command(host, "\40\41\46"[i], 6 - i), 0);
  assert_int_equal(host_status(host), 0x40);
  assert_stored(host->storage, 5, pattern(5));

  assert_int_equal(host_command(host, 32, 5), 0);
  assert_int_equal(host_status(host), 0);
  assert_int_equal(host_command(host, 33, 6), 0);
  assert_int_equal(host_command(host, 38, 0), 0);
  assert_true(host_wait_ready(host));
  assert_in_range(host->waited, 1199 * SDM_US, 1201 * SDM_US);
  memset(data, 0xff, sizeof data);
  for (int block = 4; block < 8; block++)
    assert_stored(host->storage, block, block == 5 || block == 6 ? data : pattern(block));
}

TEST(cmd59_turns_on_the_checks_of_commands_and_blocks) {
  Host *host = host_started("");
  for (int on = 0; on < 2; on++) {
    assert_int_equal(host_command(host, 59, on), 0);
    host_idle(host, 1);
    host_frame_with_crc(host, 16, 512, 0x01);
    assert_int_equal(host_response(host), on ? 0x08 : 0);
    assert_int_equal(host_command(host, 24, on), 0);
    host_idle(host, 1);
    host_byte(host, 0xfe);
    for (int i = 0; i < 514; i++) host_byte(host, 0x41);
    assert_int_equal(host_byte(host, 0xff), on ? 0xeb : 0xe5);
    assert_int_equal(stored(host->storage, on)[0], on ? 0 : 0x41);
    assert_string_equal(broken_rules(host), on ? "command-crc data-crc" : "");
  }
}

TEST(protection_in_the_csd_stops_writes_but_the_tab_does_not) {
  for (int late = 0; late < 2; late++) {
    Host *host = host_started(late ? "write_protect=permanent late_write_errors=yes"
                                   : "write_protect=temporary");
    assert_int_equal(csd_bits(read_register(host, 9, 0, 16), 13, 12), 1 + late);
    assert_int_equal(host_write(host, 1, pattern(1)), late);
    assert_int_equal(host_status(host), 0x20);
    for (unsigned i = 0; i < 3; i++) assert_int_equal(host_command(host, "\40\41\46"[i], 1), 0);
    assert_int_equal(host_status(host), 0x02);
    assert_false(sdm_storage_changed(host->storage) || sdm_card_write_protected(host->card));
  }
  Host *host = host_started("write_protect_pin=yes");
  assert_true(sdm_card_write_protected(host->card) && host_write(host, 1, pattern(1)));
  assert_string_equal(broken_rules(host), "write-protected");
}

static uint8_t mode3_byte(Host *host, uint8_t out) {
  uint8_t in = 0;
  for (int bit = 7; bit >= 0; bit--) {
    unsigned mosi = out >> bit & 1 ? SDM_MOSI : 0;
    sdm_card_drive(host->card, host->now += 25 * SDM_NS, mosi);
    in = in << 1 | sdm_card_sample(host->card, host->now += 25 * SDM_NS);
    sdm_card_drive(host->card, host->now, mosi | SDM_SCK);
  }
  return in;
}

TEST(mode_3_works_like_mode_0) {
  Host *host = host_started("output_delay=14ns");
  assert_true(host_write(host, 0, pattern(9)));
  host_select(host, false);
  sdm_card_drive(host->card, host->now += SDM_US, SDM_CS_N | SDM_SCK);
  sdm_card_drive(host->card, host->now += SDM_US, SDM_SCK);
  for (int i = 0; i < 6; i++) mode3_byte(host, "\x51\0\0\0\0\x55"[i]);
  for (int i = 0; i < 4; i++)
    assert_int_equal(mode3_byte(host, 0xff), (uint8_t) "\xff\0\xff\xfe"[i]);
  for (int i = 0; i < 512; i++) assert_int_equal(mode3_byte(host, 0xff), pattern(9)[i]);
  assert_int_equal(mode3_byte(host, 0xff), sdm_crc16(pattern(9), 512) >> 8);
  mode3_byte(host, 0xff);
  assert_contains(host->log, "read block 0\n");
  assert_string_equal(broken_rules(host), "");
}

TEST(the_card_says_what_it_is_doing) {
  char text[100];
  Host *host = host_started("fault.f.kind=endless-busy fault.f.block=8");
  assert_int_equal(host_command(host, 25, 7), 0);
  host_send(host, 0xfc, pattern(1));
  sdm_card_describe(host->card, text, sizeof text);
  assert_string_equal(text, "awaiting block 8 of a CMD25");
  host_send(host, 0xfc, pattern(1));
  sdm_card_describe(host->card, text, sizeof text);
  assert_string_equal(text, "busy programming block 8 of a CMD25, forever");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      CARD_TEST(crcs_match_published_values),
      CARD_TEST(a_native_card_hears_only_a_good_cmd0_with_cs_low),
      CARD_TEST(every_kind_starts_and_stores_blocks_at_both_ends),
      CARD_TEST(each_kind_refuses_exactly_the_commands_that_it_lacks_in_each_state),
      CARD_TEST(cmd8_echoes_the_pattern_and_a_voltage_that_suits),
      CARD_TEST(a_high_capacity_card_needs_cmd8_and_hcs_in_the_first_acmd41),
      CARD_TEST(cmd55_holds_across_a_deselect_and_for_one_command),
      CARD_TEST(the_csd_states_the_size_rounded_up),
      CARD_TEST(the_other_registers_describe_the_card),
      CARD_TEST(cmd6_switches_to_high_speed_until_cmd0),
      CARD_TEST(a_byte_addressed_card_reads_parts_of_a_block),
      CARD_TEST(multi_block_transfers_run_until_stopped),
      CARD_TEST(an_mmc_ends_a_transfer_after_the_count_of_cmd23),
      CARD_TEST(transfers_stop_at_the_end_of_the_card),
      CARD_TEST(erase_takes_three_commands_in_order),
      CARD_TEST(cmd59_turns_on_the_checks_of_commands_and_blocks),
      CARD_TEST(protection_in_the_csd_stops_writes_but_the_tab_does_not),
      CARD_TEST(mode_3_works_like_mode_0),
      CARD_TEST(the_card_says_what_it_is_doing),
  };
  return cmocka_run_group_tests_name("card commands", tests, NULL, NULL);
}
