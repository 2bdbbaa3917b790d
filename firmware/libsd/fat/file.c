/* The contents of files. Whole sectors go straight between the caller and the disk. */
#include "libsd/fat/file.h"

#include <limits.h>
#include <string.h>

static uint32_t least(uint32_t a, uint32_t b) { return a < b ? a : b; }

static uint32_t cluster_index(uint32_t pos) {
  return pos >> FAT_SECTOR_SHIFT >> fat_volume.cluster_shift;
}

static uint32_t clusters_for(uint32_t size) { return size ? cluster_index(size - 1) + 1 : 0; }

static void publish(const FatFile *file) {
  if (file->shared) fat_file_share(file);
}

static inline void begin_change(FatFile *file) {
  if (file->changed) return;
  file->changed = true;
  file->losses = fat_volume.losses;
}

/* Adds a cluster after `last`, which is 0 in a file that has none. */
static int32_t extend(FatFile *file, uint32_t last) {
  int32_t cluster = fat_chain_create(last);
  if (cluster < 0) return cluster;
  if (file->branch) {
    int error = fat_table_set(last, cluster);
    return error ? error : cluster;
  }
  file->trunk = last;
  file->branch = cluster;
  if (!last) file->start_cluster = cluster;
  return cluster;
}

/* Moves the cursor to cluster `index` of the file. One past the file's size is added if need be. */
static FAT_OUT_OF_LINE int seek(FatFile *file, uint32_t index) {
  FatCursor *cursor = &file->cursor;
  uint32_t needed = clusters_for(file->size);
  int error = 0;
  if (!cursor->cluster || cursor->index > index) {
    int32_t first = file->start_cluster || needed ? 0 : extend(file, 0);
    error = first < 0 ? first : fat_cursor_start(cursor, file->start_cluster);
  }
  while (!error && cursor->index < index) {
    uint32_t cluster = cursor->cluster;
    int32_t next = cluster == file->trunk ? (int32_t)file->branch : fat_table_get(cluster);
    if (next == FAT_LINK_END && cursor->index + 1 >= needed) next = extend(file, cluster);
    error = next < 0 ? next : fat_cursor_step(cursor, next);
  }
  /* A short file can end before the cursor has noticed a loop. */
  if (!error && index + 1 == needed) error = fat_cursor_check_rest(*cursor);
  if (error) cursor->cluster = 0;
  return error;
}

static inline int reach(FatFile *file, uint32_t pos) {
  uint32_t index = cluster_index(pos);
  return file->cursor.cluster && file->cursor.index == index ? 0 : seek(file, index);
}

/* These two hold once the cursor has reached `pos`. */
static inline uint32_t sector_in_cluster(uint32_t pos) {
  return pos >> FAT_SECTOR_SHIFT & (fat_pinfo.sectors_per_cluster - 1);
}

static inline uint32_t sector_at(const FatFile *file, uint32_t pos) {
  return fat_first_sector_of_cluster(file->cursor.cluster) + sector_in_cluster(pos);
}

/* How many of `size` bytes from `pos` are whole sectors in one cluster. */
static inline uint32_t whole_sectors(uint32_t pos, uint32_t size) {
  if (pos % FAT_SECTOR_BYTES) return 0;
  return least(size / FAT_SECTOR_BYTES, fat_pinfo.sectors_per_cluster - sector_in_cluster(pos));
}

static inline int flush_unwritten(FatFile *file) {
  if (!file->unwritten) return 0;
  int error = fat_cache_flush(file->unwritten, 1);
  if (!error) file->unwritten = 0;
  return error;
}

static inline uint32_t take_to_hand(FatFile *file, uint32_t pos) {
  file->at_hand.pos = pos - pos % FAT_SECTOR_BYTES;
  return file->at_hand.sector = sector_at(file, pos);
}

/* The next four functions move the start of a request, and return how many bytes that was. */

static int read_part(FatFile *file, uint32_t pos, uint8_t *buffer, uint32_t size) {
  uint32_t offset = pos % FAT_SECTOR_BYTES, count = least(size, FAT_SECTOR_BYTES - offset);
  const uint8_t *bytes = fat_cache_read_data(take_to_hand(file, pos));
  if (!bytes) return -EIO;
  memcpy(buffer, bytes + offset, count);
  return (int)count;
}

static inline int read_some(FatFile *file, uint32_t pos, uint8_t *buffer, uint32_t size) {
  int error = reach(file, pos);
  if (error) return error;
  uint32_t sector = sector_at(file, pos), count = whole_sectors(pos, size);
  if (!count) return read_part(file, pos, buffer, size);
  if (file->unwritten - sector < count && flush_unwritten(file)) return -EIO;
  if (disk_read(sector, buffer, count) != 0) return -EIO;
  return (int)(count * FAT_SECTOR_BYTES);
}

/* A null buffer stands for zeros. */
static int write_part(FatFile *file, uint32_t pos, const uint8_t *buffer, uint32_t size) {
  uint32_t offset = pos % FAT_SECTOR_BYTES, count = least(size, FAT_SECTOR_BYTES - offset);
  uint32_t sector = take_to_hand(file, pos);
  if (file->unwritten != sector) {
    if (flush_unwritten(file)) return -EIO;
    file->unwritten = sector;
  }
  uint8_t *bytes = fat_cache_write_data(sector, offset, fat_replaced_until(file, pos, count));
  if (!bytes) return -EIO;
  if (buffer)
    memcpy(bytes + offset, buffer, count);
  else
    memset(bytes + offset, 0, count);
  return (int)count;
}

