/* Says when the write-protect pin drops, and when it rises again. */
#include <machine/rtc.h>
#include <machine/uart.h>

#include "libsd/sd_block.h"

enum { PATIENCE_US = 1000 };

static long long wait_for_lock(uint32_t level) {
  while ((SDB_STATE & SDB_STATE_LOCKED) != level && get_cpu_usecs() < PATIENCE_US) continue;
  return (long long)get_cpu_usecs();
}

int main(void) {
  long long dropped = wait_for_lock(0), rose = wait_for_lock(SDB_STATE_LOCKED);
  uart_printd("unlocked from ", dropped);
  uart_printd(" us\nuntil ", rose);
  uart_println(" us");
  return 0;
}
