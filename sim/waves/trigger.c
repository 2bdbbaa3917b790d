#include "sim/waves/trigger.h"

#include <stdlib.h>
#include <string.h>

#include "sim/util/memory.h"
#include "sim/util/text.h"

static bool parse_number(Trigger *trigger, TriggerKind kind, const char *text, Error *error) {
  SdmError cause;
  trigger->kind = kind;
  bool parsed = kind == TRIGGER_TIME ? sdm_parse_time(text, &trigger->number, &cause)
                                     : sdm_parse_integer(text, &trigger->number, &cause);
  return parsed || FAIL(error, "%s", cause.text);
}

static bool parse_command(Trigger *trigger, const char *text, Error *error) {
  trigger->application = strncasecmp(text, "ACMD", 4) == 0;
  if (strncasecmp(text + trigger->application, "CMD", 3) == 0)
    return parse_number(trigger, TRIGGER_COMMAND, text + trigger->application + 3, error) &&
           (trigger->number < 64 || FAIL(error, "there is no %s", text));
  return parse_number(trigger, TRIGGER_NTH_COMMAND, text, error) &&
         (trigger->number || FAIL(error, "commands count from 1; for index 0, write CMD0"));
}

static bool parse(Trigger *trigger, const char *kind, const char *value, const Program *program,
                  Error *error) {
  static const char *const plain[] = {[TRIGGER_READ] = "read",
                                      [TRIGGER_WRITE] = "write",
                                      [TRIGGER_FAULT] = "fault",
                                      [TRIGGER_VIOLATION] = "violation"};
  for (trigger->kind = TRIGGER_READ; !value && trigger->kind <= TRIGGER_VIOLATION; trigger->kind++)
    if (strcmp(kind, plain[trigger->kind]) == 0) return true;
  if (value && strcmp(kind, "time") == 0) return parse_number(trigger, TRIGGER_TIME, value, error);
  if (value && strcmp(kind, "block") == 0)
    return parse_number(trigger, TRIGGER_BLOCK, value, error);
  if (value && strcmp(kind, "command") == 0) return parse_command(trigger, value, error);
  if (value && strcmp(kind, "function") == 0) {
    trigger->kind = TRIGGER_FUNCTION;
    trigger->function = program_function_named(program, value);
    return trigger->function ||
           FAIL(error, "the program has no function %s; it may have been inlined", value);
  }
  return FAIL(error, "expected time:5ms, command:N, command:CMD17, block:N, function:NAME, read, "
                     "write, fault or violation");
}

bool trigger_parse(Trigger *trigger, const char *text, const Program *program, Error *error) {
  *trigger = (Trigger){0};
  if (!text || !*text) return true;
  char *copy = copy_string(text), *value = copy;
  const char *kind = text_lower(text_trim(strsep(&value, ":=")));
  bool ok = parse(trigger, kind, value ? text_trim(value) : NULL, program, error);
  free(copy);
  return ok || FAIL(error, "the trigger \"%s\": %s", text, error->text);
}

bool trigger_matches(Trigger *trigger, const SdmTransaction *transaction) {
  bool command = transaction->kind == SDM_LOG_COMMAND;
  bool of_block = transaction->block != SDM_NO_BLOCK;
  switch (trigger->kind) {
  case TRIGGER_NTH_COMMAND: return command && --trigger->number == 0;
  case TRIGGER_COMMAND:
    return command && transaction->command == trigger->number &&
           transaction->application == trigger->application;
  case TRIGGER_BLOCK: return of_block && transaction->block == trigger->number;
  case TRIGGER_READ: return of_block && transaction->kind == SDM_LOG_READ;
  case TRIGGER_WRITE: return of_block && transaction->kind == SDM_LOG_WRITE;
  default: return false;
  }
}
