#include "tests/sdmodel/host.h"

#include <stdio.h>
#include <string.h>

#include "sim/util/strings.h"

const uint8_t zero_block[SDM_BLOCK_BYTES];
static Host bench;

SdmConfig *config_of(const char *settings) {
  SdmConfig *config = sdm_config_create();
  SdmError error;
  Strings pairs = {0};
  strings_split(&pairs, settings, " ");
  for (size_t i = 0; i < pairs.count; i++) {
    char *key = pairs.items[i], *value = strchr(key, '=');
    *value++ = '\0';
    bool ok = strcmp(key, "profile") == 0
                  ? sdm_config_load_profile(config, value, &error)
                  : sdm_config_set(config, strchr(key, '.') ? key : formatted("card.%s", key),
                                   value, &error);
    if (!ok) fail_msg("%s", error.text);
  }
  strings_free(&pairs);
  return config;
}

static void add_line(char *text, size_t size, const char *line) {
  size_t used = strlen(text);
  snprintf(text + used, size - used, "%s\n", line);
}

static void on_event(void *context, const SdmEvent *event) {
  Host *host = context;
  if (event->kind != SDM_EVENT_STATE) add_line(host->events, sizeof host->events, event->text);
}

static void on_transaction(void *context, const SdmTransaction *transaction) {
  Host *host = context;
  add_line(host->log, sizeof host->log, transaction->text);
}

int host_teardown(void **state) {
  (void)state;
  sdm_card_destroy(bench.card);
  sdm_monitor_destroy(bench.monitor);
  sdm_storage_destroy(bench.storage);
  bench = (Host){.half_period = SLOW_HALF_PERIOD};
  return 0;
}

Host *host_with(const char *settings) {
  host_teardown(NULL);
  SdmError error;
  SdmConfig *config =
      config_of(formatted("capacity=%d %s", HOST_BLOCKS * SDM_BLOCK_BYTES, settings));
  bench.storage = sdm_storage_create(sdm_config_capacity(config), &error);
  bench.card = sdm_card_create(config, bench.storage, &error);
  bench.monitor = sdm_monitor_create(config);
  sdm_config_destroy(config);
  if (!bench.card) fail_msg("%s", error.text);
  sdm_card_listen(bench.card, on_event, &bench);
  sdm_card_attach(bench.card, bench.monitor);
  sdm_monitor_listen(bench.monitor,
                     (SdmMonitorListener){.transaction = on_transaction, .context = &bench});
  return &bench;
}

Host *host_started(const char *settings) {
  Host *host = host_with(settings);
  assert_true(host_start(host));
  *host->log = '\0';
  return host;
}

uint8_t host_byte(Host *host, uint8_t out) {
  uint8_t in = sdm_card_exchange(host->card, host->now, host->half_period, out);
  host->now += 16 * host->half_period;
  return in;
}

void host_idle(Host *host, unsigned bytes) {
  while (bytes--) host_byte(host, 0xff);
}

uint32_t host_word(Host *host) {
  uint32_t word = 0;
  for (int i = 0; i < 4; i++) word = word << 8 | host_byte(host, 0xff);
  return word;
}

void host_select(Host *host, bool selected) {
  sdm_card_drive(host->card, host->now, SDM_MOSI | (selected ? 0 : SDM_CS_N));
}

void host_pause(Host *host, SdmTime time) {
  host->now += time;
  sdm_card_sample(host->card, host->now);
}

void host_wake(Host *host) {
  host->half_period = SLOW_HALF_PERIOD;
  host_select(host, false);
  host_idle(host, 10);
  host_select(host, true);
}

static bool go_idle(Host *host) {
  for (int attempt = 0; attempt < 3; attempt++) {
    host_idle(host, 8);
    host_frame(host, 0, 0);
    if (host_response(host) == 0x01) return true;
  }
  return false;
}

bool host_start(Host *host) {
  host_wake(host);
  if (!go_idle(host)) return false;
  bool version2 = host_command(host, 8, 0x1aa) == 0x01;
  if (version2 && host_word(host) != 0x1aa) return false;
  unsigned start = ACMD(41);
  uint8_t r1 = 0x01;
  for (SdmTime end = host->now + 2 * SDM_S; r1 && host->now < end; host_pause(host, SDM_MS)) {
    r1 = host_command(host, start, version2 ? HCS : 0);
    if (r1 == 0x05) start = 1;
  }
  if (r1 || host_command(host, 58, 0)) return false;
  host->block_addressed = host_word(host) & HCS;
  host->half_period = QUICK_HALF_PERIOD;
  return true;
}

void host_frame_with_crc(Host *host, unsigned index, uint32_t argument, uint8_t last) {
  host_byte(host, 0x40 | index);
  for (int shift = 24; shift >= 0; shift -= 8) host_byte(host, argument >> shift);
  host_byte(host, last);
}

