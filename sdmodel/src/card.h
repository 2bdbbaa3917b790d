/* The card's state, in layers:
 *   pins.c      edges to bytes, and the delay of data-out
 *   exchange.c  what each byte means, and which goes out next
 *   commands.c  what each command does
 *   transfer.c  blocks in and out, and how long they take
 *   faults.c    when a fault fires
 *   card.c      time, power and events */
#ifndef SDMODEL_CARD_H
#define SDMODEL_CARD_H

#include "sdmodel/src/registers.h"

enum { PENDING_CHANGES = 128, REPLY_BYTES = 128 };

typedef struct {
  unsigned levels;
  unsigned bit; /* rising edges so far in this byte */
  uint8_t in, out;
  bool last_mosi;
  SdmTime last_rise;
  unsigned release_in; /* clocks until a deselected card lets go of data-out */

  /* Data-out as the card has launched it, and the times at which the pin has yet to follow. */
  bool launched;
  unsigned pending_first, pending_count;
  SdmTime pending[PENDING_CHANGES];

  SdmTime delay;
  SdmTime fail_period; /* a shorter clock period is too quick for the input */
  bool launches_on_rise;
} Pins;

/* A response on its way out. It goes ahead of whatever the state would send. */
typedef struct {
  unsigned sent, size;
  uint32_t late_bytes;
  SdmTime late_until; /* or 0 */
  uint8_t bytes[REPLY_BYTES];
} Reply;

typedef struct {
  unsigned command;
  bool multiple, of_blocks; /* otherwise of a register */
  uint64_t address;         /* in bytes */
  uint32_t blocks_left;     /* after an MMC's CMD23, or else 0 */
  bool overran;
  unsigned gap; /* idle bytes that must still go before the token */
  SdmTime ready_at;
  unsigned position, size;
  uint8_t bytes[1 + SDM_BLOCK_BYTES + 2]; /* token, data, CRC */
} Transfer;

typedef enum { BUSY_PROGRAMMING, BUSY_STOPPING, BUSY_ERASING, BUSY_AFTER_CMD55 } BusyReason;

typedef struct {
  BusyReason reason;
  SdmTime until;
  unsigned bytes; /* for a busy that is counted in bytes */
  SdmState then;
} Busy;

/* The latest block written. It is in the storage already; losing power in time takes it back. */
typedef struct {
  uint64_t block;
  SdmTime until;
  uint8_t old[SDM_BLOCK_BYTES];
} InFlight;

typedef struct {
  const FaultConfig *config;
  unsigned sites;
  uint64_t seen, fired, random;
  /* A fault from outside the protocol that is about to strike. */
  uint32_t bytes_left;
  SdmTime due;
} Fault;

/* What the card forgets when its power goes. */
typedef struct {
  SdmState resting; /* the state between transfers: native, idle, starting or ready */
  bool was_ready, checks_crc, after_cmd55, saw_cmd8, host_has_hcs, refused_cmd59;
  bool high_speed, next_high_speed;
  SdmTime powered_at, ready_at;
  uint64_t polls, startup_clocks;
  uint64_t quiet_clocks; /* since the last byte of a response */
  uint32_t block_length, block_count, blocks_written;
  uint8_t status;
  unsigned erase_step;
  Range erase;

  unsigned frame_size;
  bool frame_too_soon;
  uint8_t frame[FRAME_BYTES];
  Reply reply;
  Transfer transfer;
  Busy busy;
} Session;

struct SdmCard {
  SdmState state;
  SdmTime now;
  SdmTime wake; /* the earliest of the card's timers */
  SdmMonitor *monitor;
  unsigned counting_faults; /* how many have bytes_left */
  Pins pins;
  Session session;

  SdmStorage *storage;
  uint64_t blocks;
  bool protected_by_csd;
  InFlight in_flight;
  uint64_t random, reads_to_stall, writes_to_stall;

  SdmTime board_off_until, card_away_until; /* 0 while there is no such outage */
  bool pulled_out;
  Fault faults[SDM_MAX_FAULTS];

  SdmEventListener *listener;
  void *listener_context;
  SdmConfig config;
};

/* card.c */
void sdmi_card_enter(SdmCard *card, SdmState state);
/* Fills in the time. */
void sdmi_card_report(SdmCard *card, SdmEvent event);
void sdmi_card_storage_failed(SdmCard *card, uint64_t block, const SdmError *error);
/* To be called when a timer has changed. */
void sdmi_card_schedule(SdmCard *card);
void sdmi_card_run_timers(SdmCard *card, SdmTime until);
void sdmi_card_strike(SdmCard *card, Fault *fault);

/* pins.c */
/* To be called when the resting state or the speed mode has changed. */
void sdmi_pins_retime(SdmCard *card);
/* Lets go of data-out at once, as when power goes or comes. */
void sdmi_pins_release(SdmCard *card);

/* exchange.c */
/* The byte to send next. Asking again, with no byte between, does no harm. */
uint8_t sdmi_exchange_output(SdmCard *card);
void sdmi_exchange_input(SdmCard *card, uint8_t byte);
void sdmi_exchange_deselect(SdmCard *card);
void sdmi_reply_clear(SdmCard *card);
void sdmi_reply_add(SdmCard *card, uint8_t byte, unsigned count);

/* commands.c */
void sdmi_command_run(SdmCard *card);

/* transfer.c */
void sdmi_transfer_begin(SdmCard *card, unsigned command, uint64_t address);
void sdmi_transfer_register(SdmCard *card, unsigned command, const uint8_t *data, unsigned size);
void sdmi_transfer_fetched(SdmCard *card);
void sdmi_transfer_sent(SdmCard *card);
void sdmi_transfer_received(SdmCard *card);
void sdmi_transfer_stop(SdmCard *card);
void sdmi_transfer_erase(SdmCard *card, Range blocks);
/* Programming is cut short. `first_old` is where a block tears, or UNSET. */
void sdmi_transfer_interrupt(SdmCard *card, Outcome outcome, uint64_t first_old);
void sdmi_busy_end(SdmCard *card);
uint64_t sdmi_blocks_to_stall(SdmCard *card, const Stalls *stalls);

static inline bool sdmi_transfer_writes(const Transfer *transfer) {
  return transfer->command == 24 || transfer->command == 25;
}

static inline uint64_t sdmi_transfer_block(const Transfer *transfer) {
  return transfer->of_blocks ? transfer->address / SDM_BLOCK_BYTES : SDM_NO_BLOCK;
}

/* faults.c */
typedef struct {
  FaultSite site;
  unsigned command;
  uint64_t block;
} Occasion;

void sdmi_faults_arm(SdmCard *card);
/* Counts an occasion for the faults of one kind, and returns one that fires, or null. */
Fault *sdmi_fault_fires(SdmCard *card, FaultKind kind, Occasion occasion);
/* The same for all faults from outside the protocol, which then strike by themselves. */
void sdmi_faults_from_outside(SdmCard *card, Occasion occasion);
void sdmi_faults_count_byte(SdmCard *card);
void sdmi_fault_due(SdmCard *card, Fault *fault);
void sdmi_fault_flip(Fault *fault, uint8_t *bytes, size_t size);

#endif
