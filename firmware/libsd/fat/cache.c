/* A few sectors, written back when they are flushed or have gone longest unused. */
#include <string.h>

#include "libsd/fat/volume.h"

#define LINES 4
#define NO_SECTOR 0u /* no volume has a directory or a file there */

FatCacheLine *fat_cache_newest;

static FatCacheLine lines[LINES];
static uint8_t contents[LINES][FAT_SECTOR_BYTES] __attribute__((aligned(4)));
static uint32_t uses;

void fat_cache_reset(void) {
  for (int i = 0; i < LINES; i++) lines[i] = (FatCacheLine){NO_SECTOR, 0, false, contents[i]};
  fat_cache_newest = &lines[LINES - 1];
  fat_cache_newest->last_use = uses = 1;
}

static FAT_IN_LINE int write_back(FatCacheLine *line) {
  if (!line->dirty) return 0;
  if (disk_write(line->sector, line->bytes, 1) != 0) return -EIO;
  line->dirty = false;
  return 0;
}

static FAT_IN_LINE FatCacheLine *find(uint32_t sector) {
  if (fat_cache_newest->sector == sector) return fat_cache_newest;
  FatCacheLine *oldest = lines;
  for (FatCacheLine *line = lines; line < lines + LINES; line++) {
    if (line->sector == sector) return line;
    if (uses - line->last_use > uses - oldest->last_use) oldest = line;
  }
  return oldest;
}

static FAT_IN_LINE uint8_t *get(FatCacheLine *line, uint32_t sector, FatCacheUse use) {
  uint8_t *bytes = line->bytes;
  if (line != fat_cache_newest) {
    line->last_use = ++uses;
    fat_cache_newest = line;
  }
  if (line->sector != sector) {
    /* A line that cannot be written stays, and being newest now, it does not block the others. */
    if (write_back(line)) return NULL;
    bool needs_contents = use == FAT_CACHE_READ || use == FAT_CACHE_CHANGE;
    bool failed = needs_contents && disk_read(sector, bytes, 1) != 0;
    line->sector = failed ? NO_SECTOR : sector;
    if (failed) return NULL;
  }
  if (use == FAT_CACHE_BLANK) memset(bytes, 0, FAT_SECTOR_BYTES);
  if (use != FAT_CACHE_READ && !line->dirty) line->dirty = true;
  return bytes;
}

uint8_t *fat_cache_get(uint32_t sector, FatCacheUse use) { return get(find(sector), sector, use); }

uint8_t *fat_cache_get_data(uint32_t sector, FatCacheUse use) {
  FatCacheLine *line = find(sector);
  if (line->sector != sector && fat_cache_newest->sector == sector - 1) line = fat_cache_newest;
  return get(line, sector, use);
}

int fat_cache_flush(uint32_t first, uint32_t count) {
  for (FatCacheLine *line = lines; line < lines + LINES; line++)
    if (line->dirty && line->sector - first < count && write_back(line)) return -EIO;
  return 0;
}

void fat_cache_discard(uint32_t first, uint32_t count) {
  for (FatCacheLine *line = lines; line < lines + LINES; line++) {
    if (line->sector - first >= count) continue;
    line->sector = NO_SECTOR;
    line->dirty = false;
  }
}

int fat_cache_commit(uint32_t sector) {
  int error = fat_cache_flush(sector, 1);
  if (!error) error = fat_barrier();
  if (error) fat_cache_discard(sector, 1);
  return error;
}
