/* random-program SEED FILE: writes the generator's program for that seed as an ELF file. */
#include <stdlib.h>

#include "sim/util/memory.h"
#include "tests/engines/generator/generator.h"

int main(int argc, char **argv) {
  char *end = NULL;
  uint64_t seed = argc == 3 ? strtoull(argv[1], &end, 0) : 0;
  if (!end || end == argv[1] || *end) {
    fputs("usage: random-program SEED FILE\n", stderr);
    return 2;
  }
  Board *board = allocate(sizeof *board);
  generate_program(seed, board);
  Error error;
  bool written = write_program(board, argv[2], &error);
  if (!written) fprintf(stderr, "random-program: %s\n", error.text);
  free(board);
  return !written;
}
