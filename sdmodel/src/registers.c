#include "sdmodel/src/registers.h"

#include <inttypes.h>
#include <string.h>

/* A version 1 CSD counts up to 4096 units of 2^2 to 2^11 blocks, version 2 units of 2^10. */
enum { V1_UNITS = 4096, V1_LEAST_SHIFT = 2, V1_MOST_SHIFT = 11, V2_SHIFT = 10 };
#define V1_MOST_BLOCKS ((uint64_t)V1_UNITS << V1_MOST_SHIFT)
#define V2_MOST_BLOCKS (UINT64_C(0x3fff00) << V2_SHIFT)
#define SDHC_MOST_BLOCKS (UINT64_C(1) << 26)

/* Bits are numbered as in the specification: bit 0 is the last one sent. */
static void put_bits(uint8_t *bytes, size_t size, unsigned high, unsigned low, uint64_t value) {
  for (unsigned bit = low; bit <= high; bit++, value >>= 1) {
    uint8_t *byte = &bytes[size - 1 - bit / 8];
    *byte = (*byte & ~(1 << bit % 8)) | (value & 1) << bit % 8;
  }
}

static void put(uint8_t *reg, unsigned high, unsigned low, uint64_t value) {
  put_bits(reg, REGISTER_BYTES, high, low, value);
}

static uint64_t get(const uint8_t *reg, unsigned high, unsigned low) {
  uint64_t value = 0;
  for (unsigned bit = high + 1; bit-- > low;)
    value = value << 1 | (reg[REGISTER_BYTES - 1 - bit / 8] >> bit % 8 & 1);
  return value;
}

static uint64_t units_of(uint64_t blocks, unsigned shift) {
  return (blocks + (UINT64_C(1) << shift) - 1) >> shift;
}

static unsigned v1_shift(uint64_t blocks) {
  unsigned shift = V1_LEAST_SHIFT;
  while (units_of(blocks, shift) > V1_UNITS) shift++;
  return shift;
}

static uint64_t csd_blocks(const SdmConfig *config) {
  const uint8_t *csd = config->csd.bytes;
  if (sdmi_high_capacity(config)) return (get(csd, 69, 48) + 1) << V2_SHIFT;
  return ((get(csd, 73, 62) + 1) << (get(csd, 49, 47) + 2 + get(csd, 83, 80))) / SDM_BLOCK_BYTES;
}

uint64_t sdmi_blocks_without_image(const SdmConfig *config) {
  /* A little under the nominal 256 MB, 1, 2, 16 and 64 GB, as real cards are. */
  static const uint64_t usual[] = {490496, 1947648, 3895296, 31116288, 124735488};
  if (config->csd.given) return csd_blocks(config);
  return config->capacity == UNSET ? usual[config->kind] : units_of(config->capacity, 9);
}

static bool fixed_blocks(const SdmConfig *config, uint64_t wanted, uint64_t *blocks,
                         SdmError *error) {
  Word kind = sdmi_choice_name("card.kind", config->kind);
  uint64_t structure = get(config->csd.bytes, 127, 126), stated = csd_blocks(config);
  if (config->kind != KIND_MMC && structure != sdmi_high_capacity(config))
    return SDM_FAIL(error, "card.csd has layout %" PRIu64 ", which card.kind %s cannot have",
                    structure + 1, kind.text);
  if (!stated || (!sdmi_high_capacity(config) && stated > V1_MOST_BLOCKS))
    return SDM_FAIL(error, "card.csd states %" PRIu64 " blocks, which card.kind %s cannot have",
                    stated, kind.text);
  if (wanted > stated)
    return SDM_FAIL(error,
                    "card.csd fixes the size at %" PRIu64 " bytes, but %" PRIu64
                    " are needed; set card.csd to auto",
                    stated * SDM_BLOCK_BYTES, wanted * SDM_BLOCK_BYTES);
  *blocks = stated;
  return true;
}

