/* Firmware as users name it: an ELF file, or C that is compiled on demand. */
#ifndef SIM_SIMULATION_FIRMWARE_H
#define SIM_SIMULATION_FIRMWARE_H

#include "sim/board/program.h"
#include "sim/config/settings.h"

bool firmware_is_source(const char *path);
/* `flags` are patcc's, as on a command line. Paths in them are relative to the source file, and
 * -lsd stands for the driver that suits the controller. */
bool firmware_compile(const char *source, const char *flags, const char *controller,
                      const char *elf, Error *error);
/* The program that the settings name. */
Program *firmware_open(const Settings *settings, Error *error);

#endif
