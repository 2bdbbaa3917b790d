/* A model is the Verilated chip round one SD controller, as a shared object. This is all that it
 * shares with sdcosim, so that one can be built without the other's sources. */
#ifndef SIM_ENGINE_RTL_MODEL_H
#define SIM_ENGINE_RTL_MODEL_H

#include <stdbool.h>
#include <stdint.h>

/* Changes with this file, so that a model built for another sdcosim is refused. */
#define MODEL_SYMBOL sdcosim_model_2

/* Levels on the chip's pins. Each set fits a machine register or two. */
typedef struct {
  uint16_t sram_data;
  bool sd_dat_out;
  bool sd_write_protect;
  bool uart_rx;
  uint8_t keys;
} ChipInputs;

enum { SRAM_LOW_BYTE_N = 1, SRAM_HIGH_BYTE_N = 2, SRAM_WRITE_N = 4, SRAM_OUTPUT_N = 8 };

typedef struct {
  uint32_t sram_address;
  uint16_t sram_data; /* 0 unless the chip drives these pins */
  uint16_t leds;
  uint8_t sram_control;
  uint8_t sd; /* chip select, clock and data-in, from bit 0 up */
} ChipOutputs;

typedef struct {
  uint32_t address;
  uint32_t words[2];
  uint32_t rd[2], value[2];
  uint32_t predicates;
  uint32_t stall_kind;
  uint64_t stall;
  uint32_t store_byte_enables, store_area, store_address, store_data;
} ModelBundle;

typedef struct {
  uint32_t command, offset, write_data, read_data;
  uint32_t busy, sending, received, divisor;
} ModelController;

/* What happens inside the chip, told during the tick of its cycle. */
typedef struct {
  void (*uart)(void *context, uint8_t byte);
  void (*sd_store)(void *context, uint32_t address, uint32_t return_base);
  void (*fault)(void *context, unsigned number, uint32_t address, uint32_t vector);
  void (*halt)(void *context, uint8_t exit_code);
  /* An assertion has fired, or else the model cannot go on. */
  void (*failure)(void *context, bool assertion, const char *text);
  /* Only from a probed model, and only if watched. */
  void (*retired)(void *context, const ModelBundle *bundle);
  void (*controller)(void *context, const ModelController *state);
} ModelHooks;

typedef struct {
  const ModelHooks *hooks;
  void *context;
  uint64_t clock_period; /* in picoseconds; time starts as the first reset is released */
  uint32_t random_seed;  /* 0 for all-zero power-up */
  /* Only for a probed model: */
  bool assertions;
  const char *dump_path; /* optional */
} ModelOptions;

typedef struct Model Model;

typedef struct {
  Model *(*create)(const ModelOptions *options);
  void (*destroy)(Model *model);
  /* Asserts reset and loads the instruction scratchpad; lets go of reset. */
  void (*hold_reset)(Model *model, uint32_t entry, const uint32_t *scratchpad);
  void (*release_reset)(Model *model);
  /* Simulates a cycle and the clock edge that ends it. The outputs are those of the next cycle. */
  void (*tick)(Model *model, const ChipInputs *inputs, ChipOutputs *outputs);
  /* The same, and writes the cycle to the dump. */
  void (*tick_and_dump)(Model *model, const ChipInputs *inputs, ChipOutputs *outputs);
  /* Writes out the dump so far, or tells of a failure. */
  void (*flush_dump)(Model *model);
  void (*watch)(Model *model, bool bundles, bool controller);
  /* The last bundle that issued, and srb. */
  void (*locate)(const Model *model, uint32_t *address, uint32_t *return_base);
} ModelApi;

#endif
