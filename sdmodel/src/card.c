/* The card's life: its creation, its timers, its power and what it tells the testbench. */
#include "sdmodel/src/card.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "sdmodel/src/monitor.h"
#include "sdmodel/src/storage.h"

const char *sdm_state_name(SdmState state) {
  static const char *const names[SDM_STATE_COUNT] = {"off",      "removed",   "native",   "idle",
                                                     "starting", "ready",     "fetching", "sending",
                                                     "awaiting", "receiving", "busy",     "halted"};
  return state < SDM_STATE_COUNT ? names[state] : "?";
}

void sdmi_card_report(SdmCard *card, SdmEvent event) {
  event.time = card->now;
  if (card->listener) card->listener(card->listener_context, &event);
}

void sdmi_card_enter(SdmCard *card, SdmState state) {
  if (state == card->state) return;
  card->state = state;
  bool transferring = state >= SDM_STATE_FETCHING && state != SDM_STATE_BUSY;
  uint64_t block = transferring ? sdmi_transfer_block(&card->session.transfer) : SDM_NO_BLOCK;
  sdmi_card_report(
      card, (SdmEvent){.kind = SDM_EVENT_STATE, .block = block, .text = sdm_state_name(state)});
}

void sdmi_card_storage_failed(SdmCard *card, uint64_t block, const SdmError *error) {
  sdmi_card_report(
      card, (SdmEvent){.kind = SDM_EVENT_STORAGE_ERROR, .block = block, .text = error->text});
}

/* Starts afresh in whichever state the outages, if any, leave the card. */
static void restart(SdmCard *card) {
  card->session = (Session){
      .resting = SDM_STATE_NATIVE, .powered_at = card->now, .block_length = SDM_BLOCK_BYTES};
  bool powered = !card->board_off_until && !card->card_away_until;
  sdmi_card_enter(card, powered            ? SDM_STATE_NATIVE
                        : card->pulled_out ? SDM_STATE_REMOVED
                                           : SDM_STATE_OFF);
  sdmi_pins_retime(card);
  sdmi_pins_release(card);
}

SdmCard *sdm_card_create(const SdmConfig *config, SdmStorage *storage, SdmError *error) {
  uint64_t blocks;
  if (!sdm_config_check(config, error) ||
      !sdmi_card_blocks(config, storage->blocks, &blocks, error))
    return NULL;
  SdmCard *card = calloc(1, sizeof *card);
  if (!card) {
    sdmi_error(error, "out of memory");
    return NULL;
  }
  card->config = *config;
  card->storage = storage;
  card->blocks = storage->blocks = blocks;
  card->in_flight.block = SDM_NO_BLOCK;
  card->random = config->seed;
  card->reads_to_stall = sdmi_blocks_to_stall(card, &config->read_stalls);
  card->writes_to_stall = sdmi_blocks_to_stall(card, &config->write_stalls);
  uint8_t csd[REGISTER_BYTES];
  sdmi_make_csd(config, blocks, false, csd);
  card->protected_by_csd = sdmi_csd_protects(csd);

  restart(card);
  if (config->start_state == START_READY) {
    card->state = card->session.resting = SDM_STATE_READY;
    card->session.was_ready = true;
    card->session.quiet_clocks = UINT32_MAX;
    sdmi_pins_retime(card);
    sdmi_pins_release(card);
  }
  card->pins.pending_count = 0;
  sdmi_faults_arm(card);
  sdmi_card_schedule(card);
  return card;
}

void sdm_card_destroy(SdmCard *card) { free(card); }

void sdm_card_listen(SdmCard *card, SdmEventListener *listener, void *context) {
  card->listener = listener;
  card->listener_context = context;
}

void sdm_card_attach(SdmCard *card, SdmMonitor *monitor) {
  card->monitor = monitor;
  if (monitor) sdmi_monitor_meet_card(monitor, card->blocks, card->pins.levels);
}

void sdmi_card_strike(SdmCard *card, Fault *fault) {
  const FaultConfig *config = fault->config;
  SdmEvent event = {.block = SDM_NO_BLOCK, .fault = config->label};
  if (config->kind == FAULT_HOST_RESET) {
    if (card->monitor) sdm_monitor_host_reset(card->monitor, card->now);
    event.kind = SDM_EVENT_HOST_RESET;
    event.text = "the host is reset";
    sdmi_card_report(card, event);
    return;
  }

  Outcome outcome = sdmi_or(config->outcome, OUTCOME_TORN);
  if (outcome == OUTCOME_RANDOM) outcome = sdmi_random(&fault->random, OUTCOME_RANDOM);
  char text[100];
  bool board = config->kind == FAULT_POWER_CUT, removal = config->kind == FAULT_REMOVAL;
  snprintf(text, sizeof text, "%s",
           board     ? "the power is cut"
           : removal ? "the card is removed"
                     : "the card loses power");
  if (card->in_flight.block != SDM_NO_BLOCK && card->now <= card->in_flight.until) {
    event.block = card->in_flight.block;
    sdmi_append(text, sizeof text, ", which leaves block %" PRIu64 " %s", event.block,
                sdmi_choice_name("fault.*.outcome", outcome).text);
  }
  sdmi_transfer_interrupt(card, outcome, config->byte);

  SdmTime usual = config->kind == FAULT_BROWN_OUT ? SDM_MS : SDM_NEVER;
  SdmTime *until = board ? &card->board_off_until : &card->card_away_until;
  *until = sdmi_max(*until, sdmi_after(card->now, sdmi_max(sdmi_or(config->duration, usual), 1)));
  card->pulled_out |= removal;
  restart(card);
  if (card->monitor) sdmi_monitor_card_lost(card->monitor);
  event.kind = board ? SDM_EVENT_POWER_CUT : SDM_EVENT_REMOVED;
  event.until = *until;
  event.text = text;
  sdmi_card_report(card, event);
}

