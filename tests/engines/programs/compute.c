/* Plain computation for `make speed`. Stalls cost a simulator next to nothing, so these kernels
 * keep to registers, the stack cache and data that fits the data cache, and seldom store. */
#include <stdint.h>
#include <stdio.h>

#ifndef ROUNDS
#define ROUNDS 20
#endif

#define KERNEL __attribute__((noinline)) static uint32_t
enum { SIDE = 16, WORDS = SIDE * SIDE };

static uint32_t table[WORDS];

static uint32_t next_random(uint32_t x) {
  x ^= x << 13;
  x ^= x >> 17;
  return x ^ x << 5;
}

KERNEL bitwise_crc(uint32_t crc) {
  for (int i = 0; i < WORDS; i++) {
    crc ^= table[i];
    for (int bit = 0; bit < 32; bit++) crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320 : 0);
  }
  return crc;
}

KERNEL matrix_product(uint32_t sum) {
  for (int row = 0; row < SIDE; row++)
    for (int column = 0; column < SIDE; column++)
      for (int k = 0; k < SIDE; k++) sum += table[row * SIDE + k] * table[k * SIDE + column];
  return sum;
}

/* Branches that the host cannot predict. */
KERNEL binary_searches(uint32_t key) {
  for (int i = 0; i < 500; i++) {
    key = next_random(key | 1);
    int low = 0, high = WORDS;
    while (low < high) {
      int middle = (low + high) / 2;
      if (table[middle] < key)
        low = middle + 1;
      else
        high = middle;
    }
    key += low;
  }
  return key;
}

KERNEL fibonacci(uint32_t n) { return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2); }

KERNEL divisions(uint32_t x) {
  for (int i = 0; i < WORDS; i++) x = next_random(x + table[i] / (x % 1000 + 1));
  return x;
}

KERNEL floating_point(uint32_t seed) {
  double x = seed % 1000 + 2, root = x;
  for (int i = 0; i < 50; i++) root = (root + x / root) * 0.5;
  return seed + (uint32_t)(root * 1000);
}

int main(void) {
  for (uint32_t i = 0; i < WORDS; i++) table[i] = i << 24 | next_random(i + 1) >> 8;
  uint32_t x = 1;
  for (int round = 0; round < ROUNDS; round++) {
    x = floating_point(divisions(binary_searches(matrix_product(bitwise_crc(x)))));
    x += fibonacci(15 + x % 2);
  }
  printf("%08lx\n", (unsigned long)x);
  return 0;
}
