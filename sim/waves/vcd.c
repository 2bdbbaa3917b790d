/* Value change dumps. Words use the `string` type that GTKWave added to the format. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sim/util/file.h"
#include "sim/util/memory.h"
#include "sim/waves/wave_file.h"

typedef struct {
  WaveFile base;
  WaveLayout layout;
  FILE *out;
  uint64_t step; /* the last one written */
} Vcd;

static char identifier(unsigned signal) { return signal < 26 ? 'A' + signal : 'a' + (signal - 26); }

static void advance(Vcd *vcd, uint64_t time) {
  uint64_t step = vcd->layout.coarse ? time / 10000 : time;
  if (step != vcd->step) vcd->base.bytes += fprintf(vcd->out, "#%" PRIu64 "\n", step);
  vcd->step = step;
}

static void vcd_write(WaveFile *file, const WaveChange *change) {
  Vcd *vcd = (Vcd *)file;
  advance(vcd, change->time);
  unsigned width = vcd->layout.signals[change->signal].width;
  if (width == WAVE_TEXT) {
    file->bytes += fprintf(vcd->out, "s%s %c\n", change->text, identifier(change->signal));
    return;
  }
  char line[40], *end = line;
  if (width > 1) *end++ = 'b';
  wave_put_bits(end, change->value, width);
  end += width;
  if (width > 1) *end++ = ' ';
  *end++ = identifier(change->signal);
  *end++ = '\n';
  file->bytes += fwrite_unlocked(line, 1, end - line, vcd->out);
}

static void put_note(FILE *out, const char *note) {
  fprintf(out, "$version %-*s $end\n", WAVE_NOTE_BYTES, note);
}

static bool vcd_close(WaveFile *file, uint64_t end, const char *note, Error *error) {
  Vcd *vcd = (Vcd *)file;
  advance(vcd, end);
  if (vcd->out != stdout && fseek(vcd->out, 0, SEEK_SET) == 0) put_note(vcd->out, note);
  bool ok = file_close(vcd->out, vcd->layout.path, error);
  free(vcd);
  return ok;
}

static void put_header(FILE *out, WaveLayout layout) {
  put_note(out, "sdcosim " SDCOSIM_VERSION);
  fprintf(out, "$timescale %s $end\n$scope module sdcosim $end\n", layout.coarse ? "10ns" : "1ps");
  const char *scope = NULL;
  for (unsigned i = 0; i < layout.signal_count; i++) {
    const WaveSignal *signal = &layout.signals[i];
    if (signal->scope && (!scope || strcmp(scope, signal->scope) != 0))
      fprintf(out, "%s$scope module %s $end\n", scope ? "$upscope $end\n" : "", signal->scope);
    scope = signal->scope;
    if (signal->width == WAVE_TEXT)
      fputs("$var string 1", out);
    else
      fprintf(out, "$var wire %u", signal->width);
    fprintf(out, " %c %s", identifier(i), signal->name);
    if (signal->width > 1) fprintf(out, " [%u:0]", signal->width - 1);
    fputs(" $end\n", out);
  }
  fprintf(out, "%s$upscope $end\n$enddefinitions $end\n", scope ? "$upscope $end\n" : "");
}

WaveFile *vcd_create(WaveLayout layout, Error *error) {
  FILE *out = file_create(layout.path, error);
  if (!out) return NULL;
  put_header(out, layout);
  Vcd *vcd = allocate(sizeof *vcd);
  long header_bytes = ftell(out);
  *vcd =
      (Vcd){{vcd_write, vcd_close, header_bytes > 0 ? header_bytes : 0}, layout, out, UINT64_MAX};
  return &vcd->base;
}
