/* Steps on a plain driver and file system that use nothing of libsd, and can be given flaws. */
#include "disk_steps.h"
#include "plain_fat.h"

static const char *step_clocks(char **words) {
  start_clocks = number(words[0]);
  return NULL;
}

static const char *step_copy(char **words) {
  return plain_mount() && plain_copy(words[0], words[1]) ? NULL : plain_error;
}

static const Step plain_steps[] = {
    {"flaw", 1, step_flaw}, {"clocks", 1, step_clocks}, {"copy", 2, step_copy}, {0}};

int main(void) { return run_steps((const Step *const[]){disk_steps, plain_steps, NULL}); }
