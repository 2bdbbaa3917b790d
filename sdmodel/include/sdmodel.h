/* libsdmodel: an SD or MMC card in SPI mode, in simulated time, and a monitor for its bus.
 *
 *            SDM_CS_N, SDM_SCK, SDM_MOSI    +---------+     +------------+
 *     host  ------------------------------> | SdmCard | --- | SdmStorage | --- image file
 *           <------------------------------ +---------+     +------------+
 *                      data-out                  | wires
 *                                          +------------+
 *                                          | SdmMonitor |
 *                                          +------------+
 *
 *   SdmError error;
 *   SdmConfig *config = sdm_config_create();
 *   sdm_config_load_profile(config, "sandisk-ultra-16g", &error);
 *   sdm_config_set(config, "card.write_busy", "1.2 ms", &error);
 *   SdmStorage *storage = sdm_storage_open("card.img", &error);
 *   SdmCard *card = sdm_card_create(config, storage, &error);
 *   sdm_card_drive(card, now, SDM_SCK | SDM_MOSI);
 *   bool miso = sdm_card_sample(card, now);
 *
 * The library has no global state and never prints, exits or aborts. A call that can fail returns
 * false or null and fills in `error`, which may itself be null. Calls on one object come in the
 * order of their times. Listeners may read the object that calls them, but not drive it. Every
 * destroy function accepts null. */
#ifndef SDMODEL_H
#define SDMODEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Picoseconds since the card was first powered. */
typedef uint64_t SdmTime;
#define SDM_NS UINT64_C(1000)
#define SDM_US UINT64_C(1000000)
#define SDM_MS UINT64_C(1000000000)
#define SDM_S UINT64_C(1000000000000)
#define SDM_NEVER UINT64_MAX

#define SDM_BLOCK_BYTES 512
#define SDM_NO_BLOCK UINT64_MAX

/* The pins that the host drives, as bits of one word. All are low at time 0. */
enum { SDM_CS_N = 1, SDM_SCK = 2, SDM_MOSI = 4 };

/* One line that names the cause of a failure. */
typedef struct {
  char text[1024];
} SdmError;

/* ---- Quantities as text ----
 * Letter case and spaces round the number and its unit do not matter. A number is decimal, with
 * an optional fraction and exponent, or hexadecimal after 0x; `_` may group digits. */

bool sdm_parse_integer(const char *text, uint64_t *value, SdmError *error);
/* yes/no, true/false, on/off, 1/0. */
bool sdm_parse_boolean(const char *text, bool *value, SdmError *error);
/* ps, ns, us, ms, s, min; only 0 needs no unit. "forever" and "never" are SDM_NEVER. */
bool sdm_parse_time(const char *text, SdmTime *value, SdmError *error);
/* Hz, which may be left out, kHz, MHz, GHz. */
bool sdm_parse_frequency(const char *text, uint64_t *hertz, SdmError *error);
/* B, which may be left out; kB, MB, GB, TB in thousands; KiB, MiB, GiB, TiB in 1024s. */
bool sdm_parse_size(const char *text, uint64_t *bytes, SdmError *error);
/* 0 to 1, or a percentage, as parts in SDM_CERTAIN. */
bool sdm_parse_chance(const char *text, uint64_t *parts, SdmError *error);
#define SDM_CERTAIN UINT64_C(1000000000)

typedef struct {
  char text[32];
} SdmTimeText;
/* Such as "1.207 ms", rounded to three decimals; sdm_parse_time reads it. */
SdmTimeText sdm_format_time(SdmTime time);

uint8_t sdm_crc7(const uint8_t *bytes, size_t count); /* in bits 6:0 */
uint16_t sdm_crc16(const uint8_t *bytes, size_t count);

/* ---- Configuration ----
 * Keys are "card.NAME", "monitor.NAME" and "fault.LABEL.NAME", where the label is the user's own.
 * In keys and named values, letter case does not matter and `-` equals `_`. */

typedef struct SdmConfig SdmConfig;

