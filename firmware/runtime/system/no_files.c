/* The file system of a program that links none. */
#include <machine/files.h>

const PatmosFileSystem __patmos_file_system = {0};
