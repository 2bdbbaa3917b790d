/* The C side of sdm_card.sv: a card with its storage and monitor behind one handle. It is part of
 * the library, and needs no simulator's header. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sdmodel/src/common.h"

typedef struct {
  SdmStorage *storage;
  SdmCard *card;
  SdmMonitor *monitor;
  SdmError error;
  char messages[4096], taken[4096]; /* lines for the simulator to show */
} Instance;

static void note(Instance *instance, SdmTime time, const char *text) {
  sdmi_append(instance->messages, sizeof instance->messages, "%s%s: %s",
              *instance->messages ? "\n" : "", sdm_format_time(time).text, text);
}

static void on_event(void *context, const SdmEvent *event) {
  if (event->kind != SDM_EVENT_STATE) note(context, event->time, event->text);
}

static void on_transaction(void *context, const SdmTransaction *transaction) {
  note(context, transaction->start, transaction->text);
}

static void on_violation(void *context, SdmViolation *violation) {
  char text[400];
  snprintf(text, sizeof text, "%s: %s. %s", violation->rule, violation->detail, violation->advice);
  note(context, violation->time, text);
}

/* "key=value; key=value" */
static bool apply_settings(SdmConfig *config, const char *settings, SdmError *error) {
  char *copy = strdup(settings), *rest = copy;
  bool ok = copy || SDM_FAIL(error, "out of memory");
  for (char *key; ok && (key = strsep(&rest, ";"));) {
    char *value = strchr(key, '=');
    if (value) *value++ = '\0';
    ok = value ? sdm_config_set(config, key, value, error)
               : sdmi_same_word(key, strlen(key), "") ||
                     SDM_FAIL(error, "'%.80s' is not of the form key=value", key);
  }
  free(copy);
  return ok;
}

static bool build(Instance *instance, const SdmConfig *config, const char *image, bool log) {
  SdmError *error = &instance->error;
  instance->storage = *image ? sdm_storage_open(image, error)
                             : sdm_storage_create(sdm_config_capacity(config), error);
  if (instance->storage) instance->card = sdm_card_create(config, instance->storage, error);
  if (!instance->card) return false;
  instance->monitor = sdm_monitor_create(config);
  if (!instance->monitor) return SDM_FAIL(error, "out of memory");
  sdm_card_listen(instance->card, on_event, instance);
  sdm_card_attach(instance->card, instance->monitor);
  sdm_monitor_listen(instance->monitor, (SdmMonitorListener){log ? on_transaction : NULL, NULL,
                                                             on_violation, instance});
  return true;
}

/* Whether it worked is for sdm_dpi_error to say. */
void *sdm_dpi_create(const char *profile, const char *settings, const char *image, uint8_t log) {
  Instance *instance = calloc(1, sizeof *instance);
  SdmConfig *config = instance ? sdm_config_create() : NULL;
  if (!config) {
    free(instance);
    return NULL;
  }
  if (sdm_config_load_profile(config, profile, &instance->error) &&
      apply_settings(config, settings, &instance->error))
    build(instance, config, image, log);
  sdm_config_destroy(config);
  return instance;
}

void sdm_dpi_destroy(void *handle) {
  Instance *instance = handle;
  if (!instance) return;
  sdm_card_destroy(instance->card);
  sdm_monitor_destroy(instance->monitor);
  sdm_storage_destroy(instance->storage);
  free(instance);
}

/* Empty if all is well. */
const char *sdm_dpi_error(void *handle) {
  return handle ? ((Instance *)handle)->error.text : "out of memory";
}

/* Returns data-out. */
uint8_t sdm_dpi_drive(void *handle, unsigned long long time, unsigned pins,
                      unsigned long long *next_change) {
  SdmCard *card = ((Instance *)handle)->card;
  sdm_card_drive(card, time, pins);
  bool miso = sdm_card_sample(card, time);
  *next_change = sdm_card_next_change(card);
  return miso;
}

/* The lines that have come since the last call; empty if there are none. */
const char *sdm_dpi_messages(void *handle) {
  Instance *instance = handle;
  memcpy(instance->taken, instance->messages, strlen(instance->messages) + 1);
  *instance->messages = '\0';
  return instance->taken;
}

/* The number of rules that have been broken. */
int sdm_dpi_violations(void *handle) {
  int count = 0;
  while (sdm_monitor_violation(((Instance *)handle)->monitor, count)) count++;
  return count;
}

void sdm_dpi_finish(void *handle, unsigned long long time, uint8_t write_back) {
  Instance *instance = handle;
  sdm_monitor_finish(instance->monitor, time);
  if (write_back) sdm_storage_write_back(instance->storage, &instance->error);
}
