/* A FAT volume inside an open image, in the form that sfdisk, dosfstools and mtools can be given.
 */
#ifndef SIM_IMAGE_VOLUME_H
#define SIM_IMAGE_VOLUME_H

#include <stdbool.h>
#include <stdint.h>

#include "sim/util/error.h"
#include "sim/util/text.h"

#define SECTOR_BYTES 512

typedef struct {
  int image; /* a descriptor that child processes inherit; the volume does not own it */
  uint64_t first_sector, sectors;
  uint32_t cluster_bytes, clusters;
  int fat_bits;
} Volume;

/* Opens a raw image for reading, or returns -1 and says what else the file is. */
int image_open(const char *path, Error *error);
/* A sparse file of that size with no name, so that nothing is left behind; or -1. */
int image_create_temporary(uint64_t bytes, Error *error);
/* What tools call the descriptor. Users' file names, which tools might read as options or
 * offsets, thus never reach them. */
ShortText image_name(int image);

/* Whether a FAT boot sector stands at that sector. */
bool volume_at(int image, uint64_t first_sector, Volume *volume);
/* The volume in sector 0, or else in the first partition that holds one. */
bool volume_find(int image, Volume *volume, Error *error);
/* Whether the image is long enough to hold all of it. */
bool volume_is_whole(const Volume *volume, Error *error);
/* Runs fsck.fat without changing anything. Returns what it has to say, which is empty for a clean
 * volume, or null if it could not be run. */
char *volume_check(const Volume *volume, Error *error);

#endif
