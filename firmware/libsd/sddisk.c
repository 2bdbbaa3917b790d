/* The disk layer over the SPI driver. */
#include "libsd/sddisk.h"

#include <errno.h>

#include "libsd/sd_spi.h"

static SDErr last_error;

static int report(SDErr error) {
  if (error) last_error = error;
  if (error || errno) errno = error ? EIO : 0; /* a store costs 21 cycles */
  return error ? -1 : 0;
}

void disk_configure(const DiskConfig *config) { sd_configure(config); }

int disk_init(void) { return report(sd_init()); }

int disk_info(DiskInfo *info) {
  *info = *sd_info();
  return report(SD_SUCCESS);
}

int disk_read(uint32_t block, uint8_t *buf, uint32_t count) {
  return report(sd_read_blocks(block, buf, count));
}

int disk_write(uint32_t block, const uint8_t *buf, uint32_t count) {
  return report(sd_write_blocks(block, buf, count));
}

int disk_sync(void) { return report(sd_sync()); }

const char *disk_error(void) { return sd_error_text(last_error); }

/* A driver that ever leaves the CPU free has its own. */
__attribute__((weak)) uint64_t disk_idle_cycles(void) { return 0; }
