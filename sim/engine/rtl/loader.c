#include "sim/engine/rtl/loader.h"

#include <dirent.h>
#include <dlfcn.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

#include "sim/util/file.h"
#include "sim/util/memory.h"
#include "sim/util/strings.h"

const void *loader_open(const char *path, const char *symbol, Error *error) {
  void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
  if (!library) {
    error_set(error, "cannot load %s", dlerror());
    return NULL;
  }
  const void *address = dlsym(library, symbol);
  if (!address) error_set(error, "%s was not built for this version of sdcosim; rebuild it", path);
  return address;
}

static int is_visible(const struct dirent *entry) { return entry->d_name[0] != '.'; }

static void explain_missing(const char *controller, Error *error) {
  char *folder = path_installed("lib/sdcosim/models");
  struct dirent **entries = NULL;
  int count = scandir(folder, &entries, is_visible, alphasort);
  Strings names = {0};
  for (int i = 0; i < count; i++) {
    strings_add(&names, entries[i]->d_name);
    free(entries[i]);
  }
  char *list = strings_join(&names, ", ");
  error_set(error,
            "no model of the controller '%s' has been built (there are: %s); "
            "'make CONTROLLER=FILE.sv' builds one and says how to select it",
            controller, count > 0 ? list : "none");
  free(list);
  strings_free(&names);
  free((void *)entries);
  free(folder);
}

const ModelApi *loader_open_model(const char *controller, bool probed, Error *error) {
  const char *file = probed ? "probed.so" : "plain.so";
  bool is_folder = strchr(controller, '/') || fnmatch("*.model", controller, 0) == 0;
  char *path = is_folder ? format_string("%s/%s", controller, file)
                         : path_installed("lib/sdcosim/models/%s/%s", controller, file);
  const ModelApi *api = NULL;
  if (path_exists(path))
    api = loader_open(path, LOADER_NAME_OF(MODEL_SYMBOL), error);
  else
    explain_missing(controller, error);
  free(path);
  return api;
}
