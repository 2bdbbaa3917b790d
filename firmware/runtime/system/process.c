/* The one process: its heap, and signals to itself. */
#include "system.h"

#include <unistd.h>

enum { PROCESS_ID = 1 };

extern char __heap_start[], __heap_end[];

WEAK void *_sbrk(ptrdiff_t change) {
  static size_t used;
  size_t start = (size_t)__heap_start, end = (size_t)__heap_end;
  size_t room = end > start + used ? end - start - used : 0;
  if (change > 0 ? (size_t)change >= room : -(size_t)change > used) return (void *)fail(ENOMEM);
  used += change;
  return (void *)(start + used - change);
}

WEAK int _getpid(void) { return PROCESS_ID; }

/* The status is the one that a shell reports for a signal. */
WEAK int _kill(int process, int signal) {
  if (process != PROCESS_ID) return fail(ESRCH);
  if (signal == 0) return 0;
  _exit(128 + signal);
}
