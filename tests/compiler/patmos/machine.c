/* The headers below machine/, the scratchpads, and the system calls that need no card. */
#include "check.h"

#include <errno.h>
#include <fcntl.h>
#include <machine/rtc.h>
#include <machine/spm.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

static NOINLINE int in_main_memory(int value) { return value * value; }

__attribute__((section(".text.spm"), noinline)) static int in_scratchpad(int count) {
  int sum = 0;
  for (int i = 1; i <= count; i++) sum += in_main_memory(i);
  return sum;
}

static void scratchpads(void) {
  int (*volatile function)(int) = in_scratchpad;
  CHECK((unsigned)function >> 16 == 1 && function(4) == 30);

  _Alignas(4) char text[] = "eleven char", back[sizeof text] = "";
  _SPM char *local = (_SPM char *)0x100;
  spm_copy_from_ext(local, text, 11);
  local[0] = 'E';
  spm_copy_to_ext(back, local, 11);
  CHECK(strcmp(back, "Eleven char") == 0 && *(volatile char *)0x100 == 0);
  spm_set_block_size(2 << 16);
  CHECK(spm_is_aligned(local) && !spm_is_aligned(local + 4));
  CHECK(spm_align_floor(local + 15) == local && spm_align_ceil(local) == local + 16);
}

static NOINLINE unsigned load_cycles(const volatile unsigned *word) {
  unsigned start = (unsigned)get_cpu_cycles();
  (void)*word;
  return (unsigned)get_cpu_cycles() - start;
}

static void caches(void) {
  static volatile unsigned word = 7;
  CHECK(get_cpuid() == 0 && get_cpucnt() == 1 && get_dcache_size() == 4096);
  CHECK(get_dspm_size() == SPM_SIZE && *(volatile _UNCACHED unsigned *)(unsigned)&word == 7);
  load_cycles(&word);
  unsigned hit = load_cycles(&word);
  inval_dcache();
  CHECK(load_cycles(&word) >= hit + 21);
  flush_scache();
  inval_mcache();
  clear_caches();
  CHECK(load_cycles(&word) >= hit + 21);
}

static void clocks(void) {
  CHECK(CLOCKS_PER_SEC == 80000000);
  clock_t start = clock();
  nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
  clock_t taken = clock() - start;
  CHECK(taken >= 80000 && taken < 90000);
  struct timeval now;
  CHECK(gettimeofday(&now, NULL) == 0 && now.tv_sec == 0 && now.tv_usec > 1000 && time(NULL) == 0);
}

static void heap_and_files(void) {
  void *volatile block = malloc(1500000);
  CHECK(block && (unsigned)block % 8 == 0);
  void *volatile too_much = malloc(1000000);
  CHECK(!too_much && errno == ENOMEM);
  free(block);
  free(too_much);
  CHECK(open("file", O_RDONLY) == -1 && errno == ENOSYS);
  CHECK(lseek(1, 0, SEEK_SET) == -1 && errno == ESPIPE && isatty(1));
}

int main(int argc, char **argv) {
  CHECK(argc == 0 && !argv);
  scratchpads();
  caches();
  clocks();
  heap_and_files();
  return finish();
}
