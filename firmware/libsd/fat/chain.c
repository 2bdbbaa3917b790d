/* Chains of clusters, and the free space that they come from. */
#include "libsd/fat/volume.h"

enum { FSINFO_LEAD = 0, FSINFO_MIDDLE = 484, FSINFO_FREE = 488, FSINFO_NEXT = 492 };
#define FSINFO_LEAD_SIGNATURE 0x41615252u
#define FSINFO_MIDDLE_SIGNATURE 0x61417272u
#define UNKNOWN UINT32_MAX

/* The stored free count is kept up to date but never relied on: a power cut leaves it stale. */
static struct {
  uint32_t free;   /* or UNKNOWN */
  uint32_t last;   /* the cluster taken last, after which a search begins */
  uint32_t stored; /* the count on the disk */
  bool counted;    /* `free` comes from the FAT itself */
  bool has_fsinfo;
} space;

static int check_in_use(uint32_t cluster) {
  int32_t link = fat_table_get(cluster);
  if (link < 0) return link;
  return link == FAT_LINK_FREE || link == FAT_LINK_BAD ? -EBADF : 0;
}

int fat_cursor_start(FatCursor *cursor, uint32_t cluster) {
  int error = check_in_use(cluster);
  if (!error) *cursor = (FatCursor){cluster, 0, cluster};
  return error;
}

/* The mark moves up at each power of two, so a loop shows within three times its far end. */
static int advance(FatCursor *cursor, uint32_t next) {
  if (next == cursor->mark) return -EBADF;
  uint32_t index = ++cursor->index;
  cursor->cluster = next;
  if (!(index & (index - 1))) cursor->mark = next;
  return 0;
}

int fat_cursor_step(FatCursor *cursor, uint32_t next) {
  int error = check_in_use(next);
  return error ? error : advance(cursor, next);
}

int fat_cursor_check_rest(FatCursor cursor) {
  for (;;) {
    int32_t next = fat_table_get(cursor.cluster);
    if (next < 0) return next;
    if (!fat_is_cluster(next)) return 0;
    if (advance(&cursor, next)) return -EBADF;
  }
}

int fat_space_load(void) {
  space.free = space.stored = UNKNOWN;
  space.last = 0;
  space.counted = space.has_fsinfo = false;
  if (!fat_pinfo.fsinfo_addr) return 0;

  const uint8_t *fsinfo = fat_cache_get(fat_pinfo.fsinfo_addr, FAT_CACHE_READ);
  if (!fsinfo) return -EIO;
  space.has_fsinfo = fat_get_uint32(fsinfo + FSINFO_LEAD) == FSINFO_LEAD_SIGNATURE &&
                     fat_get_uint32(fsinfo + FSINFO_MIDDLE) == FSINFO_MIDDLE_SIGNATURE;
  if (!space.has_fsinfo) return 0;
  space.stored = fat_get_uint32(fsinfo + FSINFO_FREE);
  if (space.stored <= fat_pinfo.num_clusters) space.free = space.stored;
  space.last = fat_get_uint32(fsinfo + FSINFO_NEXT);
  return 0;
}

int fat_space_store(void) {
  if (!space.has_fsinfo || space.free == space.stored || fat_volume.read_only) return 0;
  uint8_t *fsinfo = fat_cache_get(fat_pinfo.fsinfo_addr, FAT_CACHE_CHANGE);
  if (!fsinfo) return -EIO;
  fat_put_uint32(fsinfo + FSINFO_FREE, space.free);
  fat_put_uint32(fsinfo + FSINFO_NEXT, fat_is_cluster(space.last) ? space.last : UNKNOWN);
  int error = fat_cache_commit(fat_pinfo.fsinfo_addr);
  if (!error) space.stored = space.free;
  return error;
}

int32_t fat_space_count(void) {
  if (space.counted) return (int32_t)space.free;
  uint32_t free = 0;
  for (uint32_t cluster = FAT_FIRST_CLUSTER; fat_is_cluster(cluster); cluster++) {
    int32_t link = fat_table_get(cluster);
    if (link < 0) return link;
    free += link == FAT_LINK_FREE;
  }
  space.free = free;
  space.counted = true;
  return (int32_t)free;
}

/* A count that leaves the possible range was wrong all along. */
static void change_free(int32_t change) {
  if (space.free == UNKNOWN) return;
  uint32_t free = space.free + change;
  space.free = free <= fat_pinfo.num_clusters ? free : UNKNOWN;
}

static int32_t take(uint32_t cluster, uint32_t link) {
  int error = fat_table_set(cluster, link);
  if (error) return error;
  change_free(-1);
  space.last = cluster;
  return (int32_t)cluster;
}

int32_t fat_chain_create(uint32_t previous) {
  if (space.counted && !space.free) return -ENOSPC;
  if (previous && fat_table_get(previous + 1) == FAT_LINK_FREE &&
      !fat_table_straddles(previous + 1))
    return take(previous + 1, FAT_LINK_END);

  uint32_t cluster = space.last, last_resort = 0;
  for (uint32_t left = fat_pinfo.num_clusters; left; left--) {
    if (!fat_is_cluster(++cluster)) cluster = FAT_FIRST_CLUSTER;
    int32_t link = fat_table_get(cluster);
    if (link < 0) return link;
    if (link != FAT_LINK_FREE) continue;
    if (!fat_table_straddles(cluster)) return take(cluster, FAT_LINK_END);
    last_resort = cluster;
  }
  if (last_resort) return take(last_resort, FAT_LINK_END);
  space.free = 0;
  space.counted = true;
  return -ENOSPC;
}

/* The first of `count` free clusters in a row, from `from` on. */
static int32_t find_run(uint32_t from, uint32_t count) {
  uint32_t run = 0;
  for (uint32_t cluster = from; fat_is_cluster(cluster); cluster++) {
    int32_t link = fat_table_get(cluster);
    if (link < 0) return link;
    run = link == FAT_LINK_FREE ? run + 1 : 0;
    if (run >= count && !fat_table_straddles(cluster)) return (int32_t)(cluster + 1 - count);
  }
  return -ENOSPC;
}

int32_t fat_chain_create_run(uint32_t count) {
  if (count > fat_pinfo.num_clusters) return -ENOSPC;
  int32_t first = find_run(space.last, count);
  if (first == -ENOSPC) first = find_run(FAT_FIRST_CLUSTER, count);
  if (first < 0) return first;
  for (uint32_t cluster = first, end = first + count; cluster < end; cluster++) {
    int32_t taken = take(cluster, cluster + 1 < end ? cluster + 1 : FAT_LINK_END);
    if (taken < 0) return taken;
  }
  return first;
}

/* A loop ends by itself, at a cluster that has just been freed. */
int fat_chain_free(uint32_t cluster) {
  int32_t freed = 0;
  int error = 0;
  while (cluster != FAT_LINK_END && !error) {
    int32_t next = fat_table_get(cluster);
    error = next < 0 ? next : next == FAT_LINK_FREE || next == FAT_LINK_BAD ? -EBADF : 0;
    if (!error) error = fat_table_set(cluster, FAT_LINK_FREE);
    if (error) break;
    fat_cache_discard(fat_first_sector_of_cluster(cluster), fat_pinfo.sectors_per_cluster);
    freed++;
    cluster = next;
  }
  change_free(freed);
  int flushed = fat_table_flush();
  if (!flushed) flushed = fat_space_store();
  return error ? error : flushed;
}
