/* What the system calls below newlib share. They are weak, so a program may replace any one. */
#ifndef FIRMWARE_RUNTIME_SYSTEM_H
#define FIRMWARE_RUNTIME_SYSTEM_H

#include <errno.h>
#include <machine/files.h>
#include <machine/patmos.h>

#define WEAK __attribute__((weak))

#define UART_STATUS __PATMOS_REGISTER(0xF0080000)
#define UART_DATA __PATMOS_REGISTER(0xF0080004)
enum { UART_CAN_SEND = 1, UART_HAS_RECEIVED = 2 };

/* Null until a file is opened. This keeps the file system out of programs that only print. */
extern const PatmosFileSystem *__patmos_open_files;

static inline int fail(int error) {
  errno = error;
  return -1;
}

#endif
