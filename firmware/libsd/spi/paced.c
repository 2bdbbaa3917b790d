/* The tuned driver's byte loops.
 *
 * At divisor 2 a byte shifts for 32 cycles, and polling for its end would waste ten more. Patmos
 * is time-predictable, so these loops count cycles instead: while a byte shifts, they make one
 * access to memory and one step of the CRC, which together last exactly as long. Cache misses and
 * interrupts can only make a turn longer, which SPI allows.
 *
 * Each loop ends by reading `busy` at the moment when it would have taken the next byte. On other
 * hardware, with a slower controller or quicker memory, calibration sees that and the driver polls.
 * Labels are unique only while the functions are not inlined. */
#include "libsd/spi/bus.h"

#ifdef __patmos__
#define LOOP_CLOBBERS "$p1", "$p2", "memory"
#else /* clang-tidy knows no predicate registers */
#define LOOP_CLOBBERS "memory"
#endif

#ifdef SD_HOST_PORT

void spi_calibrate(void) {}
bool spi_receive_block(uint8_t *data) { return spi_receive_polled(data, DISK_BLOCK_BYTES); }
void spi_send_block(const uint8_t *data) { spi_send_polled(data, DISK_BLOCK_BYTES); }

#else

#define TOO_EARLY 0x10000u /* beside the CRC in a loop's result */

static bool paced;
static uint32_t delay_turns;

/* Stretches a turn by 8 + 4 * delay_turns cycles, when $p2 sends the loop here. */
#define DELAY(name)                                                                                \
  ".L" name "_delay:\n"                                                                            \
  "  sub %[scratch] = %[turns], 1\n"                                                               \
  ".L" name "_count:\n"                                                                            \
  "  cmpneq $p1 = %[scratch], 0\n"                                                                 \
  "  ($p1) br .L" name "_count\n"                                                                  \
  "  sub %[scratch] = %[scratch], 1\n"                                                             \
  "  nop\n"                                                                                        \
  "  nop\n"                                                                                        \
  "  nop\n"                                                                                        \
  "  brnd .L" name "_resume\n"

/* A turn takes 34 cycles. The first byte must have arrived; the one after the last is left in the
 * controller. Returns the CRC. */
static __attribute__((noinline)) uint32_t receive(uint8_t *data, uint8_t *end) {
  uint32_t high = 0, low = 0, byte, scratch;
  /* clang-format off */
  __asm__ __volatile__(
      "  cmpneq $p2 = %[turns], 0\n"
      "  brnd .Lsd_receive_loop\n"
      DELAY("sd_receive")
      ".Lsd_receive_loop:\n"
      "  lwl %[byte] = [%[port] + 0]\n"
      "  swl [%[port] + 0] = %[idle]\n"
      "  sbc [%[data] + 0] = %[byte]\n" /* 21 cycles */
      "  ($p2) brnd .Lsd_receive_delay\n"
      ".Lsd_receive_resume:\n"
      "  xor %[byte] = %[byte], %[high]\n"
      "  shadd %[scratch] = %[byte], %[table]\n"
      "  lbuc %[high] = [%[scratch] + 0]\n"
      "  add %[data] = %[data], 1\n"
      "  xor %[high] = %[high], %[low]\n"
      "  lbuc %[low] = [%[scratch] + 1]\n"
      "  cmpneq $p1 = %[data], %[end]\n"
      "  ($p1) br .Lsd_receive_loop\n"
      "  nop\n"
      "  nop\n"
      "  lwl %[scratch] = [%[port] + 2]\n"
      "  nop\n"
      : [data] "+r"(data), [high] "+r"(high), [low] "+r"(low), [byte] "=&r"(byte),
        [scratch] "=&r"(scratch)
      : [end] "r"(end), [port] "r"(SD_PORT_BASE), [idle] "r"(SPI_IDLE),
        [table] "r"(spi_crc16_table), [turns] "r"(delay_turns)
      : LOOP_CLOBBERS);
  /* clang-format on */
  return (scratch ? TOO_EARLY : 0) | high << 8 | low;
}

/* A turn takes 33 cycles, since nothing is read back. The load bypasses the cache, which gives it a
 * fixed cost and leaves the CRC table there. It runs one byte ahead, but never past the end.
 * Returns the CRC. */
static __attribute__((noinline)) uint32_t send(const uint8_t *data, const uint8_t *end) {
  uint32_t high = 0, low = 0, byte = *data, scratch;
  /* clang-format off */
  __asm__ __volatile__(
      "  cmpneq $p2 = %[turns], 0\n"
      "  brnd .Lsd_send_loop\n"
      DELAY("sd_send")
      ".Lsd_send_loop:\n"
      "  swl [%[port] + 0] = %[byte]\n"
      "  ($p2) brnd .Lsd_send_delay\n"
      ".Lsd_send_resume:\n"
      "  xor %[byte] = %[byte], %[high]\n"
      "  shadd %[scratch] = %[byte], %[table]\n"
      "  lbuc %[high] = [%[scratch] + 0]\n"
      "  cmpneq $p1 = %[data], %[last]\n"
      "  ($p1) add %[data] = %[data], 1\n"
      "  lbum %[byte] = [%[data] + 0]\n" /* 22 cycles */
      "  xor %[high] = %[high], %[low]\n"
      "  ($p1) br .Lsd_send_loop\n"
      "  lbuc %[low] = [%[scratch] + 1]\n"
      "  nop\n"
      "  lwl %[scratch] = [%[port] + 2]\n"
      "  nop\n"
      : [data] "+r"(data), [high] "+r"(high), [low] "+r"(low), [byte] "+r"(byte),
        [scratch] "=&r"(scratch)
      : [last] "r"(end - 1), [port] "r"(SD_PORT_BASE),
        [table] "r"(spi_crc16_table), [turns] "r"(delay_turns)
      : LOOP_CLOBBERS);
  /* clang-format on */
  return (scratch ? TOO_EARLY : 0) | high << 8 | low;
}

/* The deselected card ignores the trial bytes. Each loop runs twice, so that the second time no
 * cache miss stretches it. */
void spi_calibrate(void) {
  uint32_t results = 0;
  delay_turns = spi_divisor > 2 ? 4 * (spi_divisor - 2) - 2 : 0;
  for (int trial = 0; trial < 2; trial++) {
    uint8_t byte = SPI_IDLE;
    results |= send(&byte, &byte + 1);
    spi_wait();
    results |= receive(&byte, &byte + 1);
    spi_wait();
  }
  paced = !(results & TOO_EARLY);
}

bool spi_receive_block(uint8_t *data) {
  if (!paced) return spi_receive_polled(data, DISK_BLOCK_BYTES);
  spi_exchange(SPI_IDLE);
  uint32_t crc = receive(data, data + DISK_BLOCK_BYTES);
  uint32_t high = sd_port_read(SD_PORT_DATA);
  return (high << 8 | spi_exchange(SPI_IDLE)) == crc;
}

void spi_send_block(const uint8_t *data) {
  if (!paced) {
    spi_send_polled(data, DISK_BLOCK_BYTES);
    return;
  }
  uint32_t crc = send(data, data + DISK_BLOCK_BYTES);
  spi_exchange((uint8_t)(crc >> 8));
  spi_exchange((uint8_t)crc);
}

#endif