bool sdmi_card_blocks(const SdmConfig *config, uint64_t wanted, uint64_t *blocks, SdmError *error) {
  if (config->csd.given) return fixed_blocks(config, wanted, blocks, error);
  bool high = sdmi_high_capacity(config);
  uint64_t most = high ? V2_MOST_BLOCKS : V1_MOST_BLOCKS;
  if (wanted > most)
    return SDM_FAIL(
        error, "a card of kind %s holds at most %" PRIu64 " bytes, but %" PRIu64 " are needed%s",
        sdmi_choice_name("card.kind", config->kind).text, most * SDM_BLOCK_BYTES,
        wanted * SDM_BLOCK_BYTES, high ? "" : "; set card.kind to sdhc");
  unsigned shift = high ? V2_SHIFT : v1_shift(wanted);
  *blocks = units_of(wanted, shift) << shift;
  return true;
}

bool sdmi_is_sdxc(const SdmConfig *config, uint64_t blocks) {
  return config->kind == KIND_SDXC || blocks > SDHC_MOST_BLOCKS;
}

uint64_t sdmi_max_clock(const SdmConfig *config) {
  return sdmi_or(config->max_clock, config->kind == KIND_MMC ? 20000000 : 25000000);
}

/* The highest TRAN_SPEED that does not exceed `hertz`. */
static unsigned speed_code(uint64_t hertz) {
  static const uint8_t tenths[16] = {0, 10, 12, 13, 15, 20, 25, 30, 35, 40, 45, 50, 55, 60, 70, 80};
  unsigned code = 1 << 3;
  for (uint64_t power = 0, unit = 10000; power < 4; power++, unit *= 10)
    for (unsigned factor = 1; factor < 16; factor++)
      if (tenths[factor] * unit <= hertz) code = factor << 3 | power;
  return code;
}

static void lay_out_csd(const SdmConfig *config, uint64_t blocks, uint8_t *csd) {
  bool mmc = config->kind == KIND_MMC;
  unsigned block_shift = 9;
  memset(csd, 0, REGISTER_BYTES);
  put(csd, 119, 112, 0x0e); /* TAAC of 1 ms: with R2W_FACTOR, the usual time limits hold */
  put(csd, 28, 26, 2);
  put(csd, 103, 96, speed_code(sdmi_max_clock(config)));
  put(csd, 95, 84, mmc ? 0x035 : 0x535); /* basic, read, write, erase; application, switch */
  if (sdmi_high_capacity(config)) {
    put(csd, 127, 126, 1);
    put(csd, 69, 48, (blocks >> V2_SHIFT) - 1);
  } else {
    unsigned shift = v1_shift(blocks);
    if (shift > block_shift) block_shift = shift;
    put(csd, 79, 79, 1); /* partial reads */
    put(csd, 73, 62, (blocks >> shift) - 1);
    put(csd, 61, 50, 05656); /* supply currents of 35 to 80 mA */
    put(csd, 49, 47, shift + 7 - block_shift);
  }
  put(csd, 83, 80, block_shift);
  put(csd, 25, 22, block_shift);
  if (mmc)
    put(csd, 127, 122, 2 << 4 | 3); /* layout 1.2 of version 3; an erase group is one block */
  else
    put(csd, 46, 39, 0xff); /* single blocks can be erased; a sector is 128 */
}

void sdmi_make_csd(const SdmConfig *config, uint64_t blocks, bool high_speed, uint8_t *csd) {
  if (config->csd.given)
    memcpy(csd, config->csd.bytes, REGISTER_BYTES);
  else
    lay_out_csd(config, blocks, csd);
  if (high_speed) put(csd, 103, 96, speed_code(2 * sdmi_max_clock(config)));
  if (config->write_protect == PROTECT_TEMPORARY) put(csd, 12, 12, 1);
  if (config->write_protect == PROTECT_PERMANENT) put(csd, 13, 13, 1);
  /* A CSD that was given keeps even a wrong CRC, as long as it is unchanged. */
  if (!config->csd.given || memcmp(csd, config->csd.bytes, REGISTER_BYTES) != 0)
    csd[15] = sdmi_closing_byte(csd, 15);
}

