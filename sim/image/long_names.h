/* mtools 4.0.33 stores no long name for one that fits 8.3 once its accents are gone, so "łódź.txt"
 * would silently become "lódz.txt". A dot at the end forces a long name, and is taken out of the
 * directory entry afterwards. */
#ifndef SIM_IMAGE_LONG_NAMES_H
#define SIM_IMAGE_LONG_NAMES_H

#include "sim/image/volume.h"

bool long_name_needs_dot(const char *name);
/* `count` is how many names were given a dot. */
bool long_names_remove_dots(const Volume *volume, size_t count, Error *error);

#endif
