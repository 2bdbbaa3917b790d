/* A configuration, parsed. keys.c describes each field. */
#ifndef SDMODEL_CONFIG_H
#define SDMODEL_CONFIG_H

#include "sdmodel/src/spi.h"

/* The value of a key that is left to the model. No parsed time or size reaches it. */
#define UNSET (UINT64_MAX - 1)

typedef enum { KIND_MMC, KIND_SDV1, KIND_SDSC, KIND_SDHC, KIND_SDXC } CardKind;
enum { PROTECT_NONE, PROTECT_TEMPORARY, PROTECT_PERMANENT };
enum { REFUSE_NEVER, REFUSE_ONCE, REFUSE_ALWAYS };
enum { ABORTS_NOTHING, ABORTS_READS, ABORTS_TRANSFERS };
enum { STALLS_EVERYWHERE, STALLS_IN_MULTI };
enum { START_NATIVE, START_READY };
enum { EDGE_FALLING, EDGE_RISING };

typedef enum {
  FAULT_NO_ANSWER,
  FAULT_LATE_ANSWER,
  FAULT_REFUSE_COMMAND,
  FAULT_FLIP_COMMAND,
  FAULT_FLIP_RESPONSE,
  FAULT_READ_ERROR,
  FAULT_LATE_DATA,
  FAULT_FLIP_READ,
  FAULT_FLIP_WRITE,
  FAULT_REFUSE_WRITE,
  FAULT_LOST_WRITE,
  FAULT_LONG_BUSY,
  FAULT_ENDLESS_BUSY,
  FAULT_BAD_BLOCK,
  /* From here on, a fault strikes from outside the protocol. */
  FAULT_REMOVAL,
  FAULT_BROWN_OUT,
  FAULT_HOST_RESET,
  FAULT_POWER_CUT,
} FaultKind;

/* The moments at which a fault may fire. */
typedef enum { ON_COMMAND, ON_READ, ON_WRITE, ON_TIME } FaultSite;
typedef enum { OUTCOME_OLD, OUTCOME_NEW, OUTCOME_TORN, OUTCOME_RANDOM } Outcome;

typedef struct {
  uint64_t first, last;
} Range;

typedef struct {
  uint8_t bytes[REGISTER_BYTES];
  bool given;
} Register;

typedef struct {
  char label[48];
  uint64_t kind, on, command, nth, times, time, chance;
  Range block;
  uint64_t delay, bytes, duration, outcome, value, byte, bit;
} FaultConfig;

typedef struct {
  uint64_t every;
  SdmTime shortest, longest;
} Stalls;

struct SdmConfig {
  uint64_t kind, capacity, seed, start_state, erased_value, write_protect, write_protect_pin;
  uint64_t multi_block, high_speed;
  Register csd, cid;

  SdmTime power_up_time, init_time, warm_init_time;
  uint64_t init_polls, response_gap, register_gap, read_gap, stop_gap;
  SdmTime read_access, multi_read_access, stop_read_busy;
  SdmTime write_busy, multi_write_busy, stop_write_busy, erase_busy, erase_block_busy;
  uint64_t jitter, stalls_in;
  Stalls read_stalls, write_stalls;

  SdmTime output_delay, init_output_delay;
  uint64_t max_clock, fail_clock, init_fail_clock, high_speed_edge, release_clocks;
  uint64_t busy_shows_late, busy_ends_mid_byte;

  uint64_t startup_clocks, low_until_cmd0, cmd0_junk, command_gap, write_gap, needs_mosi_high;
  uint64_t refuse_cmd59, busy_after_cmd55, accepts_cmd1, cmd0_clears_crc, busy_hears_cmd0;
  uint64_t transfer_loses_cmd0, deselect_aborts, cmd12_stuff, cmd12_stuff_bytes, flags_overrun;
  uint64_t stop_token_after_error, late_write_errors, data_response_high, read_crc_when_off;
  uint64_t zero_before_register;

  uint64_t ignored_rules; /* a bit for each */
  uint64_t init_clock;
  SdmTime init_limit, read_limit, write_limit;

  size_t fault_count;
  FaultConfig faults[SDM_MAX_FAULTS];
};

typedef enum {
  VALUE_INTEGER,
  VALUE_COUNT, /* 1 or more, or "always" */
  VALUE_BOOLEAN,
  VALUE_TIME,
  VALUE_FREQUENCY,
  VALUE_SIZE,
  VALUE_CHANCE,
  VALUE_CHOICE,
  VALUE_REGISTER,
  VALUE_COMMAND,
  VALUE_RANGE,
  VALUE_RULES,
} ValueType;

typedef struct {
  SdmKey key;    /* an empty initial value means UNSET */
  size_t offset; /* in SdmConfig, or for a fault's key in FaultConfig */
  ValueType type;
  uint64_t least, most; /* the bounds, if `most` is not 0 */
  /* The values of a choice, between bars. For another type, the one word that means UNSET. */
  const char *words;
  unsigned fault_kinds; /* if not 0, a bit for each kind of fault that uses the key */
} Key;

/* Null past the last. */
const Key *sdmi_key(size_t index);

typedef struct {
  const char *profile, *key, *value;
} ProfileLine;

/* Made from the files in sdmodel/profiles; ends with a null profile. */
extern const ProfileLine sdmi_profile_lines[];

static inline uint64_t sdmi_or(uint64_t value, uint64_t otherwise) {
  return value == UNSET ? otherwise : value;
}

/* A bit for each FaultSite at which the fault is considered. */
unsigned sdmi_fault_sites(const FaultConfig *fault);

typedef struct {
  char text[24];
} Word;
/* The name of one value of the choice with this key. */
Word sdmi_choice_name(const char *key, uint64_t value);

#endif