static inline int write_some(FatFile *file, uint32_t pos, const uint8_t *buffer, uint32_t size) {
  int error = reach(file, pos);
  if (error) return error;
  uint32_t sector = sector_at(file, pos), count = buffer ? whole_sectors(pos, size) : 0;
  if (!count) return write_part(file, pos, buffer, size);
  /* The disk is quickest if it sees a file's sectors in order. */
  if (flush_unwritten(file) || disk_write(sector, buffer, count) != 0) return -EIO;
  fat_cache_discard(sector, count);
  return (int)(count * FAT_SECTOR_BYTES);
}

FAT_OUT_OF_LINE int fat_file_read(FatFile *file, uint8_t *buffer, uint32_t size) {
  uint32_t pos = file->pos;
  if (pos >= file->size) return 0;
  size = least(least(size, INT_MAX), file->size - pos);
  for (uint32_t done = 0; done < size;) {
    int count = read_some(file, pos + done, buffer + done, size - done);
    if (count < 0) return count;
    done += count;
  }
  file->pos = pos + size;
  return (int)size;
}

static int write_entry(const FatFile *file) {
  uint8_t *slot = fat_place_slot(&file->dir_idx, FAT_CACHE_CHANGE);
  if (!slot) return -EIO;
  fat_slot_set_cluster(slot, file->start_cluster);
  fat_put_uint32(slot + FAT_SLOT_SIZE, file->size);
  slot[FAT_SLOT_ATTRIBUTES] |= FAT_ARCHIVE;
  fat_slot_touch(slot);
  return fat_cache_commit(fat_place_sector(&file->dir_idx));
}

/* The data goes first, then the chain, then the entry that makes both part of the file. */
int fat_file_sync(FatFile *file) {
  if (!file->changed) return 0;
  int error = flush_unwritten(file);
  if (!error) error = fat_barrier();
  if (file->losses != fat_volume.losses) error = -EIO;
  if (!error) error = file->trunk ? fat_table_commit(file->trunk, file->branch) : fat_table_flush();
  if (!error && !file->removed) error = write_entry(file);
  if (!error) {
    file->trunk = file->branch = 0;
    file->changed = false;
  }
  file->losses = fat_volume.losses;
  publish(file);
  return error ? error : fat_space_store();
}

/* The entry goes first, then the end of the chain, then the clusters that nothing leads to. */
static int shrink(FatFile *file, uint32_t size) {
  uint32_t last = 0;
  int32_t rest = (int32_t)(file->start_cluster & FAT_LINK_END);
  int error = file->branch ? fat_file_sync(file) : flush_unwritten(file);
  if (!error && size) error = reach(file, size - 1);
  if (error) return error;
  if (size) {
    last = file->cursor.cluster;
    rest = fat_table_get(last);
    if (rest < 0) return rest;
  } else {
    file->start_cluster = file->cursor.cluster = 0;
  }
  file->size = size;
  file->at_hand.sector = 0; /* it may be freed */
  begin_change(file);
  publish(file);
  error = fat_file_sync(file);
  if (error || !rest || rest == FAT_LINK_END) return error;
  if (last) error = fat_table_commit(last, FAT_LINK_END);
  return error ? error : fat_chain_free(rest);
}

/* Zeros that do not all fit are all taken back. */
static FAT_OUT_OF_LINE int pad(FatFile *file, uint32_t size) {
  uint32_t old_size = file->size;
  if (clusters_for(size) > fat_pinfo.num_clusters) return -ENOSPC;
  begin_change(file);
  int count = 0;
  while (file->size < size && count >= 0) {
    count = write_some(file, file->size, NULL, size - file->size);
    if (count > 0) file->size += count;
  }
  if (count == -ENOSPC) shrink(file, old_size);
  publish(file);
  return count < 0 ? count : 0;
}

int fat_file_resize(FatFile *file, uint32_t size) {
  return size > file->size ? pad(file, size) : shrink(file, size);
}

FAT_OUT_OF_LINE int fat_file_write(FatFile *file, const uint8_t *buffer, uint32_t size,
                                   uint32_t *done) {
  uint32_t start = file->mode & FAT_APPENDS ? file->size : file->pos, pos = start;
  uint32_t end = start + least(least(size, INT_MAX), FAT_MAX_FILE_SIZE - start);
  int error = start > file->size && end > start ? pad(file, start) : 0;
  if (end > start) begin_change(file);
  while (pos < end && !error) {
    int count = write_some(file, pos, buffer + (pos - start), end - pos);
    if (count < 0) error = count;
    if (count < 0) break;
    pos += count;
    if (pos > file->size) file->size = pos;
  }
  if (pos != start) file->pos = pos;
  *done = pos - start;
  publish(file);
  if (!error && file->mode & FAT_SYNCS) {
    error = fat_file_sync(file);
    if (error) *done = 0;
  }
  return !error && end == FAT_MAX_FILE_SIZE && end - start < size ? -EFBIG : error;
}

int fat_file_reserve(FatFile *file, uint32_t size, uint32_t *first_block) {
  if (!size || file->size || file->start_cluster) return -EINVAL;
  int32_t first = fat_chain_create_run(clusters_for(size));
  if (first < 0) return first;
  file->start_cluster = file->branch = first;
  file->size = size;
  begin_change(file);
  publish(file);
  *first_block = fat_first_sector_of_cluster(first);
  return fat_file_sync(file);
}
