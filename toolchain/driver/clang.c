#include "toolchain/driver/clang.h"

#include <errno.h>
#include <llvm/Config/llvm-config.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct {
  bool succeeded;
  Text output, messages;
} Run;

static void add_words(Strings *command, const char *words) {
  for (char *rest = string_copy(words, strlen(words)); rest;) PUSH(*command, strsep(&rest, " "));
}

static void add_all(Strings *command, Strings words) {
  EACH(word, words) { PUSH(*command, *word); }
}

static void add_inner(Strings *command, const char *word) {
  PUSH(*command, "-Xclang");
  PUSH(*command, word);
}

static Text read_back(int fd) {
  lseek(fd, 0, SEEK_SET);
  Text text = file_read_descriptor(fd, "clang's output");
  close(fd);
  return text;
}

/* The driver would start a process for each input, so all but the last go past it. */
static Run run(const Options *options, Strings flags, Strings inputs) {
  Strings command = {0};
  add_all(&command, flags);
  for (size_t i = 0; i + 1 < inputs.count; i++) add_inner(&command, inputs.items[i]);
  if (inputs.items) PUSH(command, inputs.items[inputs.count - 1]);
  if (options->verbose) {
    EACH(word, command) { fprintf(stderr, " %s", *word); }
    fputc('\n', stderr);
  }
  PUSH(command, NULL);

  int output = file_in_memory("", 0), messages = file_in_memory("", 0), status;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, messages, STDERR_FILENO);
  pid_t child;
  int cause = posix_spawnp(&child, PATCC_CLANG, &actions, NULL, (char **)command.items, environ);
  if (cause) fatal("cannot start " PATCC_CLANG ": %s", strerror(cause));
  posix_spawn_file_actions_destroy(&actions);
  if (waitpid(child, &status, 0) < 0) fatal("lost " PATCC_CLANG ": %s", strerror(errno));
  if (WIFSIGNALED(status)) fatal(PATCC_CLANG " ended with: %s", strsignal(WTERMSIG(status)));
  return (Run){status == 0, read_back(output), read_back(messages)};
}

static void finish(const Run *result) {
  fputs(text_string(&result->messages), stderr);
  if (!result->succeeded) exit(1);
}

static Strings common_flags(const Options *options) {
  Strings flags = {0};
  add_words(&flags, PATCC_CLANG " --target=sparc-none-elf -Qunused-arguments -o - "
                                "-Xclang -mlong-double-64 -fno-crash-diagnostics");
  if (isatty(STDERR_FILENO)) PUSH(flags, "-fcolor-diagnostics");
  PUSH(flags, options->backend.for_size ? "-Os" : string_format("-O%d", options->backend.level));
  return flags;
}

/* Cuts joined outputs apart, `lines_before` lines ahead of each marker. */
static Strings split(const Text *output, const char *marker, int lines_before) {
  Strings parts = {0};
  const char *start = text_string(output), *found = strstr(start, marker);
  while (found && (found = strstr(found + 1, marker))) {
    const char *end = found;
    for (int line = 0; line < lines_before; line++)
      for (end--; end > start && end[-1] != '\n';) end--;
    PUSH(parts, string_copy(start, end - start));
    start = end;
  }
  PUSH(parts, start);
  return parts;
}

static const char *path_in_memory(const char *bytes, size_t length, int *fd) {
  *fd = file_in_memory(bytes, length);
  return string_format("/proc/self/fd/%d", *fd);
}

static void substitute_utf8(Strings *flags, const char *path) {
  Text text = text_decode(file_read(path), path);
  int fd;
  add_inner(flags, "-remap-file");
  add_inner(flags, string_format("%s;%s", path, path_in_memory(text.bytes, text.length, &fd)));
}

/* The file that clang refused for being UTF-16, if that is what happened. */
static const char *refused_as_utf16(const Run *result) {
  static const char before[] = " byte order mark detected in '";
  const char *start = strstr(text_string(&result->messages), before);
  const char *end = start ? strstr(start, "', but encoding") : NULL;
  return end ? string_copy(start + strlen(before), end - start - strlen(before)) : NULL;
}

static void add_dependency_flags(Strings *flags, const Options *options, const char *target) {
  if (!options->dependencies) return;
  if (!options->has_dependency_target) {
    PUSH(*flags, "-MQ");
    PUSH(*flags, target);
  }
  if (!options->has_dependency_file) {
    PUSH(*flags, "-MF");
    PUSH(*flags, path_with_suffix(target, ".d"));
  }
}

