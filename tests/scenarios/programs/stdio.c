/* Reaches the card through the C library alone. It leaves one file open for exit() to close. */
#include <stdio.h>

static int fail(const char *what) {
  perror(what);
  return 1;
}

int main(void) {
  char line[40];
  FILE *hello = fopen("hello.txt", "r");
  if (!hello || !fgets(line, sizeof line, hello) || fclose(hello)) return fail("hello.txt");
  fputs(line, stdout);

  FILE *table = fopen("draft.csv", "w+");
  if (!table) return fail("draft.csv");
  for (int i = 1; i <= 4; i++) fprintf(table, "%d,%d\n", i, i * i);
  if (fseek(table, -5, SEEK_END) || !fgets(line, sizeof line, table) || fclose(table))
    return fail("draft.csv");
  fputs(line, stdout);
  if (rename("draft.csv", "notes/squares.csv") || remove("numbers.txt")) return fail("names");

  FILE *log = fopen("hello.txt", "a");
  return log && fputs("And back.\n", log) >= 0 ? 0 : fail("hello.txt");
}
