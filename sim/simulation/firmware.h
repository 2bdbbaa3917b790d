/* Firmware as users name it: an ELF file, or C that is compiled on demand. */
#ifndef SIM_SIMULATION_FIRMWARE_H
#define SIM_SIMULATION_FIRMWARE_H

#include "sim/board/program.h"

bool firmware_is_source(const char *path);
/* `flags` are patcc's, as on a command line. Paths in them are relative to the source file. */
bool firmware_compile(const char *source, const char *flags, const char *elf, Error *error);
Program *firmware_open(const char *path, const char *flags, Error *error);

#endif
