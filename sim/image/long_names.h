/* mtools 4.0.33 stores no long name for one that fits 8.3 once its accents are gone, so "łódź.txt"
 * would silently become "lódz.txt". A mark at the end forces a long name, and is taken out of the
 * directory entry afterwards. */
#ifndef SIM_IMAGE_LONG_NAMES_H
#define SIM_IMAGE_LONG_NAMES_H

#include "sim/image/volume.h"

/* U+FDD0, which Unicode keeps out of all text for uses like this. */
#define LONG_NAME_MARK "\xef\xb7\x90"

bool long_name_needs_mark(const char *name);
/* `count` is how many names were given the mark. */
bool long_names_remove_marks(const Volume *volume, size_t count, Error *error);

#endif
