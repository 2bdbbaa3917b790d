/* The card's core, which exchanges bytes: it collects commands and written blocks, and sends
 * responses, read blocks and busy. */
#include "sdmodel/src/card.h"

void sdmi_reply_clear(SdmCard *card) {
  Reply *reply = &card->session.reply;
  reply->sent = reply->size = reply->late_bytes = 0;
  reply->late_until = 0;
}

void sdmi_reply_add(SdmCard *card, uint8_t byte, unsigned count) {
  Reply *reply = &card->session.reply;
  while (count-- && reply->size < REPLY_BYTES) reply->bytes[reply->size++] = byte;
}

uint8_t sdmi_exchange_output(SdmCard *card) {
  Reply *reply = &card->session.reply;
  Transfer *transfer = &card->session.transfer;
  if (reply->size) {
    if (card->now >= reply->late_until) reply->late_until = 0;
    return reply->late_bytes || reply->late_until ? 0xff : reply->bytes[reply->sent];
  }
  if (card->state == SDM_STATE_FETCHING && !transfer->gap && card->now >= transfer->ready_at)
    sdmi_transfer_fetched(card);
  if (card->state == SDM_STATE_SENDING) return transfer->bytes[transfer->position];
  if (card->state == SDM_STATE_BUSY) return 0;
  return card->state == SDM_STATE_NATIVE && card->config.low_until_cmd0 ? 0 : 0xff;
}

static void reply_byte_sent(SdmCard *card, uint8_t in) {
  Session *session = &card->session;
  Reply *reply = &session->reply;
  session->quiet_clocks = 0;
  if (reply->late_bytes)
    reply->late_bytes--;
  else if (!reply->late_until)
    reply->sent++;
  if (reply->sent == reply->size || (in != 0xff && card->config.needs_mosi_high))
    sdmi_reply_clear(card);
}

static void state_byte_sent(SdmCard *card) {
  Session *session = &card->session;
  Transfer *transfer = &session->transfer;
  session->quiet_clocks += 8;
  if (card->state == SDM_STATE_SENDING) {
    if (++transfer->position == transfer->size) sdmi_transfer_sent(card);
  } else if (card->state == SDM_STATE_FETCHING) {
    if (transfer->gap) transfer->gap--;
  } else if (card->state == SDM_STATE_BUSY) {
    if (session->busy.bytes && !--session->busy.bytes) sdmi_busy_end(card);
  }
}

/* Returns whether the byte was a token that the card acts on. */
static bool take_token(SdmCard *card, uint8_t in) {
  Transfer *transfer = &card->session.transfer;
  bool awaiting = card->state == SDM_STATE_AWAITING;
  if (awaiting && in == (transfer->multiple ? TOKEN_START_MULTIPLE : TOKEN_START)) {
    transfer->position = 1;
    sdmi_card_enter(card, SDM_STATE_RECEIVING);
    return true;
  }
  if (in != TOKEN_STOP || transfer->command != 25) return false;
  if (!awaiting && !(card->state == SDM_STATE_HALTED && card->config.stop_token_after_error))
    return false;
  sdmi_reply_add(card, 0xff, card->config.stop_gap);
  sdmi_transfer_stop(card);
  return true;
}

static void take_byte(SdmCard *card, uint8_t in) {
  Session *session = &card->session;
  bool replying = session->reply.size, busy = card->state == SDM_STATE_BUSY;
  uint64_t quiet_bytes = replying ? 0 : session->quiet_clocks / 8;
  if (replying)
    reply_byte_sent(card, in);
  else
    state_byte_sent(card);

  if (!session->frame_size) {
    if (in == 0xff || card->state <= SDM_STATE_REMOVED) return;
    if (!replying && !busy && quiet_bytes >= card->config.write_gap && take_token(card, in)) return;
    if (!sdmi_starts_frame(in)) return;
    if (busy && !(card->config.busy_hears_cmd0 && in == 0x40)) return;
    session->frame_too_soon = quiet_bytes < card->config.command_gap;
  }
  session->frame[session->frame_size++] = in;
  if (session->frame_size < FRAME_BYTES) return;
  session->frame_size = 0;
  sdmi_command_run(card);
}

void sdmi_exchange_input(SdmCard *card, uint8_t in) {
  Transfer *transfer = &card->session.transfer;
  if (card->counting_faults) sdmi_faults_count_byte(card);
  if (card->state == SDM_STATE_RECEIVING) {
    transfer->bytes[transfer->position++] = in;
    if (transfer->position == sizeof transfer->bytes) sdmi_transfer_received(card);
  } else {
    take_byte(card, in);
  }
}

void sdmi_exchange_deselect(SdmCard *card) {
  Session *session = &card->session;
  session->frame_size = 0;
  sdmi_reply_clear(card);
  if (card->state <= SDM_STATE_READY || card->state == SDM_STATE_BUSY) return;
  /* Between the blocks of a CMD25, any card may be deselected. */
  if (card->state == SDM_STATE_AWAITING && session->transfer.multiple) return;
  unsigned needed = sdmi_transfer_writes(&session->transfer) ? ABORTS_TRANSFERS : ABORTS_READS;
  if (card->config.deselect_aborts >= needed) sdmi_card_enter(card, session->resting);
}
