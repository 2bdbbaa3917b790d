/* The SystemC platform, which is a shared object so that only this engine loads SystemC. */
#ifndef SIM_ENGINE_SYSTEMC_PLATFORM_H
#define SIM_ENGINE_SYSTEMC_PLATFORM_H

#include <stdbool.h>
#include <stdint.h>

#include "sim/engine/rtl/model.h"

#define PLATFORM_SYMBOL sdcosim_platform_1

/* What is behind the pins of the platform's three modules. Times are in picoseconds. */
typedef struct {
  void *context;
  uint64_t clock_period;

  /* The chip. It answers a rising clock edge with whether the simulation is to go on. */
  bool (*clock)(void *context, uint16_t sram_data, bool sd_dat_out);
  const ChipOutputs *outputs;

  /* The SRAM. */
  uint32_t *sram_words;

  /* The socket, as sdm_card_drive, sdm_card_sample and sdm_card_next_change. */
  void (*drive)(void *context, uint64_t time, unsigned pins);
  bool (*sample)(void *context, uint64_t time);
  uint64_t (*next_change)(void *context);
} PlatformParts;

typedef struct Platform Platform;

typedef struct {
  /* Calls `body` from sc_main, and returns what it does. The rest may be called only from there. */
  bool (*main)(bool (*body)(void *), void *argument);
  /* Null if there has been one already: SystemC elaborates once. */
  Platform *(*create)(const PlatformParts *parts);
  /* Simulates until the chip says stop, and returns before anything has seen its new outputs. */
  void (*run)(Platform *platform, bool sram_enabled);
  void (*destroy)(Platform *platform);
} PlatformApi;

#endif
