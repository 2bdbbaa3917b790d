// Runs kernels once each, from a cold method cache, and prints what the reference programs print:
// a name, a result and the cycles taken. The host has no cycles to print.
#include <stdint.h>
#include <stdio.h>

#define NOINLINE __attribute__((noinline))

#ifdef __patmos__
#define CYCLES (*(volatile __attribute__((address_space(1))) uint32_t *)0xf0020004)
#else
#define CYCLES 0
#endif

static NOINLINE void measure(const char *name, uint32_t (*run)(uint32_t), uint32_t argument) {
  // A compiler that knew the kernel could move it out from between the two readings.
  uint32_t (*volatile unknown)(uint32_t) = run;
  run = unknown;
  uint32_t start = CYCLES;
  uint32_t value = run(argument);
  uint32_t cycles = CYCLES - start;
  printf("%s %08lx %08lx\n", name, (unsigned long)value, (unsigned long)cycles);
}

static inline uint32_t next_random(uint32_t *state) {
  *state = *state * 1664525u + 1013904223u;
  return *state >> 8;
}
