#include "tests/firmware/host_port.h"

#include <string.h>

#include "libsd/spi/port.h"
#include "sim/util/strings.h"

#define CPU_HERTZ 80000000u
#define CYCLE (SDM_S / CPU_HERTZ)

HostPort port;

static uint32_t divisor, received;
static unsigned pins;
static bool reset_due;

static void on_transaction(void *context, const SdmTransaction *transaction) {
  (void)context;
  if (transaction->kind != SDM_LOG_COMMAND || transaction->application) return;
  port.commands[transaction->command]++;
  if (transaction->block != SDM_NO_BLOCK) port.last_argument = transaction->argument;
}

static void on_event(void *context, const SdmEvent *event) {
  (void)context;
  if (event->kind == SDM_EVENT_HOST_RESET) reset_due = true;
}

void port_remove(void) {
  sdm_card_destroy(port.card);
  sdm_monitor_destroy(port.monitor);
  sdm_storage_destroy(port.storage);
  sdm_config_destroy(port.config);
  port = (HostPort){0};
  pins = 0;
  reset_due = false;
}

void port_insert(const char *keys) {
  port_remove();
  if (!keys) return;
  SdmError error = {""};
  Strings words = {0};
  strings_split(&words, keys, " ");
  port.config = sdm_config_create();
  for (size_t i = 0; i < words.count; i++) {
    char *value = strchr(words.items[i], '=');
    *value++ = '\0';
    if (!sdm_config_set(port.config, words.items[i], value, &error)) fail_msg("%s", error.text);
  }
  strings_free(&words);
  port.storage = sdm_storage_create(sdm_config_capacity(port.config), &error);
  port.card = sdm_card_create(port.config, port.storage, &error);
  if (!port.card) fail_msg("%s", error.text);
  port.monitor = sdm_monitor_create(port.config);
  sdm_monitor_listen(port.monitor, (SdmMonitorListener){.transaction = on_transaction});
  sdm_card_attach(port.card, port.monitor);
  sdm_card_listen(port.card, on_event, NULL);
}

void assert_no_violation(void) {
  sdm_monitor_finish(port.monitor, port.now);
  const SdmViolation *violation = sdm_monitor_violation(port.monitor, 0);
  if (violation) fail_msg("%s: %s", violation->rule, violation->detail);
}

static void shift(uint8_t byte) {
  received = port.card ? sdm_card_exchange(port.card, port.now, divisor * CYCLE, byte) : 0xFF;
  pins = (pins & SDM_CS_N) | (byte & 1 ? SDM_MOSI : 0);
  port.now += 16 * divisor * CYCLE;
  if (!reset_due) return;
  reset_due = false;
  longjmp(*port.on_host_reset, 1);
}

void sd_port_write(SdRegister reg, uint32_t value) {
  port.now += CYCLE;
  if (reg == SD_PORT_DATA) shift((uint8_t)value);
  if (reg == SD_PORT_DIVISOR) divisor = value;
  if (reg != SD_PORT_CHIP_SELECT) return;
  pins = (pins & ~SDM_CS_N) | (value ? SDM_CS_N : 0);
  if (port.card) sdm_card_drive(port.card, port.now, pins);
}

uint32_t sd_port_read(SdRegister reg) {
  port.now += CYCLE;
  return reg == SD_PORT_DATA ? received : port.stuck_busy;
}

/* Each reading takes a while, which keeps long waits cheap. The counter wraps early in each test.
 */
uint32_t sd_port_microseconds(void) {
  port.now += 5 * SDM_US;
  return (uint32_t)(port.now / SDM_US) - 50000;
}

uint32_t sd_port_cpu_hertz(void) { return CPU_HERTZ; }
