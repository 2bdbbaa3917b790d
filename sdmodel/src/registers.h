/* The card's size, and the registers that describe it. */
#ifndef SDMODEL_REGISTERS_H
#define SDMODEL_REGISTERS_H

#include "sdmodel/src/config.h"

enum { SCR_BYTES = 8, STATUS_BLOCK_BYTES = 64 };

static inline bool sdmi_high_capacity(const SdmConfig *config) { return config->kind >= KIND_SDHC; }

uint64_t sdmi_blocks_without_image(const SdmConfig *config);
/* The size of the smallest such card that holds `wanted` blocks. A failure leaves `blocks`. */
bool sdmi_card_blocks(const SdmConfig *config, uint64_t wanted, uint64_t *blocks, SdmError *error);
bool sdmi_is_sdxc(const SdmConfig *config, uint64_t blocks);
/* In hertz, before any switch to high speed. */
uint64_t sdmi_max_clock(const SdmConfig *config);

void sdmi_make_csd(const SdmConfig *config, uint64_t blocks, bool high_speed, uint8_t *csd);
bool sdmi_csd_protects(const uint8_t *csd);
void sdmi_make_cid(const SdmConfig *config, uint8_t *cid);
void sdmi_make_scr(const SdmConfig *config, uint64_t blocks, uint8_t *scr);
void sdmi_make_sd_status(const SdmConfig *config, uint64_t blocks, uint8_t *status);
/* The answer to CMD6. Returns whether high speed is then in force. */
bool sdmi_make_switch_status(const SdmConfig *config, uint32_t argument, bool high_speed,
                             uint8_t *status);

#endif
