/* Steps on the blocks of libsd's disk layer. */
#include "disk_steps.h"

int main(void) { return run_steps((const Step *const[]){disk_steps, NULL}); }
