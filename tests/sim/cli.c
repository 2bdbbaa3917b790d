#include "tests/sim/cli.h"

void assert_one_line(const Process *process, const char *words) {
  assert_contains(process->err, words);
  assert_int_equal(count_of(process->err, "\n"), 1);
  assert_string_equal(process->out, "");
}

size_t count_of(const char *text, const char *part) {
  size_t count = 0;
  for (; (text = strstr(text, part)); text++) count++;
  return count;
}

double number_at(json_t *root, const char *path) {
  assert_true(json_is_number(json_at(root, path)));
  return json_number_value(json_at(root, path));
}

const char *text_at(json_t *root, const char *path) {
  assert_true(json_is_string(json_at(root, path)));
  return json_string_value(json_at(root, path));
}

const char *firmware(const char *name, const char *source) {
  const char *elf = scratch(formatted("%s.elf", name));
  RUN_OK(PATCC, "-O2", "-o", elf, scratch_text(formatted("%s.c", name), source), "-lsd");
  return elf;
}