bool sdmi_csd_protects(const uint8_t *csd) { return get(csd, 13, 12) != 0; }

void sdmi_make_cid(const SdmConfig *config, uint8_t *cid) {
  /* Maker, OEM, name, revision 1.0, serial number, and the date: June 2017, or for MMC 2005. */
  static const uint8_t sd[15] = "\xfeSMSDSIM\x10\0\0\0\0\x01\x16";
  static const uint8_t mmc[15] = "\xfeSMMMCSIM\x10\0\0\0\0\x68";
  if (config->cid.given) {
    memcpy(cid, config->cid.bytes, REGISTER_BYTES);
    return;
  }
  unsigned serial_low = config->kind == KIND_MMC ? 16 : 24;
  memcpy(cid, config->kind == KIND_MMC ? mmc : sd, sizeof sd);
  put(cid, serial_low + 31, serial_low, config->seed);
  cid[15] = sdmi_closing_byte(cid, 15);
}

void sdmi_make_scr(const SdmConfig *config, uint64_t blocks, uint8_t *scr) {
  bool sdxc = sdmi_is_sdxc(config, blocks);
  memset(scr, 0, SCR_BYTES);
  put_bits(scr, SCR_BYTES, 59, 56, config->kind == KIND_SDV1 ? 1 : 2); /* version 1.10 or 2 */
  put_bits(scr, SCR_BYTES, 55, 55, config->erased_value);
  put_bits(scr, SCR_BYTES, 54, 52, sdxc ? 4 : sdmi_high_capacity(config) ? 3 : 2); /* security */
  put_bits(scr, SCR_BYTES, 51, 48, 5);                                             /* bus widths */
  put_bits(scr, SCR_BYTES, 47, 47, sdxc);                                          /* version 3 */
}

void sdmi_make_sd_status(const SdmConfig *config, uint64_t blocks, uint8_t *status) {
  memset(status, 0, STATUS_BLOCK_BYTES);
  if (config->kind == KIND_SDV1) return;
  /* The allocation unit, 8 KiB << code, is the largest that the card's size allows. */
  unsigned code = blocks <= 1 << 17 ? 6 : blocks <= 1 << 19 ? 7 : blocks <= 1 << 20 ? 8 : 9;
  SdmTime limit = 63 * SDM_S;
  SdmTime unit_erase = sdmi_min(config->erase_busy, limit) +
                       (sdmi_min(config->erase_block_busy, limit) << (code + 4));
  status[8] = sdmi_high_capacity(config) ? 4 : 1; /* speed class 10 or 2 */
  status[10] = code << 4;
  status[12] = 1; /* one unit is erased within this many seconds, plus one: */
  status[13] = sdmi_min(unit_erase / SDM_S + 1, 63) << 2 | 1;
}

bool sdmi_make_switch_status(const SdmConfig *config, uint32_t argument, bool high_speed,
                             uint8_t *status) {
  enum { GROUPS = 6, KEEP = 0xf, REFUSED = 0xf };
  bool refused = false;
  memset(status, 0, STATUS_BLOCK_BYTES);
  for (unsigned group = 0; group < GROUPS; group++) {
    unsigned supported = 0x8001 | (group == 0 && config->high_speed ? 2 : 0);
    unsigned function = argument >> 4 * group & 0xf;
    if (function == KEEP) function = group == 0 && high_speed;
    if (!(supported >> function & 1)) function = REFUSED;
    refused |= function == REFUSED;
    put_bits(status, STATUS_BLOCK_BYTES, 415 + 16 * group, 400 + 16 * group, supported);
    put_bits(status, STATUS_BLOCK_BYTES, 379 + 4 * group, 376 + 4 * group, function);
  }
  status[1] = refused ? 0 : 100; /* milliamperes */
  return argument >> 31 && !refused ? status[16] & 1 : high_speed;
}
