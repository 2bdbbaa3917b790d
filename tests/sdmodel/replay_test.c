/* sdcosim replay, on captures of a card whose times the test knows. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/sdmodel/host.h"

#define TIMES                                                                                      \
  "init_time=3ms response_gap=2 register_gap=3 read_access=80us multi_read_access=20us "           \
  "write_busy=300us multi_write_busy=40us stop_write_busy=150us erase_busy=60us"

typedef enum { LIST, VCD_MODE_0, VCD_MODE_3 } Format;

typedef struct {
  FILE *out;
  Format format;
} Recorder;

static void record_byte(void *context, const SdmByte *byte) {
  const Recorder *recorder = context;
  unsigned long half = (byte->end - byte->start) / 14 / SDM_NS, time = byte->start / SDM_NS - half;
  if (recorder->format == LIST) {
    fprintf(recorder->out, "%.3f %d %02x %02x\n", time / 1000.0, !byte->selected, byte->mosi,
            byte->miso);
    return;
  }
  for (int bit = 7; bit >= 0; bit--, time += 2 * half)
    fprintf(recorder->out, "#%lu %d! 0\" %d# %c$ b101 %%\n#%lu 1\"\n", time, !byte->selected,
            byte->mosi >> bit & 1, byte->miso >> bit & 1 ? 'z' : '0', time + half);
  if (recorder->format == VCD_MODE_0) fprintf(recorder->out, "#%lu 0\"\n", time);
}

static void use_card(Host *host) {
  uint8_t data[SDM_BLOCK_BYTES];
  assert_true(host_start(host));
  host->half_period = 100 * SDM_NS;
  assert_true(host_command(host, 9, 0) == 0 && host_receive(host, data, 16));
  assert_true(host_read(host, 3, data) && host_write(host, 4, pattern(4)));
  assert_int_equal(host_command(host, 25, host_address(host, 5)), 0);
  for (int i = 0; i < 3; i++) host_send(host, 0xfc, pattern(i));
  assert_true(host_stop_write(host));
  assert_int_equal(host_command(host, 18, host_address(host, 2)), 0);
  for (int i = 0; i < 4; i++) assert_true(host_receive(host, data, sizeof data));
  assert_int_equal(host_stop_read(host), 0);
  host_command(host, 32, 0);
  host_command(host, 33, 0);
  host_command(host, 38, 0);
  assert_true(host_wait_ready(host));
}

static const char *capture(const char *name, const char *settings, Format format) {
  Host *host = host_with(formatted("capacity=64MB %s", settings));
  for (int block = 2; block <= 3; block++)
    sdm_storage_write(host->storage, block, pattern(block), NULL);
  assert_true(sdm_storage_export(host->storage, scratch("card.img"), NULL));
  Recorder recorder = {fopen(scratch(name), "w"), format};
  fputs(format == LIST ? "# start_us cs_n mosi miso\n"
                       : "$timescale 1 ns $end\n$var wire 1 ! CS# $end\n$var wire 1 \" CLK $end\n"
                         "$var wire 1 # MOSI $end\n$var wire 1 $ D3 $end\n"
                         "$var wire 3 % other [2:0] $end\n$enddefinitions $end\n",
        recorder.out);
  sdm_monitor_listen(host->monitor,
                     (SdmMonitorListener){.byte = record_byte, .context = &recorder});
  use_card(host);
  assert_int_equal(fclose(recorder.out), 0);
  return scratch(name);
}

static void assert_time_near(json_t *result, const char *key, SdmTime expected, SdmTime slack) {
  SdmTime time;
  assert_true(sdm_parse_time(json_string_value(json_object_get(result, key)), &time, NULL));
  assert_in_range(time, expected - slack, expected + slack);
}

TEST(the_fitted_profile_finds_the_cards_times_and_matches) {
  static const char *const kinds[] = {"sdhc", "sdsc", "sdv1", "mmc"};
  for (size_t i = 0; i < COUNT_OF(kinds); i++) {
    const char *path = capture("fit.txt", formatted("kind=%s " TIMES, kinds[i]), LIST);
    const char *profile = scratch("fitted.ini"), *json = scratch("fit.json");
    const char *out =
        RUN_OK(SDCOSIM, "replay", path, "--fit", "--save-profile", profile, "--json", json)->out;
    assert_contains(out, contents_of(profile, NULL));
    assert_lacks(out, "broke");
    json_t *keys = json_at(json_of(json), "profile");
    assert_string_equal(json_string_value(json_object_get(keys, "card.kind")), kinds[i]);
    assert_string_equal(json_string_value(json_object_get(keys, "card.response_gap")), "2");
    assert_time_near(keys, "card.init_time", 3 * SDM_MS, SDM_MS);
    assert_time_near(keys, "card.read_access", 80 * SDM_US, SDM_US);
    assert_time_near(keys, "card.multi_read_access", 20 * SDM_US, SDM_US);
    assert_time_near(keys, "card.write_busy", 300 * SDM_US, 200 * SDM_NS);
    assert_time_near(keys, "card.multi_write_busy", 40 * SDM_US, 200 * SDM_NS);
    assert_time_near(keys, "card.stop_write_busy", 150 * SDM_US, 200 * SDM_NS);
    assert_contains(
        RUN_OK(SDCOSIM, "replay", path, "--card", profile, "--image", scratch("card.img"))->out,
        "The model matches");
  }
}

static const Process *replay_with(int exit_code, const char *path, const char *setting) {
  return RUN_EXPECT(exit_code, SDCOSIM, "replay", path, "--fit", "--set", setting);
}

TEST(differences_are_reported_with_their_place) {
  const char *path = capture("differ.txt", TIMES, LIST);
  replay_with(0, path, "card.write_busy=301.5us");
  replay_with(0, path, "card.response_gap=3");
  assert_contains(
      replay_with(1, path, "card.write_busy=304us")->out,
      "CMD24 WRITE_BLOCK block 4: busy took 186 bytes on the card and 189 on the model\n"
      "The model differs in 1 place.");
  assert_contains(replay_with(1, path, "card.read_access=40us")->out, "differs in 2 places");
  assert_contains(replay_with(1, path, "card.write_busy=forever")->out,
                  "does not end on the model");
  assert_contains(replay_with(1, path, "card.data_response_high=0")->out,
                  "sent 0xe5 and the model 0x05");
  const char *blank = scratch_bytes("blank.img", zero_block, sizeof zero_block);
  assert_contains(RUN_EXPECT(1, SDCOSIM, "replay", path, "--fit", "--image", blank)->out,
                  "block 3: the card sent 0x04 and the model 0x00, first at byte 0 of the data");
}

TEST(a_vcd_in_either_mode_reads_like_a_list) {
  const char *expected =
      RUN_OK(SDCOSIM, "replay", capture("same.txt", TIMES, LIST), "--fit", "--list")->out;
  assert_contains(expected, "CMD25 WRITE_MULTIPLE_BLOCK block 5\n");
  for (Format format = VCD_MODE_0; format <= VCD_MODE_3; format++) {
    const char *path = capture("same.vcd", TIMES, format);
    assert_contains(RUN_EXPECT(2, SDCOSIM, "replay", path)->err, "no wire is called miso");
    assert_string_equal(
        RUN_OK(SDCOSIM, "replay", path, "--fit", "--list", "--signals", "cs#,clk,mosi,d3")->out,
        expected);
  }
}

TEST(the_benchs_own_waves_replay) {
  const char *waves = scratch("own.vcd");
  RUN_OK(SDCOSIM, "run", "tests/reference/blockio.elf", "--card", "ideal", "--engine", "fast",
         "--strict", "--set", formatted("waves.spi=%s", waves));
  /* It sends 25 commands, of which 8 read and 8 write. */
  assert_contains(RUN_OK(SDCOSIM, "replay", waves, "--card", "ideal")->out, "and 41 waits");
  assert_contains(RUN_EXPECT(1, SDCOSIM, "replay", waves)->out, "ACMD41");
}

