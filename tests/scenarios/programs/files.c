/* Steps on the files of libsd's file system, besides those on blocks. */
#include <libsd/fat32.h>

#include "disk_steps.h"

#define NEW_FILE (O_WRONLY | O_CREAT | O_TRUNC)

static uint8_t buffer[4096];

static const char *fat_trouble(int result) { return result < 0 ? fat_strerror(errno) : NULL; }

/* Closes the file, and keeps the first trouble. */
static const char *finish(int file, const char *trouble) {
  const char *closing = fat_trouble(fat_close(file));
  return trouble ? trouble : closing;
}

static const char *write_all(int file, const void *bytes, uint32_t size) {
  return fat_write(file, bytes, size) == (int)size ? NULL : fat_strerror(errno);
}

static const char *write_text(const char *path, int flags, uint32_t position, const char *text) {
  int file = fat_open(path, flags);
  if (file < 0) return fat_strerror(errno);
  const char *trouble = fat_trouble(fat_lseek(file, position, SEEK_SET));
  return finish(file, trouble ? trouble : write_all(file, text, strlen(text)));
}

static const char *step_mount(char **words) {
  (void)words;
  disk_configure(&config);
  return fat_trouble(fat_mount());
}

static const char *step_unmount(char **words) {
  (void)words;
  return fat_trouble(fat_unmount());
}

static const char *step_volume(char **words) {
  (void)words;
  FatPartitionInfo info;
  if (fat_load_first_partition_info(&info)) return fat_strerror(errno);
  uart_printd("FAT", info.type);
  uart_printdln(" at ", info.vol_begin_addr);
  return NULL;
}

static const char *step_put(char **words) { return write_text(words[0], NEW_FILE, 0, words[1]); }

static const char *step_append(char **words) {
  return write_text(words[0], O_WRONLY | O_CREAT | O_APPEND, 0, words[1]);
}

static const char *step_patch(char **words) {
  return write_text(words[0], O_WRONLY, number(words[1]), words[2]);
}

/* Appends that many full stops. */
static const char *step_grow(char **words) {
  int file = fat_open(words[0], O_WRONLY | O_CREAT | O_APPEND);
  if (file < 0) return fat_strerror(errno);
  memset(buffer, '.', sizeof buffer);
  const char *trouble = NULL;
  for (uint32_t left = number(words[1]), size; left && !trouble; left -= size) {
    size = left < sizeof buffer ? left : sizeof buffer;
    trouble = write_all(file, buffer, size);
  }
  return finish(file, trouble);
}

static const char *copy_open_files(int from, int to, uint32_t chunk) {
  for (;;) {
    int size = fat_read(from, buffer, chunk);
    const char *trouble = size <= 0 ? fat_trouble(size) : write_all(to, buffer, size);
    if (size <= 0 || trouble) return trouble;
  }
}

static const char *step_copy(char **words) {
  uint32_t chunk = number(words[2]);
  if (chunk > sizeof buffer) return "the chunk is too large";
  int from = fat_open(words[0], O_RDONLY);
  if (from < 0) return fat_strerror(errno);
  int to = fat_open(words[1], NEW_FILE);
  return finish(from, to < 0 ? fat_strerror(errno) : finish(to, copy_open_files(from, to, chunk)));
}

static const char *step_show(char **words) {
  int file = fat_open(words[0], O_RDONLY), size;
  if (file < 0) return fat_strerror(errno);
  while ((size = fat_read(file, buffer, sizeof buffer)) > 0) uart_write((char *)buffer, size);
  return finish(file, fat_trouble(size));
}

static const char *step_truncate(char **words) {
  int file = fat_open(words[0], O_WRONLY);
  if (file < 0) return fat_strerror(errno);
  return finish(file, fat_trouble(fat_ftruncate(file, number(words[1]))));
}

static const char *step_remove(char **words) { return fat_trouble(fat_unlink(words[0])); }
static const char *step_mkdir(char **words) { return fat_trouble(fat_mkdir(words[0])); }
static const char *step_rmdir(char **words) { return fat_trouble(fat_rmdir(words[0])); }
static const char *step_rename(char **words) { return fat_trouble(fat_rename(words[0], words[1])); }

/* Makes empty files called PREFIX00, PREFIX01 and so on. */
static const char *step_many(char **words) {
  char path[100];
  size_t length = strlen(words[0]);
  uint32_t count = number(words[1]);
  if (length + 3 > sizeof path || count > 100) return "too long or too many";
  memcpy(path, words[0], length + 1);
  const char *trouble = NULL;
  for (uint32_t i = 0; i < count && !trouble; i++) {
    memcpy(path + length, (char[]){(char)('0' + i / 10), (char)('0' + i % 10), '\0'}, 3);
    trouble = write_text(path, NEW_FILE, 0, "");
  }
  return trouble;
}

static const char *step_list(char **words) {
  static char name[FAT_NAME_BYTES];
  FatDir folder;
  FatStat status;
  if (fat_opendir(words[0], &folder)) return fat_strerror(errno);
  int result;
  while ((result = fat_readdir(&folder, name, &status)) == 1) {
    uart_print(name);
    uart_printdln(" ", status.size);
  }
  return fat_trouble(result);
}

/* Damages a FAT32 volume that is not mounted: sets a cluster's entry in every FAT. */
static const char *step_link(char **words) {
  FatPartitionInfo info;
  if (fat_load_first_partition_info(&info)) return fat_strerror(errno);
  uint32_t offset = 4 * number(words[0]), block = info.fat_begin_addr + offset / DISK_BLOCK_BYTES;
  const char *trouble = NULL;
  for (uint32_t copy = 0; copy < info.num_fats && !trouble; copy++, block += info.sectors_per_fat)
    trouble = poke(block, offset % DISK_BLOCK_BYTES, 4, number(words[1]));
  return trouble;
}

static const Step file_steps[] = {
    {"mount", 0, step_mount}, {"unmount", 0, step_unmount},   {"volume", 0, step_volume},
    {"put", 2, step_put},     {"append", 2, step_append},     {"patch", 3, step_patch},
    {"grow", 2, step_grow},   {"copy", 3, step_copy},         {"show", 1, step_show},
    {"many", 2, step_many},   {"truncate", 2, step_truncate}, {"remove", 1, step_remove},
    {"mkdir", 1, step_mkdir}, {"rmdir", 1, step_rmdir},       {"rename", 2, step_rename},
    {"list", 1, step_list},   {"link", 2, step_link},         {0},
};

int main(void) { return run_steps((const Step *const[]){disk_steps, file_steps, NULL}); }
