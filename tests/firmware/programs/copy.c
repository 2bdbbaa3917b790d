/* Copies a file in calls of many sizes, through the thesis's interface alone. */
#include "libsd/fat32.h"
#include "libsd/sd_spi.h"
#include "libsd/sddisk.h"

int main(void) {
  static const uint32_t sizes[] = {512, 3, 509, 2048, 700, 1};
  static uint8_t buffer[2048 + 1];
  FatPartitionInfo volume;
  if (disk_init() || fat_load_first_partition_info(&volume) || fat_init(&volume)) return 1;
  int from = fat_open("/INPUT FILE ÆØÅ.bin", O_RDONLY);
  if (from != 3 || errno || fat_mkdir("Results")) return 2;
  int to = fat_open("Results/A copy, på dansk.bin", O_CREAT | O_EXCL);
  for (unsigned call = 0;; call++) {
    uint8_t *at = buffer + call % 2;
    int count = fat_read(from, at, sizes[call % 6]);
    if (count < 0 || fat_write(to, at, count) != count) return 3;
    if (count == 0) return fat_close(from) || fat_close(to) ? 4 : 0;
  }
}
