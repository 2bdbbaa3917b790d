/* The keys of the bench itself; libsdmodel lists the card's. Most flags are short for a key. */
#ifndef SIM_CONFIG_KEYS_H
#define SIM_CONFIG_KEYS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "sim/config/assignments.h"
#include "sim/util/strings.h"

typedef enum {
  KEY_TEXT,
  KEY_PATH,         /* in a file, relative to that file */
  KEY_NAME_OR_PATH, /* a path only if it has a slash or a dot */
  KEY_CHOICE,       /* one of the words in `placeholder` */
  KEY_BOOLEAN,
  KEY_NUMBER,
  KEY_SIZE,
  KEY_TIME,
} KeyType;

/* Which commands take a key's flag. */
enum {
  KEYS_BOARD = 1,  /* every command that simulates */
  KEYS_CARD = 2,   /* and any other that needs a card */
  KEYS_OUTPUT = 4, /* those that simulate once */
  KEYS_RUN = 8,
  KEYS_BENCH = 16,
  KEYS_FORMAT = 32, /* sdcosim image */
};

typedef struct {
  const char *name;
  const char *flag; /* without its dashes; null for none */
  unsigned group;
  KeyType type;
  size_t offset;           /* in Settings, or KEY_NO_FIELD if the card takes the value */
  const char *placeholder; /* for the value, in help */
  const char *initial;     /* null for none */
  const char *help;
  uint64_t least, most; /* for numbers and sizes; `most` 0 is no limit */
} Key;

#define KEY_NO_FIELD SIZE_MAX

extern const Key keys[];
extern const size_t key_count;

const Key *key_named(const char *name);
/* The assignment's value, with a path made relative to the working folder. To be freed. */
char *key_resolve_value(const Assignment *assignment);
/* Fails if `output` is a file that the assignments come from, or one that they name as an input. */
bool keys_spare_inputs(const Assignments *assignments, const char *output, Error *error);
/* Says that `name` is unknown, and what the nearest key is, among the bench's, the card's and
 * `more`, which may be null. Returns false. */
bool key_unknown(const char *name, const Strings *more, Error *error);

#endif
