/* A few sectors, written back when they are flushed or have gone longest unused. */
#include <string.h>

#include "libsd/fat/volume.h"

#define LINES 4
#define NO_SECTOR 0u /* no volume has a directory or a file there */

typedef struct {
  uint32_t sector;
  uint32_t last_use;
  bool dirty;
} Line;

static Line lines[LINES];
static uint8_t contents[LINES][FAT_SECTOR_BYTES] __attribute__((aligned(4)));
static uint32_t uses;

void fat_cache_reset(void) { memset(lines, 0, sizeof lines); }

static FAT_RARE int write_back(Line *line) {
  if (!line->dirty) return 0;
  if (disk_write(line->sector, contents[line - lines], 1) != 0) return -EIO;
  line->dirty = false;
  return 0;
}

static Line *find(uint32_t sector) {
  Line *oldest = lines;
  for (Line *line = lines; line < lines + LINES; line++) {
    if (line->sector == sector) return line;
    if (uses - line->last_use > uses - oldest->last_use) oldest = line;
  }
  return oldest;
}

uint8_t *fat_cache_get(uint32_t sector, FatCacheUse use) {
  Line *line = find(sector);
  uint8_t *bytes = contents[line - lines];
  if (line->last_use != uses || line->sector != sector) line->last_use = ++uses;
  if (line->sector != sector) {
    /* A line that cannot be written stays, and being newest now, it does not block the others. */
    if (write_back(line)) return NULL;
    line->sector = NO_SECTOR;
    if (use != FAT_CACHE_BLANK && disk_read(sector, bytes, 1) != 0) return NULL;
    line->sector = sector;
  }
  if (use == FAT_CACHE_BLANK) memset(bytes, 0, FAT_SECTOR_BYTES);
  if (use != FAT_CACHE_READ) line->dirty = true;
  return bytes;
}

int fat_cache_flush(uint32_t first, uint32_t count) {
  for (Line *line = lines; line < lines + LINES; line++)
    if (line->dirty && line->sector - first < count && write_back(line)) return -EIO;
  return 0;
}

void fat_cache_discard(uint32_t first, uint32_t count) {
  for (Line *line = lines; line < lines + LINES; line++) {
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
