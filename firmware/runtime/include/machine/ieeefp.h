/* The floating-point format, for newlib. */
#ifndef MACHINE_IEEEFP_H
#define MACHINE_IEEEFP_H

#define __IEEE_BIG_ENDIAN

/* newlib's newer single-precision functions compute in double, which is slow in software. */
#define __OBSOLETE_MATH 1

#endif