static Strings preprocessor_flags(const Options *options, InputKind kind, const char *target) {
  Strings flags = common_flags(options);
  add_words(&flags, "-E -nostdlibinc -Usparc -U__sparc -U__sparc__ -U__sparcv8 -U__sparcv8__ "
                    "-D__patmos__ -D__PATMOS__ -DSOFT_FLOAT -D__patcc__ "
                    "-U__BIGGEST_ALIGNMENT__ -D__BIGGEST_ALIGNMENT__=4 -x");
  PUSH(flags, kind == INPUT_ASSEMBLY_WITH_CPP ? "assembler-with-cpp" : "c");
  add_all(&flags, options->clang_flags);
  add_all(&flags, options->preprocessor_flags);
  if (options->mode == MODE_PREPROCESS) add_all(&flags, options->listing_flags);
  if (!options->no_standard_includes) {
    PUSH(flags, "-idirafter");
    PUSH(flags, sysroot_path("include"));
  }
  add_dependency_flags(&flags, options, target);
  return flags;
}

Strings clang_preprocess(const Options *options, const Input *inputs, size_t count,
                         const char *target) {
  Strings flags = preprocessor_flags(options, inputs[0].kind, target), paths = {0};
  Table substituted = {0};
  for (size_t i = 0; i < count; i++) {
    const char *path = inputs[i].path;
    PUSH(paths, path);
    if (!file_is_regular(path)) continue;
    Text text = file_read(path);
    if (text_is_utf16(&text)) substitute_utf8(&flags, path);
    free(text.bytes);
  }
  Run result = run(options, flags, paths);
  for (const char *path; (path = refused_as_utf16(&result)) && !table_get(&substituted, path);) {
    table_put(&substituted, path, &substituted);
    substitute_utf8(&flags, path);
    result = run(options, flags, paths);
  }
  finish(&result);

  Strings texts = {0};
  if (count == 1) {
    PUSH(texts, text_string(&result.output));
    return texts;
  }
  texts = split(&result.output, "# 1 \"<built-in>\" 1\n", 1);
  if (texts.count == count) return texts;
  /* A source that was itself preprocessed holds the marker too. */
  texts.count = 0;
  for (size_t i = 0; i < count; i++)
    add_all(&texts, clang_preprocess(options, &inputs[i], 1, target));
  return texts;
}

/* clang keeps quiet about these inside macros, but here it sees the source with them expanded. */
static void silence_warnings_about_macros(Strings *flags, const Options *options) {
  Strings names = {0};
  add_words(&names, "parentheses-equality self-assign tautological-compare unused-value empty-body "
                    "constant-logical-operand misleading-indentation gnu-line-marker "
                    "unknown-warning-option");
  EACH(name, names) {
    const char *spellings = string_format("-W%s -Werror=%s", *name, *name);
    bool wanted = false;
    EACH(flag, options->clang_flags) { wanted |= string_among(*flag, spellings); }
    if (!wanted) PUSH(*flags, string_format("-Wno-%s", *name));
  }
}

Strings clang_compile(const Options *options, Strings sources) {
  Strings flags = common_flags(options), paths = {0};
  add_words(&flags, "-S -emit-llvm -Xclang -disable-llvm-passes -Xclang -undef -x cpp-output");
#if LLVM_VERSION_MAJOR >= 16
  /* Code written for patmos-clang knows these as warnings. */
  add_words(&flags, "-Wno-error=implicit-function-declaration -Wno-error=implicit-int "
                    "-Wno-error=int-conversion -Wno-error=incompatible-function-pointer-types");
#endif
  add_all(&flags, options->clang_flags);
  silence_warnings_about_macros(&flags, options);
  LIST(int) descriptors = {0};
  EACH(source, sources) {
    int fd;
    PUSH(paths, path_in_memory(*source, strlen(*source), &fd));
    PUSH(descriptors, fd);
  }
  Run result = run(options, flags, paths);
  finish(&result);
  EACH(fd, descriptors) { close(*fd); }
  Strings modules = split(&result.output, "; ModuleID = '/proc/self/fd/", 0);
  if (modules.count != sources.count) fatal("cannot tell clang's outputs apart");
  return modules;
}
