/* The boot sector. Every later access trusts the geometry that is checked here. */
#include "libsd/fat/volume.h"

#include <string.h>

enum {
  BOOT_OEM_NAME = 3,
  BOOT_SECTOR_BYTES = 11,
  BOOT_CLUSTER_SECTORS = 13,
  BOOT_RESERVED_SECTORS = 14,
  BOOT_FAT_COUNT = 16,
  BOOT_ROOT_SLOTS = 17,
  BOOT_SECTORS_16 = 19,
  BOOT_MEDIA = 21,
  BOOT_FAT_SECTORS_16 = 22,
  BOOT_SECTORS_32 = 32,
  BOOT_FAT_SECTORS_32 = 36,
  BOOT_FLAGS = 40,
  BOOT_VERSION = 42,
  BOOT_ROOT_CLUSTER = 44,
  BOOT_FSINFO = 48,
};
enum { FLAG_ONE_FAT = 0x80, FLAG_WHICH_FAT = 0x0F };

#define FAT12_MAX_CLUSTERS 4084u
#define FAT16_MAX_CLUSTERS 65524u
#define FAT32_MAX_CLUSTERS 0x0FFFFFF5u

FatPartitionInfo fat_pinfo;
FatVolume fat_volume;

static bool is_power_of_two(uint32_t n) { return n && !(n & (n - 1)); }

static unsigned shift_of(uint32_t power_of_two) {
  unsigned shift = 0;
  while (power_of_two >>= 1) shift++;
  return shift;
}

static bool is_exfat(const uint8_t *boot) { return !memcmp(boot + BOOT_OEM_NAME, "EXFAT   ", 8); }

/* Loose enough that a damaged volume is called damaged, and not absent. */
static bool is_fat(const uint8_t *boot) {
  uint32_t sector_bytes = fat_get_uint16(boot + BOOT_SECTOR_BYTES);
  return (boot[0] == 0xEB || boot[0] == 0xE9) && boot[BOOT_MEDIA] >= 0xF0 &&
         is_power_of_two(sector_bytes) && sector_bytes >= FAT_SECTOR_BYTES &&
         memcmp(boot + BOOT_OEM_NAME, "NTFS    ", 8) != 0;
}

bool fat_is_boot_sector(const uint8_t *sector) { return is_fat(sector) || is_exfat(sector); }

static int describe_fat32(const uint8_t *boot, FatPartitionInfo *info) {
  if (fat_get_uint16(boot + BOOT_VERSION)) return -ENOTSUP;
  info->root_dir_cluster = fat_get_uint32(boot + BOOT_ROOT_CLUSTER);
  uint32_t root = info->root_dir_cluster - FAT_FIRST_CLUSTER;
  if (info->num_dir_entries || root >= info->num_clusters) return -EBADF;
  info->root_dir_addr = info->data_begin_addr + root * info->sectors_per_cluster;

  uint32_t fsinfo = fat_get_uint16(boot + BOOT_FSINFO);
  if (fsinfo && fsinfo < info->num_res_sectors) info->fsinfo_addr = info->vol_begin_addr + fsinfo;

  if (boot[BOOT_FLAGS] & FLAG_ONE_FAT) {
    uint32_t active = boot[BOOT_FLAGS] & FLAG_WHICH_FAT;
    if (active >= info->num_fats) return -EBADF;
    info->fat_begin_addr += active * info->sectors_per_fat;
    info->fat_copies = 1;
  }
  return 0;
}

/* Places the FATs, the fixed root and the clusters. */
static int lay_out(FatPartitionInfo *info, bool fat32_fields) {
  uint32_t root_sectors = (info->num_dir_entries + FAT_SLOTS_PER_SECTOR - 1) / FAT_SLOTS_PER_SECTOR;
  uint64_t data =
      info->num_res_sectors + (uint64_t)info->num_fats * info->sectors_per_fat + root_sectors;
  if (data >= info->num_total_sectors) return -EBADF;
  info->fat_begin_addr = info->vol_begin_addr + info->num_res_sectors;
  info->fat_copies = info->num_fats;
  info->data_begin_addr = info->vol_begin_addr + (uint32_t)data;
  info->root_dir_addr = info->data_begin_addr - root_sectors;
  info->num_clusters =
      (info->num_total_sectors - (uint32_t)data) >> shift_of(info->sectors_per_cluster);

  /* mkfs.fat makes FAT32 volumes with too few clusters for the name, and Linux takes them. */
  info->type = fat32_fields ? 32 : info->num_clusters <= FAT12_MAX_CLUSTERS ? 12 : 16;
  uint32_t most = fat32_fields ? FAT32_MAX_CLUSTERS : FAT16_MAX_CLUSTERS;
  if (!info->num_clusters || info->num_clusters > most) return -EBADF;
  uint64_t bits_needed = (uint64_t)(info->num_clusters + FAT_FIRST_CLUSTER) * info->type;
  return bits_needed > (uint64_t)info->sectors_per_fat * FAT_SECTOR_BYTES * 8 ? -EBADF : 0;
}

int fat_volume_describe(uint32_t first_sector, uint64_t limit, FatPartitionInfo *info) {
  uint8_t boot[FAT_SECTOR_BYTES];
  if (disk_read(first_sector, boot, 1) != 0) return -EIO;
  if (is_exfat(boot)) return -ENOTSUP;
  if (!is_fat(boot)) return -ENODEV;

  uint32_t sectors_16 = fat_get_uint16(boot + BOOT_SECTORS_16);
  uint32_t fat_sectors_16 = fat_get_uint16(boot + BOOT_FAT_SECTORS_16);
  *info = (FatPartitionInfo){
      .vol_begin_addr = first_sector,
      .bytes_per_sector = fat_get_uint16(boot + BOOT_SECTOR_BYTES),
      .sectors_per_cluster = boot[BOOT_CLUSTER_SECTORS],
      .num_res_sectors = fat_get_uint16(boot + BOOT_RESERVED_SECTORS),
      .num_fats = boot[BOOT_FAT_COUNT],
      .num_dir_entries = fat_get_uint16(boot + BOOT_ROOT_SLOTS),
      .num_total_sectors = sectors_16 ? sectors_16 : fat_get_uint32(boot + BOOT_SECTORS_32),
      .sectors_per_fat =
          fat_sectors_16 ? fat_sectors_16 : fat_get_uint32(boot + BOOT_FAT_SECTORS_32),
  };
  if (info->bytes_per_sector != FAT_SECTOR_BYTES) return -ENOTSUP;
  if (!is_power_of_two(info->sectors_per_cluster) || !info->num_res_sectors || !info->num_fats ||
      info->num_total_sectors > limit)
    return -EBADF;

  int error = lay_out(info, !fat_sectors_16);
  if (error) return error;
  if (info->type == 32) return describe_fat32(boot, info);
  return info->num_dir_entries ? 0 : -EBADF;
}

/* The boot sector is read again, so that no mistake in `info` can lead outside the volume. */
int fat_volume_mount(const FatPartitionInfo *info) {
  DiskInfo disk = {0};
  if (disk_info(&disk) != 0 || !disk.initialized) return -EIO;
  int error = fat_volume_describe(info->vol_begin_addr, info->num_total_sectors, &fat_pinfo);
  if (error) return error;

  fat_volume.cluster_shift = shift_of(fat_pinfo.sectors_per_cluster);
  fat_volume.read_only = disk.write_protected;
  fat_cache_reset();
  fat_table_reset();
  return fat_space_load();
}
