#include "libsd/spi/bus.h"

#define CRC7_POLYNOMIAL 0x12u /* x^7 + x^3 + 1, held in bits 7:1 */

static uint8_t crc7_add(uint8_t crc, uint8_t byte) {
  crc ^= byte;
  for (int bit = 0; bit < 8; bit++) crc = (uint8_t)(crc << 1) ^ (crc & 0x80 ? CRC7_POLYNOMIAL : 0);
  return crc;
}

uint8_t spi_crc7(uint8_t first, uint32_t argument) {
  uint8_t crc = crc7_add(0, first);
  for (int shift = 24; shift >= 0; shift -= 8) crc = crc7_add(crc, (uint8_t)(argument >> shift));
  return crc | 1;
}

/* The polynomial is x^16 + x^12 + x^5 + 1. Its x^12 term feeds a byte's top half back into its
 * bottom half; what results is the quotient, which is then multiplied out. */
#define QUOTIENT(n) ((n) ^ (n) >> 4)
#define CRC_1(n) (uint16_t)(QUOTIENT(n) << 12 ^ QUOTIENT(n) << 5 ^ QUOTIENT(n))
#define CRC_4(n) CRC_1(n), CRC_1((n) + 1), CRC_1((n) + 2), CRC_1((n) + 3)
#define CRC_16(n) CRC_4(n), CRC_4((n) + 4), CRC_4((n) + 8), CRC_4((n) + 12)
#define CRC_64(n) CRC_16(n), CRC_16((n) + 16), CRC_16((n) + 32), CRC_16((n) + 48)

const uint16_t spi_crc16_table[256] = {CRC_64(0), CRC_64(64), CRC_64(128), CRC_64(192)};
