/* A few sectors, written back when they are flushed or have gone longest unused. */
#include <string.h>

#include "libsd/fat/volume.h"

#define LINES 4
#define NO_SECTOR 0u /* no volume has a directory or a file there */

FatCacheLine *fat_cache_newest;

static FatCacheLine lines[LINES] __attribute__((aligned(16))); /* a line of the data cache each */
static uint8_t contents[LINES][FAT_SECTOR_BYTES] __attribute__((aligned(4)));
static uint32_t uses;

void fat_cache_reset(void) {
  for (int i = 0; i < LINES; i++)
    lines[i] = (FatCacheLine){.sector = NO_SECTOR, .bytes = contents[i]};
  fat_cache_newest = &lines[LINES - 1];
  fat_cache_newest->last_use = uses = 1;
}

static FAT_OUT_OF_LINE int read_rest(FatCacheLine *line) {
  uint8_t old[FAT_SECTOR_BYTES];
  if (disk_read(line->sector, old, 1) != 0) return -EIO;
  memcpy(line->bytes + line->known, old + line->known, FAT_SECTOR_BYTES - line->known);
  return 0;
}

static FAT_IN_LINE int complete(FatCacheLine *line) {
  int error =
      line->known ? read_rest(line) : fat_disk_result(disk_read(line->sector, line->bytes, 1));
  if (!error) line->known = FAT_SECTOR_BYTES;
  return error;
}

static FAT_IN_LINE int write_back(FatCacheLine *line) {
  if (!line->dirty) return 0;
  if (line->known < FAT_SECTOR_BYTES && complete(line)) return -EIO;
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

static FAT_IN_LINE FatCacheLine *find_for_data(uint32_t sector) {
  FatCacheLine *line = find(sector);
  return line->sector != sector && fat_cache_newest->sector == sector - 1 ? fat_cache_newest : line;
}

/* Gives the line to `sector`, with at least its first `needed` bytes known. */
static FAT_IN_LINE int take(FatCacheLine *line, uint32_t sector, uint32_t needed) {
  if (line != fat_cache_newest) {
    line->last_use = ++uses;
    fat_cache_newest = line;
  }
  if (line->sector != sector) {
    /* A line that cannot be written stays, and being newest now, it does not block the others. */
    if (write_back(line)) return -EIO;
    line->sector = sector;
    line->known = 0;
  }
  return line->known < needed ? complete(line) : 0;
}

uint8_t *fat_cache_get(uint32_t sector, FatCacheUse use) {
  FatCacheLine *line = find(sector);
  if (take(line, sector, use == FAT_CACHE_BLANK ? 0 : FAT_SECTOR_BYTES)) return NULL;
  if (use == FAT_CACHE_BLANK) {
    memset(line->bytes, 0, FAT_SECTOR_BYTES);
    line->known = FAT_SECTOR_BYTES;
  }
  if (use != FAT_CACHE_READ) line->dirty = true;
  return line->bytes;
}

const uint8_t *fat_cache_read_data(uint32_t sector) {
  FatCacheLine *line = find_for_data(sector);
  return take(line, sector, FAT_SECTOR_BYTES) ? NULL : line->bytes;
}

uint8_t *fat_cache_write_data(uint32_t sector, uint32_t start, uint32_t end) {
  FatCacheLine *line = find_for_data(sector);
  if (take(line, sector, start)) return NULL;
  if (line->known < end) line->known = (uint16_t)end;
  if (!line->dirty) line->dirty = true;
  return line->bytes;
}

int fat_cache_read_on(void) {
  FatCacheLine *line = fat_cache_newest;
  fat_cache_discard(line->sector + 1, 1);
  if (disk_read(++line->sector, line->bytes, 1) == 0) return 0;
  line->known = 0;
  return -EIO;
}

int fat_cache_write_on(uint32_t end) {
  FatCacheLine *line = fat_cache_newest;
  if (disk_write(line->sector, line->bytes, 1) != 0) return -EIO;
  fat_cache_discard(line->sector + 1, 1);
  line->sector++;
  if (line->known != end) line->known = (uint16_t)end;
  return 0;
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
    line->known = 0;
    line->dirty = false;
  }
}

int fat_cache_commit(uint32_t sector) {
  int error = fat_cache_flush(sector, 1);
  if (!error) error = fat_barrier();
  if (error) fat_cache_discard(sector, 1);
  return error;
}
