/* newlib against the host's C library. */
#include "show.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <wctype.h>

static void formats(void) {
  printf("%d %5u %-6x| %+03d %o %c %.3s %%\n", INT32_MIN, 42u, 0xbeefu, 7, 8u, 'z', "abcdef");
  printf("%lld %llu %llx %zu %jd %hhd\n", -9007199254740993ll, ~0ull, 1ull << 40, sizeof(int32_t),
         (intmax_t)-5, (signed char)-3);
  printf("%" PRIu32 " %" PRId64 " %" PRIx16 "\n", UINT32_MAX, INT64_MIN, (uint16_t)0xabc);
  printf("%f %.0f %10.3f %e %g %g\n", 3.14159265, 2.5, -1e-3, 6.02214076e23, 1e-5, 100000.0);
  printf("%.17g %.17g %f %f %a %Lf\n", 0.1, 5e-324, 1e22, -INFINITY, 1.5, 0.25L);
  char text[8];
  volatile int large = 123456789;
  printf("%d %s\n", snprintf(text, sizeof text, "%d", large), text);
}

static void parsing(void) {
  int number = 0;
  long long wide = 0;
  double real = 0;
  char word[8] = "";
  int count = sscanf("-12 0x123456789 2.5e-3 word", "%d %lli %lf %7s", &number, &wide, &real, word);
  printf("%d %d %lld %g %s\n", count, number, wide, real, word);
  errno = 0;
  wide = strtoll("99999999999999999999", NULL, 10);
  printf("%lld %d %.17g\n", wide, errno == ERANGE, strtod("1.7976931348623157e308", NULL));
  printf("%c %d %s\n", toupper(word[0]), !!isdigit(word[1]), strstr(word, "or"));
  volatile wint_t letter = L'Q';
  printf("%c\n", (char)towlower(letter));
}

static int compare(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

static void heap(void) {
  int *numbers = NULL;
  for (int count = 1; count <= 300; count++) {
    int *grown = realloc(numbers, count * sizeof *numbers);
    char *zeros = calloc(count, 3);
    if (!grown || !zeros) abort();
    numbers = grown;
    numbers[count - 1] = (int)(next_random() % 10000) + zeros[count];
    free(zeros);
  }
  qsort(numbers, 300, sizeof *numbers, compare);
  printf("%d %d %d\n", numbers[0], numbers[150], numbers[299]);
  free(numbers);
}

int main(void) {
  formats();
  parsing();
  heap();
  volatile double x = 0.7;
  printf("%.12f %.12f %.12f %.12f %.5f\n", sin(x), exp(x), log(x), pow(x, 2.5), atanf((float)x));
  time_t moment = 4102444800 + 86400 * 59;
  char date[40];
  strftime(date, sizeof date, "%Y-%m-%d %a", gmtime(&moment));
  printf("%s, and no newline to flush it", date);
  return 0;
}
