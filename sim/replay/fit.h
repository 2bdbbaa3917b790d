/* The card that a capture shows, as keys of a profile. */
#ifndef SIM_REPLAY_FIT_H
#define SIM_REPLAY_FIT_H

#include <stdio.h>

#include "sim/config/assignments.h"
#include "sim/replay/transcript.h"
#include "sim/util/strings.h"

typedef struct {
  Assignments keys;
  Strings remarks; /* one for each key: how far it can be trusted */
  Strings unseen;  /* the times of which the capture has no example */
  bool block_addressed;
  /* The capture begins after the card's start-up. That is no property of the card, and so not
   * among the keys. */
  bool already_started;
} Fit;

Fit fit_card(const Transcript *transcript);
void fit_free(Fit *fit);
/* As an INI file. */
void fit_print(const Fit *fit, FILE *out);
/* Gives each block what the capture's first read of it shows, unless a write came before. */
bool fit_contents(const Fit *fit, const Transcript *transcript, SdmStorage *storage, Error *error);

#endif
