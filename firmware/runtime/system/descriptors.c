/* The calls that take a descriptor: 0 to 2 are the UART, and the rest are the file system's. */
#include "system.h"

#include <machine/uart.h>
#include <unistd.h>

const PatmosFileSystem *__patmos_open_files;

#define ON_FILE(call, ...)                                                                         \
  (!__patmos_open_files        ? fail(EBADF)                                                       \
   : __patmos_open_files->call ? __patmos_open_files->call(__VA_ARGS__)                            \
                               : fail(ENOSYS))

static int is_uart(int fd) { return fd >= STDIN_FILENO && fd <= STDERR_FILENO; }

/* Like a terminal, the UART gives what has arrived, and waits only for the first byte. */
WEAK int _read(int fd, void *buffer, size_t size) {
  if (!is_uart(fd)) return ON_FILE(read, fd, buffer, size);
  size_t count = 0;
  while (count < size && (count == 0 || UART_STATUS & UART_HAS_RECEIVED))
    count += uart_read((char *)buffer + count, 1);
  return (int)count;
}

WEAK int _write(int fd, const void *buffer, size_t size) {
  return is_uart(fd) ? uart_write(buffer, (int)size) : ON_FILE(write, fd, buffer, size);
}

WEAK int _close(int fd) { return is_uart(fd) ? 0 : ON_FILE(close, fd); }

WEAK off_t _lseek(int fd, off_t offset, int whence) {
  return is_uart(fd) ? fail(ESPIPE) : ON_FILE(lseek, fd, offset, whence);
}

WEAK int _fstat(int fd, struct stat *status) {
  *status = (struct stat){.st_mode = is_uart(fd) ? S_IFCHR : 0};
  return is_uart(fd) ? 0 : ON_FILE(fstat, fd, status);
}

WEAK int _isatty(int fd) {
  if (!is_uart(fd)) errno = ENOTTY;
  return is_uart(fd);
}

WEAK int fsync(int fd) { return is_uart(fd) ? 0 : ON_FILE(fsync, fd); }

WEAK int ftruncate(int fd, off_t size) {
  return is_uart(fd) ? fail(EINVAL) : ON_FILE(ftruncate, fd, size);
}
