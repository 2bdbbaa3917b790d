/* The plain driver's bytes, commands and blocks. It is right until it is given a flaw. */
#ifndef SCENARIOS_PLAIN_BUS_H
#define SCENARIOS_PLAIN_BUS_H

#include <machine/rtc.h>

#include "flaws.h"
#include "sd_host.h"

#define STRIDE (flawed[WIDE_REGISTERS] ? 4 : 1)
#define GAP_BYTES 8
#define RESPONSE_BYTES 16
#define READ_TIMEOUT_US 150000u
#define BUSY_TIMEOUT_US 600000u

enum { R1_IDLE = 0x01, R1_ILLEGAL = 0x04, R1_ABSENT = 0x80 };
enum { TOKEN_BLOCK = 0xFE, TOKEN_STREAM = 0xFC, TOKEN_STOP = 0xFD, DATA_ACCEPTED = 0x05 };

static const char *plain_error = "no error";
static bool checks_crc;

static bool fail(const char *why) {
  plain_error = why;
  return false;
}

static uint8_t send(uint8_t byte) { return sd_host_exchange(STRIDE, byte); }
static uint8_t receive(void) { return send(flawed[ZERO_FILL] ? 0x00 : 0xFF); }
static void select_card(void) { SD_HOST(STRIDE, CHIP_SELECT) = 0; }

static void deselect_card(void) {
  SD_HOST(STRIDE, CHIP_SELECT) = 1;
  if (!flawed[NO_RELEASE_CLOCKS]) send(0xFF);
}

typedef struct {
  uint64_t end;
  uint32_t turns_left;
} Deadline;

/* The count is about right for a poll of one byte at divisor 50, and for no other. */
static Deadline deadline_in(uint32_t microseconds) {
  return (Deadline){get_cpu_usecs() + microseconds, microseconds / 10};
}

static bool has_passed(Deadline *deadline) {
  return flawed[COUNTED_TIMEOUTS] ? deadline->turns_left-- == 0 : get_cpu_usecs() > deadline->end;
}

static bool wait_ready(void) {
  Deadline deadline = deadline_in(BUSY_TIMEOUT_US);
  while (send(0xFF) != 0xFF)
    if (has_passed(&deadline)) return fail("still busy");
  return true;
}

/* A CRC of `bits` bits comes out in the top ones of the 16. */
static uint16_t crc_of(const uint8_t *bytes, uint32_t size, uint16_t polynomial, unsigned bits) {
  uint16_t crc = 0;
  while (size--) {
    crc ^= *bytes++ << 8;
    for (int i = 0; i < 8; i++) crc = crc << 1 ^ (crc >> 15 ? polynomial << (16 - bits) : 0);
  }
  return crc;
}

static void send_frame(uint8_t index, uint32_t argument) {
  uint8_t frame[] = {0x40 | index, argument >> 24, argument >> 16, argument >> 8, argument};
  bool needs_crc = !flawed[NO_CRC] || index == 0 || index == 8;
  uint8_t crc = needs_crc ? crc_of(frame, sizeof frame, 0x09, 7) >> 8 : 0;
  for (unsigned i = 0; i < sizeof frame; i++) send(frame[i]);
  send(crc | !flawed[NO_END_BIT]);
}

static uint8_t receive_r1(void) {
  uint8_t r1 = R1_ABSENT;
  for (int i = 0; i < RESPONSE_BYTES && r1 & R1_ABSENT; i++) r1 = receive();
  return r1;
}

static uint8_t command_at_once(uint8_t index, uint32_t argument) {
  send_frame(index, argument);
  return receive_r1();
}

static void leave_gap(void) {
  for (int i = 0; i < GAP_BYTES && !flawed[NO_GAP]; i++) send(0xFF);
}

/* Whatever makes the card busy waits for the end of that, so a command need not. */
static uint8_t command(uint8_t index, uint32_t argument) {
  select_card();
  leave_gap();
  return command_at_once(index, argument);
}

static bool accepted(uint8_t r1) {
  static char text[] = "R1 is 0x..";
  text[8] = "0123456789abcdef"[r1 >> 4];
  text[9] = "0123456789abcdef"[r1 & 15];
  return !(r1 & ~R1_IDLE) || fail(text);
}

static uint32_t receive_word(void) {
  uint32_t word = 0;
  for (int i = 0; i < 4; i++) word = word << 8 | receive();
  return word;
}

static bool wait_for_token(void) {
  Deadline deadline = deadline_in(READ_TIMEOUT_US);
  for (uint8_t token; (token = receive()) != TOKEN_BLOCK;) {
    if (token != 0xFF && !flawed[IGNORES_ERROR_TOKENS]) return fail("not a start token");
    if (has_passed(&deadline)) return fail("no token came");
  }
  return true;
}

static bool receive_block(uint8_t *data, uint32_t size) {
  if (flawed[SPARE_BYTE]) receive();
  if (!wait_for_token()) return false;
  for (uint32_t i = 0; i < size; i++) data[i] = receive();
  uint16_t crc = receive() << 8;
  crc |= receive();
  return !checks_crc || crc == crc_of(data, size, 0x1021, 16) || fail("bad CRC");
}

static bool send_block(uint8_t token, const uint8_t *data, uint32_t size) {
  uint16_t crc = checks_crc ? crc_of(data, size, 0x1021, 16) : 0xFFFF;
  send(0xFF);
  send(token);
  for (uint32_t i = 0; i < size; i++) send(data[i]);
  send(crc >> 8);
  send(crc & 0xFF);
  return ((receive() & 0x1F) == DATA_ACCEPTED || fail("the block was refused")) && wait_ready();
}

#endif
