/* Starts a card, reads its first block, and logs the bus.
 *   cc read_block.c $(pkg-config --cflags --libs sdmodel) && ./a.out card.img */
#include <stdio.h>

#include <sdmodel.h>

typedef struct {
  SdmCard *card;
  SdmTime now, half_period;
} Host;

static uint8_t exchange(Host *host, uint8_t out) {
  uint8_t in = sdm_card_exchange(host->card, host->now, host->half_period, out);
  host->now += 16 * host->half_period;
  return in;
}

/* The first byte that is not 0xff, or 0xff once the time is up. */
static uint8_t await(Host *host, SdmTime patience) {
  uint8_t in = 0xff;
  for (SdmTime end = host->now + patience; in == 0xff && host->now < end;)
    in = exchange(host, 0xff);
  return in;
}

static uint8_t command(Host *host, uint8_t index, uint32_t argument) {
  uint8_t frame[] = {0x40 | index, argument >> 24, argument >> 16, argument >> 8, argument};
  exchange(host, 0xff);
  for (size_t i = 0; i < sizeof frame; i++) exchange(host, frame[i]);
  exchange(host, sdm_crc7(frame, sizeof frame) << 1 | 1);
  return await(host, SDM_MS);
}

static bool read_first_block(SdmCard *card, uint8_t *block) {
  Host host = {card, 0, 1250 * SDM_NS};
  sdm_card_drive(card, host.now, SDM_CS_N | SDM_MOSI);
  for (int i = 0; i < 10; i++) exchange(&host, 0xff);
  sdm_card_drive(card, host.now, SDM_MOSI);
  command(&host, 0, 0);
  command(&host, 8, 0x1aa);
  for (int i = 0; i < 4; i++) exchange(&host, 0xff);
  while (command(&host, 55, 0) == 1 && command(&host, 41, 1u << 30) == 1 && host.now < 2 * SDM_S)
    host.now += 50 * SDM_MS;

  host.half_period = 25 * SDM_NS;
  if (command(&host, 17, 0) != 0 || await(&host, 100 * SDM_MS) != 0xfe) return false;
  for (int i = 0; i < SDM_BLOCK_BYTES + 2; i++) block[i] = exchange(&host, 0xff);
  return true;
}

static void print(void *context, const SdmTransaction *transaction) {
  fprintf(context, "%12s  %s\n", sdm_format_time(transaction->start).text, transaction->text);
}

int main(int argc, char **argv) {
  SdmError error = {"give one card image"};
  SdmConfig *config = sdm_config_create();
  bool ok = config && argc == 2 && sdm_config_load_profile(config, "sandisk-ultra-16g", &error) &&
            sdm_config_set(config, "card.read_access", "400 us", &error);
  SdmStorage *storage = ok ? sdm_storage_open(argv[1], &error) : NULL;
  SdmCard *card = storage ? sdm_card_create(config, storage, &error) : NULL;
  SdmMonitor *monitor = card ? sdm_monitor_create(config) : NULL;
  uint8_t block[SDM_BLOCK_BYTES + 2];
  if (monitor) {
    sdm_monitor_listen(monitor, (SdmMonitorListener){.transaction = print, .context = stdout});
    sdm_card_attach(card, monitor);
    ok = read_first_block(card, block);
    if (ok) printf("block 0 ends with %02x %02x\n", block[510], block[511]);
    const SdmViolation *violation;
    for (size_t i = 0; (violation = sdm_monitor_violation(monitor, i)); i++)
      printf("%s: %s. %s\n", violation->rule, violation->detail, violation->advice);
  } else {
    fprintf(stderr, "%s\n", error.text);
  }
  sdm_card_destroy(card);
  sdm_monitor_destroy(monitor);
  sdm_storage_destroy(storage);
  sdm_config_destroy(config);
  return monitor && ok ? 0 : 1;
}
