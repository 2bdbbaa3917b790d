/* The disk layer: numbered blocks of 512 bytes, whatever the controller behind them.
 *
 * Functions that return int give 0 and clear errno, or give -1 and set errno to EIO. */
#ifndef LIBSD_SDDISK_H
#define LIBSD_SDDISK_H

#include <stdbool.h>
#include <stdint.h>

#define DISK_BLOCK_BYTES 512u

typedef struct {
  int initialized;
  uint32_t block_sz;
  uint64_t block_count; /* 0 if the disk layer does not know */
  uint32_t clock_hz;    /* of the card */
  bool crc;             /* whether card and driver check what they receive */
  bool write_protected;
  const char *kind; /* such as "SDHC" */
} DiskInfo;

/* A member left at zero takes its default. */
typedef struct {
  uint32_t clock_divisor;    /* half a card clock, in CPU cycles; used as it is */
  uint32_t clock_hz;         /* without a divisor: the most to use; by default the card's most */
  bool skip_crc;             /* neither side checks CRCs */
  uint32_t start_timeout_us; /* for the card to start */
  uint32_t read_timeout_us;  /* for a block to begin */
  uint32_t write_timeout_us; /* for the card to leave busy */
} DiskConfig;

/* Holds for every later disk_init. */
void disk_configure(const DiskConfig *config);
int disk_init(void);
int disk_info(DiskInfo *info);

/* The buffer may have any alignment. The card may still be storing the last blocks when
 * disk_write returns; disk_sync waits for that, and fails if any of them may have been lost. */
int disk_read(uint32_t block, uint8_t *buf, uint32_t count);
int disk_write(uint32_t block, const uint8_t *buf, uint32_t count);
int disk_sync(void);

/* Why the last failed call failed, in words. */
const char *disk_error(void);
/* Cycles so far that the driver left to other work while the card was moving data. */
uint64_t disk_idle_cycles(void);

#endif
