/* The rules for long and short names, and their place in slots. */
#include "libsd/fat/name.h"

#include <string.h>

enum { BASE_BYTES = 8, EXTENSION_BYTES = 3 };
#define NUMBERED_TAILS 4 /* after ~4 the tail is a hash, so that alike names need few attempts */

static const uint8_t piece_offsets[FAT_PIECE_UNITS] = {1,  3,  5,  7,  9,  14, 16,
                                                       18, 20, 22, 24, 28, 30};

static bool is_one_of(uint16_t unit, const char *characters) {
  for (; *characters; characters++)
    if (unit == (uint8_t)*characters) return true;
  return false;
}

bool fat_name_is_legal(const FatName *name) {
  for (uint32_t i = 0; i < name->length; i++) {
    uint16_t unit = name->units[i];
    if (unit < ' ' || unit == 0x7F || unit == 0xFFFF || is_one_of(unit, "\"*/:<>?\\|"))
      return false;
  }
  return name->length != 0;
}

/* From the end, where the names in one directory most often differ. */
bool fat_name_equals(const FatName *name, const uint16_t *units, uint32_t length) {
  if (length != name->length) return false;
  while (length--) {
    uint16_t ours = name->units[length], theirs = units[length];
    if (ours != theirs && fat_upper(ours) != fat_upper(theirs)) return false;
  }
  return true;
}

/* FNV-1a, with the high bits folded down at the end. */
uint32_t fat_name_hash(const uint16_t *units, uint32_t length) {
  uint32_t hash = 2166136261u;
  for (uint32_t i = 0; i < length; i++) hash = (hash ^ fat_upper(units[i])) * 16777619u;
  hash = (hash ^ hash >> 15) * 2654435761u;
  return hash ^ hash >> 16;
}

static uint32_t part_to_text(const uint8_t *part, uint32_t size, bool lower, uint16_t *text) {
  while (size && part[size - 1] == ' ') size--;
  for (uint32_t i = 0; i < size; i++) {
    uint16_t unit = fat_from_code_page(part[i] == FAT_SLOT_ESCAPED_E5 ? FAT_SLOT_DELETED : part[i]);
    text[i] = lower ? fat_lower(unit) : unit;
  }
  return size;
}

uint32_t fat_short_text(const uint8_t *slot, uint16_t text[FAT_SHORT_TEXT_UNITS]) {
  uint8_t flags = slot[FAT_SLOT_CASE];
  uint32_t base = part_to_text(slot, BASE_BYTES, flags & FAT_CASE_LOWER_BASE, text);
  uint32_t extension = part_to_text(slot + BASE_BYTES, EXTENSION_BYTES,
                                    flags & FAT_CASE_LOWER_EXTENSION, text + base + 1);
  if (!extension) return base;
  text[base] = '.';
  return base + 1 + extension;
}

uint8_t fat_short_checksum(const uint8_t *slot) {
  uint8_t sum = 0;
  for (int i = 0; i < FAT_SHORT_NAME_BYTES; i++) sum = (uint8_t)((sum << 7 | sum >> 1) + slot[i]);
  return sum;
}

enum { SAW_LOWER = 1, SAW_UPPER = 2, SAW_BOTH = 3, SAW_LOSS = 4 };

/* New short names are ASCII, which every code page reads alike. Returns SAW_ bits. */
static unsigned part_from_text(const uint16_t *text, uint32_t length, uint8_t *part,
                               uint32_t size) {
  unsigned seen = 0;
  uint32_t used = 0;
  memset(part, ' ', size);
  for (uint32_t i = 0; i < length; i++) {
    uint16_t unit = text[i];
    if (used == size) return seen | SAW_LOSS;
    if (unit == ' ' || unit == '.') {
      seen |= SAW_LOSS;
    } else if (unit >= 0x80 || is_one_of(unit, "+,;=[]")) {
      seen |= SAW_LOSS;
      part[used++] = '_';
    } else {
      seen |= unit >= 'a' && unit <= 'z' ? SAW_LOWER : unit >= 'A' && unit <= 'Z' ? SAW_UPPER : 0;
      part[used++] = (uint8_t)fat_upper(unit);
    }
  }
  return seen;
}

FatShortFit fat_short_from_name(const FatName *name, uint8_t *slot) {
  const uint16_t *units = name->units;
  uint32_t first = 0, dot = name->length;
  while (first < name->length && (units[first] == '.' || units[first] == ' ')) first++;
  for (uint32_t i = first; i < name->length; i++)
    if (units[i] == '.') dot = i;
  uint32_t after = dot < name->length ? dot + 1 : dot;

  unsigned base = part_from_text(units, dot, slot, BASE_BYTES);
  unsigned extension =
      part_from_text(units + after, name->length - after, slot + BASE_BYTES, EXTENSION_BYTES);
  slot[FAT_SLOT_CASE] = 0;
  if ((base | extension) & SAW_LOSS) return FAT_SHORT_LOSSY;
  if (base == SAW_BOTH || extension == SAW_BOTH) return FAT_SHORT_CASE_LOST;
  slot[FAT_SLOT_CASE] = (base == SAW_LOWER ? FAT_CASE_LOWER_BASE : 0) |
                        (extension == SAW_LOWER ? FAT_CASE_LOWER_EXTENSION : 0);
  return FAT_SHORT_EXACT;
}

void fat_short_with_tail(const FatName *name, uint32_t attempt, uint8_t *slot) {
  fat_short_from_name(name, slot);
  uint32_t keep = attempt <= NUMBERED_TAILS ? 6 : 1, at = 0;
  while (at < keep && slot[at] != ' ') at++;
  if (attempt > NUMBERED_TAILS) {
    uint32_t number = fat_name_hash(name->units, name->length) + attempt;
    for (int shift = 16; shift >= 0; shift -= 4)
      slot[at++] = "0123456789ABCDEF"[number >> shift & 15];
    attempt = 1;
  }
  slot[at++] = '~';
  slot[at++] = (uint8_t)('0' + attempt);
  memset(slot + at, ' ', BASE_BYTES - at);
}

/* The last piece, which is read first, sets the length. */
void fat_piece_read(const uint8_t *slot, unsigned number, FatName *name) {
  uint32_t first = (number - 1) * FAT_PIECE_UNITS, count = 0;
  for (; count < FAT_PIECE_UNITS; count++) {
    uint16_t unit = (uint16_t)fat_get_uint16(slot + piece_offsets[count]);
    if (!unit) break;
    name->units[first + count] = unit;
  }
  if (count < FAT_PIECE_UNITS || slot[0] & FAT_PIECE_LAST) name->length = first + count;
}

void fat_piece_write(uint8_t *slot, unsigned number, const FatName *name, uint8_t checksum) {
  uint32_t at = (number - 1) * FAT_PIECE_UNITS;
  memset(slot, 0, FAT_SLOT_BYTES);
  slot[0] = (uint8_t)(number | (at + FAT_PIECE_UNITS >= name->length ? FAT_PIECE_LAST : 0));
  slot[FAT_SLOT_ATTRIBUTES] = FAT_LONG_NAME;
  slot[FAT_PIECE_CHECKSUM] = checksum;
  for (int i = 0; i < FAT_PIECE_UNITS; i++, at++) {
    uint32_t unit = at < name->length ? name->units[at] : at == name->length ? 0 : 0xFFFF;
    fat_put_uint16(slot + piece_offsets[i], unit);
  }
}
