/* The card's protocol, and what the driver knows about the card in the socket. */
#ifndef LIBSD_SPI_CARD_H
#define LIBSD_SPI_CARD_H

#include "libsd/spi/bus.h"

#define SD_APPLICATION 0x80 /* marks an ACMD, which CMD55 must announce */

typedef enum {
  SD_GO_IDLE_STATE = 0,
  SD_SEND_OP_COND = 1,
  SD_SWITCH_FUNC = 6,
  SD_SEND_IF_COND = 8,
  SD_SEND_CSD = 9,
  SD_SEND_CID = 10,
  SD_STOP_TRANSMISSION = 12,
  SD_SEND_STATUS = 13,
  SD_SET_BLOCKLEN = 16,
  SD_READ_SINGLE_BLOCK = 17,
  SD_READ_MULTIPLE_BLOCK = 18,
  SD_WRITE_BLOCK = 24,
  SD_WRITE_MULTIPLE_BLOCK = 25,
  SD_APP_CMD = 55,
  SD_READ_OCR = 58,
  SD_CRC_ON_OFF = 59,
  SD_SEND_NUM_WR_BLOCKS = SD_APPLICATION | 22,
  SD_APP_SEND_OP_COND = SD_APPLICATION | 41,
} SdCommand;

enum { SD_TOKEN_BLOCK = 0xFE, SD_TOKEN_STREAM_BLOCK = 0xFC, SD_TOKEN_STREAM_STOP = 0xFD };
enum { SD_R1_IDLE = 0x01, SD_R1_ILLEGAL = 0x04, SD_R1_CRC = 0x08, SD_R1_ABSENT = 0x80 };

#define SD_DEFAULT_SPEED_HZ 25000000u
#define SD_MAX_DIVISOR 65535u /* any slower, and a few bytes would outlast the timeouts */
#define SD_REGISTER_BYTES 16
/* The specification allows 8 bytes before a response, and real cards take up to twice that. */
#define SD_RESPONSE_BYTES 20

typedef struct {
  DiskConfig config; /* with the timeouts filled in */
  DiskInfo info;
  uint8_t cid[SD_REGISTER_BYTES];
  unsigned address_shift; /* from a block's number to its address */
  bool multi_block;       /* the earliest MMCs lack it */
  bool lost_write;        /* an accepted block may not have been stored; sd_sync will say so */
  bool earlier_failed;    /* the error is that of a block written behind, so no retry can mend it */
  bool stop_owed;         /* a CMD25 was left open, because the card stayed busy */
  uint8_t r1;             /* the last command's response */
} SdCard;

extern SdCard sd_card;

/* ---- protocol.c ---- */

/* The six bytes of a command, at once. */
void sd_send_frame(SdCommand command, uint32_t argument);
/* Selects the card, waits until it is ready, sends the frame and judges the R1, in which the idle
 * bit alone is no error. */
SDErr sd_command(SdCommand command, uint32_t argument);
/* The four bytes that follow the R1 of an R3 or R7. */
uint32_t sd_receive_word(void);
SDErr sd_wait_ready(void);
/* CMD12, and the busy time after it. */
SDErr sd_stop_transmission(void);
/* The stop token, and the busy time after it. */
SDErr sd_stop_writing(void);
/* CMD13: some failures of a write show nowhere else. */
SDErr sd_check_status(void);
/* The same as a whole transaction, after any stop token that is owed. */
SDErr sd_poll_status(void);

/* A command that is answered with a short data block. */
SDErr sd_read_register(SdCommand command, uint32_t argument, uint8_t *data, uint32_t size);
SDErr sd_receive_block(uint8_t *data);
/* Returns when the card has accepted the block, and is busy with it. */
SDErr sd_send_block(uint8_t token, const uint8_t *data);

/* CMD17; CMD24 with its busy time. */
SDErr sd_read_single(uint32_t block, uint8_t *data);
SDErr sd_write_single(uint32_t block, const uint8_t *data);

/* ---- csd.c ---- */

typedef enum { SD_MMC, SD_VERSION_1, SD_VERSION_2 } SdFamily;

/* Bits high:low of the CSD, whose bit 127 comes first. */
uint32_t sd_csd_field(const uint8_t *csd, unsigned high, unsigned low);
/* At default speed. */
uint32_t sd_csd_top_clock_hz(const uint8_t *csd);
/* Fills in the card's kind, size and protection, given its address_shift. */
SDErr sd_csd_describe(SdFamily family, const uint8_t *csd);
/* Switches the card to high speed if the configured clock needs that. */
uint32_t sd_choose_divisor(SdFamily family, const uint8_t *csd);

/* ---- driver.c ---- */

/* Recovers from `error` and tries the block again. Exactly one of `into` and `from` is null. */
SDErr sd_retry(SDErr error, uint32_t block, uint8_t *into, const uint8_t *from);

/* ---- startup.c ---- */

/* Takes a card in any state to ready, and fills in sd_card. With `same_card`, one that has another
 * CID is refused. */
SDErr sd_start(bool same_card);

/* ---- The chosen driver: simple.c or stream.c ---- */

/* One attempt at one block. `more` promises that the next block follows. After a failure no
 * transfer is open. */
SDErr sd_transfer_read(uint32_t block, uint8_t *data, bool more);
SDErr sd_transfer_write(uint32_t block, const uint8_t *data, bool more);
SDErr sd_transfer_finish(void);

#endif
