#include "sim/image/files.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>

#include "sim/image/long_names.h"
#include "sim/util/file.h"
#include "sim/util/memory.h"
#include "sim/util/process.h"

#define DEEPEST_FOLDER 64
#define FILES_PER_COPY 200

/* New folders get a fixed date, 1 January 2020, so that images come out the same every time. */
static const char *const mtools_environment[] = {"MTOOLS_SKIP_CHECK=1", "LC_ALL=C.UTF-8",
                                                 "SOURCE_DATE_EPOCH=1577880000",
                                                 "MTOOLSRC=/dev/null", NULL};

/* `tool` is the program with its options, as words. */
static Strings mtools_argv(const Volume *volume, const char *tool) {
  Strings argv = {0};
  strings_split(&argv, tool, " ");
  strings_add(&argv, "-i");
  strings_take(&argv, format_string("%s@@%" PRIu64, image_name(volume->image).text,
                                    volume->first_sector * SECTOR_BYTES));
  return argv;
}

static Command mtools_command(const Strings *argv) {
  return (Command){.argv = (const char *const *)argv->items, .environment = mtools_environment};
}

/* Frees `argv`. */
static char *mtools_output(Strings *argv, Error *error) {
  char *output = process_output(mtools_command(argv), error);
  strings_free(argv);
  return output;
}

static bool mtools_succeeds(Strings *argv, Error *error) {
  bool succeeded = process_succeeds(mtools_command(argv), error);
  strings_free(argv);
  return succeeded;
}

/* mtools reads existing names as patterns, in which [ is special. `new_name` is taken as it is. */
static char *mtools_path(const char *path, const char *new_name) {
  char *text;
  size_t length;
  FILE *out = string_stream(&text, &length);
  fputs(*path == '/' ? "::" : "::/", out);
  for (const char *c = path; *c; c++) {
    if (*c == '[')
      fputs("[[]", out);
    else
      fputc(*c, out);
  }
  fputs(new_name, out);
  fclose(out);
  return text;
}

static bool check_name(const char *folder, const char *name, Error *error) {
  char *printable = text_printable(name, strlen(name));
  bool clean = strcmp(printable, name) == 0 && !strpbrk(name, "\"*:<>?\\|\t\n");
  bool ends_well = !strchr(". ", name[strlen(name) - 1]);
  if (!clean || !ends_well)
    error_set(error, "%s/%s: FAT does not allow this name: it %s", folder, printable,
              clean ? "ends with a dot or a space"
                    : "has a control character or one of \"*:<>?\\|");
  free(printable);
  return clean && ends_well;
}

static int by_name(const void *a, const void *b) {
  return strcasecmp(*(char *const *)a, *(char *const *)b);
}

static bool read_names(const char *folder, int depth, Strings *names, Error *error) {
  if (depth > DEEPEST_FOLDER)
    return FAIL(error, "%s: deeper than the limit of %d folders", folder, DEEPEST_FOLDER);
  DIR *stream = opendir(folder);
  if (!stream) return FAIL(error, "%s: %s", folder, strerror(errno));
  for (const struct dirent *entry; (entry = readdir(stream));)
    if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
      strings_add(names, entry->d_name);
  closedir(stream);
  if (names->count) qsort(names->items, names->count, sizeof(char *), by_name);
  for (size_t i = 0; i < names->count; i++) {
    if (!check_name(folder, names->items[i], error)) return false;
    if (i && by_name(&names->items[i - 1], &names->items[i]) == 0)
      return FAIL(error, "%s: FAT cannot tell %s from %s", folder, names->items[i - 1],
                  names->items[i]);
  }
  return true;
}

static bool examine(const char *path, struct stat *status, Error *error) {
  if (stat(path, status) != 0) return FAIL(error, "%s: %s", path, strerror(errno));
  if (S_ISDIR(status->st_mode)) return true;
  if (!S_ISREG(status->st_mode)) return FAIL(error, "%s: neither a file nor a folder", path);
  return status->st_size <= UINT32_MAX ||
         FAIL(error, "%s: FAT holds no file of 4 GiB or more", path);
}

static bool measure(const char *folder, int depth, uint64_t cluster_bytes, uint64_t *bytes,
                    Error *error) {
  Strings names = {0};
  bool ok = read_names(folder, depth, &names, error);
  uint64_t entry_bytes = 64;
  for (size_t i = 0; ok && i < names.count; i++) {
    char *path = format_string("%s/%s", folder, names.items[i]);
    struct stat status;
    ok = examine(path, &status, error);
    if (ok && S_ISDIR(status.st_mode))
      ok = measure(path, depth + 1, cluster_bytes, bytes, error);
    else if (ok)
      *bytes += roundup(status.st_size, cluster_bytes);
    entry_bytes += 32 * (1 + howmany(strlen(names.items[i]), 13));
    free(path);
  }
  *bytes += roundup(entry_bytes, cluster_bytes);
  strings_free(&names);
  return ok;
}

bool folder_measure(const char *folder, uint64_t cluster_bytes, uint64_t *bytes, Error *error) {
  *bytes = 0;
  return measure(folder, 0, cluster_bytes, bytes, error);
}

/* Empties `files`. A clash of names is a failure, never a question on the terminal. */
static bool copy_files(const Volume *volume, Strings *files, const char *target,
                       const char *new_name, Error *error) {
  if (!files->count) return true;
  Strings argv = mtools_argv(volume, "mcopy -m -Q -D s");
  strings_extend(&argv, files);
  strings_take(&argv, mtools_path(target, new_name));
  strings_free(files);
  return mtools_succeeds(&argv, error);
}