void host_frame(Host *host, unsigned index, uint32_t argument) {
  uint8_t frame[] = {0x40 | index, argument >> 24, argument >> 16, argument >> 8, argument};
  host_frame_with_crc(host, index, argument, sdm_crc7(frame, sizeof frame) << 1 | 1);
}

uint8_t host_response(Host *host) {
  for (host->polls = 0; host->polls < 16; host->polls++) {
    uint8_t in = host_byte(host, 0xff);
    if (!(in & 0x80)) return in;
  }
  return 0xff;
}

static uint8_t plain_command(Host *host, unsigned index, uint32_t argument) {
  host_wait_ready(host);
  host_frame(host, index, argument);
  return host_response(host);
}

uint8_t host_command(Host *host, unsigned code, uint32_t argument) {
  uint8_t r1 = code >= ACMD(0) ? plain_command(host, 55, 0) : 0;
  return r1 > 0x01 ? r1 : plain_command(host, code % 64, argument);
}

uint8_t host_status(Host *host) {
  assert_int_equal(host_command(host, 13, 0), 0);
  return host_byte(host, 0xff);
}

/* A long wait goes in larger steps, to keep the tests quick. */
static uint8_t await(Host *host, bool until_high) {
  SdmTime start = host->now;
  uint8_t in;
  for (host->polls = 0; ((in = host_byte(host, 0xff)) == 0xff) != until_high; host->polls++) {
    if (host->now - start > SDM_S) break;
    if (host->now - start > 5 * SDM_MS) host->now += 50 * SDM_US;
  }
  host->waited = host->now - start;
  return in;
}

bool host_wait_ready(Host *host) { return await(host, true) == 0xff; }

uint8_t host_token(Host *host) { return await(host, false); }

bool host_receive(Host *host, uint8_t *data, size_t size) {
  if (host_token(host) != 0xfe) return false;
  for (size_t i = 0; i < size; i++) data[i] = host_byte(host, 0xff);
  unsigned high = host_byte(host, 0xff);
  return (high << 8 | host_byte(host, 0xff)) == sdm_crc16(data, size);
}

uint8_t host_send(Host *host, uint8_t token, const uint8_t *data) {
  uint16_t crc = sdm_crc16(data, SDM_BLOCK_BYTES);
  host_wait_ready(host);
  host_byte(host, token);
  for (size_t i = 0; i < SDM_BLOCK_BYTES; i++) host_byte(host, data[i]);
  host_byte(host, crc >> 8);
  host_byte(host, crc);
  return host_byte(host, 0xff);
}

uint8_t host_stop_read(Host *host) {
  host_frame(host, 12, 0);
  host_idle(host, 1);
  return host_response(host);
}

bool host_stop_write(Host *host) {
  host_wait_ready(host);
  host_byte(host, 0xfd);
  host_idle(host, 1);
  return host_wait_ready(host);
}

uint32_t host_address(const Host *host, uint64_t block) {
  return host->block_addressed ? block : block * SDM_BLOCK_BYTES;
}

bool host_read(Host *host, uint64_t block, uint8_t *data) {
  return host_command(host, 17, host_address(host, block)) == 0 &&
         host_receive(host, data, SDM_BLOCK_BYTES);
}

bool host_write(Host *host, uint64_t block, const uint8_t *data) {
  return host_command(host, 24, host_address(host, block)) == 0 &&
         (host_send(host, 0xfe, data) & 0x1f) == 0x05 && host_wait_ready(host);
}

const uint8_t *pattern(unsigned seed) {
  static uint8_t blocks[255][SDM_BLOCK_BYTES];
  uint8_t *block = blocks[seed % 255];
  for (size_t i = 0; i < SDM_BLOCK_BYTES; i++) block[i] = 1 + (seed + i * 7) % 255;
  return block;
}

const uint8_t *stored(const SdmStorage *storage, uint64_t block) {
  static uint8_t data[SDM_BLOCK_BYTES];
  assert_true(sdm_storage_read(storage, block, data, NULL));
  return data;
}

void assert_stored(const SdmStorage *storage, uint64_t block, const uint8_t *expected) {
  assert_memory_equal(stored(storage, block), expected, SDM_BLOCK_BYTES);
}

const char *broken_rules(const Host *host) {
  const char *names = "";
  const SdmViolation *violation;
  for (size_t i = 0; (violation = sdm_monitor_violation(host->monitor, i)); i++)
    names = formatted("%s%s%s", names, i ? " " : "", violation->rule);
  return names;
}

uint64_t random_below(uint64_t *state, uint64_t bound) {
  *state ^= *state << 13;
  *state ^= *state >> 7;
  *state ^= *state << 17;
  return (*state >> 8) % bound;
}
