/* A card on a bench, and a careful host to talk to it. A test takes the steps apart wherever it
 * wants to make a mistake. */
#ifndef TESTS_SDMODEL_HOST_H
#define TESTS_SDMODEL_HOST_H

#include "sdmodel.h"
#include "tests/support/support.h"

#define ACMD(index) (64 + (index))
#define HCS 0x40000000u
#define SLOW_HALF_PERIOD (1250 * SDM_NS)
#define QUICK_HALF_PERIOD (25 * SDM_NS)
#define BYTE_TIME (16 * QUICK_HALF_PERIOD)
#define HOST_BLOCKS 8192

typedef struct {
  SdmStorage *storage;
  SdmCard *card;
  SdmMonitor *monitor;
  SdmTime now, half_period;
  bool block_addressed;
  unsigned polls; /* idle bytes in the last wait */
  SdmTime waited;
  char events[8192], log[8192]; /* one a line, as far as they fit; no changes of state */
} Host;

/* From "card.kind=mmc fault.f.kind=removal". A key without a section is the card's. */
SdmConfig *config_of(const char *settings);
/* The one bench, with a fresh card of HOST_BLOCKS blocks unless the settings say otherwise. */
Host *host_with(const char *settings);
/* The same, with the card started and the clock at 20 MHz. */
Host *host_started(const char *settings);
int host_teardown(void **state);
#define CARD_TEST(name) cmocka_unit_test_teardown(name, host_teardown)

uint8_t host_byte(Host *host, uint8_t out);
void host_idle(Host *host, unsigned bytes);
uint32_t host_word(Host *host);
void host_select(Host *host, bool selected);
void host_pause(Host *host, SdmTime time);
/* The start-up clocks, and then CS low. */
void host_wake(Host *host);
bool host_start(Host *host);

void host_frame_with_crc(Host *host, unsigned index, uint32_t argument, uint8_t last);
void host_frame(Host *host, unsigned index, uint32_t argument);
/* 0xff if none comes within 16 bytes. */
uint8_t host_response(Host *host);
/* Waits for the card to be ready first, and sends CMD55 before an ACMD. */
uint8_t host_command(Host *host, unsigned code, uint32_t argument);
uint8_t host_status(Host *host);
/* These two wait for at most a second. */
bool host_wait_ready(Host *host);
uint8_t host_token(Host *host);

/* Returns whether the token was a start token, and the CRC right. */
bool host_receive(Host *host, uint8_t *data, size_t size);
/* Returns the data response, without waiting for busy to end. */
uint8_t host_send(Host *host, uint8_t token, const uint8_t *data);
uint8_t host_stop_read(Host *host);
bool host_stop_write(Host *host);
uint32_t host_address(const Host *host, uint64_t block);
bool host_read(Host *host, uint64_t block, uint8_t *data);
bool host_write(Host *host, uint64_t block, const uint8_t *data);

/* A block that differs, in every byte, from those of the next 254 seeds. */
const uint8_t *pattern(unsigned seed);
const uint8_t *stored(const SdmStorage *storage, uint64_t block);
void assert_stored(const SdmStorage *storage, uint64_t block, const uint8_t *expected);
extern const uint8_t zero_block[SDM_BLOCK_BYTES];
/* The names of the broken rules, in order and with spaces between. */
const char *broken_rules(const Host *host);
/* xorshift64; the state must not be 0. */
uint64_t random_below(uint64_t *state, uint64_t bound);

#endif
