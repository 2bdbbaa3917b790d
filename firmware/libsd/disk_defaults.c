/* For -lsd-fat: a user's own disk layer needs only disk_init, disk_info, disk_read and disk_write.
 * These stand in for whatever else it leaves out. */
#include "libsd/sddisk.h"

#define OPTIONAL __attribute__((weak))

OPTIONAL void disk_configure(const DiskConfig *config) { (void)config; }
OPTIONAL int disk_sync(void) { return 0; }
OPTIONAL const char *disk_error(void) { return "the disk layer failed"; }
OPTIONAL uint64_t disk_idle_cycles(void) { return 0; }
