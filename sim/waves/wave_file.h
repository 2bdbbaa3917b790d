/* A waveform file being written, in either format. */
#ifndef SIM_WAVES_WAVE_FILE_H
#define SIM_WAVES_WAVE_FILE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "sim/util/error.h"

#define WAVE_TEXT 0        /* the width of a signal that shows words */
#define WAVE_NOTE_BYTES 96 /* a note's limit; FST keeps it in a field of fixed size */

typedef struct {
  const char *scope; /* null for the top; signals of one scope stand together */
  const char *name;
  unsigned width;
} WaveSignal;

typedef struct {
  uint64_t time; /* in picoseconds */
  unsigned signal;
  uint32_t value;
  const char *text; /* for a WAVE_TEXT signal: one word */
} WaveChange;

typedef struct {
  const char *path;
  const WaveSignal *signals; /* borrowed until the file is closed, like the path */
  size_t signal_count;
  bool coarse; /* in steps of 10 ns, for readers that make a sample of every step */
} WaveLayout;

typedef struct WaveFile WaveFile;
struct WaveFile {
  /* Changes come in the order of their times. */
  void (*write)(WaveFile *file, const WaveChange *change);
  /* Ends the waves at `end`, leaves `note` near the start of the file and frees it. */
  bool (*close)(WaveFile *file, uint64_t end, const char *note, Error *error);
  uint64_t bytes; /* its size so far */
};

WaveFile *vcd_create(WaveLayout layout, Error *error);
WaveFile *fst_create(WaveLayout layout, Error *error);

/* Writes `width` binary digits, and no zero after them. */
static inline void wave_put_bits(char *digits, uint32_t value, unsigned width) {
  while (width--) *digits++ = '0' + (value >> width & 1);
}

#endif
