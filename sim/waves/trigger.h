/* The event round which waves are recorded. */
#ifndef SIM_WAVES_TRIGGER_H
#define SIM_WAVES_TRIGGER_H

#include "sdmodel.h"
#include "sim/board/program.h"

typedef enum {
  TRIGGER_NONE,
  TRIGGER_TIME,
  TRIGGER_NTH_COMMAND,
  TRIGGER_COMMAND,
  TRIGGER_BLOCK,
  TRIGGER_FUNCTION,
  TRIGGER_READ,
  TRIGGER_WRITE,
  TRIGGER_FAULT,
  TRIGGER_VIOLATION,
} TriggerKind;

typedef struct {
  TriggerKind kind;
  uint64_t number;  /* a time, a block, a command's index, or the commands still to come */
  bool application; /* the command is an ACMD */
  const Symbol *function;
} Trigger;

/* `text` is null for none. */
bool trigger_parse(Trigger *trigger, const char *text, const Program *program, Error *error);
/* Call it for every transaction, in order. */
bool trigger_matches(Trigger *trigger, const SdmTransaction *transaction);

#endif
