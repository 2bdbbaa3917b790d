/* What the SD specification fixes for SPI mode; the card and the monitor share it. */
#ifndef SDMODEL_SPI_H
#define SDMODEL_SPI_H

#include "sdmodel/src/common.h"

enum { FRAME_BYTES = 6, REGISTER_BYTES = 16, STARTUP_CLOCKS = 74, LONGEST_RESPONSE_GAP = 8 };

/* A command's code is its index, plus ACMD for an application command. */
enum { ACMD = 64, COMMAND_CODES = 128 };

enum {
  R1_IDLE = 0x01,
  R1_ERASE_RESET = 0x02,
  R1_ILLEGAL = 0x04,
  R1_CRC = 0x08,
  R1_ERASE_SEQUENCE = 0x10,
  R1_ADDRESS = 0x20,
  R1_PARAMETER = 0x40,
  R1_REFUSALS = 0x7c,
};

/* The second byte of R2. */
enum {
  STATUS_ERASE_SKIPPED = 0x02,
  STATUS_ERROR = 0x04,
  STATUS_ECC = 0x10,
  STATUS_PROTECTED = 0x20,
  STATUS_ERASE_PARAMETER = 0x40,
  STATUS_RANGE = 0x80,
};

enum { TOKEN_START = 0xfe, TOKEN_START_MULTIPLE = 0xfc, TOKEN_STOP = 0xfd };
enum { TOKEN_ERROR = 0x01, TOKEN_ECC = 0x04, TOKEN_RANGE = 0x08 };
enum { DATA_ACCEPTED = 0x05, DATA_CRC = 0x0b, DATA_FAILED = 0x0d, DATA_RESPONSE_MASK = 0x1f };

#define OCR_READY 0x80000000u
#define OCR_HIGH_CAPACITY 0x40000000u /* also the HCS bit of ACMD41 */
#define OCR_VOLTAGES 0x00ff8000u

static inline bool sdmi_starts_frame(uint8_t byte) { return (byte & 0xc0) == 0x40; }

static inline uint32_t sdmi_frame_argument(const uint8_t *frame) {
  return (uint32_t)frame[1] << 24 | frame[2] << 16 | frame[3] << 8 | frame[4];
}

/* The byte that should end a command frame or a register, after `count` others. */
static inline uint8_t sdmi_closing_byte(const uint8_t *bytes, size_t count) {
  return sdm_crc7(bytes, count) << 1 | 1;
}

/* Whether the two bytes after a block's data are its CRC. */
static inline bool sdmi_block_is_intact(const uint8_t *data, size_t size) {
  return sdm_crc16(data, size) == (data[size] << 8 | data[size + 1]);
}

unsigned sdmi_command_code(const uint8_t *frame, bool after_cmd55);
/* Such as "READ_SINGLE_BLOCK". */
const char *sdmi_command_name(unsigned code);

typedef struct {
  char text[8];
} CommandLabel;
/* Such as "ACMD41". */
CommandLabel sdmi_command_label(unsigned code);

#endif
