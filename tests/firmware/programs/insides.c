/* Reaches into the library as the thesis's test programs do. */
#include <stdio.h>

#include "libsd/fat32.c"  /* NOLINT(bugprone-suspicious-include) */
#include "libsd/sddisk.c" /* NOLINT(bugprone-suspicious-include) */

int main(void) {
  uint8_t sector[512], name[256];
  uint32_t link;
  if (fat_mount() || sd_read_single_block(fat_pinfo.root_dir_addr, sector, 512)) return 1;
  FatDirEntryIdx place = {fat_pinfo.root_dir_cluster, 0, 0};
  if (fat_get_long_name_uint8(sector, &place, name) != FAT_SUCCESS) return 2;
  const FatFile *file = &fat_open_files[fat_open((char *)name, O_RDONLY) - FAT_FD_OFFSET];
  if (file->start_cluster != fat_cluster_of_dir_entry(sector, place.index)) return 3;
  if (fat_get_table_value(file->start_cluster, &link) || !FAT_TV_LAST(link)) return 4;
  printf("%s in slot %d has %d bytes\n", name, (int)place.index, (int)file->size);
  return 0;
}
