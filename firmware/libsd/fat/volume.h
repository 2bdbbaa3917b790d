/* The mounted volume: its geometry, its sectors, and its clusters.
 *
 * Inside the library, a function that can fail returns a negative errno value. Corruption of any
 * kind is EBADF. */
#ifndef LIBSD_FAT_VOLUME_H
#define LIBSD_FAT_VOLUME_H

#include "libsd/fat/format.h"
#include "libsd/fat32.h"

/* Keeps a long or rare path out of its caller, whose quick path then stays in the method cache. */
#define FAT_OUT_OF_LINE __attribute__((noinline))
/* That cache holds only 16 blocks, however small, so a quick path must not be many functions. */
#define FAT_IN_LINE inline __attribute__((always_inline))

typedef struct {
  bool mounted, read_only;
  unsigned cluster_shift; /* from clusters to sectors */
  uint32_t losses;        /* failed barriers; nobody knows whose sectors went missing */
} FatVolume;

extern FatPartitionInfo fat_pinfo;
extern FatVolume fat_volume;

static inline bool fat_is_cluster(uint32_t cluster) {
  return cluster - FAT_FIRST_CLUSTER < fat_pinfo.num_clusters;
}

static inline uint32_t fat_first_sector_of_cluster(uint32_t cluster) {
  return fat_pinfo.data_begin_addr + ((cluster - FAT_FIRST_CLUSTER) << fat_volume.cluster_shift);
}

static inline int fat_disk_result(int result) { return result == 0 ? 0 : -EIO; }

/* Everything written so far is on the disk before anything that is written later. */
static inline int fat_barrier(void) {
  int error = fat_disk_result(disk_sync());
  if (error) fat_volume.losses++;
  return error;
}

/* ---- partition.c ---- */

int fat_partition_load(unsigned index, FatPartitionInfo *info);
int fat_partition_load_first(FatPartitionInfo *info);

/* ---- volume.c ---- */

/* Reads and checks the boot sector of a volume that may take up to `limit` sectors. */
int fat_volume_describe(uint32_t first_sector, uint64_t limit, FatPartitionInfo *info);
/* Whether a sector is the boot sector of some file system, and so no partition table. */
bool fat_is_boot_sector(const uint8_t *sector);
int fat_volume_mount(const FatPartitionInfo *info);

/* ---- cache.c: sectors of directories, and of files where they are used in part ---- */

typedef enum {
  FAT_CACHE_READ,
  FAT_CACHE_CHANGE,
  FAT_CACHE_BLANK, /* a change that starts from zeros */
} FatCacheUse;

typedef struct {
  uint32_t sector;
  /* How many bytes, from the first on, are here. The rest are read only when they are needed, so a
   * sector that is overwritten from start to end is never read. */
  uint16_t known;
  bool dirty;
  uint32_t last_use;
  uint8_t *bytes;
} FatCacheLine;

/* The line that was asked for last. */
extern FatCacheLine *fat_cache_newest;

void fat_cache_reset(void);
/* Null after an I/O error. The bytes last until the next call for another sector. */
uint8_t *fat_cache_get(uint32_t sector, FatCacheUse use);
/* The same for a file's contents. A sector takes the place of the one before it, so that a pass
 * over a file leaves the other lines alone and stays in the processor's data cache. */
const uint8_t *fat_cache_read_data(uint32_t sector);
/* The old bytes from `start` up to `end` do not matter. */
uint8_t *fat_cache_write_data(uint32_t sector, uint32_t start, uint32_t end);
/* These move the newest line, which must be wholly known, on to the next sector. No other line may
 * have changed that one. The first needs an unchanged line; the second writes out a changed one,
 * and then does as fat_cache_write_data from byte 0. */
int fat_cache_read_on(void);
int fat_cache_write_on(uint32_t end);
/* Writes out the changed sectors in a range. */
int fat_cache_flush(uint32_t first, uint32_t count);
void fat_cache_discard(uint32_t first, uint32_t count);
/* Writes out one sector and waits for it. If that fails the change is dropped, since it could
 * otherwise reach the disk out of order. */
int fat_cache_commit(uint32_t sector);

/* ---- table.c: the FAT ---- */

void fat_table_reset(void);
int32_t fat_table_get(uint32_t cluster);
int fat_table_set(uint32_t cluster, uint32_t link);
/* Writes out every change, to every copy, and waits for it. */
int fat_table_flush(void);
/* Sets a link in a chain that a directory entry leads to, once what it points at is on the disk,
 * and flushes. All other changes are to clusters that nothing leads to, and need no order. */
int fat_table_commit(uint32_t cluster, uint32_t link);
/* Whether a FAT12 entry lies in two sectors, so that a power cut could leave half of it. */
bool fat_table_straddles(uint32_t cluster);

/* ---- chain.c: walking, taking and freeing clusters ---- */

/* These check that the cursor lands on a cluster that is in use. */
int fat_cursor_start(FatCursor *cursor, uint32_t cluster);
int fat_cursor_step(FatCursor *cursor, uint32_t next);
/* Follows the rest of a chain only to see that it ends. */
int fat_cursor_check_rest(FatCursor cursor);

int fat_space_load(void);
/* Brings the free count in FSInfo up to date. */
int fat_space_store(void);
int32_t fat_space_count(void);
/* A chain of one cluster, the one after `previous` if that is free. */
int32_t fat_chain_create(uint32_t previous);
/* A chain of `count` consecutive clusters. */
int32_t fat_chain_create_run(uint32_t count);
/* Nothing on the disk may lead to the chain any more. Flushes. */
int fat_chain_free(uint32_t cluster);

#endif