typedef struct {
  const char *name;    /* such as "card.write_busy"; a fault's label is `*`: "fault.*.kind" */
  const char *initial; /* its value in a new configuration; empty for none */
  const char *help;
} SdmKey;

#define SDM_MAX_FAULTS 32

/* Every key, for index 0 and up; null past the last. */
const SdmKey *sdm_key(size_t index);
/* Null if there is no such key. */
const SdmKey *sdm_key_named(const char *name);
/* The names of the built-in profiles, for index 0 and up; null past the last. */
const char *sdm_profile_name(size_t index);

/* An SDHC card that takes no time and has no faults. Null if memory has run out. */
SdmConfig *sdm_config_create(void);
void sdm_config_destroy(SdmConfig *config);
/* A refused value changes nothing. The error names the key. */
bool sdm_config_set(SdmConfig *config, const char *key, const char *value, SdmError *error);
/* Sets the keys of a built-in profile, over whatever is there. */
bool sdm_config_load_profile(SdmConfig *config, const char *name, SdmError *error);
/* Whether the keys agree with each other. Creating a card checks this too. */
bool sdm_config_check(const SdmConfig *config, SdmError *error);
/* The size in bytes for a card that has no image: card.capacity, as the CSD will state it. */
uint64_t sdm_config_capacity(const SdmConfig *config);

/* ---- Storage ----
 * Blocks that are written stay in memory, over an image that is only read. */

typedef struct SdmStorage SdmStorage;

/* All zeros. */
SdmStorage *sdm_storage_create(uint64_t bytes, SdmError *error);
SdmStorage *sdm_storage_open(const char *path, SdmError *error);
/* Over a duplicate of `descriptor`, so the caller may close it and unlink its file. */
SdmStorage *sdm_storage_open_descriptor(int descriptor, SdmError *error);
void sdm_storage_destroy(SdmStorage *storage);

/* Creating a card rounds this up to what its CSD can state. */
uint64_t sdm_storage_blocks(const SdmStorage *storage);
/* Whether anything has been written or erased since the start or the last write-back. */
bool sdm_storage_changed(const SdmStorage *storage);
/* One block of SDM_BLOCK_BYTES, behind the card's back. */
bool sdm_storage_read(const SdmStorage *storage, uint64_t block, uint8_t *data, SdmError *error);
bool sdm_storage_write(SdmStorage *storage, uint64_t block, const uint8_t *data, SdmError *error);

/* Saves the whole contents as a sparse file, which appears complete or not at all. */
bool sdm_storage_export(const SdmStorage *storage, const char *path, SdmError *error);
/* Replaces the contents of an open regular file, which must not be the image. */
bool sdm_storage_export_descriptor(const SdmStorage *storage, int descriptor, SdmError *error);
/* Whether a write-back would be allowed: worth asking before a long run. */
bool sdm_storage_can_write_back(const SdmStorage *storage, SdmError *error);
/* Replaces the image of sdm_storage_open in one step, so that after any failure or kill it is
 * wholly old or wholly new. It grows only if data was written past its end. */
bool sdm_storage_write_back(SdmStorage *storage, SdmError *error);

/* ---- The card ---- */

typedef struct SdmCard SdmCard;
typedef struct SdmMonitor SdmMonitor;

typedef enum {
  SDM_STATE_OFF,
  SDM_STATE_REMOVED,
  SDM_STATE_NATIVE, /* powered, but not yet in SPI mode */
  SDM_STATE_IDLE,
  SDM_STATE_STARTING,
  SDM_STATE_READY,
  SDM_STATE_FETCHING, /* within the read access time */
  SDM_STATE_SENDING,
  SDM_STATE_AWAITING, /* a write's start token */
  SDM_STATE_RECEIVING,
  SDM_STATE_BUSY,
  SDM_STATE_HALTED, /* a multi-block transfer has failed and must be stopped */
  SDM_STATE_COUNT
} SdmState;

