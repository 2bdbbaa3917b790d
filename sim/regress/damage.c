#include "sim/regress/damage.h"

#include <fnmatch.h>

#include "sim/util/memory.h"
#include "sim/util/strings.h"

/* The wording of dosfstools 4.2. Anything that is not listed counts as harm. */
static const char *const harmless[] = {
    "Reclaimed * unused cluster*",
    "/*", /* the file that the next line is about */
    "File size is * bytes, cluster chain length is > * bytes.",
    "Truncating file to * bytes.",
    "Free cluster summary wrong*",
    "Free cluster summary uninitialized*",
    "Auto-correcting.",
    "FATs differ but appear to be intact.",
    "Using first FAT.",
    "Orphaned long file name part*",
    "Auto-deleting.",
};

bool damage_is_harmless(const char *findings) {
  Strings lines = {0};
  strings_split(&lines, findings, "\n");
  bool all_known = true;
  for (size_t i = 0; all_known && i < lines.count; i++) {
    all_known = false;
    for (size_t j = 0; j < COUNT_OF(harmless); j++)
      all_known |= fnmatch(harmless[j], lines.items[i], 0) == 0;
  }
  strings_free(&lines);
  return all_known;
}
