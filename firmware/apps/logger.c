/* Appends to a log through the C library, and prints the whole log.
 *
 *   patcc -O2 -o logger.elf logger.c -lsd
 *   sdcosim run logger.elf --image card.img --write-back
 */
#include <errno.h>
#include <stdio.h>
#include <time.h>

#include "libsd/fat32.h"

static int fail(const char *action) {
  printf("cannot %s the log: %s\n", action, fat_strerror(errno));
  return 1;
}

int main(void) {
  FILE *log = fopen("Sensor log.csv", "a+"); /* this starts the card and mounts it */
  if (!log) return fail("open");
  for (int sample = 0; sample < 3; sample++)
    fprintf(log, "%d,%lu\n", sample, (unsigned long)clock());
  if (fflush(log)) return fail("write");

  char line[80];
  rewind(log);
  while (fgets(line, sizeof line, log)) fputs(line, stdout);
  if (ferror(log)) return fail("read");
  return fclose(log) ? fail("close") : 0;
}
