/* Whole files and paths. Returned strings are the caller's to free. */
#ifndef SIM_UTIL_FILE_H
#define SIM_UTIL_FILE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#include "sim/util/error.h"

/* The file's bytes and a zero after them, or null if it is unreadable or longer than `limit`. */
char *file_read(const char *path, size_t limit, size_t *length, Error *error);
bool file_write(const char *path, const void *bytes, size_t length, Error *error);

/* An output file; "-" is standard output. Closing reports any write that failed on the way. */
FILE *file_create(const char *path, Error *error);
bool file_close(FILE *file, const char *path, Error *error);

/* Whether file_create would work, without touching the file. */
bool file_can_create(const char *path, Error *error);

bool path_exists(const char *path);
bool path_is_folder(const char *path);
/* Whether both exist and are one file. */
bool path_is_same(const char *a, const char *b);
bool path_has_suffix(const char *path, const char *suffix); /* in any letter case */
char *path_absolute(const char *path);
/* `path` as seen from the folder that holds `file`. */
char *path_beside(const char *file, const char *path);
/* A path below the prefix that this program is in, such as "share/sdcosim/profiles". */
char *path_installed(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Makes the folder and its parents. */
bool folder_make(const char *path, Error *error);
/* A new private folder below $TMPDIR, or null. */
char *folder_make_temporary(Error *error);
void folder_remove(const char *path);

#endif
