/* Writes runs and single blocks from buffers of every alignment, and reads them back. It names each
 * call that fails, and exits with 2 if a call succeeded that should not have. */
#include <libsd/sddisk.h>
#include <machine/uart.h>
#include <string.h>

enum { FIRST = 100, MOST_BLOCKS = 6, GUARD = 4, GUARD_BYTE = 0xA5 };

static uint8_t memory[MOST_BLOCKS * DISK_BLOCK_BYTES + 3 * GUARD] __attribute__((aligned(4)));
static int exit_code;

static uint8_t pattern(uint32_t block, uint32_t at) { return block * 29 + at + at / 251; }

static bool succeeds(const char *call, int result) {
  if (!result) return true;
  uart_print(call);
  uart_print(": ");
  uart_println(disk_error());
  if (!exit_code) exit_code = 1;
  return false;
}

static bool write_in_calls(uint32_t first, uint8_t *data, uint32_t count, uint32_t each) {
  bool written = true;
  for (uint32_t at = 0; at < count * DISK_BLOCK_BYTES; at++) data[at] = pattern(first, at);
  for (uint32_t i = 0; i < count && written; i += each)
    written = succeeds("write", disk_write(first + i, data + i * DISK_BLOCK_BYTES, each));
  return succeeds("sync", disk_sync()) && written;
}

static void read_in_calls(uint32_t first, uint8_t *data, uint32_t count, uint32_t each) {
  uint32_t size = count * DISK_BLOCK_BYTES;
  memset(memory, GUARD_BYTE, sizeof memory);
  for (uint32_t i = 0; i < count; i += each)
    if (!succeeds("read", disk_read(first + i, data + i * DISK_BLOCK_BYTES, each))) return;
  bool right = data[-1] == GUARD_BYTE && data[size] == GUARD_BYTE;
  for (uint32_t at = 0; at < size; at++) right &= data[at] == pattern(first, at);
  if (!right) exit_code = 2;
}

int main(void) {
  /* Blocks 100 to 105, 110 to 115, 120 and 130 to 133. */
  static const uint8_t counts[] = {6, 6, 1, 4}, per_call[] = {6, 1, 1, 2};
  if (!succeeds("start", disk_init())) return exit_code;
  for (uint32_t i = 0; i < sizeof counts; i++)
    if (write_in_calls(FIRST + 10 * i, memory + GUARD + i, counts[i], per_call[i]))
      read_in_calls(FIRST + 10 * i, memory + GUARD + 3 - i, counts[i], per_call[i]);
  return exit_code;
}
