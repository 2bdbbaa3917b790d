/* Handlers written in C leave no trace in the program, wherever they interrupt it. */
#include "check.h"

#include <machine/exceptions.h>
#include <machine/rtc.h>
#include <setjmp.h>

static volatile unsigned ticks, traps, source, sink;
static jmp_buf escape;

/* It multiplies, divides, and recurses far enough to turn the whole stack cache over. */
static NOINLINE unsigned work(unsigned depth, unsigned long long a, unsigned b) {
  if (depth == 0) return (unsigned)(a % (b | 1));
  unsigned below = work(depth - 1, a * 0x10003 + b, b ^ (unsigned)(a >> 20));
  return below & 1 ? below * b + depth : (below >> 1) + (unsigned)a;
}

static NOINLINE void leave(unsigned value) { longjmp(escape, 1 + (int)(value & 1)); }

static NOINLINE unsigned workload(void) {
  volatile unsigned sum = 0;
  for (volatile unsigned i = 0; i < 60; i++) {
    sum = sum * 31 + work(i * 3, sum, i);
    if (!setjmp(escape)) leave(sum);
  }
  return sum;
}

static void on_timer(void) __attribute__((naked));
static void on_timer(void) {
  exc_prologue();
  source = exc_get_source();
  sink = work(ticks % 16 ? 1 : 150, ticks, 3);
  arm_clock_timer(get_cpu_cycles() + 700 + ticks++ % 197);
  exc_epilogue();
}

void on_trap(void) __attribute__((naked));
void on_trap(void) {
  exc_prologue();
  traps++;
  exc_epilogue();
}

int main(void) {
  unsigned undisturbed = workload();
  exc_register(EXC_INTR_CLOCK, on_timer);
  exc_register(8, &on_trap);
  intr_clear_all_pending();
  intr_mask_all();
  intr_unmask(EXC_INTR_CLOCK);
  CHECK(intr_get_mask() == 1 << 16);
  arm_clock_timer(get_cpu_cycles() + 2000);
  intr_enable();
  unsigned disturbed = workload();
  intr_disable();
  CHECK(disturbed == undisturbed);
  CHECK(ticks > 300 && source == EXC_INTR_CLOCK);

  unsigned before = ticks;
  arm_usec_timer(get_cpu_usecs() + 20);
  while (!intr_is_pending(EXC_INTR_USEC)) {
  }
  intr_clear_pending(EXC_INTR_USEC);
  CHECK(!(intr_get_pending() & 1 << EXC_INTR_USEC) && ticks == before);
  trap(8);
  trap(8);
  CHECK(traps == 2);
  return finish();
}
