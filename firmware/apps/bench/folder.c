/* The workloads that change directories: create, delete-many and delete. */
#include <string.h>

#include "apps/bench/bench.h"

#define BIG_FILE_NAME "sdbench.del"

/* The digits are filled in. A long name takes three slots, and a short one takes one. */
static char folder[] = "sdbench.000";
static const char long_name[] = "/Measurement-00000.log";
static const char short_name[] = "/F00000.LOG";
enum { EXTENSION_BYTES = 4 };

static char path[sizeof folder + sizeof long_name];
static bool folder_is_full;

/* Adds one to the decimal number whose last digit is at `digit`. */
static void count_up(char *digit) {
  for (; *digit == '9'; digit--) *digit = '0';
  ++*digit;
}

/* Sets `path` to that of file 0, and returns where the number ends. */
static char *first_path(void) {
  const char *name = bench_settings.long_names ? long_name : short_name;
  memcpy(path, folder, sizeof folder);
  memcpy(path + sizeof folder - 1, name, strlen(name) + 1);
  return path + strlen(path) - EXTENSION_BYTES - 1;
}

static bool make_new_folder(Run *run) {
  if (fat_mount()) return run_fail(run, "cannot mount");
  while (strcmp(folder, "sdbench.999") != 0) {
    count_up(folder + sizeof folder - 2);
    if (!fat_mkdir(folder)) return true;
    if (errno != EEXIST) break;
  }
  return run_fail(run, "cannot make a folder");
}

/* With empty caches, everything has to come from the card. */
static bool mount_afresh(Run *run) {
  return !(fat_unmount() || fat_mount() || disk_sync()) || run_fail(run, "cannot mount");
}

/* Whether the folder lists files 0 to count - 1, and nothing else. */
static bool check_listing(Run *run, uint32_t count) {
  static char name[FAT_NAME_BYTES];
  FatDir dir;
  if (!mount_afresh(run)) return false;
  if (fat_opendir(folder, &dir)) return run_fail(run, "cannot list the folder");
  char *digit = first_path();
  for (uint32_t listed = 0;; listed++, count_up(digit)) {
    int more = fat_readdir(&dir, name, NULL);
    if (more < 0) return run_fail(run, "cannot list the folder");
    if (!more && listed == count) return true;
    if (!more || listed == count || strcmp(name, path + sizeof folder) != 0)
      return run_refuse(run, EILSEQ, "wrong listing", "the folder does not hold the right files");
  }
}

static bool create_file(Run *run) {
  int fd = fat_open(path, O_WRONLY | O_CREAT | O_EXCL);
  return (fd >= 0 && !fat_close(fd)) || run_fail(run, "cannot create a file");
}

static bool delete_file(Run *run) { return !fat_unlink(path) || run_fail(run, "cannot delete"); }

static bool for_each_file(Run *run, bool (*action)(Run *run)) {
  if (!mount_afresh(run)) return false;
  char *digit = first_path();
  run_start_clock(run);
  for (; run->operations < bench_settings.files && action(run); run->operations++) {
    run_mark_call();
    count_up(digit);
  }
  if (disk_sync()) run_fail(run, "cannot sync");
  run_stop_clock(run);
  return !run->error;
}

bool folder_create(Run *run) {
  folder_is_full = make_new_folder(run) && for_each_file(run, create_file) &&
                   check_listing(run, bench_settings.files);
  return folder_is_full;
}

bool folder_delete_many(Run *run) {
  Run untimed = {0};
  if (!folder_is_full && !folder_create(&untimed))
    return run_refuse(run, untimed.error, untimed.failure, untimed.reason);
  folder_is_full = false;
  return for_each_file(run, delete_file) && check_listing(run, 0) &&
         (!fat_rmdir(folder) || run_fail(run, "cannot remove the folder"));
}

/* Deleting never looks at a file's contents, so the file is only given its clusters. */
static bool make_big_file(Run *run) {
  uint32_t first_block;
  if (fat_mount()) return run_fail(run, "cannot mount");
  int fd = fat_open(BIG_FILE_NAME, O_WRONLY | O_CREAT | O_TRUNC);
  if (fd < 0) return run_fail(run, "cannot create " BIG_FILE_NAME);
  if (fat_reserve(fd, bench_settings.size, &first_block))
    run_fail(run, "cannot reserve that many consecutive blocks");
  if (fat_close(fd)) run_fail(run, "cannot close " BIG_FILE_NAME);
  if (run->error) fat_unlink(BIG_FILE_NAME);
  return !run->error;
}

bool folder_delete(Run *run) {
  if (!make_big_file(run) || !mount_afresh(run)) return false;
  run_start_clock(run);
  if (fat_unlink(BIG_FILE_NAME) || disk_sync()) run_fail(run, "cannot delete");
  run_mark_call();
  run_stop_clock(run);
  run->bytes = bench_settings.size;
  run->operations = 1;

  FatStat status;
  if (run->error || !mount_afresh(run)) return false;
  if (!fat_stat(BIG_FILE_NAME, &status))
    return run_refuse(run, EILSEQ, "wrong listing", "the deleted file is still there");
  return errno == ENOENT || run_fail(run, "cannot look for the deleted file");
}
