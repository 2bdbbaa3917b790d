/* An SD controller by itself, without the CPU: the test is its bus master, cycle by cycle. The OCP
 * and SPI assertions are bound in. rtl.mk's controller_test links this round any controller. */
#ifndef TESTS_RTL_HARNESS_H
#define TESTS_RTL_HARNESS_H

#include <stdbool.h>
#include <stdint.h>

#include "sim/board/socket.h"
#include "tests/rtl/harness_model.h"

enum { OCP_IDLE, OCP_WRITE, OCP_READ };
enum { OCP_NONE, OCP_VALID, OCP_ERROR = 3 };

typedef struct {
  HarnessModel *model;
  HarnessPins pins; /* set the inputs freely; the outputs are those of the coming cycle */
  Socket *socket;   /* optional: wired to the SD pins, it drives pins.sd_dat_out */
  uint64_t cycle;
  unsigned interrupts; /* cycles so far with the interrupt output set */
} Harness;

/* Powers up with random values in every register that has no initial value, and resets. */
void harness_open(Harness *harness, Socket *socket);
/* Fails the test if an assertion has fired. */
void harness_close(Harness *harness);

/* One cycle with the inputs as they stand; then the command goes back to idle. */
void harness_tick(Harness *harness);
void harness_wait(Harness *harness, uint64_t cycles);
void harness_reset(Harness *harness);

/* Each issues a command in the coming cycle, and returns in the cycle of a valid response, so
 * accesses can follow back to back. */
void harness_write(Harness *harness, uint16_t offset, uint32_t data);
void harness_write_bytes(Harness *harness, uint16_t offset, uint8_t byte_enables, uint32_t data);
uint32_t harness_read(Harness *harness, uint16_t offset);

#endif
