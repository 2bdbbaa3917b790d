/* Text on its way in from people's files, and on its way out to formats that give it meaning. */
#ifndef SIM_UTIL_TEXT_H
#define SIM_UTIL_TEXT_H

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include "sim/util/error.h"

/* A text file as UTF-8 with \n line ends, however it was saved: with a byte-order mark, as UTF-16
 * or UTF-32, with CRLF or CR. Null if it is unreadable, binary or longer than `limit` bytes. */
char *text_read(const char *path, size_t limit, Error *error);

void text_unify_line_ends(char *text);
bool text_starts_with(const char *text, const char *prefix);
/* FNV-1a. Start from 0, or go on from an earlier result. */
uint64_t text_hash(uint64_t hash, const char *text);
/* Cuts white space from both ends, in place. */
char *text_trim(char *text);
char *text_lower(char *text);
/* A copy in which whatever is not valid UTF-8, or is a control character other than tab and
 * newline, is written as \xNN. */
char *text_printable(const char *bytes, size_t length);

void text_put_xml(FILE *out, const char *text); /* also for HTML, in content or an attribute */
void text_put_csv(FILE *out, const char *text); /* one field, which no spreadsheet evaluates */
void text_put_shell(FILE *out, const char *word);

/* Short enough to return by value: printf("%s", duration_text(t).text). */
typedef struct {
  char text[32];
} ShortText;

ShortText duration_text(uint64_t picoseconds); /* "1.207 ms" */
ShortText count_text(uint64_t count);          /* "1,000,000" */

#endif
