/* A workload's clock, its LEDs and its line of output. */
#include <machine/rtc.h>
#include <machine/uart.h>

#include "apps/bench/bench.h"

#define LEDS (*(_iodev_ptr_t)0xF0090000)
#define LED_POSITION 0x00Fu
#define LED_CALL 0x100u

static uint64_t started, idle_at_start;

void run_start_clock(Run *run) {
  idle_at_start = disk_idle_cycles();
  LEDS |= run->position;
  started = get_cpu_cycles();
}

void run_stop_clock(Run *run) {
  uint64_t now = get_cpu_cycles();
  LEDS &= ~LED_POSITION;
  run->cycles += now - started;
  run->idle_cycles += disk_idle_cycles() - idle_at_start;
}

void run_mark_call(void) {
  uint32_t leds = LEDS;
  if (leds & LED_POSITION) LEDS = leds ^ LED_CALL;
}

bool run_refuse(Run *run, int error, const char *failure, const char *reason) {
  if (run->error) return false;
  run->error = error;
  run->failure = failure;
  run->reason = reason;
  return false;
}

bool run_fail(Run *run, const char *failure) {
  int error = errno ? errno : EIO;
  return run_refuse(run, error, failure, fat_strerror(error));
}

void run_report(const Run *run) {
  uart_print(run->error ? "error workload=" : "result workload=");
  uart_print(run->name);
  if (run->error) {
    uart_printd(" errno=", run->error);
    uart_print(" ");
    uart_print(run->failure);
    uart_print(": ");
    uart_println(run->reason);
    return;
  }
  uart_printd(" bytes=", run->bytes);
  uart_printd(" operations=", run->operations);
  uart_printd(" cycles=", (int64_t)run->cycles);
  uart_printd(" idle_cycles=", (int64_t)run->idle_cycles);
  uart_println(" verified=1");
}
