#include "toolchain/support/support.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static bool failed;

#define REPORT(kind, format)                                                                       \
  do {                                                                                             \
    va_list arguments;                                                                             \
    va_start(arguments, format);                                                                   \
    fputs("patcc: " kind ": ", stderr);                                                            \
    vfprintf(stderr, format, arguments);                                                           \
    fputc('\n', stderr);                                                                           \
    va_end(arguments);                                                                             \
  } while (0)

void fatal(const char *format, ...) {
  REPORT("error", format);
  exit(1);
}

void report_error(const char *format, ...) {
  REPORT("error", format);
  failed = true;
}

void report_warning(const char *format, ...) { REPORT("warning", format); }

void stop_on_errors(void) {
  if (failed) exit(1);
}
