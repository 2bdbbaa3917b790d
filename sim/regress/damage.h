/* Tells the damage that a power cut may leave from damage that loses data. */
#ifndef SIM_REGRESS_DAMAGE_H
#define SIM_REGRESS_DAMAGE_H

#include <stdbool.h>

/* Whether fsck.fat's findings, a line each, come to no more than lost clusters, a stale free count,
 * a lagging second FAT and orphaned long-name entries. */
bool damage_is_harmless(const char *findings);

#endif
