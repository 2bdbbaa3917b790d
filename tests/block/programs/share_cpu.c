/* Reads while the application has other things to do: nothing, a timer's interrupts, an idle hook.
 * Each line gives the cycles taken, the idle cycles and the count of those other things. */
#include <libsd/sd_block.h>
#include <libsd/sddisk.h>
#include <machine/exceptions.h>
#include <machine/rtc.h>
#include <machine/uart.h>

enum { BLOCKS = 8, TICK_CYCLES = 3001, CHORE_CYCLES = 500 };

static uint32_t data[BLOCKS * DISK_BLOCK_BYTES / 4];
static volatile unsigned count;

static void tick(void) __attribute__((naked));
static void tick(void) {
  exc_prologue();
  count++;
  arm_clock_timer(get_cpu_cycles() + TICK_CYCLES);
  exc_epilogue();
}

static void chore(void) {
  uint64_t end = get_cpu_cycles() + CHORE_CYCLES;
  count++;
  while (get_cpu_cycles() < end) continue;
}

static bool measure(const char *name) {
  unsigned status = EXC_STATUS, mask = EXC_MASK, counted = count;
  uint64_t began = get_cpu_cycles(), idle = disk_idle_cycles();
  if (disk_read(0, (uint8_t *)data, BLOCKS) || disk_sync()) return false;
  uint64_t cycles = get_cpu_cycles() - began;
  counted = count - counted;
  uart_printd(name, (long long)cycles);
  uart_printd(" ", (long long)(disk_idle_cycles() - idle));
  uart_printdln(" ", counted);
  return EXC_STATUS == status && EXC_MASK == mask && !intr_is_pending(SDB_EXCEPTION);
}

int main(void) {
  if (disk_init()) return 1;
  exc_register(EXC_INTR_CLOCK, tick);
  intr_unmask_all();
  arm_clock_timer(get_cpu_cycles() + TICK_CYCLES);
  if (!measure("held-back ")) return 2;
  intr_enable();
  if (!measure("ticking ")) return 3;
  intr_disable();
  sd_block_on_idle(chore);
  if (!measure("hook ")) return 4;
  sd_block_on_idle(0);
  EXC_STATUS = 0;
  return measure("user-mode ") ? 0 : 5;
}
