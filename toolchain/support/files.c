/* Whole files, and the encodings in which editors save them. */
#include "toolchain/support/support.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LARGEST_FILE = 1 << 30 };

Text file_read_descriptor(int fd, const char *name) {
  Text text = {0};
  for (ssize_t count = 1; count > 0; text.length += count) {
    text.bytes = list_grow(text.bytes, text.length + 4096, &text.capacity, 1);
    count = read(fd, text.bytes + text.length, text.capacity - text.length - 1);
    if (count < 0) fatal("cannot read %s: %s", name, strerror(errno));
    if (text.length > LARGEST_FILE) fatal("%s is larger than 1 GiB", name);
  }
  text.bytes[text.length] = '\0';
  return text;
}

Text file_read(const char *path) {
  if (strcmp(path, "-") == 0) return file_read_descriptor(STDIN_FILENO, "standard input");
  int fd = open(path, O_RDONLY);
  if (fd < 0) fatal("cannot read %s: %s", path, strerror(errno));
  Text text = file_read_descriptor(fd, path);
  close(fd);
  return text;
}

bool file_is_regular(const char *path) {
  struct stat status;
  return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

char *path_with_suffix(const char *path, const char *suffix) {
  const char *dot = strrchr(path, '.');
  size_t length = dot && !strchr(dot, '/') ? (size_t)(dot - path) : strlen(path);
  return string_format("%.*s%s", (int)length, path, suffix);
}

static bool write_all(int fd, const char *bytes, size_t length) {
  while (length > 0) {
    ssize_t count = write(fd, bytes, length);
    if (count < 0) return false;
    bytes += count;
    length -= count;
  }
  return true;
}

void file_write(const char *path, const void *bytes, size_t length, bool executable) {
  if (strcmp(path, "-") == 0) {
    if (!write_all(STDOUT_FILENO, bytes, length)) fatal("cannot write: %s", strerror(errno));
    return;
  }
  struct stat status;
  bool in_place = lstat(path, &status) == 0 && !S_ISREG(status.st_mode);
  char *draft = string_format(in_place ? "%s" : "%s.%d.tmp", path, getpid());
  int fd = open(draft, O_WRONLY | O_CREAT | O_TRUNC, executable ? 0777 : 0666);
  if (fd < 0 || !write_all(fd, bytes, length) || close(fd) != 0 ||
      (!in_place && rename(draft, path) != 0)) {
    int cause = errno;
    if (!in_place) unlink(draft);
    fatal("cannot write %s: %s", path, strerror(cause));
  }
  free(draft);
}

int file_in_memory(const void *bytes, size_t length) {
  int fd = memfd_create("patcc", 0);
  if (fd < 0 || !write_all(fd, bytes, length) || lseek(fd, 0, SEEK_SET) != 0)
    fatal("cannot make a temporary file: %s", strerror(errno));
  return fd;
}

/* Without a mark, UTF-16 shows by the zero half of its first two characters. */
static const char *utf16_encoding(const Text *text) {
  const unsigned char *start = (const unsigned char *)text->bytes;
  if (text->length < 2) return NULL;
  if (start[0] == 0xff && start[1] == 0xfe) return "UTF-16LE";
  if (start[0] == 0xfe && start[1] == 0xff) return "UTF-16BE";
  if (text->length < 4) return NULL;
  if (start[0] && !start[1] && start[2] && !start[3]) return "UTF-16LE";
  if (!start[0] && start[1] && !start[2] && start[3]) return "UTF-16BE";
  return NULL;
}

bool text_is_utf16(const Text *text) { return utf16_encoding(text) != NULL; }

static Text to_utf8(Text text, const char *encoding, const char *name) {
  size_t room = 2 * text.length;
  Text result = {.bytes = allocate(room + 1), .capacity = room + 1};
  char *end = result.bytes;
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (converter == (iconv_t)-1) fatal("%s: this system cannot convert from %s", name, encoding);
  if (iconv(converter, &text.bytes, &text.length, &end, &room) == (size_t)-1)
    fatal("%s starts like %s but is not; save it as UTF-8", name, encoding);
  iconv_close(converter);
  result.length = end - result.bytes;
  return result;
}

Text text_decode(Text text, const char *name) {
  const char *encoding = utf16_encoding(&text);
  if (encoding) text = to_utf8(text, encoding, name);
  if (string_after(text_string(&text), "\xef\xbb\xbf")) {
    text.length -= 3;
    memmove(text.bytes, text.bytes + 3, text.length + 1);
  }
  return text;
}
