/* For programs that must print the same on the host and on Patmos. They do without printf, which
 * would take longer to link than they do, and without long, whose width differs. */
#ifndef TESTS_COMPILER_SHOW_H
#define TESTS_COMPILER_SHOW_H

#include <stddef.h>
#include <stdint.h>

#define NOINLINE __attribute__((noinline))
#define COUNT(array) (int)(sizeof(array) / sizeof *(array))

#ifdef __patmos__
#include <machine/uart.h>
#define PRINT(name, value) (uart_print(name), uart_printhln(" ", value))
#else
#include <stdio.h>
#define PRINT(name, value) printf("%s %llx\n", name, (unsigned long long)(value))
#endif

static uint64_t digest, random_state = 88172645463325252u;

static NOINLINE __attribute__((unused)) void mix(uint64_t value) {
  digest = (digest ^ value) * 0x9e3779b97f4a7c15u;
  digest ^= digest >> 29;
}

/* Prints the digest of what was mixed in since the last call. */
static NOINLINE __attribute__((unused)) void show(const char *name) {
  PRINT(name, digest);
  digest = 1;
}

static NOINLINE __attribute__((unused)) uint64_t next_random(void) {
  random_state ^= random_state << 13;
  random_state ^= random_state >> 7;
  return random_state ^= random_state << 17;
}

/* A number of random length and sign, so that small values are as likely as large ones. */
static NOINLINE __attribute__((unused)) uint64_t any_size(void) {
  uint64_t choice = next_random(), value = next_random() >> (choice & 63);
  return choice & 64 ? ~value : value;
}

#endif
