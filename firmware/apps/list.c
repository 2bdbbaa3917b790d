/* Describes the card and lists its root directory, through the FAT interface.
 *
 *   patcc -O2 -o list.elf list.c -lsd
 *   sdcosim run list.elf --image card.img
 */
#include <stdio.h>

#include "libsd/fat32.h"

static int fail(const char *action) {
  printf("cannot %s: %s\n", action, fat_strerror(errno));
  return 1;
}

int main(void) {
  DiskInfo card;
  if (disk_init() || disk_info(&card)) return fail("start the card");
  printf("%s card of %llu blocks, at %lu Hz\n", card.kind, (unsigned long long)card.block_count,
         (unsigned long)card.clock_hz);

  FatPartitionInfo volume;
  if (fat_load_first_partition_info(&volume) || fat_init(&volume)) return fail("mount");
  printf("FAT%u volume\n", (unsigned)volume.type);

  FatDir root;
  FatStat status;
  char name[FAT_NAME_BYTES];
  int more = fat_opendir("/", &root);
  while (more >= 0 && (more = fat_readdir(&root, name, &status)) > 0)
    printf("%10lu  %s%s\n", (unsigned long)status.size, name,
           status.attributes & FAT_DIRECTORY ? "/" : "");
  return more < 0 ? fail("list the root") : 0;
}
