/* A Verilated SD controller, in C's terms. */
#ifndef TESTS_RTL_HARNESS_MODEL_H
#define TESTS_RTL_HARNESS_MODEL_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
  /* Inputs */
  bool reset;
  uint8_t command, byte_enables;
  uint16_t address;
  uint32_t write_data;
  bool sd_dat_out, sd_wp;
  /* Outputs */
  uint8_t response;
  uint32_t read_data;
  bool irq, sd_clk, sd_cs, sd_dat_in;
} HarnessPins;

typedef struct HarnessModel HarnessModel;

HarnessModel *harness_model_create(int seed);
void harness_model_destroy(HarnessModel *model);
/* Applies the inputs and a clock edge, and then reads the outputs. */
void harness_model_tick(HarnessModel *model, HarnessPins *pins);
/* The first assertion that fired since the last call, or "". Valid until the next call. */
const char *harness_model_assertion(HarnessModel *model);

#ifdef __cplusplus
}
#endif

#endif
