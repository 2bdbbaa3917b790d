#include "tests/block/card.h"

#include <stdlib.h>
#include <string.h>

#include "tests/support/support.h"

void test_card_open(TestCard *card, const char *settings) {
  SdmError error;
  SdmConfig *config = sdm_config_create();
  assert_true(sdm_config_load_profile(config, "ideal", &error));
  char *words = strdup(settings), *rest = words;
  for (char *value; (value = strsep(&rest, " "));) {
    const char *key = strsep(&value, "=");
    if (*key && !sdm_config_set(config, key, value, &error)) fail_msg("%s", error.text);
  }
  free(words);
  card->storage = sdm_storage_create(sdm_config_capacity(config), &error);
  card->card = card->storage ? sdm_card_create(config, card->storage, &error) : NULL;
  if (!card->card) fail_msg("%s: %s", settings, error.text);
  card->monitor = sdm_monitor_create(config);
  sdm_config_destroy(config);
  socket_init(&card->socket, card->card, card->monitor);
}

void test_card_close(TestCard *card) {
  sdm_card_destroy(card->card);
  sdm_monitor_destroy(card->monitor);
  sdm_storage_destroy(card->storage);
}
