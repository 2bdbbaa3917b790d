/* Waiting for the controller, with the CPU left to the application. */
#include <machine/exceptions.h>
#include <machine/rtc.h>

#include "libsd/block/block.h"

enum { INTERRUPTS_ON = 1, PRIVILEGED = 2, ANY_COUNT = 4 };

static void (*idle_hook)(void);
static uint64_t idle_cycles;

void sd_block_on_idle(void (*hook)(void)) { idle_hook = hook; }

uint64_t disk_idle_cycles(void) { return idle_cycles; }

static inline bool must_wait(uint32_t state, unsigned buffers) {
  return state & SDB_STATE_BUSY && (buffers == ANY_COUNT || SDB_STATE_FULL(state) == buffers);
}

/* Sleeps until an interrupt is asked for, without taking it, and returns the length of the stall.
 * Only enabled interrupts end a sleep. But none is taken in the three bundles after a return, even
 * one that is not carried out, and by then they are off again. */
static inline uint32_t doze(uint32_t status) {
  enum { BUNDLES_AWAKE = 5 };
  uint32_t before, after;
  __asm__ volatile("lwl %0 = [%2 + 1]\n"
                   "swl [%3 + 0] = %4\n"
                   "swl [%3 + 4] = $r0\n"
                   "(!$p0) retnd\n"
                   "swl [%3 + 0] = %5\n"
                   "lwl %1 = [%2 + 1]\n"
                   "nop"
                   : "=&r"(before), "=&r"(after)
                   : "r"(__PATMOS_TIMER_BASE), "r"(__PATMOS_EXCUNIT_BASE),
                     "r"(status | INTERRUPTS_ON), "r"(status & ~INTERRUPTS_ON)
                   : "memory");
  return after - before - BUNDLES_AWAKE;
}

/* The controller's interrupt is on only in here, so it needs no handler. One of the application's
 * ends the sleep too, and is taken on the way out. */
static void sleep_once(unsigned buffers) {
  uint32_t status = EXC_STATUS, slept = 0;
  if (!(status & PRIVILEGED)) return;
  intr_disable();
  uint32_t mask = EXC_MASK;
  EXC_MASK = (status & INTERRUPTS_ON ? mask : 0) | 1u << SDB_EXCEPTION;
  SDB_CONTROL = BLOCK_CONTROL | SDB_CONTROL_INTERRUPT;
  if (must_wait(SDB_STATE, buffers)) slept = doze(status);
  SDB_CONTROL = BLOCK_CONTROL;
  EXC_MASK = mask;
  intr_clear_pending(SDB_EXCEPTION);
  EXC_STATUS = status;
  idle_cycles += slept;
}

static __attribute__((noinline)) void run_hook(void) {
  void (*hook)(void) = idle_hook;
  uint64_t before = get_cpu_cycles();
  hook();
  uint64_t after = get_cpu_cycles();
  idle_cycles += after - before;
}

uint32_t block_wait_while_full(unsigned buffers) {
  uint32_t state;
  while (must_wait(state = SDB_STATE, buffers)) {
    if (idle_hook)
      run_hook();
    else
      sleep_once(buffers);
  }
  return state;
}

uint32_t block_wait_idle(void) { return block_wait_while_full(ANY_COUNT); }
