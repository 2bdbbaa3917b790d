#include <string.h>

#include "sim/engine/engine.h"
#include "sim/util/memory.h"

const EngineType *engine_named(const char *name, Error *error) {
  const EngineType *const types[] = {&engine_rtl, &engine_systemc, &engine_fast, &engine_lockstep};
  for (size_t i = 0; i < COUNT_OF(types); i++)
    if (strcmp(types[i]->name, name) == 0) return types[i];
  error_set(error, "no engine \"%s\"; there are rtl, systemc, fast and lockstep", name);
  return NULL;
}
