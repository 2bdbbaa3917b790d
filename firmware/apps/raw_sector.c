/* Reads a sector and writes one through the block controller's registers, with no library. The
 * first line of sector 480 is shown, and sector 513 is overwritten with a pattern.
 *
 *   patcc -O2 -o raw_sector.elf raw_sector.c
 *   sdcosim run raw_sector.elf --controller block
 */
#include <machine/rtc.h>
#include <stdbool.h>
#include <stdio.h>

#include "libsd/sd_block.h"

#ifndef SECTOR_TO_READ
#define SECTOR_TO_READ 480u
#endif
#ifndef SECTOR_TO_WRITE
#define SECTOR_TO_WRITE 513u
#endif
#define SECTOR_BYTES 512u
#define PATIENCE_US 2000000u

static bool wait_for_card(void) {
  while (!(SDB_ASR & SDB_ASR_PRESENT))
    if (get_cpu_usecs() > PATIENCE_US) return false;
  return true;
}

static bool carry_out(SdbCommand command, uint32_t sector) {
  SDB_CMD_ARG = sector * SECTOR_BYTES;
  SDB_CMD = command;
  while (SDB_ASR & SDB_ASR_BUSY) continue; /* the controller has timeouts of its own */
  unsigned status = SDB_ASR;
  if ((status & (SDB_ASR_VALID | SDB_ASR_TIMEOUT | SDB_ASR_BAD_DATA)) == SDB_ASR_VALID) return true;
  printf("command 0x%02x failed at sector %u, with ASR 0x%02x\n", command, (unsigned)sector,
         status);
  return false;
}

static uint8_t pattern(unsigned position) { return (uint8_t)(position + position / 256); }

int main(void) {
  if (!wait_for_card()) {
    puts("no card");
    return 1;
  }
  if (!carry_out(SDB_READ_BLOCK, SECTOR_TO_READ)) return 1;
  printf("sector %u:", SECTOR_TO_READ);
  for (unsigned i = 0; i < 16; i++) printf(" %02x", SDB_BUFFER(0)[i]);
  putchar('\n');

  for (unsigned i = 0; i < SECTOR_BYTES; i++) SDB_BUFFER(0)[i] = pattern(i);
  if (!carry_out(SDB_WRITE_BLOCK, SECTOR_TO_WRITE)) return 1;
  for (unsigned i = 0; i < SECTOR_BYTES; i++) SDB_BUFFER(0)[i] = 0;
  if (!carry_out(SDB_READ_BLOCK, SECTOR_TO_WRITE)) return 1;
  unsigned wrong = 0;
  for (unsigned i = 0; i < SECTOR_BYTES; i++) wrong += SDB_BUFFER(0)[i] != pattern(i);
  printf("sector %u: written, and read back with %u wrong bytes\n", SECTOR_TO_WRITE, wrong);
  return wrong != 0;
}
