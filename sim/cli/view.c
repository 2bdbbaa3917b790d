/* sdcosim view */
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "sim/cli/options.h"
#include "sim/util/file.h"
#include "sim/util/memory.h"
#include "sim/util/process.h"
#include "sim/util/text.h"
#include "sim/waves/waves.h"

#define LARGEST_LAYOUT (1u << 20)
/* The layouts ask for a window that leaves the waves about this wide. */
#define WAVE_PIXELS 1150

enum { LAYOUT, AT, SPAN, SAVE };

static const Option options[] = {
    [LAYOUT] = {"layout", 0, "NAME|FILE",
                "overview, pins or bus, or a GTKWave save file (overview)"},
    [AT] = {"at", 0, "TIME", "show this moment, not the trigger or the first trouble"},
    [SPAN] = {"span", 0, "TIME", "how much time fills the window"},
    [SAVE] = {"save", 0, "FILE.gtkw", "write the save file and do not start GTKWave"},
    {0},
};

static bool override_time(const char *flag, const char *text, uint64_t *time, Error *error) {
  SdmError cause;
  return !text || sdm_parse_time(text, time, &cause) || FAIL(error, "%s: %s", flag, cause.text);
}

static char *read_layout(const char *name, Error *error) {
  char *path = strpbrk(name, "./") ? copy_string(name)
                                   : path_installed("share/sdcosim/traces/%s.gtkw", name);
  char *layout = text_read(path, LARGEST_LAYOUT, error);
  if (!layout && !strpbrk(name, "./"))
    error_set(error, "no layout \"%s\"; there are overview, pins and bus", name);
  free(path);
  return layout;
}

/* The layout, with its own dump file, position and zoom replaced. */
static bool write_save_file(const char *path, const char *waves, char *layout, WaveFocus focus,
                            Error *error) {
  FILE *out = file_create(path, error);
  if (!out) return false;
  char *absolute = path_absolute(waves);
  /* At zoom z, GTKWave draws 2^-z time steps in 200 pixels. */
  double zoom = -log2(MAX(focus.span, 1000) * 200.0 / WAVE_PIXELS);
  fprintf(out, "[dumpfile] \"%s\"\n[timestart] %" PRIu64 "\n*%f %" PRIu64 "\n", absolute,
          focus.time - MIN(focus.time, focus.span / 8), zoom, focus.time);
  free(absolute);
  while (layout) {
    const char *line = strsep(&layout, "\n");
    if (*line && *line != '*' && strncmp(line, "[dumpfile", 9) != 0 &&
        strncmp(line, "[timestart]", 11) != 0)
      fprintf(out, "%s\n", line);
  }
  return file_close(out, path, error);
}

static bool open_gtkwave(const char *waves, char *layout, WaveFocus focus, Error *error) {
  if (!getenv("DISPLAY") && !getenv("WAYLAND_DISPLAY"))
    return FAIL(error, "there is no display; --save writes a file that GTKWave can open elsewhere");
  char *folder = folder_make_temporary(error);
  if (!folder) return false;
  char *save_file = format_string("%s/view.gtkw", folder), *absolute = path_absolute(waves);
  bool ok = write_save_file(save_file, waves, layout, focus, error) &&
            process_succeeds((Command){.argv = ARGV("gtkwave", absolute, save_file)}, error);
  folder_remove(folder);
  free(absolute);
  free(save_file);
  free(folder);
  return ok;
}

static int view_main(const Arguments *arguments, Error *error) {
  const char *const *given = arguments->options;
  if (arguments->operands.count != 1) {
    error_set(error, "view takes one file that --waves wrote");
    return -1;
  }
  const char *waves = arguments->operands.items[0];
  WaveFocus focus;
  if (!waves_read_focus(waves, &focus, error) ||
      !override_time("--at", given[AT], &focus.time, error) ||
      !override_time("--span", given[SPAN], &focus.span, error))
    return -1;
  if (given[SAVE] && path_is_same(given[SAVE], waves)) {
    error_set(error, "--save would overwrite %s", waves);
    return -1;
  }
  char *layout = read_layout(given[LAYOUT] ? given[LAYOUT] : "overview", error);
  bool ok = layout && (given[SAVE] ? write_save_file(given[SAVE], waves, layout, focus, error)
                                   : open_gtkwave(waves, layout, focus, error));
  free(layout);
  return ok ? 0 : -1;
}

const Subcommand command_view = {
    .name = "view",
    .summary = "Open waves in GTKWave, zoomed to the event",
    .usage = "FILE.vcd|FILE.fst [OPTION...]",
    .examples = "view app.fst\nview app.fst --layout pins --at 12.5ms --span 4us",
    .options = options,
    .bad_input_code = EXIT_BAD_INPUT,
    .main = view_main,
};
