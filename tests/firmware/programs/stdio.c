/* The C library on the card. It exits with the number of the line whose check failed. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "libsd/fat32.h"

#define CHECK(condition) ((condition) ? (void)0 : exit(__LINE__))

static void leap_day(FatTime *time) { *time = (FatTime){2024, 2, 29, 12, 30, 10}; }

static void streams(void) {
  char text[16] = "";
  CHECK(!fopen("missing", "r") && errno == ENOENT);
  FILE *file = fopen("numbers.txt", "w+");
  CHECK(file && errno == ENOENT); /* success leaves errno alone */
  for (int i = 0; i < 500; i++) CHECK(fprintf(file, "%05d\n", i) == 6);
  CHECK(!fseek(file, 6 * 321, SEEK_SET) && fread(text, 1, 6, file) == 6);
  CHECK(!strcmp(text, "00321\n") && ftell(file) == 6 * 322);
  CHECK(!fseek(file, -6, SEEK_END) && fputs("last.\n", file) >= 0 && !fclose(file));
  file = fopen("numbers.txt", "a");
  CHECK(file && fputs("more\n", file) >= 0 && !fclose(file));
  CHECK(!fopen("numbers.txt", "wx") && errno == EEXIST);
}

static void names(void) {
  struct stat status;
  CHECK(!mkdir("folder", 0777) && !rename("numbers.txt", "folder/Numbers.txt"));
  CHECK(!stat("folder/numbers.txt", &status) && S_ISREG(status.st_mode));
  CHECK(status.st_size == 3005 && status.st_mtime == 1709209810);
  CHECK(!stat("folder", &status) && S_ISDIR(status.st_mode));
  CHECK(!mkdir("empty", 0777) && !rmdir("empty") && stat("empty", &status) && errno == ENOENT);

  FILE *file = fopen("doomed", "w+");
  CHECK(file && fputs("still here", file) >= 0 && !fflush(file) && !remove("doomed"));
  rewind(file);
  CHECK(fgetc(file) == 's');
  CHECK(!mkdir("tmp", 0777));
  file = tmpfile();
  CHECK(file && fputs("passing", file) >= 0 && !fclose(file) && !rmdir("tmp"));
  CHECK(close(99) && errno == EBADF);
}

int main(void) {
  fat_set_clock(leap_day);
  streams();
  names();
  /* Neither is closed. */
  CHECK(fputs("from a stream", fopen("stream.txt", "w")) >= 0);
  CHECK(write(open("descriptor.txt", O_WRONLY | O_CREAT, 0666), "from a descriptor", 17) == 17);
  return 0;
}
