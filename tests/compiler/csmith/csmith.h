/* Stands in for the header that csmith's programs include. It needs no printf on Patmos, which
 * makes them several times quicker to build. */
#include <limits.h>
#include <stdint.h>

#ifdef __patmos__
#define STATIC static
#else
#define STATIC static inline /* or gcc compiles every one of them, which takes most of its time */
#endif
#define UNDEFINED(value) (value)
#define LOG_INDEX
#define LOG_EXEC
#define FUNC_NAME(name) (safe_##name)
#define UNSAFE_FLOAT /* the programs have none */
#include <safe_math.h>

#ifdef __patmos__
#include <machine/uart.h>

static void platform_main_begin(void) {}
static void platform_main_end(uint32_t sum, int verbose) { uart_printhln("", sum); }
#else
#include <stdio.h>
#include <sys/time.h>

/* Some programs never end. SIGVTALRM stops those that take over 20 ms of processor time. */
static void platform_main_begin(void) {
  setitimer(ITIMER_VIRTUAL, &(struct itimerval){.it_value.tv_usec = 20000}, NULL);
}
static void platform_main_end(uint32_t sum, int verbose) { printf("%x\n", sum); }
#endif

#define printf(...) 0
#define crc32_gentab()
#define transparent_crc(value, name, verbose) add_to_checksum(value)

static uint32_t crc32_context;

__attribute__((noinline)) static void add_to_checksum(uint64_t value) {
  crc32_context = ((crc32_context ^ (uint32_t)value) * 0x9e3779b1u ^ value >> 32) * 0x85ebca6bu;
  crc32_context ^= crc32_context >> 15;
}
