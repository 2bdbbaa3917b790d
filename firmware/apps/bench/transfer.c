/* The workloads that move data: raw blocks or one file, written and read.
 *
 * Making and checking data would take a fifth as long as moving it, and would let the card work
 * unseen. So writes come from a window that slides over a pool filled beforehand, and reads go to a
 * large buffer, which is checked with the clock stopped and the card at rest. */
#include "apps/bench/bench.h"

#define FILE_NAME "sdbench.dat"
#define SCRATCH_NAME "sdbench.raw"
#define FIRST_BARE_BLOCK 8u /* past the signatures, which our data must not imitate */

/* Byte n of the data is byte (phase + n) % PERIOD of the pool. The period is a prime number of
 * words, so a sector in the wrong place goes unnoticed only if it is 4,093 sectors out. */
#define PERIOD_WORDS 4093u
#define PERIOD (4 * PERIOD_WORDS)
#define PHASE_STEP (4 * 1531u)
#define BUFFER_BYTES 1048576u

static uint32_t pool[PERIOD_WORDS + BENCH_MAX_CHUNK / 4 + 1];
static uint32_t buffer[BUFFER_BYTES / 4];

typedef struct {
  bool written;
  uint32_t phase; /* differs for each write, so that old data cannot pass for new */
  uint32_t size, chunk;
  uint32_t first_block; /* of the raw blocks */
} Area;

static Area areas[MEDIUM_FILE + 1];
static bool has_scratch_file;

static void fill_pool(uint32_t chunk) {
  static uint32_t filled, random = 0x5D5D5D5D;
  for (; filled <= PERIOD_WORDS + chunk / 4; filled++) {
    random ^= random << 13;
    random ^= random >> 17;
    random ^= random << 5;
    pool[filled] = filled < PERIOD_WORDS ? random : pool[filled - PERIOD_WORDS];
  }
}

static uint32_t least(uint32_t a, uint32_t b) { return a < b ? a : b; }

static uint32_t in_whole_blocks(uint32_t bytes) {
  return (bytes + DISK_BLOCK_BYTES - 1) / DISK_BLOCK_BYTES * DISK_BLOCK_BYTES;
}

/* Whether the buffer holds `size` bytes of the data, from `phase` on. Both start at a word. */
static bool buffer_is_right(uint32_t phase, uint32_t size) {
  uint32_t differences = 0, at = phase / 4, words = size / 4;
  for (uint32_t i = 0; i < words; i++) {
    differences |= buffer[i] ^ pool[at];
    if (++at == PERIOD_WORDS) at = 0;
  }
  for (uint32_t i = 0; i < size % 4; i++)
    differences |= ((uint8_t *)&buffer[words])[i] ^ ((uint8_t *)&pool[at])[i];
  return !differences;
}

/* A card without a volume is used directly, unless it holds something that we cannot read. */
static bool find_bare_blocks(Run *run, Area *area) {
  DiskInfo disk = {0};
  uint8_t *first = (uint8_t *)buffer;
  if (disk_info(&disk) || disk_read(0, first, 3)) return run_fail(run, "cannot read block 0");
  bool has_boot_signature = first[510] == 0x55 && first[511] == 0xAA;
  bool has_ext_signature = first[1080] == 0x53 && first[1081] == 0xEF;
  if (has_boot_signature || has_ext_signature)
    return run_refuse(run, ENODEV, "no place for raw blocks", "the card holds something not FAT");
  uint32_t blocks = area->size / DISK_BLOCK_BYTES;
  if (disk.block_count && blocks + FIRST_BARE_BLOCK > disk.block_count)
    return run_refuse(run, ENOSPC, "no place for raw blocks", "the card is too small");
  area->first_block = FIRST_BARE_BLOCK;
  return true;
}

static bool remove_leftover(Run *run, const char *name) {
  return !fat_unlink(name) || errno == ENOENT || run_fail(run, "cannot remove an old bench file");
}

static bool find_raw_blocks(Run *run, Area *area) {
  if (fat_mount())
    return errno == ENODEV ? find_bare_blocks(run, area) : run_fail(run, "cannot mount");
  if (!remove_leftover(run, SCRATCH_NAME)) return false;
  int fd = fat_open(SCRATCH_NAME, O_WRONLY | O_CREAT);
  if (fd < 0) return run_fail(run, "cannot create " SCRATCH_NAME);
  has_scratch_file = true;
  if (fat_reserve(fd, area->size, &area->first_block))
    run_fail(run, "cannot reserve that many consecutive blocks");
  return (!fat_close(fd) || run_fail(run, "cannot close " SCRATCH_NAME)) && !run->error;
}

static bool prepare_disk(Run *run, Area *area) {
  area->size = in_whole_blocks(bench_settings.size);
  area->chunk = in_whole_blocks(bench_settings.chunk);
  if (!area->size) return run_refuse(run, EFBIG, "size", "in whole blocks it reaches 4 GiB");
  return area->first_block || find_raw_blocks(run, area);
}

static bool prepare_file(Run *run, Area *area) {
  FatPartitionInfo volume;
  area->size = bench_settings.size;
  area->chunk = bench_settings.chunk;
  if (fat_mount() || fat_load_first_partition_info(&volume)) return run_fail(run, "cannot mount");
  uint64_t end = (uint64_t)bench_settings.offset + area->size;
  if (end > FAT_MAX_FILE_SIZE) return run_refuse(run, EFBIG, "size", "a file must be under 4 GiB");
  if (end > (uint64_t)volume.num_clusters * volume.sectors_per_cluster * DISK_BLOCK_BYTES)
    return run_refuse(run, ENOSPC, "size", "it is more than the volume holds");
  return remove_leftover(run, FILE_NAME);
}