TEST(a_capture_may_start_late_and_come_from_a_spreadsheet) {
  static const char *const frame[] = {"50", "00", "00", "02", "00", "01", "FF", "0xFF"};
  static const char *const forms[] = {"%d.5 0 %s %s\n", "%d,5;0;%s;%s\r\n",
                                      "\"%d.5\", 0, %s, %s\r"};
  for (size_t form = 0; form < COUNT_OF(forms); form++) {
    const char *text = "\xef\xbb\xbfStart_us,cs_n,mosi,miso\n";
    for (int i = 0; i < 8; i++)
      text = formatted("%s%s", text, formatted(forms[form], 8 * i, frame[i], i < 7 ? "ff" : "00"));
    const char *out = RUN_OK(SDCOSIM, "replay", scratch_text("late.csv", text))->out;
    assert_contains(out, "taken to be ready.\nThe model matches: 7 bytes");
  }
}

TEST(a_capture_may_end_anywhere) {
  size_t size;
  const char *text = contents_of(capture("whole.txt", TIMES, LIST), &size);
  for (size_t cut = 600; cut < size; cut += cut / 8) {
    size_t length = strchr(text + cut, '\n') - text;
    RUN_OK(SDCOSIM, "replay", scratch_bytes("part.txt", text, length), "--fit");
  }
}

