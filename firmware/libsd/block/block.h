/* The block controller's driver. It plugs into spi/driver.c, which checks, retries and recovers. */
#ifndef LIBSD_BLOCK_BLOCK_H
#define LIBSD_BLOCK_BLOCK_H

#include "libsd/sd_block.h"
#include "libsd/spi/card.h"

#define BLOCK_CONTROL (SDB_CONTROL_BLOCK_NUMBERS | SDB_CONTROL_MANUAL)
#define BLOCK_STATE_OPEN (SDB_STATE_READING | SDB_STATE_WRITING)

/* ---- wait.c ---- */

/* Each returns STATE. The controller's own timeouts bound the wait. */
uint32_t block_wait_idle(void);
/* Waits only for as long as that many buffers are full. */
uint32_t block_wait_while_full(unsigned buffers);

/* ---- copy.c ---- */

/* A whole buffer, from or to memory of any alignment. */
void block_copy_from_buffer(uint8_t *data, unsigned buffer);
void block_copy_to_buffer(unsigned buffer, const uint8_t *data);

/* ---- command.c ---- */

/* The card may be inside a transfer, where its data can pass for any answer. */
extern bool block_out_of_step;

SDErr block_error(SdbError error);
/* Hands a command to the controller. block_run also waits for its outcome. */
SDErr block_issue(SdbCommand command, uint32_t argument);
SDErr block_run(SdbCommand command, uint32_t argument);
/* Whether the CID register holds that of the card that was started. */
bool block_has_same_cid(void);

#endif
