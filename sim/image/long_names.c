#include "sim/image/long_names.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#define ENTRY_BYTES 32
#define LONGEST_SHORT_NAME 12
#define FIRST_AND_LAST_PART 0x41
#define LONG_NAME_ATTRIBUTES 0x0f
#define MARK_UNIT 0xfdd0

/* Where a long-name entry keeps its 13 UTF-16 units. */
static const uint8_t unit_offsets[] = {1, 3, 5, 7, 9, 14, 16, 18, 20, 22, 24, 28, 30};

bool long_name_needs_mark(const char *name) {
  size_t units = 0, bytes = 0;
  for (const unsigned char *c = (const unsigned char *)name; *c; c++, bytes++)
    units += ((*c & 0xc0) != 0x80) + (*c >= 0xf0);
  return units < bytes && units <= LONGEST_SHORT_NAME;
}

static unsigned unit_at(const uint8_t *entry, size_t index) {
  return entry[unit_offsets[index]] | entry[unit_offsets[index] + 1] << 8;
}

static bool remove_mark(uint8_t *entry) {
  if (entry[0] != FIRST_AND_LAST_PART || entry[11] != LONG_NAME_ATTRIBUTES || entry[12] ||
      entry[26] || entry[27])
    return false;
  size_t length = 0;
  while (length < sizeof unit_offsets && unit_at(entry, length)) length++;
  if (length < 2 || unit_at(entry, length - 1) != MARK_UNIT) return false;
  memset(entry + unit_offsets[length - 1], 0, 2);
  if (length < sizeof unit_offsets) memset(entry + unit_offsets[length], 0xff, 2);
  return true;
}

/* The volume is new, so all that has been written is a small part of a sparse file. */
bool long_names_remove_marks(const Volume *volume, size_t count, Error *error) {
  size_t removed = 0;
  off_t at = volume->first_sector * SECTOR_BYTES;
  uint8_t piece[1 << 16];
  for (ssize_t length; count && (at = lseek(volume->image, at, SEEK_DATA)) >= 0 &&
                       (length = pread(volume->image, piece, sizeof piece, at)) > 0;
       at += length) {
    for (ssize_t offset = 0; offset + ENTRY_BYTES <= length; offset += ENTRY_BYTES) {
      if (!remove_mark(piece + offset)) continue;
      if (pwrite(volume->image, piece + offset, ENTRY_BYTES, at + offset) != ENTRY_BYTES)
        return FAIL(error, "cannot write the image: %s", strerror(errno));
      removed++;
    }
  }
  return removed == count ||
         FAIL(error,
              "mtools cannot store a short name with accents; make it longer than %d characters",
              LONGEST_SHORT_NAME);
}
