/* Small things that every part of the library uses. Names that other files of the library need,
 * but users do not, begin with sdmi_. */
#ifndef SDMODEL_COMMON_H
#define SDMODEL_COMMON_H

#include "sdmodel.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define PRINTF_LIKE(position) __attribute__((format(printf, position, (position) + 1)))

/* The arguments may point into the error's own text, so a caller can add to it. */
void sdmi_error(SdmError *error, const char *format, ...) PRINTF_LIKE(2);
#define SDM_FAIL(error, ...) (sdmi_error(error, __VA_ARGS__), false)

/* Appends to the string in `text`, as far as it fits. */
void sdmi_append(char *text, size_t size, const char *format, ...) PRINTF_LIKE(3);

/* Compares as users expect: whatever the letter case and outer spaces, and with - equal to _. */
bool sdmi_same_word(const char *text, size_t length, const char *word);

static inline SdmTime sdmi_after(SdmTime time, SdmTime wait) {
  return wait > SDM_NEVER - time ? SDM_NEVER : time + wait;
}

static inline uint64_t sdmi_min(uint64_t a, uint64_t b) { return a < b ? a : b; }
static inline uint64_t sdmi_max(uint64_t a, uint64_t b) { return a > b ? a : b; }

/* A number from 0 to bound - 1, by the SplitMix64 generator. */
static inline uint64_t sdmi_random(uint64_t *state, uint64_t bound) {
  uint64_t mixed = *state += UINT64_C(0x9e3779b97f4a7c15);
  mixed = (mixed ^ mixed >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
  mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94d049bb133111eb);
  return (mixed ^ mixed >> 31) % bound;
}

#endif
