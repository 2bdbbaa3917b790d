/* The files on a volume, reached through mtools. Paths on the volume are UTF-8. */
#ifndef SIM_IMAGE_FILES_H
#define SIM_IMAGE_FILES_H

#include "sim/image/volume.h"
#include "sim/util/strings.h"

/* Copies what is in `folder` to the root, in the order of the names. */
bool volume_add_folder(const Volume *volume, const char *folder, Error *error);
/* The room that a folder's contents would take with clusters of that size. */
bool folder_measure(const char *folder, uint64_t cluster_bytes, uint64_t *bytes, Error *error);

/* Adds every path, such as "/logs/" and "/logs/a.txt". */
bool volume_list(const Volume *volume, Strings *paths, Error *error);
/* Adds the listed paths that stand for `wanted`: itself, or for the root, all that is in it. */
void volume_select_paths(const Strings *listed, const char *wanted, Strings *selected);
/* Sizes and dates too, for a person to read. To be freed; null on failure. */
char *volume_describe_files(const Volume *volume, Error *error);
/* A file's bytes and a zero after them. To be freed; null if there is no such file. */
char *volume_read_file(const Volume *volume, const char *path, size_t *length, Error *error);
/* Copies a file or folder ("/" for everything) into `folder`. Refuses to replace anything. */
bool volume_extract(const Volume *volume, const char *path, const char *folder, Error *error);

#endif
