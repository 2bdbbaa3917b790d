/* Finds and loads the shared objects that hold the C++ parts of the rtl and systemc engines.
 * They stay loaded until the program ends. */
#ifndef SIM_ENGINE_RTL_LOADER_H
#define SIM_ENGINE_RTL_LOADER_H

#include "sim/engine/rtl/model.h"
#include "sim/util/error.h"

#define LOADER_QUOTED(text) #text
#define LOADER_NAME_OF(macro) LOADER_QUOTED(macro)

/* The address of `symbol` in the shared object at `path`, or null. */
const void *loader_open(const char *path, const char *symbol, Error *error);

/* `controller` is the name of a folder in lib/sdcosim/models, or the path of such a folder. It
 * holds two models: a plain one, and a probed one, which also has assertions and can dump. */
const ModelApi *loader_open_model(const char *controller, bool probed, Error *error);

#endif
