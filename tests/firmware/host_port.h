/* The driver's hardware on the host: SDHostCtrl's registers in front of the card model, in
 * simulated time. */
#ifndef TESTS_FIRMWARE_HOST_PORT_H
#define TESTS_FIRMWARE_HOST_PORT_H

#include "sdmodel.h"
#include "tests/support/support.h"

typedef struct {
  SdmConfig *config;
  SdmStorage *storage;
  SdmCard *card; /* null for an empty socket */
  SdmMonitor *monitor;
  SdmTime now;
  unsigned commands[64];  /* how often each has been sent, ACMDs apart */
  uint32_t last_argument; /* of a command that moves blocks */
  bool stuck_busy;        /* the controller never finishes a byte */
  jmp_buf *on_host_reset; /* where a host-reset fault lands */
} HostPort;

extern HostPort port;

/* Powers a new card with keys such as "card.kind=mmc card.init_time=1s"; null for no card. */
void port_insert(const char *keys);
void port_remove(void);
void assert_no_violation(void);

#endif
