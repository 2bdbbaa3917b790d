#include "sim/regress/discover.h"

#include <fnmatch.h>
#include <fts.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>

#include "sim/util/file.h"
#include "sim/util/memory.h"

#define SUFFIX ".ini"

static int by_name(const FTSENT **a, const FTSENT **b) {
  return strcmp((*a)->fts_name, (*b)->fts_name);
}

/* Card profiles may lie among the scenarios that use them. */
static void add_scenarios_below(Strings *paths, const char *folder) {
  char *roots[] = {(char *)folder, NULL};
  FTS *walk = fts_open(roots, FTS_LOGICAL | FTS_NOCHDIR, by_name);
  if (!walk) return;
  for (const FTSENT *entry; (entry = fts_read(walk));)
    if (entry->fts_info == FTS_F && entry->fts_name[0] != '.' &&
        path_has_suffix(entry->fts_name, SUFFIX) && !scenario_is_card_profile(entry->fts_path))
      strings_add(paths, entry->fts_path);
  fts_close(walk);
}

static void find_files(const char *pattern, Strings *paths) {
  if (path_exists(pattern) && !path_is_folder(pattern)) {
    strings_add(paths, pattern);
  } else if (path_is_folder(pattern)) {
    add_scenarios_below(paths, pattern);
  } else if (strchr(pattern, '/') || path_has_suffix(pattern, SUFFIX)) {
    glob_t found = {0};
    glob(pattern, 0, NULL, &found);
    for (size_t i = 0; i < found.gl_pathc; i++) add_scenarios_below(paths, found.gl_pathv[i]);
    globfree(&found);
  }
}

/* "timeout", "time*" and "read-*" all match "timeout/read-limit". */
static bool name_matches(const char *pattern, const char *name) {
  const char *slash = strrchr(name, '/');
  return fnmatch(pattern, name, FNM_CASEFOLD | FNM_LEADING_DIR) == 0 ||
         (slash && fnmatch(pattern, slash + 1, FNM_CASEFOLD) == 0);
}

static void find_shipped(const char *pattern, Strings *paths, Strings *names) {
  char *root = path_installed("share/sdcosim/scenarios");
  Strings all = {0};
  add_scenarios_below(&all, root);
  for (size_t i = 0; i < all.count; i++) {
    char *name = copy_string(all.items[i] + strlen(root) + 1);
    name[strlen(name) - strlen(SUFFIX)] = '\0';
    if (name_matches(pattern, name)) {
      strings_add(paths, all.items[i]);
      strings_add(names, name);
    }
    free(name);
  }
  strings_free(&all);
  free(root);
}

static bool has_case(const Cases *cases, size_t count, const char *name) {
  for (size_t i = 0; i < count; i++)
    if (strcmp(cases->items[i].name, name) == 0) return true;
  return false;
}

/* Of the cases from `first` on, keeps those that are wanted and new. Returns how many are wanted.
 */
static size_t keep_wanted(Cases *cases, size_t first, size_t earlier, size_t name_length,
                          const char *choice) {
  size_t kept = first, wanted = 0;
  for (size_t i = first; i < cases->count; i++) {
    Case item = cases->items[i];
    const char *own = item.name + name_length;
    bool matches =
        !choice || (*own && (strcmp(choice, own + 1) == 0 || fnmatch(choice, own + 1, 0) == 0));
    wanted += matches;
    if (matches && !has_case(cases, earlier, item.name))
      cases->items[kept++] = item;
    else
      case_free(&item);
  }
  cases->count = kept;
  return wanted;
}

/* A path may have an @ of its own, so the one that counts has a file, or else nothing, before it.
 */
static const char *cut_choice(char *pattern) {
  if (path_exists(pattern)) return NULL;
  char *at = strcasestr(pattern, SUFFIX "@");
  at = at                                                          ? at + strlen(SUFFIX)
       : path_has_suffix(pattern, SUFFIX) && !strchr(pattern, '=') ? NULL
                                                                   : strchr(pattern, '@');
  if (at) *at++ = '\0';
  return at;
}

static bool add_matches(Cases *cases, const char *given, const Assignments *overrides,
                        Error *error) {
  char *pattern = copy_string(given);
  const char *choice = cut_choice(pattern);
  Strings paths = {0}, names = {0};
  find_files(pattern, &paths);
  strings_extend(&names, &paths);
  if (!paths.count) find_shipped(pattern, &paths, &names);

  size_t earlier = cases->count, matched = 0;
  bool ok = true;
  for (size_t i = 0; ok && i < paths.count; i++) {
    size_t first = cases->count;
    ok = scenario_load(cases, paths.items[i], names.items[i], overrides, error);
    matched += keep_wanted(cases, first, earlier, strlen(names.items[i]), choice);
  }
  if (ok && !matched)
    ok = paths.count && !choice
             ? FAIL(error, "\"%s\" matches only scenarios for another controller", given)
             : FAIL(error, "no scenario matches \"%s\"; regress --list shows the built-in ones",
                    given);
  strings_free(&paths);
  strings_free(&names);
  free(pattern);
  return ok;
}

bool cases_discover(Cases *cases, const Strings *patterns, const Assignments *overrides,
                    Error *error) {
  bool ok = patterns->count || add_matches(cases, "*", overrides, error);
  for (size_t i = 0; ok && i < patterns->count; i++)
    ok = add_matches(cases, patterns->items[i], overrides, error);
  return ok;
}
