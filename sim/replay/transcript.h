/* A capture as the monitor understands it: transactions, and the card's waits between them. */
#ifndef SIM_REPLAY_TRANSCRIPT_H
#define SIM_REPLAY_TRANSCRIPT_H

#include "sim/replay/capture.h"

#define APPLICATION 64 /* added to the index of an ACMD */

typedef struct {
  SdmLogKind kind;
  unsigned command;
  uint32_t argument;
  uint8_t value;
  size_t size;
  size_t first, last; /* bytes of the capture; a response or a read starts with its wait */
  char *text;
} Entry;

typedef enum { WAIT_RESPONSE, WAIT_TOKEN, WAIT_BUSY } WaitKind;

typedef struct {
  WaitKind kind;
  size_t entry;      /* that it is part of, or for busy, that it follows */
  size_t first, end; /* the first poll, and the byte that ends the wait */
} Wait;

typedef struct {
  const Capture *capture;
  Entry *entries;
  size_t entry_count;
  Wait *waits;
  size_t wait_count;
  SdmMonitor *monitor; /* with the rules that the recorded host broke */
} Transcript;

/* `config` says what card the monitor should expect. */
bool transcript_make(Transcript *transcript, const Capture *capture, const SdmConfig *config,
                     Error *error);
void transcript_free(Transcript *transcript);

bool wait_is_ended_by(WaitKind kind, uint8_t miso);

/* The index of the first byte of a read's data, or of what follows R1. */
static inline size_t entry_data(const Entry *entry) {
  return entry->last + 1 - entry->size - (entry->kind == SDM_LOG_READ && entry->size ? 2 : 0);
}

#endif
