/* An engine on a board with a card, and a digest of everything that the board hears. */
#ifndef TESTS_ENGINES_RIG_H
#define TESTS_ENGINES_RIG_H

#include "sdmodel.h"
#include "sim/engine/engine.h"

typedef enum {
  DIGEST_UART,
  DIGEST_LEDS,
  DIGEST_FAULTS,
  DIGEST_STOPS,
  DIGEST_MEMORY,
  DIGEST_CARD,
  DIGEST_FAST_STATE, /* only of the fast engine */
  DIGEST_BUNDLES,    /* these three only when watched */
  DIGEST_CONTROLLER,
  DIGEST_PINS,
  DIGESTS
} DigestKind;

typedef struct {
  Board board;
  SdmStorage *storage;
  SdmCard *card;
  uint64_t digests[DIGESTS];
} Bench;

typedef struct {
  Bench *bench, *twin;
  Engine *engine;
} Rig;

/* Boards with the `ideal` card and empty memories. */
Rig rig_create(void);
void rig_destroy(Rig *rig);

/* Copies the memories to the twin, and creates the engine. `options` lacks only the boards. */
bool rig_start(Rig *rig, const EngineType *type, EngineOptions options, Error *error);

/* From now on, digests bundles, controller states and SD pins. */
void rig_watch(Rig *rig);

/* Digests the engine's state between two runs. */
void rig_note_stop(Rig *rig);
void rig_note_memory(Rig *rig);

#endif
