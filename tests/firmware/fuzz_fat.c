/* A libFuzzer target: mounts a damaged image, walks it and changes it. The sanitizers watch for bad
 * accesses, libFuzzer for hangs, and the memory disk for a write outside the volume.
 *
 * An input is the start of the disk. The rest is zeros, so that inputs stay small. */
#include <stdio.h>
#include <string.h>

#include "libsd/fat32.h"
#include "tests/firmware/memory_disk.h"

#define DISK_BLOCKS 4400 /* enough for the smallest FAT16 */
#define MAX_DEPTH 3      /* directories may contain each other */
#define MAX_VISITS 24
#define PATH_BYTES ((MAX_DEPTH + 1) * FAT_NAME_BYTES + 16)

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static uint8_t disk[DISK_BLOCKS * DISK_BLOCK_BYTES];
static bool touched[DISK_BLOCKS];
static unsigned visits;

static bool note_write(uint32_t block, const uint8_t *data) {
  if (data) touched[block] = true;
  return true;
}

static void use_file(const char *path) {
  static uint8_t buffer[3000];
  int fd = fat_open(path, O_RDWR);
  if (fd < 0) fd = fat_open(path, O_RDONLY);
  for (int i = 0; i < 4 && fat_read(fd, buffer, sizeof buffer) > 0; i++) continue;
  fat_lseek64(fd, 0, SEEK_SET);
  for (int i = 0; i < 3; i++) fat_write(fd, buffer, 300);
  fat_lseek64(fd, visits % 2 ? 0 : 700, SEEK_END);
  fat_write(fd, buffer, 1100);
  if (visits % 3 == 0) fat_ftruncate(fd, 600);
  if (visits % 4 == 0) fat_remove(path);
  fat_close(fd);
  if (visits % 4 == 1) fat_unlink(path);
  if (visits % 4 == 2) fat_rename(path, "A file that was moved");
}

static void walk(const char *folder, int depth) {
  char name[FAT_NAME_BYTES], path[PATH_BYTES];
  FatDir dir;
  FatStat status;
  if (fat_opendir(folder, &dir)) return;
  while (visits < MAX_VISITS && fat_readdir(&dir, name, &status) > 0) {
    visits++;
    snprintf(path, sizeof path, "%s/%s", folder, name);
    if (!(status.attributes & FAT_DIRECTORY)) {
      use_file(path);
    } else if (depth < MAX_DEPTH) {
      walk(path, depth + 1);
      if (fat_rmdir(path)) fat_rename(path, "new/Moved folder");
    }
  }
  snprintf(path, sizeof path, "%s/../A new file", folder);
  fat_close(fat_open(path, O_CREAT));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  if (size > sizeof disk) return 0;
  memcpy(disk, data, size);
  memory_disk_use(disk, DISK_BLOCKS);
  memory_disk.on_block = note_write;
  visits = 0;

  FatPartitionInfo info;
  if (!fat_load_first_partition_info(&info) && !fat_init(&info)) {
    memory_disk.first_writable = info.vol_begin_addr + 1;
    memory_disk.end_writable = (uint64_t)info.vol_begin_addr + info.num_total_sectors;
    fat_mkdir("new");
    fat_close(fat_open("new/A file with a long name", O_CREAT));
    use_file("new/A file with a long name");
    walk("/", 0);
    fat_statfs(&(FatSpace){0});
    fat_unmount();
  }

  memset(disk, 0, size);
  for (uint32_t block = 0; block < DISK_BLOCKS; block++)
    if (touched[block]) memset(memory_disk_block(block), 0, DISK_BLOCK_BYTES);
  memset(touched, 0, sizeof touched);
  return 0;
}
