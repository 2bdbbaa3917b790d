#include "sdmodel/src/spi.h"

#include <stdio.h>

static const char *const names[COMMAND_CODES] = {
    [0] = "GO_IDLE_STATE",
    [1] = "SEND_OP_COND",
    [6] = "SWITCH_FUNC",
    [8] = "SEND_IF_COND",
    [9] = "SEND_CSD",
    [10] = "SEND_CID",
    [12] = "STOP_TRANSMISSION",
    [13] = "SEND_STATUS",
    [16] = "SET_BLOCKLEN",
    [17] = "READ_SINGLE_BLOCK",
    [18] = "READ_MULTIPLE_BLOCK",
    [23] = "SET_BLOCK_COUNT",
    [24] = "WRITE_BLOCK",
    [25] = "WRITE_MULTIPLE_BLOCK",
    [32] = "ERASE_WR_BLK_START",
    [33] = "ERASE_WR_BLK_END",
    [35] = "ERASE_GROUP_START",
    [36] = "ERASE_GROUP_END",
    [38] = "ERASE",
    [55] = "APP_CMD",
    [58] = "READ_OCR",
    [59] = "CRC_ON_OFF",
    [ACMD + 6] = "SET_BUS_WIDTH",
    [ACMD + 13] = "SD_STATUS",
    [ACMD + 22] = "SEND_NUM_WR_BLOCKS",
    [ACMD + 23] = "SET_WR_BLK_ERASE_COUNT",
    [ACMD + 41] = "SD_SEND_OP_COND",
    [ACMD + 42] = "SET_CLR_CARD_DETECT",
    [ACMD + 51] = "SEND_SCR",
};

unsigned sdmi_command_code(const uint8_t *frame, bool after_cmd55) {
  unsigned index = frame[0] % ACMD;
  return after_cmd55 && names[ACMD + index] ? ACMD + index : index;
}

const char *sdmi_command_name(unsigned code) { return names[code] ? names[code] : "(unknown)"; }

CommandLabel sdmi_command_label(unsigned code) {
  CommandLabel label;
  snprintf(label.text, sizeof label.text, "%sCMD%u", code >= ACMD ? "A" : "", code % ACMD);
  return label;
}

uint8_t sdm_crc7(const uint8_t *bytes, size_t count) {
  uint8_t crc = 0; /* in bits 7:1 */
  for (size_t i = 0; i < count; i++) {
    crc ^= bytes[i];
    for (int bit = 0; bit < 8; bit++) crc = crc << 1 ^ (crc & 0x80 ? 0x12 : 0);
  }
  return crc >> 1;
}

/* Divides by x^16 + x^12 + x^5 + 1, two bytes at a step where it can. Each quotient bit feeds back
 * 4 and 11 places on; 8 and 12 are the echoes of the first. */
uint16_t sdm_crc16(const uint8_t *bytes, size_t count) {
  uint16_t crc = 0;
  for (; count >= 2; count -= 2, bytes += 2) {
    unsigned top = crc ^ (bytes[0] << 8 | bytes[1]);
    unsigned quotient = top ^ top >> 4 ^ top >> 8 ^ top >> 11 ^ top >> 12;
    crc = quotient << 12 ^ quotient << 5 ^ quotient;
  }
  if (count) {
    unsigned top = crc >> 8 ^ bytes[0], quotient = top ^ top >> 4;
    crc = crc << 8 ^ quotient << 12 ^ quotient << 5 ^ quotient;
  }
  return crc;
}