typedef enum {
  SDM_EVENT_STATE,          /* sdm_card_state has changed */
  SDM_EVENT_FAULT,          /* a fault has fired; its effect may be a further event */
  SDM_EVENT_STALL,          /* one of the profile's long stalls has begun */
  SDM_EVENT_HOST_RESET,     /* the testbench should now reset the host, and only the host */
  SDM_EVENT_POWER_CUT,      /* the whole board is off: the testbench should stop the host */
  SDM_EVENT_POWER_RESTORED, /* and should now start it afresh */
  SDM_EVENT_REMOVED,        /* the card alone has gone, or lost its supply */
  SDM_EVENT_INSERTED,
  SDM_EVENT_STORAGE_ERROR, /* the image could not be read or memory ran out; the run is void */
} SdmEventKind;

typedef struct {
  SdmEventKind kind;
  SdmTime time;
  SdmTime until;     /* the end of a power cut, removal or stall; may be SDM_NEVER */
  uint64_t block;    /* the one concerned, or SDM_NO_BLOCK */
  const char *fault; /* the label of the fault behind it, or null */
  const char *text;  /* in words; valid during the call */
} SdmEvent;

typedef void SdmEventListener(void *context, const SdmEvent *event);

/* Copies the configuration and borrows the storage, which must outlive the card. The card is as
 * large as the storage, rounded up; it is an error if its kind or card.csd cannot hold that. */
SdmCard *sdm_card_create(const SdmConfig *config, SdmStorage *storage, SdmError *error);
void sdm_card_destroy(SdmCard *card);
void sdm_card_listen(SdmCard *card, SdmEventListener *listener, void *context);
/* From now on the card passes its wires and events to `monitor`; null detaches it. */
void sdm_card_attach(SdmCard *card, SdmMonitor *monitor);

/* The host's pins have these levels from `time`. Returns sdm_card_next_change. */
SdmTime sdm_card_drive(SdmCard *card, SdmTime time, unsigned pins);
/* Lets the card's time run up to and including `time`, and returns data-out, which is pulled high
 * when the card does not drive it. */
bool sdm_card_sample(SdmCard *card, SdmTime time);
/* Data-out as of the last call, without letting time run. */
bool sdm_card_data_out(const SdmCard *card);
/* The earliest time at which data-out may change, or an event come, with no change of the pins. */
SdmTime sdm_card_next_change(const SdmCard *card);
/* A byte in mode 0, with exactly the effects of the equivalent calls above, but much quicker.
 * Bit 7 - i is on MOSI from start + 2i * half_period, the clock rises half a period later, and
 * data-out is sampled just before it falls. Chip select keeps its level. */
uint8_t sdm_card_exchange(SdmCard *card, SdmTime start, SdmTime half_period, uint8_t mosi);

/* The socket's switches. */
bool sdm_card_write_protected(const SdmCard *card);
bool sdm_card_present(const SdmCard *card);

SdmState sdm_card_state(const SdmCard *card);
/* One word, such as "busy". */
const char *sdm_state_name(SdmState state);
/* Such as "busy programming block 8192 of a CMD25, until 12.5 ms". */
void sdm_card_describe(const SdmCard *card, char *text, size_t size);

/* Whether a host reset, a power cut or the return of power may still come. While so, the
 * testbench should look at its events often. */
bool sdm_card_needs_host(const SdmCard *card);
/* The label of fault `index`, or null past the last, and how often it has fired. */
const char *sdm_card_fault(const SdmCard *card, size_t index, uint64_t *fired);

/* ---- The monitor ----
 * It only listens. From the configuration it takes what the card's data sheet would say. */

typedef enum {
  SDM_LOG_COMMAND,  /* six bytes from the host */
  SDM_LOG_RESPONSE, /* `value` is R1, or 0xff if none came */
  SDM_LOG_READ,     /* a data block from the card; `value` is its start or error token */
  SDM_LOG_WRITE,    /* a data block to the card; `value` is the data response */
  SDM_LOG_STOP,     /* the stop token */
  SDM_LOG_BUSY,     /* logged when it ends */
} SdmLogKind;