static void end_outage(SdmCard *card, bool board) {
  *(board ? &card->board_off_until : &card->card_away_until) = 0;
  if (!board) card->pulled_out = false;
  restart(card);
  if (card->monitor) sdmi_monitor_card_lost(card->monitor);
  sdmi_card_report(card, (SdmEvent){.kind = board ? SDM_EVENT_POWER_RESTORED : SDM_EVENT_INSERTED,
                                    .block = SDM_NO_BLOCK,
                                    .text = board ? "the power is back" : "the card is back"});
}

void sdmi_card_schedule(SdmCard *card) {
  SdmTime wake = card->state == SDM_STATE_BUSY ? card->session.busy.until : SDM_NEVER;
  if (card->board_off_until) wake = sdmi_min(wake, card->board_off_until);
  if (card->card_away_until) wake = sdmi_min(wake, card->card_away_until);
  for (size_t i = 0; i < card->config.fault_count; i++) wake = sdmi_min(wake, card->faults[i].due);
  card->wake = wake;
}

void sdmi_card_run_timers(SdmCard *card, SdmTime until) {
  while (card->wake <= until && card->wake != SDM_NEVER) {
    SdmTime now = card->now = card->wake;
    if (card->state == SDM_STATE_BUSY && card->session.busy.until == now) sdmi_busy_end(card);
    if (card->board_off_until && card->board_off_until == now) end_outage(card, true);
    if (card->card_away_until && card->card_away_until == now) end_outage(card, false);
    for (size_t i = 0; i < card->config.fault_count; i++)
      if (card->faults[i].due == now) sdmi_fault_due(card, &card->faults[i]);
    sdmi_card_schedule(card);
  }
}

bool sdm_card_present(const SdmCard *card) { return !card->pulled_out; }

bool sdm_card_write_protected(const SdmCard *card) {
  return card->config.write_protect_pin && !card->pulled_out;
}

SdmState sdm_card_state(const SdmCard *card) { return card->state; }

static void describe_busy(const SdmCard *card, char *text, size_t size) {
  const Busy *busy = &card->session.busy;
  const char *command = sdmi_transfer_writes(&card->session.transfer) ? "write" : "read";
  if (busy->reason == BUSY_PROGRAMMING)
    snprintf(text, size, "busy programming block %" PRIu64 " of a CMD%u",
             sdmi_transfer_block(&card->session.transfer) - 1, card->session.transfer.command);
  else if (busy->reason == BUSY_STOPPING)
    snprintf(text, size, "busy ending a multi-block %s", command);
  else
    snprintf(text, size, "busy %s", busy->reason == BUSY_ERASING ? "erasing" : "after CMD55");
  if (busy->reason == BUSY_AFTER_CMD55) return;
  sdmi_append(text, size, ", %s%s", busy->until == SDM_NEVER ? "" : "until ",
              sdm_format_time(busy->until).text);
}

static void describe_transfer(const SdmCard *card, char *text, size_t size) {
  const Transfer *transfer = &card->session.transfer;
  snprintf(text, size, "%s %s", sdm_state_name(card->state),
           card->state == SDM_STATE_HALTED ? "after an error at " : "");
  if (transfer->of_blocks)
    sdmi_append(text, size, "block %" PRIu64, sdmi_transfer_block(transfer));
  else
    sdmi_append(text, size, "the answer");
  sdmi_append(text, size, " of %s %s", transfer->command >= ACMD ? "an" : "a",
              sdmi_command_label(transfer->command).text);
  if (card->state == SDM_STATE_SENDING || card->state == SDM_STATE_RECEIVING)
    sdmi_append(text, size, ", at byte %u", transfer->position ? transfer->position - 1 : 0);
  if (card->state == SDM_STATE_FETCHING && transfer->ready_at > card->now)
    sdmi_append(text, size, ", %s%s", transfer->ready_at == SDM_NEVER ? "" : "until ",
                sdm_format_time(transfer->ready_at).text);
}

void sdm_card_describe(const SdmCard *card, char *text, size_t size) {
  static const char *const resting[] = {
      [SDM_STATE_OFF] = "without power",
      [SDM_STATE_REMOVED] = "out of its socket",
      [SDM_STATE_NATIVE] = "waiting for a CMD0 with CS low, to enter SPI mode",
      [SDM_STATE_IDLE] = "idle, waiting to be started by ACMD41 or CMD1",
      [SDM_STATE_STARTING] = "starting up",
      [SDM_STATE_READY] = "ready for a command",
  };
  if (!size) return;
  if (card->state == SDM_STATE_BUSY)
    describe_busy(card, text, size);
  else if (card->state > SDM_STATE_READY)
    describe_transfer(card, text, size);
  else
    snprintf(text, size, "%s", resting[card->state]);
  if (card->state == SDM_STATE_STARTING && sdmi_high_capacity(&card->config) &&
      !card->session.host_has_hcs)
    sdmi_append(text, size, ", for ever, since the host did not send CMD8 and then HCS");
}
