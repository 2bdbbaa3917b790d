/* Steps on numbered blocks, for any disk layer. */
#ifndef SCENARIOS_DISK_STEPS_H
#define SCENARIOS_DISK_STEPS_H

#include <libsd/sddisk.h>
#include <machine/rtc.h>

#include "sd_host.h"
#include "steps.h"

#ifndef DIVISOR
#define DIVISOR 0 /* the driver's choice */
#endif

#define BLOCK_WORDS (DISK_BLOCK_BYTES / 4)
#define MOST_BLOCKS 64

static DiskConfig config = {.clock_divisor = DIVISOR};
static uint32_t blocks[MOST_BLOCKS][BLOCK_WORDS];

static const char *disk_trouble(int result) { return result ? disk_error() : NULL; }

/* What `write` stores. The first word is the block's number, so a stray block can be named. */
static uint32_t pattern(uint32_t block, uint32_t word) { return block + word * 0x9E3779B1u; }

static bool has_pattern(const uint32_t *data, uint32_t block) {
  for (uint32_t i = 0; i < BLOCK_WORDS; i++)
    if (data[i] != pattern(block, i)) return false;
  return true;
}

static bool is_blank(const uint32_t *data) {
  for (uint32_t i = 0; i < BLOCK_WORDS; i++)
    if (data[i]) return false;
  return true;
}

static const char *step_divisor(char **words) {
  config.clock_divisor = number(words[0]);
  return NULL;
}

static const char *step_timeouts(char **words) {
  config.start_timeout_us = 1000 * number(words[0]);
  config.read_timeout_us = 1000 * number(words[1]);
  config.write_timeout_us = 1000 * number(words[2]);
  return NULL;
}

static const char *step_crc(char **words) {
  config.skip_crc = strcmp(words[0], "off") == 0;
  return NULL;
}

static const char *step_start(char **words) {
  (void)words;
  disk_configure(&config);
  return disk_trouble(disk_init());
}

static const char *step_info(char **words) {
  (void)words;
  DiskInfo info;
  if (disk_info(&info)) return disk_error();
  uart_print(info.kind ? info.kind : "unknown");
  uart_printd(", ", (long long)info.block_count);
  uart_printd(" blocks, ", info.clock_hz / 1000);
  uart_println(info.crc ? " kHz, CRC on" : " kHz, CRC off");
  return NULL;
}

static const char *step_write(char **words) {
  uint32_t first = number(words[0]), count = number(words[1]);
  if (count > MOST_BLOCKS) return "too many blocks";
  for (uint32_t block = 0; block < count; block++)
    for (uint32_t i = 0; i < BLOCK_WORDS; i++) blocks[block][i] = pattern(first + block, i);
  return disk_trouble(disk_write(first, (uint8_t *)blocks, count) || disk_sync());
}

/* The buffer is spoilt first, or what `write` left there would pass for the card's data. */
static int fetch(uint32_t first, uint32_t count) {
  for (uint32_t block = 0; block < count; block++) blocks[block][0] = blocks[block][1] = ~0u;
  return disk_read(first, (uint8_t *)blocks, count) || disk_sync();
}

static const char *step_read(char **words) {
  uint32_t first = number(words[0]), count = number(words[1]);
  if (count > MOST_BLOCKS) return "too many blocks";
  if (fetch(first, count)) return disk_error();
  for (uint32_t block = 0; block < count; block++)
    if (!has_pattern(blocks[block], first + block)) return "wrong data";
  return NULL;
}

static const char *step_look(char **words) {
  if (fetch(number(words[0]), 1)) return disk_error();
  uart_print(words[0]);
  if (has_pattern(blocks[0], blocks[0][0]))
    uart_printdln(" holds block ", blocks[0][0]);
  else
    uart_println(is_blank(blocks[0]) ? " is blank" : " is a mixture");
  return NULL;
}

/* Stores a little-endian number of `size` bytes in a block. */
static const char *poke(uint32_t block, uint32_t offset, uint32_t size, uint32_t value) {
  uint8_t *bytes = (uint8_t *)blocks;
  if (size > 4 || offset > DISK_BLOCK_BYTES - size) return "that is outside the block";
  if (fetch(block, 1)) return disk_error();
  for (uint32_t i = 0; i < size; i++) bytes[offset + i] = (uint8_t)(value >> 8 * i);
  return disk_trouble(disk_write(block, bytes, 1) || disk_sync());
}

static const char *step_poke(char **words) {
  return poke(number(words[0]), number(words[1]), number(words[2]), number(words[3]));
}

static const char *step_peek(char **words) {
  const uint8_t *bytes = (uint8_t *)blocks;
  uint32_t offset = number(words[1]), size = number(words[2]), value = 0;
  if (size > 4 || offset > DISK_BLOCK_BYTES - size) return "that is outside the block";
  if (fetch(number(words[0]), 1)) return disk_error();
  while (size--) value = value << 8 | bytes[offset + size];
  uart_printhln("0x", value);
  return NULL;
}

static const char *step_pause(char **words) {
  uint64_t end = get_cpu_usecs() + 1000 * number(words[0]);
  while (get_cpu_usecs() < end) continue;
  return NULL;
}

/* As the driver of another device on SDHostCtrl's bus would. */
static const char *step_listen(char **words) {
  (void)words;
  return sd_host_exchange(1, 0xFF) == 0xFF ? NULL : "the card still drives the bus";
}

static const Step disk_steps[] = {
    {"divisor", 1, step_divisor},
    {"timeouts", 3, step_timeouts},
    {"crc", 1, step_crc},
    {"start", 0, step_start},
    {"info", 0, step_info},
    {"write", 2, step_write},
    {"read", 2, step_read},
    {"look", 1, step_look},
    {"poke", 4, step_poke},
    {"peek", 3, step_peek},
    {"pause", 1, step_pause},
    {"listen", 0, step_listen},
    {0},
};

#endif
