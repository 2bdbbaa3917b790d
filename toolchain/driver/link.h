/* Links a whole program.
 *
 * First the symbols are resolved, which takes members out of archives; the order of the inputs
 * matters only when two archives define one name. The user's bitcode is then joined and optimised
 * as one module. The C library joins it afterwards, being optimised already, and the assembly of
 * that module is laid out together with any that was written by hand. */
#ifndef TOOLCHAIN_DRIVER_LINK_H
#define TOOLCHAIN_DRIVER_LINK_H

#include "toolchain/driver/object.h"

/* `compiled` has an entry for each input: its object, or null for a file still to be read. */
void link_program(const Options *options, Object *const *compiled);

#endif