typedef struct {
  SdmLogKind kind;
  SdmTime start, end;
  uint8_t command;  /* the index of the command that this belongs to */
  bool application; /* it is an ACMD */
  uint32_t argument;
  uint64_t block; /* or SDM_NO_BLOCK */
  uint8_t value;
  const uint8_t *data; /* a block's bytes, or what follows R1; valid during the call */
  size_t size;
  const char *text; /* such as "CMD17 READ_SINGLE_BLOCK block 8192"; valid during the call */
} SdmTransaction;

typedef struct {
  SdmTime start, end; /* its first and last rising clock edge */
  bool selected;
  uint8_t mosi, miso;
} SdmByte;

typedef struct {
  const char *rule;   /* such as "command-while-busy" */
  const char *advice; /* what to do about it */
  SdmTime time;       /* of the first occurrence, like `detail` and `where` */
  uint64_t count;
  char detail[160]; /* what was seen */
  char where[128];  /* empty, unless the listener fills it in, say with a firmware function */
} SdmViolation;

/* Any callback may be null, and then costs nothing. */
typedef struct {
  void (*transaction)(void *context, const SdmTransaction *transaction);
  void (*byte)(void *context, const SdmByte *byte);
  void (*violation)(void *context, SdmViolation *violation); /* once for each rule */
  void *context;
} SdmMonitorListener;

/* The parts only ever grow, and add up to the time asked for, to within one byte on the bus. */
typedef struct {
  SdmTime payload;  /* the data bytes of blocks read and written */
  SdmTime overhead; /* every other byte, apart from polls of a card that is not ready */
  SdmTime latency;  /* waiting for a read token, the end of busy or the end of start-up */
  SdmTime idle;     /* no clock */
} SdmTimeSplit;

typedef struct {
  uint64_t bytes, commands, blocks_read, blocks_written;
  uint64_t distinct_blocks_written;
  uint64_t most_written_block, most_writes; /* SDM_NO_BLOCK and 0 before any write */
} SdmTotals;

/* `config` is null for an empty socket. Returns null if memory has run out. */
SdmMonitor *sdm_monitor_create(const SdmConfig *config);
void sdm_monitor_destroy(SdmMonitor *monitor);
void sdm_monitor_listen(SdmMonitor *monitor, SdmMonitorListener listener);

/* For a monitor that is not attached to a card: the twins of sdm_card_drive and
 * sdm_card_exchange. Data-out counts at rising clock edges. */
void sdm_monitor_drive(SdmMonitor *monitor, SdmTime time, unsigned pins, bool miso);
void sdm_monitor_exchange(SdmMonitor *monitor, SdmTime start, SdmTime half_period, uint8_t mosi,
                          uint8_t miso);
/* Excuses what a reset of the host cuts short. An attached card calls it for its own faults. */
void sdm_monitor_host_reset(SdmMonitor *monitor, SdmTime time);
/* The host has ended of its own accord: reports a wait that it left too early. */
void sdm_monitor_finish(SdmMonitor *monitor, SdmTime time);

/* The broken rules in order of first occurrence, for index 0 and up; null past the last. */
const SdmViolation *sdm_monitor_violation(const SdmMonitor *monitor, size_t index);
/* The name of every rule, for index 0 and up; null past the last. */
const char *sdm_rule_name(size_t index);
SdmTimeSplit sdm_monitor_time_split(const SdmMonitor *monitor, SdmTime now);
SdmTotals sdm_monitor_totals(const SdmMonitor *monitor);
/* How many writes of `block` the card has accepted. */
uint64_t sdm_monitor_writes(const SdmMonitor *monitor, uint64_t block);
/* The first block from `from` on that has been written, or SDM_NO_BLOCK. */
uint64_t sdm_monitor_next_written(const SdmMonitor *monitor, uint64_t from);

#ifdef __cplusplus
}
#endif

#endif
