/* The block controller's registers, and the one function that -lsd-block adds to libsd/sddisk.h.
 * docs/block-controller.md explains both. */
#ifndef LIBSD_SD_BLOCK_H
#define LIBSD_SD_BLOCK_H

#include <machine/patmos.h>
#include <stdint.h>

#define SDB_BASE 0xF00B0000u
#define SDB_EXCEPTION 22
#define SDB_AT(type, offset) ((volatile _IODEV type *)(SDB_BASE + (offset)))

/* Bytes in the order of the wire; words are big-endian. */
#define SDB_BUFFER(number) SDB_AT(uint8_t, 1024 * (number))
#define SDB_CID SDB_AT(uint8_t, 512)
#define SDB_CSD SDB_AT(uint8_t, 528)

#define SDB_OCR (*SDB_AT(uint32_t, 544))
#define SDB_SR (*SDB_AT(uint32_t, 548))
#define SDB_RCA (*SDB_AT(uint16_t, 552))
#define SDB_CMD_ARG (*SDB_AT(uint32_t, 556))
#define SDB_CMD (*SDB_AT(uint16_t, 560))
#define SDB_ASR (*SDB_AT(uint16_t, 564))
#define SDB_RR1 (*SDB_AT(uint16_t, 568))

#define SDB_ID (*SDB_AT(uint32_t, 576))
#define SDB_CONTROL (*SDB_AT(uint32_t, 580))
#define SDB_STATE (*SDB_AT(uint32_t, 584))
#define SDB_NEXT (*SDB_AT(uint32_t, 588))
#define SDB_DIVISOR (*SDB_AT(uint32_t, 592))
#define SDB_START_TIMEOUT (*SDB_AT(uint32_t, 596))
#define SDB_READ_TIMEOUT (*SDB_AT(uint32_t, 600))
#define SDB_WRITE_TIMEOUT (*SDB_AT(uint32_t, 604))

#define SDB_SIGNATURE 0x53444231u /* in ID: "SDB1" */
#define SDB_LONGEST_TIMEOUT_US 0xFFFFFFu

typedef enum {
  SDB_RESTART = 0x00,
  SDB_SEND_ALL_CID = 0x02,
  SDB_SWITCH_FUNCTION = 0x06,
  SDB_SEND_CSD = 0x09,
  SDB_SEND_CID = 0x0A,
  SDB_STOP = 0x0C,
  SDB_SEND_STATUS = 0x0D,
  SDB_READ_BLOCK = 0x11,
  SDB_READ_STREAM = 0x12,
  SDB_WRITE_BLOCK = 0x18,
  SDB_WRITE_STREAM = 0x19,
  SDB_SET_WRITE_PROTECT = 0x1C,
  SDB_CLEAR_WRITE_PROTECT = 0x1D,
  SDB_ERASE_BLOCK_START = 0x1E,
  SDB_ERASE_BLOCK_END = 0x1F,
  SDB_ERASE = 0x26,
  SDB_APP_CMD = 0x38,
  SDB_CRC_ON_OFF = 0x3B,
} SdbCommand;

enum {
  SDB_ASR_VALID = 0x01,
  SDB_ASR_PRESENT = 0x02,
  SDB_ASR_BUSY = 0x04,
  SDB_ASR_STATUS_VALID = 0x08,
  SDB_ASR_TIMEOUT = 0x10,
  SDB_ASR_BAD_DATA = 0x20,
};

enum { SDB_CONTROL_BLOCK_NUMBERS = 1, SDB_CONTROL_INTERRUPT = 2, SDB_CONTROL_MANUAL = 4 };

#define SDB_STATE_ERROR(state) ((state)&15u)
#define SDB_STATE_FAULT(state) ((state) >> 4 & 15u)
#define SDB_STATE_FULL(state) ((state) >> 8 & 3u)
#define SDB_STATE_FAMILY(state) ((state) >> 14 & 3u)
enum {
  SDB_STATE_READING = 1 << 12,
  SDB_STATE_WRITING = 1 << 13,
  SDB_STATE_BY_BLOCK = 1 << 16,
  SDB_STATE_CRC = 1 << 17,
  SDB_STATE_LOCKED = 1 << 18,
  SDB_STATE_BUSY = 1 << 19,
};

typedef enum {
  SDB_OK,
  SDB_NO_RESPONSE,
  SDB_REFUSED,
  SDB_NO_DATA,
  SDB_READ_FAILED,
  SDB_READ_CRC,
  SDB_WRITE_CRC,
  SDB_WRITE_FAILED,
  SDB_STILL_BUSY,
  SDB_NO_CARD,
  SDB_UNUSABLE_CARD,
  SDB_STILL_IDLE,
} SdbError;

/* While the driver waits for the controller it calls `hook` over and over, or sleeps if that is
 * null. The hook must not use the disk. */
void sd_block_on_idle(void (*hook)(void));

#endif
