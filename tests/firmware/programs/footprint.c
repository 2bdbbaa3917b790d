/* Takes the library down its deepest paths, and exits with 0 if it kept within the RAM that the
 * manual states. The program and the start-up code are counted too. */
#include "libsd/fat32.h"

#define STATIC_LIMIT (12 * 1024)
#define STACK_LIMIT 2048
#define PAINT 0x5A5A5A5Au
#define PAINTED_WORDS 4096

extern char __bss_start[], _end[];
extern uint32_t _shadow_stack_base[];

static __attribute__((noinline)) int work(void) {
  FatDir dir;
  int fd = fat_mount() || fat_mkdir("A folder") ? -1 : fat_open("A folder/A long name", O_CREAT);
  return fat_ftruncate(fd, 5000) || fat_write(fd, (const uint8_t *)"new", 3) != 3 ||
         fat_rename("A folder/A long name", "Moved") || fat_close(fd) ||
         fat_opendir("A folder", &dir) || fat_rmdir("A folder") || fat_unlink("Moved");
}

int main(void) {
  volatile uint32_t *deep = _shadow_stack_base - PAINTED_WORDS;
  const int words = PAINTED_WORDS - STACK_LIMIT / 4;
  for (int i = 0; i < words; i++) deep[i] = PAINT;
  if (work()) return 1;
  for (int i = 0; i < words; i++)
    if (deep[i] != PAINT) return 2;
  return (uintptr_t)_end - (uintptr_t)__bss_start > STATIC_LIMIT ? 3 : 0;
}
