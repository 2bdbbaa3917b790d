/* The UART's two FIFOs, worked out only when somebody asks. Cycles count from the last reset. */
#ifndef SIM_ENGINE_FAST_UART_H
#define SIM_ENGINE_FAST_UART_H

#include <stdbool.h>
#include <stdint.h>

#define UART_FIFO_BYTES 16

typedef struct {
  struct {
    unsigned count;
    uint64_t removal; /* of the oldest byte, if there is one */
    uint64_t frame_end;
  } transmit;
  struct {
    bool pin;
    uint64_t sample; /* the next cycle in which the pin is looked at */
    int bit;         /* what is expected there: -1 a start, 0 the start bit's middle, 9 the stop */
    uint8_t shifter;
    uint64_t arrival; /* the cycle in which `arriving` is put into the FIFO */
    uint8_t arriving;
    unsigned oldest, count;
  } receive;
  uint8_t cells[UART_FIFO_BYTES];
} Uart;

void uart_reset(Uart *uart);

/* The receive pin has this level from `cycle` on. */
void uart_set_pin(Uart *uart, uint64_t cycle, bool level);

uint32_t uart_status(Uart *uart, uint64_t cycle);
uint8_t uart_take(Uart *uart, uint64_t cycle);
void uart_queue(Uart *uart, uint64_t cycle);

#endif