/* Returns a descriptor, which for the disk means nothing, or -1. */
static int begin(Run *run, Medium medium, int flags) {
  if (medium == MEDIUM_DISK) return 0;
  int fd = fat_open(FILE_NAME, flags);
  if (fd < 0) run_fail(run, "cannot open " FILE_NAME);
  if (fd >= 0) fat_lseek64(fd, bench_settings.offset, SEEK_SET);
  run_mark_call();
  return fd;
}

static void finish(Run *run, Medium medium, int fd) {
  if (medium == MEDIUM_FILE && fd >= 0 && fat_close(fd)) run_fail(run, "cannot close " FILE_NAME);
  if (disk_sync()) run_fail(run, "cannot sync");
  run_mark_call();
}

/* `at` counts bytes from the start of the data. */
static inline bool write_chunk(Medium medium, int fd, uint32_t at, const uint8_t *data,
                               uint32_t size) {
  if (medium == MEDIUM_FILE) return fat_write(fd, data, size) == (int)size;
  uint32_t block = areas[MEDIUM_DISK].first_block + at / DISK_BLOCK_BYTES;
  return !disk_write(block, data, size / DISK_BLOCK_BYTES);
}

static inline bool read_chunk(Medium medium, int fd, uint32_t at, uint8_t *data, uint32_t size) {
  if (medium == MEDIUM_FILE) return fat_read(fd, data, size) == (int)size;
  uint32_t block = areas[MEDIUM_DISK].first_block + at / DISK_BLOCK_BYTES;
  return !disk_read(block, data, size / DISK_BLOCK_BYTES);
}

bool transfer_write(Run *run, Medium medium) {
  static uint32_t next_phase;
  Area *area = &areas[medium];
  area->written = false;
  if (!(medium == MEDIUM_DISK ? prepare_disk(run, area) : prepare_file(run, area))) return false;
  if (disk_sync()) return run_fail(run, "cannot sync");
  fill_pool(area->chunk);
  area->phase = next_phase = (next_phase + PHASE_STEP) % PERIOD;
  uint32_t size = area->size, chunk = area->chunk, step = chunk % PERIOD;
  uint32_t done = 0, calls = 0, phase = area->phase;

  run_start_clock(run);
  int fd = begin(run, medium, O_WRONLY | O_CREAT | O_EXCL);
  while (fd >= 0 && done < size) {
    uint32_t count = least(chunk, size - done);
    if (!write_chunk(medium, fd, done, (const uint8_t *)pool + phase, count)) {
      run_fail(run, "cannot write");
      break;
    }
    run_mark_call();
    calls++;
    done += count;
    phase += step;
    if (phase >= PERIOD) phase -= PERIOD;
  }
  finish(run, medium, fd);
  run_stop_clock(run);

  run->bytes = done;
  run->operations = calls;
  area->written = !run->error;
  return area->written;
}

static bool check(Run *run, const Area *area, uint32_t at, uint32_t size) {
  return buffer_is_right((area->phase + at % PERIOD) % PERIOD, size) ||
         run_refuse(run, EILSEQ, "wrong data", "what was read is not what was written");
}

/* What an earlier read left in the buffer must not pass for a new one. */
static void spoil_buffer(uint32_t size) {
  for (uint32_t i = 0; i < least(size, BUFFER_BYTES); i += DISK_BLOCK_BYTES) buffer[i / 4] = 0;
}

bool transfer_read(Run *run, Medium medium) {
  const Area *area = &areas[medium];
  Run untimed = {0};
  if (!area->written && !transfer_write(&untimed, medium))
    return run_refuse(run, untimed.error, untimed.failure, untimed.reason);
  /* Mounting afresh empties the caches, so that everything has to come from the card. */
  if (medium == MEDIUM_FILE && (fat_unmount() || fat_mount() || disk_sync()))
    return run_fail(run, "cannot mount");
  uint32_t size = area->size, chunk = area->chunk, done = 0, checked = 0, calls = 0;
  uint32_t batch = BUFFER_BYTES / (4 * chunk) * 4 * chunk; /* whole chunks, and whole words */
  spoil_buffer(size);

  run_start_clock(run);
  int fd = begin(run, medium, O_RDONLY);
  while (fd >= 0 && done < size) {
    if (done - checked == batch) {
      if (disk_sync()) run_fail(run, "cannot sync");
      run_stop_clock(run);
      bool right = !run->error && check(run, area, checked, batch);
      checked = done;
      spoil_buffer(size - done);
      run_start_clock(run);
      if (!right) break;
    }
    uint32_t count = least(chunk, size - done);
    if (!read_chunk(medium, fd, done, (uint8_t *)buffer + (done - checked), count)) {
      if (errno) run_fail(run, "cannot read");
      run_refuse(run, EILSEQ, "wrong data", "the file is shorter than what was written");
      break;
    }
    run_mark_call();
    calls++;
    done += count;
  }
  finish(run, medium, fd);
  run_stop_clock(run);

  run->bytes = done;
  run->operations = calls;
  return !run->error && check(run, area, checked, done - checked);
}

bool transfer_clean_up(Run *run) { return !has_scratch_file || remove_leftover(run, SCRATCH_NAME); }
