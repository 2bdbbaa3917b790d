/* A card in a socket, and the block controller's registers as its manual gives them. */
#ifndef TESTS_BLOCK_CARD_H
#define TESTS_BLOCK_CARD_H

#include "sdmodel.h"
#include "sim/board/socket.h"

enum { BUFFER_0 = 0, BUFFER_1 = 1024, CID = 512, CSD = 528, OCR = 544, SR = 548, RCA = 552 };
enum { CMD_ARG = 556, CMD = 560, ASR = 564, RR1 = 568, ID = 576, CONTROL = 580, STATE = 584 };
enum { NEXT = 588, DIVISOR = 592, START_TIMEOUT = 596, READ_TIMEOUT = 600, WRITE_TIMEOUT = 604 };

enum { VALID = 1, PRESENT = 2, BUSY = 4, STATUS_VALID = 8, TIMED_OUT = 16, BAD_DATA = 32 };
enum { BLOCK_NUMBERS = 1, INTERRUPT = 2, MANUAL = 4 };

enum { RESTART = 0x00, SEND_ALL_CID = 0x02, SWITCH_FUNCTION = 0x06, SEND_CSD = 0x09 };
enum { SEND_CID = 0x0A, STOP = 0x0C, SEND_STATUS = 0x0D, READ_BLOCK = 0x11, READ_STREAM = 0x12 };
enum { WRITE_BLOCK = 0x18, WRITE_STREAM = 0x19, SET_WRITE_PROTECT = 0x1C, ERASE_START = 0x1E };
enum { ERASE_END = 0x1F, ERASE = 0x26, APP_CMD = 0x38, CRC_ON_OFF = 0x3B };

typedef struct {
  SdmStorage *storage;
  SdmCard *card;
  SdmMonitor *monitor;
  Socket socket;
} TestCard;

/* The `ideal` card, changed by `settings`: KEY=VALUE words with spaces between. */
void test_card_open(TestCard *card, const char *settings);
void test_card_close(TestCard *card);

#endif
