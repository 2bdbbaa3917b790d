/* From the first C code up to main(), and the fate of an exception that nobody handles. */
#include <machine/exceptions.h>
#include <machine/uart.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

enum { PRIVILEGED = 2, VECTORS = 32 };

typedef void (*Routine)(void);
extern const Routine __init_array_begin[], __init_array_end[];
extern const Routine __fini_array_begin[], __fini_array_end[];

int main(int argc, char **argv);

/* It never returns, so it need not save anything. */
static void report_exception(void) {
  unsigned base, offset;
  __asm__ volatile("mfs %0 = $sxb; mfs %1 = $sxo" : "=r"(base), "=r"(offset));
  uart_print("Aborting: exception 0x");
  uart_hex(exc_get_source(), 2);
  uart_printhln(" at 0x", base + offset);
  _exit(128 + SIGABRT);
}

/* The addresses are compared as numbers, since to C these are different arrays. */
static unsigned routines(const Routine *begin, const Routine *end) {
  volatile unsigned bytes = (unsigned)end - (unsigned)begin;
  return bytes / sizeof(Routine);
}

static void run_destructors(void) {
  for (unsigned i = routines(__fini_array_begin, __fini_array_end); i > 0; i--)
    __fini_array_begin[i - 1]();
}

void __patmos_start(void) {
  if (EXC_STATUS & PRIVILEGED)
    for (unsigned i = 0; i < VECTORS; i++) exc_register(i, report_exception);
  atexit(run_destructors);
  unsigned count = routines(__init_array_begin, __init_array_end);
  for (unsigned i = 0; i < count; i++) __init_array_begin[i]();
  exit(main(0, NULL));
}
