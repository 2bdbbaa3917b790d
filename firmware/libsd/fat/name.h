/* Names: UTF-8 from the caller, UTF-16 in long entries, and code page 850 in short ones. */
#ifndef LIBSD_FAT_NAME_H
#define LIBSD_FAT_NAME_H

#include <stddef.h>

#include "libsd/fat/format.h"
#include "libsd/fat32.h"

#define FAT_SHORT_TEXT_UNITS 12 /* "NAME1234.EXT" */

typedef struct {
  uint32_t length;
  uint16_t units[FAT_MAX_PIECES * FAT_PIECE_UNITS];
} FatName;

/* ---- unicode.c ---- */

/* Fails with EILSEQ or ENAMETOOLONG. */
int fat_name_from_utf8(FatName *name, const char *text, size_t size);
/* A surrogate with no partner becomes U+FFFD. */
void fat_name_to_utf8(const uint16_t *units, uint32_t length, char *text);
uint16_t fat_upper_beyond_ascii(uint16_t unit);
uint16_t fat_lower(uint16_t unit);
uint16_t fat_from_code_page(uint8_t byte);

static inline uint16_t fat_upper(uint16_t unit) {
  if (unit >= 0x80) return fat_upper_beyond_ascii(unit);
  return unit >= 'a' && unit <= 'z' ? unit - ('a' - 'A') : unit;
}

/* ---- name.c ---- */

/* Whether a new file may have this name. */
bool fat_name_is_legal(const FatName *name);
/* These two ignore case. */
bool fat_name_equals(const FatName *name, const uint16_t *units, uint32_t length);
uint32_t fat_name_hash(const uint16_t *units, uint32_t length);

/* A short slot's name as the user sees it. Returns the length. */
uint32_t fat_short_text(const uint8_t *slot, uint16_t text[FAT_SHORT_TEXT_UNITS]);
uint8_t fat_short_checksum(const uint8_t *slot);

typedef enum {
  FAT_SHORT_EXACT,     /* the short slot alone holds the name */
  FAT_SHORT_CASE_LOST, /* it holds all but the mixed case */
  FAT_SHORT_LOSSY,     /* it needs a tail to be unique */
} FatShortFit;

/* Fills in a slot's name and case flags. */
FatShortFit fat_short_from_name(const FatName *name, uint8_t *slot);
/* The same with a tail such as ~1, which differs for each attempt from 1 up. */
void fat_short_with_tail(const FatName *name, uint32_t attempt, uint8_t *slot);

/* Long-name pieces are numbered from 1. */
void fat_piece_read(const uint8_t *slot, unsigned number, FatName *name);
void fat_piece_write(uint8_t *slot, unsigned number, const FatName *name, uint8_t checksum);

static inline uint32_t fat_piece_count(const FatName *name) {
  uint32_t count = 0;
  while (count * FAT_PIECE_UNITS < name->length) count++;
  return count;
}

#endif
