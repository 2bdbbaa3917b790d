/* Volumes as other people's tools see them: made by mkfs.fat, judged by fsck.fat and mtools. */
#ifndef TESTS_FIRMWARE_IMAGE_H
#define TESTS_FIRMWARE_IMAGE_H

#include "tests/support/support.h"

#define MTOOLS(...) run_mtools(ARGV(__VA_ARGS__))

typedef struct {
  unsigned fat_bits, cluster_sectors, kibibytes;
} Geometry;

extern const Geometry SMALL_FAT12, SMALL_FAT16, SMALL_FAT32;

/* Every file and directory on a volume, in the order of their paths. */
typedef struct {
  char *path; /* such as "logs/a.txt" */
  bool directory;
  size_t size;
  uint8_t *bytes;
} TreeNode;

typedef struct {
  TreeNode *nodes;
  size_t count;
} Tree;

/* A sparse file of zeros in the scratch folder. */
const char *image_blank(const char *name, uint64_t bytes);
/* A volume with no partition table. */
const char *image_make(const char *name, Geometry geometry);

/* It must succeed. Returns its output. */
const char *run_mtools(const char *const *argv);
void image_put(const char *image, const char *path, const void *bytes, size_t size);
void assert_image_holds(const char *image, const char *path, const void *bytes, size_t size);

/* What `fsck.fat -n` says between its banner and its summary. To be freed. */
char *image_complaints(const char *image);
void assert_image_clean(const char *image);
/* Allows lost clusters, also at the end of a file's chain, a stale free count, a lagging second FAT
 * and orphaned pieces of long names; with `two_names`, also a file that has two. */
void assert_image_harmless(const char *image, bool two_names, const char *cause);

/* Through mcopy. */
Tree tree_of_image(const char *image);
const TreeNode *tree_find(const Tree *tree, const char *path);
void tree_free(Tree *tree);

/* Bytes that depend on the seed and on their position. They last until the next call. */
const uint8_t *pattern(uint32_t seed, size_t size);
/* The next of a seeded sequence, below `bound`. */
uint32_t random_below(uint64_t *state, uint32_t bound);

#endif
