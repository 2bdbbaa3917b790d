/* GTKWave's compressed format, through the library that Verilator carries. */
#include <errno.h>
#include <gtkwave/fstapi.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "sim/util/memory.h"
#include "sim/waves/wave_file.h"

/* The library holds changes in memory until told otherwise, which would hide the file's size. */
#define CHANGES_PER_BLOCK 200000

typedef struct {
  WaveFile base;
  WaveLayout layout;
  void *writer;
  uint64_t time, changes;
  fstHandle handles[];
} Fst;

static void advance(Fst *fst, uint64_t time) {
  if (time != fst->time) fstWriterEmitTimeChange(fst->writer, time);
  fst->time = time;
}

static void fst_write(WaveFile *file, const WaveChange *change) {
  Fst *fst = (Fst *)file;
  advance(fst, change->time);
  fstHandle handle = fst->handles[change->signal];
  unsigned width = fst->layout.signals[change->signal].width;
  if (width == WAVE_TEXT) {
    fstWriterEmitVariableLengthValueChange(fst->writer, handle, change->text, strlen(change->text));
  } else {
    char digits[32];
    wave_put_bits(digits, change->value, width);
    fstWriterEmitValueChange(fst->writer, handle, digits);
  }
  if (++fst->changes % CHANGES_PER_BLOCK) return;
  fstWriterFlushContext(fst->writer);
  struct stat status;
  if (stat(fst->layout.path, &status) == 0) file->bytes = status.st_size;
}

static bool fst_close(WaveFile *file, uint64_t end, const char *note, Error *error) {
  Fst *fst = (Fst *)file;
  const char *path = fst->layout.path;
  advance(fst, end);
  fstWriterSetVersion(fst->writer, note);
  fstWriterClose(fst->writer);
  free(fst);
  /* The writer reports no errors, so see whether the result can be read. */
  void *reader = fstReaderOpen(path);
  if (!reader)
    return FAIL(error, "cannot write %s: it came out incomplete; is the disk full?", path);
  fstReaderClose(reader);
  return true;
}

static void declare_signals(Fst *fst) {
  fstWriterSetScope(fst->writer, FST_ST_VCD_MODULE, "sdcosim", NULL);
  const char *scope = NULL;
  for (size_t i = 0; i < fst->layout.signal_count; i++) {
    const WaveSignal *signal = &fst->layout.signals[i];
    if (signal->scope && (!scope || strcmp(scope, signal->scope) != 0)) {
      if (scope) fstWriterSetUpscope(fst->writer);
      fstWriterSetScope(fst->writer, FST_ST_VCD_MODULE, signal->scope, NULL);
    }
    scope = signal->scope;
    char *name = signal->width > 1 ? format_string("%s [%u:0]", signal->name, signal->width - 1)
                                   : copy_string(signal->name);
    enum fstVarType type = signal->width == WAVE_TEXT ? FST_VT_GEN_STRING : FST_VT_VCD_WIRE;
    fst->handles[i] =
        fstWriterCreateVar(fst->writer, type, FST_VD_IMPLICIT, signal->width, name, 0);
    free(name);
  }
  if (scope) fstWriterSetUpscope(fst->writer);
  fstWriterSetUpscope(fst->writer);
}

WaveFile *fst_create(WaveLayout layout, Error *error) {
  void *writer = fstWriterCreate(layout.path, true);
  if (!writer) {
    error_set(error, "cannot write %s: %s", layout.path, strerror(errno));
    return NULL;
  }
  Fst *fst = allocate(sizeof *fst + layout.signal_count * sizeof(fstHandle));
  *fst = (Fst){{fst_write, fst_close, 0}, layout, writer, UINT64_MAX, 0};
  fstWriterSetTimescale(writer, -12);
  declare_signals(fst);
  return &fst->base;
}