TEST(the_end_of_an_earlier_block_is_no_difference_and_unseen_times_are_listed) {
  const char *path = scratch_text("middle.txt", "0 0 ff 12\n8 0 ff 34\n16 0 ff ff\n"
                                                "24 0 4d ff\n32 0 00 ff\n40 0 00 ff\n48 0 00 ff\n"
                                                "56 0 00 ff\n64 0 0d ff\n72 0 ff ff\n"
                                                "80 0 ff 00\n88 0 ff 00\n");
  assert_contains(RUN_OK(SDCOSIM, "replay", path, "--fit")->out, "; multi_write_busy = 0\n");
}

TEST(a_bad_capture_gets_one_clear_line) {
  static const char *const cases[][2] = {
      {"# nothing\n", "holds no bytes"},
      {"0 0 ff ff\n8 0 ff ff\n", "holds no command"},
      {"0 0 ff ff\n8 0 ff\n", "bad.txt:2: a line has four fields"},
      {"0 0 ff ff\n\n8 2 ff ff\n", "bad.txt:3: cs_n"},
      {"0 0 1ff ff\n", "\"1ff\" is not a byte"},
      {"nan 0 ff ff\n", "is not a time"},
      {"8 0 ff ff\n4 0 ff ff\n", "not later than"},
      {"$var wire 1 ! cs $end\n", "ends before $enddefinitions"},
      {"$timescale 1 day $end\n", "$timescale"}};
  for (size_t i = 0; i < COUNT_OF(cases); i++)
    assert_contains(RUN_EXPECT(2, SDCOSIM, "replay", scratch_text("bad.txt", cases[i][0]))->err,
                    cases[i][1]);
  const char *path = scratch_text("huge.txt", "");
  assert_contains(RUN_EXPECT(2, SDCOSIM, "replay", path, "--json", path)->err,
                  "the capture itself");
  const char *card = scratch_text("mine.ini", "[card]\nkind = sdsc\n");
  assert_contains(
      RUN_EXPECT(2, SDCOSIM, "replay", path, "--card", card, "--save-profile", card)->err,
      "is an input");
  RUN_OK("truncate", "-s", "1G", path);
  assert_contains(RUN_EXPECT(2, SDCOSIM, "replay", path)->err, "limit");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      CARD_TEST(the_fitted_profile_finds_the_cards_times_and_matches),
      CARD_TEST(differences_are_reported_with_their_place),
      CARD_TEST(a_vcd_in_either_mode_reads_like_a_list),
      CARD_TEST(the_benchs_own_waves_replay),
      CARD_TEST(a_capture_may_start_late_and_come_from_a_spreadsheet),
      CARD_TEST(a_capture_may_end_anywhere),
      CARD_TEST(the_end_of_an_earlier_block_is_no_difference_and_unseen_times_are_listed),
      CARD_TEST(a_bad_capture_gets_one_clear_line),
  };
  return cmocka_run_group_tests_name("replay", tests, NULL, NULL);
}
