#include "sim/engine/fast/uart.h"

#include "sim/engine/fast/common.h"

enum { BIT_CYCLES = 695, FRAME_CYCLES = 10 * BIT_CYCLES, START_CHECK = 349, ARRIVAL_DELAY = 3 };
enum { AWAITING_START = -1, START_BIT = 0, STOP_BIT = 9 };

void uart_reset(Uart *uart) {
  uart->transmit.count = 0;
  uart->transmit.frame_end = 0;
  uart->receive.sample = 0;
  uart->receive.bit = AWAITING_START;
  uart->receive.arrival = NEVER;
  uart->receive.oldest = uart->receive.count = 0;
}

static void transmit_until(Uart *uart, uint64_t cycle) {
  while (uart->transmit.count > 0 && uart->transmit.removal < cycle) {
    uint64_t tick = uart->transmit.removal;
    if (tick != uart->transmit.frame_end) tick = (tick / BIT_CYCLES + 1) * BIT_CYCLES;
    uart->transmit.removal = uart->transmit.frame_end = tick + FRAME_CYCLES;
    uart->transmit.count--;
  }
}

static void deliver_before(Uart *uart, uint64_t cycle) {
  if (uart->receive.arrival >= cycle) return;
  uart->receive.arrival = NEVER;
  if (uart->receive.count == UART_FIFO_BYTES) return;
  unsigned cell = (uart->receive.oldest + uart->receive.count++) % UART_FIFO_BYTES;
  uart->cells[cell] = uart->receive.arriving;
}

static void sample_pin(Uart *uart) {
  int bit = uart->receive.bit++;
  bool level = uart->receive.pin;
  if (bit == STOP_BIT && level) {
    uart->receive.arrival = uart->receive.sample + ARRIVAL_DELAY;
    uart->receive.arriving = uart->receive.shifter;
  }
  if (bit == STOP_BIT || (bit == START_BIT && level)) {
    uart->receive.bit = AWAITING_START;
    uart->receive.sample++;
    return;
  }
  uart->receive.shifter = uart->receive.shifter >> 1 | level << 7;
  uart->receive.sample += bit == AWAITING_START ? START_CHECK : BIT_CYCLES;
}

static void receive_until(Uart *uart, uint64_t cycle) {
  while (uart->receive.sample < cycle) {
    deliver_before(uart, uart->receive.sample);
    if (uart->receive.bit == AWAITING_START && uart->receive.pin)
      uart->receive.sample = cycle;
    else
      sample_pin(uart);
  }
  deliver_before(uart, cycle);
}

void uart_set_pin(Uart *uart, uint64_t cycle, bool level) {
  receive_until(uart, cycle);
  uart->receive.pin = level;
}

uint32_t uart_status(Uart *uart, uint64_t cycle) {
  transmit_until(uart, cycle);
  receive_until(uart, cycle);
  return (uart->transmit.count < UART_FIFO_BYTES) | (uart->receive.count > 0) << 1;
}

uint8_t uart_take(Uart *uart, uint64_t cycle) {
  receive_until(uart, cycle);
  uint8_t byte = uart->cells[uart->receive.oldest];
  if (uart->receive.count == 0) return byte;
  /* A byte that arrives in this very cycle still finds the FIFO as it was. */
  deliver_before(uart, cycle + 1);
  uart->receive.oldest = (uart->receive.oldest + 1) % UART_FIFO_BYTES;
  uart->receive.count--;
  return byte;
}

void uart_queue(Uart *uart, uint64_t cycle) {
  transmit_until(uart, cycle);
  if (uart->transmit.count == UART_FIFO_BYTES) return;
  if (uart->transmit.count++ == 0)
    uart->transmit.removal = later(cycle + 1, uart->transmit.frame_end);
}
