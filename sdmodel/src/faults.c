/* When faults fire. What each then does is with the part of the card that it disturbs. */
#include <inttypes.h>
#include <stdio.h>

#include "sdmodel/src/card.h"

void sdmi_faults_arm(SdmCard *card) {
  for (size_t i = 0; i < card->config.fault_count; i++) {
    const FaultConfig *config = &card->config.faults[i];
    Fault *fault = &card->faults[i];
    /* Each has its own random numbers, so that adding one fault does not move another. */
    *fault =
        (Fault){.config = config, .sites = sdmi_fault_sites(config), .random = card->config.seed};
    for (const char *c = config->label; *c; c++)
      fault->random = sdmi_random(&fault->random, UINT64_MAX) + (*c | 0x20);
    fault->due = fault->sites == 1 << ON_TIME ? config->time : SDM_NEVER;
  }
}

static bool is_spent(const Fault *fault) {
  const FaultConfig *config = fault->config;
  bool lasting = config->kind == FAULT_BAD_BLOCK || config->chance != UNSET;
  return fault->fired >= sdmi_or(config->times, lasting ? UINT64_MAX : 1);
}

static bool is_striking(const Fault *fault) {
  return fault->fired && (fault->bytes_left || fault->due != SDM_NEVER);
}

static bool matches(const SdmCard *card, const Fault *fault, Occasion occasion) {
  const FaultConfig *config = fault->config;
  return fault->sites >> occasion.site & 1 && card->now >= sdmi_or(config->time, 0) &&
         sdmi_or(config->command, occasion.command) == occasion.command &&
         (config->block.first == UNSET ||
          (occasion.block >= config->block.first && occasion.block <= config->block.last));
}

static void fire(SdmCard *card, Fault *fault, Occasion occasion) {
  char text[160];
  fault->fired++;
  snprintf(text, sizeof text, "fault %s: %s", fault->config->label,
           sdmi_choice_name("fault.*.kind", fault->config->kind).text);
  if (occasion.site != ON_TIME)
    sdmi_append(text, sizeof text, " at %s", sdmi_command_label(occasion.command).text);
  if (occasion.block != SDM_NO_BLOCK)
    sdmi_append(text, sizeof text, ", block %" PRIu64, occasion.block);
  sdmi_card_report(card, (SdmEvent){.kind = SDM_EVENT_FAULT,
                                    .block = occasion.block,
                                    .fault = fault->config->label,
                                    .text = text});
}

static bool consider(SdmCard *card, Fault *fault, Occasion occasion) {
  const FaultConfig *config = fault->config;
  if (is_spent(fault) || is_striking(fault) || !matches(card, fault, occasion)) return false;
  if (++fault->seen < sdmi_or(config->nth, 1)) return false;
  if (config->chance != UNSET && sdmi_random(&fault->random, SDM_CERTAIN) >= config->chance)
    return false;
  fire(card, fault, occasion);
  return true;
}

Fault *sdmi_fault_fires(SdmCard *card, FaultKind kind, Occasion occasion) {
  Fault *fired = NULL;
  for (size_t i = 0; i < card->config.fault_count; i++) {
    Fault *fault = &card->faults[i];
    if (fault->config->kind == kind && consider(card, fault, occasion)) fired = fault;
  }
  return fired;
}

static void start_delay(SdmCard *card, Fault *fault) {
  fault->due = sdmi_after(card->now, sdmi_or(fault->config->delay, 0));
  sdmi_card_schedule(card);
}

static void start_countdown(SdmCard *card, Fault *fault) {
  fault->bytes_left = sdmi_or(fault->config->bytes, 0);
  if (fault->bytes_left)
    card->counting_faults++;
  else
    start_delay(card, fault);
}

void sdmi_faults_from_outside(SdmCard *card, Occasion occasion) {
  for (size_t i = 0; i < card->config.fault_count; i++) {
    Fault *fault = &card->faults[i];
    if (fault->config->kind >= FAULT_REMOVAL && consider(card, fault, occasion))
      start_countdown(card, fault);
  }
}

void sdmi_faults_count_byte(SdmCard *card) {
  for (size_t i = 0; i < card->config.fault_count; i++) {
    Fault *fault = &card->faults[i];
    if (!fault->bytes_left || --fault->bytes_left) continue;
    card->counting_faults--;
    start_delay(card, fault);
  }
}

void sdmi_fault_due(SdmCard *card, Fault *fault) {
  fault->due = SDM_NEVER;
  if (fault->fired) {
    sdmi_card_strike(card, fault);
    return;
  }
  fire(card, fault, (Occasion){.site = ON_TIME, .block = SDM_NO_BLOCK});
  start_countdown(card, fault);
}

void sdmi_fault_flip(Fault *fault, uint8_t *bytes, size_t size) {
  uint64_t byte = sdmi_or(fault->config->byte, sdmi_random(&fault->random, size));
  bytes[byte % size] ^= 1 << sdmi_or(fault->config->bit, sdmi_random(&fault->random, 8));
}

bool sdm_card_needs_host(const SdmCard *card) {
  for (size_t i = 0; i < card->config.fault_count; i++) {
    const Fault *fault = &card->faults[i];
    if (fault->config->kind >= FAULT_HOST_RESET && (!is_spent(fault) || is_striking(fault)))
      return true;
  }
  return card->board_off_until && card->board_off_until != SDM_NEVER;
}

const char *sdm_card_fault(const SdmCard *card, size_t index, uint64_t *fired) {
  if (index >= card->config.fault_count) return NULL;
  if (fired) *fired = card->faults[index].fired;
  return card->config.faults[index].label;
}
