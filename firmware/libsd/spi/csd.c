/* What a card's CSD register says about it. */
#include "libsd/spi/card.h"

#define SDXC_FIRST_SIZE 0xFFFFu /* in the units of a version-2 CSD */
#define SWITCH_TO_HIGH_SPEED 0x80FFFFF1u
#define SWITCH_STATUS_BYTES 64

uint32_t sd_csd_field(const uint8_t *csd, unsigned high, unsigned low) {
  uint32_t value = 0;
  for (unsigned bit = high + 1; bit-- > low;)
    value = value << 1 | (csd[15 - bit / 8] >> bit % 8 & 1);
  return value;
}

uint32_t sd_csd_top_clock_hz(const uint8_t *csd) {
  static const uint8_t tenths[16] = {0, 10, 12, 13, 15, 20, 25, 30, 35, 40, 45, 50, 55, 60, 70, 80};
  uint32_t hertz = 10000u * tenths[sd_csd_field(csd, 102, 99)];
  for (unsigned power = sd_csd_field(csd, 97, 96); power; power--) hertz *= 10;
  return hertz && hertz < SD_DEFAULT_SPEED_HZ ? hertz : SD_DEFAULT_SPEED_HZ;
}

SDErr sd_csd_describe(SdFamily family, const uint8_t *csd) {
  DiskInfo *info = &sd_card.info;
  unsigned structure = family == SD_MMC ? 0 : sd_csd_field(csd, 127, 126);
  if (structure == 0) {
    unsigned shift = sd_csd_field(csd, 49, 47) + 2 + sd_csd_field(csd, 83, 80);
    info->block_count = ((uint64_t)sd_csd_field(csd, 73, 62) + 1) << shift >> 9;
    info->kind = family == SD_MMC ? "MMC" : family == SD_VERSION_1 ? "SD 1.x" : "SDSC";
  } else if (structure == 1) {
    uint32_t size = sd_csd_field(csd, 69, 48);
    info->block_count = ((uint64_t)size + 1) << 10;
    info->kind = size < SDXC_FIRST_SIZE ? "SDHC" : "SDXC";
  } else {
    return SD_UNUSABLE_CARD;
  }
  info->write_protected = sd_csd_field(csd, 13, 12) != 0;
  /* A last address that needs more than 32 bits would wrap round onto other blocks. */
  return (info->block_count - 1) << sd_card.address_shift >> 32 ? SD_UNUSABLE_CARD : SD_SUCCESS;
}

static bool switch_to_high_speed(SdFamily family, const uint8_t *csd) {
  uint8_t status[SWITCH_STATUS_BYTES];
  bool has_switch = family != SD_MMC && sd_csd_field(csd, 94, 94);
  return has_switch &&
         !sd_read_register(SD_SWITCH_FUNC, SWITCH_TO_HIGH_SPEED, status, sizeof status) &&
         (status[16] & 0x0F) == 1;
}

uint32_t sd_choose_divisor(SdFamily family, const uint8_t *csd) {
  const DiskConfig *config = &sd_card.config;
  uint32_t least = spi_divisor_for(sd_csd_top_clock_hz(csd));
  uint32_t wanted = config->clock_divisor ? config->clock_divisor
                    : config->clock_hz    ? spi_divisor_for(config->clock_hz)
                                          : least;
  if (wanted < least && switch_to_high_speed(family, csd))
    least = spi_divisor_for(2 * SD_DEFAULT_SPEED_HZ);
  return config->clock_divisor || wanted >= least ? wanted : least;
}