/* `folder` is absolute, so that no file looks like an option or a drive. `target` ends with /. */
static bool add_folder(const Volume *volume, const char *folder, const char *target, size_t *marks,
                       Error *error) {
  Strings names = {0}, files = {0};
  bool ok = read_names(folder, 0, &names, error);
  for (size_t i = 0; ok && i < names.count; i++) {
    bool marked = long_name_needs_mark(names.items[i]);
    *marks += marked;
    char *path = format_string("%s/%s", folder, names.items[i]);
    char *name = format_string("%s%s", names.items[i], marked ? LONG_NAME_MARK : "");
    if (path_is_folder(path)) {
      Strings argv = mtools_argv(volume, "mmd -D s");
      strings_take(&argv, mtools_path(target, name));
      char *below = format_string("%s%s/", target, name);
      ok = mtools_succeeds(&argv, error) && add_folder(volume, path, below, marks, error);
      free(below);
    } else {
      if (marked || files.count == FILES_PER_COPY)
        ok = copy_files(volume, &files, target, "", error);
      strings_add(&files, path);
      if (ok && marked) ok = copy_files(volume, &files, target, name, error);
    }
    free(name);
    free(path);
  }
  ok = ok && copy_files(volume, &files, target, "", error);
  strings_free(&files);
  strings_free(&names);
  return ok;
}

bool volume_add_folder(const Volume *volume, const char *folder, Error *error) {
  uint64_t needed, room = (uint64_t)volume->clusters * volume->cluster_bytes;
  if (!folder_measure(folder, volume->cluster_bytes, &needed, error)) return false;
  if (needed > room)
    return FAIL(error, "%s needs %s bytes, and the volume holds %s", folder,
                count_text(needed).text, count_text(room).text);
  char *absolute = path_absolute(folder);
  size_t marks = 0;
  bool ok = add_folder(volume, absolute, "/", &marks, error) &&
            long_names_remove_marks(volume, marks, error);
  free(absolute);
  return ok || FAIL(error, "cannot copy %s to the volume: %s", folder, error->text);
}

static char *list_root(const Volume *volume, const char *tool, Error *error) {
  Strings argv = mtools_argv(volume, tool);
  strings_add(&argv, "::/");
  return mtools_output(&argv, error);
}

bool volume_list(const Volume *volume, Strings *paths, Error *error) {
  char *listing = list_root(volume, "mdir -a -b", error);
  if (!listing) return false;
  bool empty = !*listing; /* which the recursive form takes for a failure */
  free(listing);
  if (empty) return true;
  listing = list_root(volume, "mdir -a -b -/", error);
  if (!listing) return false;
  for (char *rest = listing; rest;) {
    const char *line = strsep(&rest, "\n");
    if (strncmp(line, "::/", 3) == 0) strings_add(paths, line + 2);
  }
  free(listing);
  return true;
}

char *volume_describe_files(const Volume *volume, Error *error) {
  Strings paths = {0};
  if (!volume_list(volume, &paths, error)) return NULL;
  const char *tool = paths.count ? "mdir -a -/" : "mdir -a";
  strings_free(&paths);
  return list_root(volume, tool, error);
}

char *volume_read_file(const Volume *volume, const char *path, size_t *length, Error *error) {
  Strings argv = mtools_argv(volume, "mtype");
  strings_take(&argv, mtools_path(path, ""));
  Process mtype;
  bool started = process_start(&mtype, mtools_command(&argv), error);
  strings_free(&argv);
  if (!started) return NULL;
  process_finish(&mtype);
  if (mtype.exit_code == 0) {
    *length = mtype.out_length;
    free(mtype.err);
    return mtype.out;
  }
  error_set(error, "%s", text_trim(mtype.err));
  process_free(&mtype);
  return NULL;
}

void volume_select_paths(const Strings *listed, const char *wanted, Strings *selected) {
  Strings parts = {0};
  strings_split(&parts, wanted, "/");
  char *plain = strings_join(&parts, "/");
  for (size_t i = 0; i < listed->count; i++) {
    char *path = copy_string(listed->items[i] + 1);
    if (path_has_suffix(path, "/")) path[strlen(path) - 1] = '\0';
    if (*plain ? strcasecmp(path, plain) == 0 : !strchr(path, '/')) strings_add(selected, path);
    free(path);
  }
  free(plain);
  strings_free(&parts);
}

bool volume_extract(const Volume *volume, const char *path, const char *folder, Error *error) {
  Strings listed = {0}, selected = {0};
  bool ok = volume_list(volume, &listed, error);
  volume_select_paths(&listed, path, &selected);
  if (ok && !selected.count && path[strspn(path, "/")])
    ok = FAIL(error, "%s is not on the volume", path);
  for (size_t i = 0; ok && i < selected.count; i++) {
    const char *slash = strrchr(selected.items[i], '/');
    char *target = format_string("%s/%s", folder, slash ? slash + 1 : selected.items[i]);
    if (path_exists(target)) ok = FAIL(error, "%s exists already", target);
    free(target);
  }
  ok = ok && folder_make(folder, error);
  for (size_t i = 0; ok && i < selected.count; i++) {
    Strings argv = mtools_argv(volume, "mcopy -s -m -n -Q");
    strings_take(&argv, mtools_path(selected.items[i], ""));
    strings_take(&argv, path_absolute(folder));
    ok = mtools_succeeds(&argv, error);
  }
  strings_free(&listed);
  strings_free(&selected);
  return ok;
}
