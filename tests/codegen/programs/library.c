// Work done in the C library: large, branchy functions that do not all fit in the method cache.
#include <stdlib.h>
#include <string.h>

#include "timed.h"

static char line[200];

static uint32_t hash_of(const char *text, uint32_t hash) {
  while (*text) hash = hash * 31 + *text++;
  return hash;
}

static uint32_t print_integers(uint32_t seed) {
  uint32_t hash = 0;
  for (int i = 0; i < 20; i++) {
    int number = (int)next_random(&seed);
    snprintf(line, sizeof line, "%5d,%-8s,%08x,%c\n", number, "name", number, 'a' + i);
    hash = hash_of(line, hash);
  }
  return hash;
}

static uint32_t print_floats(uint32_t seed) {
  uint32_t hash = 0;
  for (int i = 0; i < 10; i++) {
    snprintf(line, sizeof line, "%.3f", next_random(&seed) / 977.0);
    hash = hash_of(line, hash);
  }
  return hash;
}

static uint32_t parse(uint32_t rounds) {
  uint32_t sum = 0;
  while (rounds--) {
    strcpy(line, "17 -4200 0x7fe 123456789 077 5");
    for (char *word = strtok(line, " "); word; word = strtok(NULL, " "))
      sum = sum * 7 + strtol(word, NULL, 0);
  }
  return sum;
}

static int by_value(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

static uint32_t sort(uint32_t seed) {
  int items[150];
  for (int i = 0; i < 150; i++) items[i] = (int)next_random(&seed);
  qsort(items, 150, sizeof *items, by_value);
  return items[3] ^ items[99];
}

static uint32_t heap(uint32_t seed) {
  void *blocks[16] = {0};
  uint32_t granted = 0;
  for (int i = 0; i < 200; i++) {
    void **block = &blocks[next_random(&seed) & 15];
    free(*block);
    *block = malloc(8 + (next_random(&seed) & 255));
    granted += *block != NULL;
  }
  for (int i = 0; i < 16; i++) free(blocks[i]);
  return granted;
}

static uint32_t orbit(uint32_t steps) {
  double x = 1, y = 0;
  for (uint32_t i = 0; i < steps; i++) {
    x -= y / (7.0 + i);
    y += x * 0.125;
  }
  return (uint32_t)(int32_t)(x * 1e6);
}

static uint32_t divide(uint32_t seed) {
  uint64_t sum = 0;
  for (int i = 0; i < 100; i++) {
    uint32_t divisor = (next_random(&seed) >> (i & 15)) + 1;
    sum += seed / divisor + (sum << 20) % divisor;
  }
  return (uint32_t)sum;
}

int main(void) {
  measure("print_integers", print_integers, 1);
  measure("print_floats", print_floats, 2);
  measure("parse", parse, 10);
  measure("qsort", sort, 3);
  measure("heap", heap, 4);
  measure("orbit", orbit, 50);
  measure("divide", divide, 5);
  return 0;
}
