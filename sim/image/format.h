/* Fresh volumes, made by sfdisk and mkfs.fat. The same settings always give the same bytes. */
#ifndef SIM_IMAGE_FORMAT_H
#define SIM_IMAGE_FORMAT_H

#include "sim/config/settings.h"

/* Partitions and formats an image of zeros, and copies settings->files to it. */
bool image_format(int image, const ImageSettings *settings, Error *error);

#endif
