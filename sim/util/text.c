#include "sim/util/text.h"

#include <ctype.h>
#include <iconv.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sim/util/file.h"
#include "sim/util/memory.h"

/* Null for UTF-8. Without a mark, UTF-16 shows in the zero half of its first ASCII characters. */
static const char *wide_encoding(const char *bytes, size_t length) {
  if (length < 4) return length == 2 && memcmp(bytes, "\xff\xfe", 2) == 0 ? "UTF-16" : NULL;
  if (memcmp(bytes, "\xff\xfe\0\0", 4) == 0 || memcmp(bytes, "\0\0\xfe\xff", 4) == 0)
    return "UTF-32";
  if (memcmp(bytes, "\xff\xfe", 2) == 0 || memcmp(bytes, "\xfe\xff", 2) == 0) return "UTF-16";
  if (bytes[0] && !bytes[1] && bytes[2] && !bytes[3]) return "UTF-16LE";
  if (!bytes[0] && bytes[1] && !bytes[2] && bytes[3]) return "UTF-16BE";
  return NULL;
}

/* Takes over `bytes`. Null if they are not in that encoding. */
static char *to_utf8(char *bytes, size_t *length, const char *encoding) {
  size_t room = 2 * *length, left = *length;
  char *text = allocate(room + 1), *in = bytes, *out = text;
  iconv_t converter = iconv_open("UTF-8", encoding);
  bool ok = (intptr_t)converter != -1;
  if (ok) {
    ok = iconv(converter, &in, &left, &out, &room) != (size_t)-1;
    iconv_close(converter);
  }
  free(bytes);
  *length = out - text;
  if (ok) return text;
  free(text);
  return NULL;
}

char *text_read(const char *path, size_t limit, Error *error) {
  size_t length;
  char *text = file_read(path, limit, &length, error);
  if (!text) return NULL;
  const char *encoding = wide_encoding(text, length);
  if (encoding) text = to_utf8(text, &length, encoding);
  if (!text || strlen(text) != length) {
    error_set(error, "%s: not a text file", path);
    free(text);
    return NULL;
  }

  const char *start = text;
  while (text_starts_with(start, "\xef\xbb\xbf")) start += 3;
  if (length && text[length - 1] == '\x1a') text[length - 1] = '\0'; /* DOS's end-of-file mark */
  memmove(text, start, strlen(start) + 1);
  text_unify_line_ends(text);
  return text;
}

void text_unify_line_ends(char *text) {
  char *out = text;
  for (const char *in = text; *in; in++) {
    if (in[0] != '\r')
      *out++ = *in;
    else if (in[1] != '\n')
      *out++ = '\n';
  }
  *out = '\0';
}

bool text_starts_with(const char *text, const char *prefix) {
  return strncmp(text, prefix, strlen(prefix)) == 0;
}

uint64_t text_hash(uint64_t hash, const char *text) {
  if (!hash) hash = UINT64_C(0xcbf29ce484222325);
  do hash = (hash ^ (uint8_t)*text) * UINT64_C(0x100000001b3);
  while (*text++);
  return hash;
}

char *text_trim(char *text) {
  while (isspace((unsigned char)*text)) text++;
  size_t length = strlen(text);
  while (length && isspace((unsigned char)text[length - 1])) text[--length] = '\0';
  return text;
}

char *text_lower(char *text) {
  for (char *c = text; *c; c++) *c = tolower((unsigned char)*c);
  return text;
}

/* The bytes in the character at `bytes`, or 0 if it is malformed or XML could not hold it. */
static size_t printable_length(const unsigned char *bytes, size_t available) {
  if (bytes[0] < 0x80) return isprint(bytes[0]) || bytes[0] == '\t' || bytes[0] == '\n';
  size_t length = bytes[0] >= 0xf0 ? 4 : bytes[0] >= 0xe0 ? 3 : 2;
  if (bytes[0] < 0xc2 || bytes[0] > 0xf4 || length > available) return 0;
  uint32_t code = bytes[0] & (0x7f >> length);
  for (size_t i = 1; i < length; i++) {
    if ((bytes[i] & 0xc0) != 0x80) return 0;
    code = code << 6 | (bytes[i] & 0x3f);
  }
  static const uint32_t least[] = {[2] = 0xa0, [3] = 0x800, [4] = 0x10000};
  bool excluded = (code >= 0xd800 && code < 0xe000) || code == 0xfffe || code == 0xffff;
  return code < least[length] || code > 0x10ffff || excluded ? 0 : length;
}

char *text_printable(const char *bytes, size_t length) {
  char *text;
  size_t text_length;
  FILE *out = string_stream(&text, &text_length);
  for (size_t at = 0; at < length;) {
    size_t count = printable_length((const unsigned char *)bytes + at, length - at);
    if (count)
      fwrite(bytes + at, 1, count, out);
    else
      fprintf(out, "\\x%02x", (unsigned char)bytes[at]);
    at += count ? count : 1;
  }
  fclose(out);
  return text;
}

void text_put_xml(FILE *out, const char *text) {
  char *printable = text_printable(text, strlen(text));
  for (const char *c = printable; *c; c++) {
    if (strchr("<>&\"'", *c))
      fprintf(out, "&#%d;", *c);
    else
      fputc(*c, out);
  }
  free(printable);
}

void text_put_csv(FILE *out, const char *text) {
  char *printable = text_printable(text, strlen(text)), *number_end;
  (void)strtod(printable, &number_end);
  bool formula = *number_end && strchr("=+-@\t", printable[0]);
  bool quoted = formula || strpbrk(printable, ",;\"\n");
  if (quoted) fputs(formula ? "\"'" : "\"", out);
  for (const char *c = printable; *c; c++) {
    if (*c == '"') fputc('"', out);
    fputc(*c, out);
  }
  if (quoted) fputc('"', out);
  free(printable);
}

void text_put_shell(FILE *out, const char *word) {
  bool plain = *word;
  for (const char *c = word; *c; c++)
    plain &= isalnum((unsigned char)*c) || strchr("_-+=./,:@%", *c);
  if (plain) {
    fputs(word, out);
    return;
  }
  fputc('\'', out);
  for (const char *c = word; *c; c++) {
    if (*c == '\'')
      fputs("'\\''", out);
    else
      fputc(*c, out);
  }
  fputc('\'', out);
}

ShortText duration_text(uint64_t picoseconds) {
  static const char *const units[] = {"ns", "us", "ms", "s"};
  double value = picoseconds / 1e3;
  size_t unit = 0;
  for (; value >= 1000 && unit + 1 < COUNT_OF(units); unit++) value /= 1000;
  ShortText result;
  snprintf(result.text, sizeof result.text, "%.*f %s", unit ? 3 : 1, value, units[unit]);
  return result;
}

ShortText count_text(uint64_t count) {
  char digits[24];
  int length = snprintf(digits, sizeof digits, "%" PRIu64, count);
  ShortText result = {0};
  char *out = result.text;
  for (int i = 0; i < length; i++) {
    if (i && (length - i) % 3 == 0) *out++ = ',';
    *out++ = digits[i];
  }
  return result;
}
