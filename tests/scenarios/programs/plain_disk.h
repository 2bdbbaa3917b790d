/* The plain driver: libsd/sddisk.h for SD cards on SDHostCtrl, with no retries. */
#ifndef SCENARIOS_PLAIN_DISK_H
#define SCENARIOS_PLAIN_DISK_H

#include <libsd/sddisk.h>

#include "plain_bus.h"

#define START_DIVISOR 100 /* 400 kHz */
#define START_TIMEOUT_US 1500000u
#define VOLTAGE_AND_PATTERN 0x1AAu
#define HIGH_CAPACITY 0x40000000u

static uint32_t start_clocks = 80, divisor;
static bool by_block;

/* The controller sends whole bytes, so the clocks that are too many get chip select low. */
static void give_start_clocks(void) {
  SD_HOST(STRIDE, CHIP_SELECT) = 1;
  for (uint32_t i = 0; i < start_clocks / 8; i++) send(0xFF);
  if (start_clocks % 8 == 0) return;
  uint64_t end = get_cpu_cycles() + start_clocks % 8 * 2 * START_DIVISOR;
  SD_HOST(STRIDE, DATA) = 0xFF;
  while (get_cpu_cycles() < end) continue;
  select_card();
  while (SD_HOST(STRIDE, BUSY)) continue;
  SD_HOST(STRIDE, CHIP_SELECT) = 1;
}

static bool go_idle(void) {
  if (!flawed[DESELECTED_CMD0]) select_card();
  if (flawed[WAITS_BEFORE_CMD0] && !wait_ready()) return false;
  for (uint32_t tries = flawed[ONE_CMD0] ? 1 : flawed[COUNTLESS_CMD0] ? 1000000 : 3; tries--;) {
    if (command_at_once(0, 0) == R1_IDLE) return true;
    for (int i = 0; i < RESPONSE_BYTES; i++) receive(); /* that may have been junk */
  }
  return fail("no card");
}

static bool ask_version(bool *version_2) {
  uint8_t r1 = command(8, VOLTAGE_AND_PATTERN);
  *version_2 = r1 != (R1_IDLE | R1_ILLEGAL);
  if (!*version_2 && !flawed[NEEDS_CMD8]) return true;
  return accepted(r1) && (receive_word() == VOLTAGE_AND_PATTERN || fail("wrong echo"));
}

static bool turn_crc_on(void) {
  checks_crc = false;
  if (flawed[NO_CRC]) return true;
  uint8_t r1 = command(59, 1);
  checks_crc = r1 == R1_IDLE;
  return (r1 == (R1_IDLE | R1_ILLEGAL) && !flawed[NEEDS_CMD59]) || accepted(r1);
}

static bool leave_idle(bool version_2) {
  Deadline deadline = deadline_in(START_TIMEOUT_US);
  for (;;) {
    if (!accepted(command(55, 0))) return false;
    if (flawed[NO_WAIT_AFTER_CMD55]) {
      send(0xFF);
    } else {
      leave_gap();
      if (!wait_ready()) return false;
    }
    uint8_t r1 = command_at_once(41, version_2 && !flawed[NO_HCS] ? HIGH_CAPACITY : 0);
    if (r1 != R1_IDLE) return accepted(r1);
    if (has_passed(&deadline)) return fail("still idle");
  }
}

static bool choose_addressing(bool version_2) {
  if (version_2 && !accepted(command(58, 0))) return false;
  by_block = version_2 && receive_word() & HIGH_CAPACITY;
  return by_block || accepted(command(16, DISK_BLOCK_BYTES));
}

static int conclude(bool ok) {
  deselect_card();
  return ok ? 0 : -1;
}

void disk_configure(const DiskConfig *config) {
  divisor = config->clock_divisor ? config->clock_divisor : 2;
}

int disk_init(void) {
  bool version_2;
  SD_HOST(STRIDE, DIVISOR) = flawed[QUICK_START] ? divisor : START_DIVISOR;
  give_start_clocks();
  int result = conclude(go_idle() && ask_version(&version_2) && turn_crc_on() &&
                        leave_idle(version_2) && choose_addressing(version_2));
  SD_HOST(STRIDE, DIVISOR) = divisor;
  return result;
}

static uint64_t capacity_in_blocks(const uint8_t *csd) {
  if (csd[0] >> 6) {
    uint32_t c_size = (flawed[SHORT_C_SIZE] ? 0 : (csd[7] & 0x3F) << 16) | csd[8] << 8 | csd[9];
    return (c_size + UINT64_C(1)) << 10;
  }
  uint32_t c_size = (csd[6] & 3) << 10 | csd[7] << 2 | csd[8] >> 6;
  uint32_t multiplier = (csd[9] & 3) << 1 | csd[10] >> 7, block_length = csd[5] & 15;
  return (c_size + UINT64_C(1)) << (multiplier + 2 + block_length) >> 9;
}

int disk_info(DiskInfo *info) {
  uint8_t csd[16];
  if (conclude(accepted(command(9, 0)) && receive_block(csd, sizeof csd))) return -1;
  *info = (DiskInfo){.block_count = capacity_in_blocks(csd),
                     .clock_hz = get_cpu_freq() / 2 / divisor,
                     .crc = checks_crc,
                     .kind = by_block ? "SDHC" : "SDSC"};
  return 0;
}

static uint32_t address_of(uint32_t block) {
  return by_block || flawed[BLOCK_ADDRESSES] ? block : block * DISK_BLOCK_BYTES;
}

static bool stop_reading(void) {
  send_frame(12, 0);
  if (!flawed[TRUSTS_STUFF_BYTE]) receive();
  return accepted(receive_r1()) && wait_ready();
}

int disk_read(uint32_t block, uint8_t *buf, uint32_t count) {
  if (!accepted(command(count > 1 ? 18 : 17, address_of(block)))) return conclude(false);
  if (flawed[DESELECTS_BEFORE_DATA]) {
    deselect_card();
    select_card();
  }
  bool ok = true;
  for (uint32_t i = 0; ok && i < count; i++)
    ok = receive_block(buf + i * DISK_BLOCK_BYTES, DISK_BLOCK_BYTES);
  return conclude((count == 1 || stop_reading()) && ok);
}

static bool stop_writing(void) {
  if (flawed[NO_STOP_TOKEN]) return true;
  send(TOKEN_STOP);
  if (!flawed[TRUSTS_BYTE_AFTER_STOP]) send(0xFF);
  return wait_ready();
}

int disk_write(uint32_t block, const uint8_t *buf, uint32_t count) {
  uint8_t token = count > 1 && !flawed[WRONG_TOKEN] ? TOKEN_STREAM : TOKEN_BLOCK;
  bool ok = accepted(command(count > 1 ? 25 : 24, address_of(block)));
  for (uint32_t i = 0; ok && i < count; i++)
    ok = send_block(token, buf + i * DISK_BLOCK_BYTES, DISK_BLOCK_BYTES);
  return conclude(ok && (count == 1 || stop_writing()));
}

int disk_sync(void) { return 0; }

const char *disk_error(void) { return plain_error; }

#endif
