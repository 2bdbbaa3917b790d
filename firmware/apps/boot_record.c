/* Prints the boot record of a FAT16 card, with or without a partition table, and where it puts the
 * parts of the volume. It reads the block controller's buffer in place, with no library.
 *
 *   patcc -O2 -o boot_record.elf boot_record.c
 *   sdcosim run boot_record.elf --controller block --set card.capacity=64MiB --set image.fat=16
 */
#include <machine/rtc.h>
#include <stdio.h>
#include <stdlib.h>

#include "libsd/sd_block.h"

#define PATIENCE_US 2000000u
enum { SECTOR_BYTES = 512, ENTRY_BYTES = 32, FIRST_PARTITION = 0x1BE, SIGNATURE = 0x1FE };
enum { FEWEST_CLUSTERS = 4085, MOST_CLUSTERS = 65524 };

static void give_up(const char *reason) {
  puts(reason);
  exit(1);
}

static void read_sector(uint32_t sector) {
  SDB_CMD_ARG = sector;
  SDB_CMD = SDB_READ_BLOCK;
  while (SDB_ASR & SDB_ASR_BUSY) continue;
  if ((SDB_ASR & (SDB_ASR_VALID | SDB_ASR_TIMEOUT | SDB_ASR_BAD_DATA)) != SDB_ASR_VALID)
    give_up("cannot read the card");
}

/* FAT's numbers are little-endian and need not be aligned, so Patmos takes them byte by byte. */
static unsigned number(unsigned offset, unsigned bytes) {
  unsigned value = 0;
  while (bytes--) value = value << 8 | SDB_BUFFER(0)[offset + bytes];
  return value;
}

static int is_boot_record(void) {
  unsigned jump = number(0, 1);
  return (jump == 0xEB || jump == 0xE9) && number(0x0B, 2) == SECTOR_BYTES && number(0x0D, 1) &&
         number(SIGNATURE, 2) == 0xAA55;
}

static void show(const char *name, unsigned value) { printf("%-24s%u\n", name, value); }

static void show_text(const char *name, unsigned offset, unsigned bytes) {
  while (bytes && number(offset + bytes - 1, 1) == ' ') bytes--;
  printf("%-24s", name);
  for (unsigned i = 0; i < bytes; i++) {
    unsigned letter = number(offset + i, 1);
    putchar(letter >= ' ' && letter <= '~' ? (int)letter : '?');
  }
  putchar('\n');
}

static void show_volume(unsigned start) {
  unsigned cluster = number(0x0D, 1), reserved = number(0x0E, 2), fats = number(0x10, 1);
  unsigned entries = number(0x11, 2), fat = number(0x16, 2);
  unsigned sectors = number(0x13, 2) ? number(0x13, 2) : number(0x20, 4);
  unsigned root = reserved + fats * fat;
  unsigned data = root + (entries * ENTRY_BYTES + SECTOR_BYTES - 1) / SECTOR_BYTES;
  unsigned clusters = sectors > data ? (sectors - data) / cluster : 0;
  if (!fat || clusters < FEWEST_CLUSTERS || clusters > MOST_CLUSTERS)
    give_up("the volume is not FAT16");

  show_text("made by", 0x03, 8);
  show_text("label", 0x2B, 11);
  printf("%-24s%08X\n", "serial number", number(0x27, 4));
  show("bytes per sector", number(0x0B, 2));
  show("sectors per cluster", cluster);
  show("reserved sectors", reserved);
  show("FATs", fats);
  show("sectors per FAT", fat);
  show("root entries", entries);
  show("sectors", sectors);
  show("clusters", clusters);
  show("boot record at", start);
  show("first FAT at", start + reserved);
  show("root directory at", start + root);
  show("data at", start + data);
}

int main(void) {
  while (!(SDB_ASR & SDB_ASR_PRESENT))
    if (get_cpu_usecs() > PATIENCE_US) give_up("no card");
  SDB_CONTROL = SDB_CONTROL_BLOCK_NUMBERS;
  unsigned start = 0;
  read_sector(0);
  if (!is_boot_record() && number(SIGNATURE, 2) == 0xAA55) {
    start = number(FIRST_PARTITION + 8, 4);
    read_sector(start);
  }
  if (!is_boot_record()) give_up("there is no boot record");
  show_volume(start);
  return 0;
}
