/* For programs that check themselves on Patmos. One that passes prints "passed" and nothing else.
 */
#ifndef TESTS_COMPILER_CHECK_H
#define TESTS_COMPILER_CHECK_H

#include <machine/uart.h>

#define NOINLINE __attribute__((noinline))
#define CHECK(condition) ((condition) ? (void)0 : uart_println("failed: " #condition))

static inline int finish(void) {
  uart_println("passed");
  return 0;
}

#endif
