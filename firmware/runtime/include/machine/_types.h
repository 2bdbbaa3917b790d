/* Where Patmos differs from newlib's default types. */
#ifndef MACHINE_TYPES_OVERRIDES_H
#define MACHINE_TYPES_OVERRIDES_H

#include <machine/_default_types.h>

#define __machine_clock_t_defined
#define _CLOCK_T_ unsigned long long

#endif
