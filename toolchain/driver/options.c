#include "toolchain/driver/options.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  Options *options;
  Strings words;
  size_t next;
  Strings linker_flags;
  const char *language; /* from -x */
  bool level_given;
} CommandLine;

uint32_t options_number(const char *flag, const char *text) {
  char *end;
  errno = 0;
  unsigned long long value = strtoull(text, &end, 0);
  if (!isdigit(text[0]) || *end || errno || value > UINT32_MAX)
    fatal("%s needs a 32-bit number, not '%s'", flag, text);
  return value;
}

static const char *next_word(CommandLine *line, const char *flag) {
  if (line->next == line->words.count) fatal("%s needs a value", flag);
  return line->words.items[line->next++];
}

/* The value of a flag that takes it joined or as the next word; null for another flag. */
static const char *value_of(CommandLine *line, const char *word, const char *flag) {
  const char *rest = string_after(word, flag);
  return rest && !*rest ? next_word(line, flag) : rest;
}

static InputKind kind_of(const char *path, const char *language) {
  static const char *const languages[] = {"c", "cpp-output", "assembler", "assembler-with-cpp"};
  static const char *const suffixes[] = {".c .C .h", ".i", ".s", ".S .sx"};
  const char *suffix = strrchr(path, '.');
  for (size_t kind = 0; kind < COUNT_OF(languages); kind++)
    if (language ? strcmp(language, languages[kind]) == 0
                 : suffix && string_among(suffix, suffixes[kind]))
      return (InputKind)kind;
  if (language)
    fatal("-x %s: the languages are c, cpp-output, assembler and assembler-with-cpp", language);
  if (strcmp(path, "-") == 0) return INPUT_C;
  if (suffix && string_among(suffix, ".cc .cpp .cxx")) fatal("%s: C++ is not supported", path);
  return INPUT_OBJECT;
}

static bool mode_flag(Options *options, const char *word) {
  static const char *const flags[] = {"--disassemble -d", "-E -M -MM", "-S", "-c -fsyntax-only"};
  for (size_t mode = 0; mode < COUNT_OF(flags); mode++) {
    if (!string_among(word, flags[mode])) continue;
    if (mode < options->mode) options->mode = (Mode)mode;
    if (word[1] == 'M') PUSH(options->preprocessor_flags, word);
    if (word[1] == 'f') options->syntax_only = true;
    return true;
  }
  return false;
}

static bool level_flag(CommandLine *line, const char *word) {
  const char *level = string_after(word, "-O");
  if (!level) return false;
  BackendOptions *backend = &line->options->backend;
  backend->for_size = string_among(level, "s z");
  if (backend->for_size)
    backend->level = 2;
  else if (!*level || strcmp(level, "g") == 0)
    backend->level = 1;
  else if (isdigit(level[0]) && !level[1])
    backend->level = level[0] < '3' ? level[0] - '0' : 3;
  else if (strcmp(level, "fast") == 0)
    backend->level = 3;
  else
    fatal("unknown optimisation level %s", word);
  line->level_given = true;
  return true;
}

static bool preprocessor_flag(CommandLine *line, const char *word) {
  static const char *const with_value[] = {"-I",       "-D",       "-U",      "-include",
                                           "-imacros", "-isystem", "-iquote", "-idirafter",
                                           "-MF",      "-MT",      "-MQ",     "-Xpreprocessor"};
  Options *options = line->options;
  for (size_t i = 0; i < COUNT_OF(with_value); i++) {
    const char *value = value_of(line, word, with_value[i]);
    if (!value) continue;
    PUSH(options->preprocessor_flags, with_value[i]);
    PUSH(options->preprocessor_flags, value);
    options->has_dependency_file |= strcmp(with_value[i], "-MF") == 0;
    options->has_dependency_target |= string_among(with_value[i], "-MT -MQ");
    return true;
  }
  if (!string_among(word, "-MD -MMD -MP -MG -P -C -CC -H -dM -dD -undef -nostdinc") &&
      !string_after(word, "-Wp,"))
    return false;
  options->dependencies |= string_among(word, "-MD -MMD") || string_after(word, "-Wp,-M");
  options->has_dependency_file |= string_after(word, "-Wp,-M") != NULL;
  options->no_standard_includes |= strcmp(word, "-nostdinc") == 0;
  Strings *flags = string_among(word, "-P -C -CC -dM -dD") ? &options->listing_flags
                                                           : &options->preprocessor_flags;
  PUSH(*flags, word);
  return true;
}

static bool linker_flag(CommandLine *line, const char *word) {
  Options *options = line->options;
  const char *value;
  if ((value = string_after(word, "-Wl,"))) {
    for (char *rest = string_copy(value, strlen(value)); rest;)
      PUSH(line->linker_flags, strsep(&rest, ","));
  } else if (string_among(word, "-Xlinker -Xgold")) {
    PUSH(line->linker_flags, next_word(line, word));
  } else if (string_among(word, "-e -u -T")) {
    PUSH(line->linker_flags, word);
    PUSH(line->linker_flags, next_word(line, word));
  } else if (string_after(word, "-T") || string_after(word, "--entry=")) {
    PUSH(line->linker_flags, word);
  } else if ((value = value_of(line, word, "-l"))) {
    PUSH(options->inputs, (Input){value, INPUT_LIBRARY});
  } else if ((value = value_of(line, word, "-L"))) {
    PUSH(options->library_folders, value);
  } else if (string_among(word, "-nostdlib -nostartfiles -nodefaultlibs -nolibc")) {
    options->no_start_files |= string_among(word, "-nostdlib -nostartfiles");
    options->no_default_libraries |= strcmp(word, "-nostartfiles") != 0;
  } else {
    return false;
  }
  return true;
}

static int size_value(const char *flag, const char *text, uint32_t least) {
  uint32_t bytes = options_number(flag, text);
  if (bytes < least || bytes > 1 << 20 || bytes % 4)
    fatal("%s needs a multiple of 4 from %u to %u", flag, least, 1 << 20);
  return (int)bytes;
}

static const char *address_value(const char *flag, const char *text) {
  return string_format("%u", options_number(flag, text));
}

/* The flags of patmos-clang. */
static bool patmos_flag(Options *options, const char *word) {
  if (!string_after(word, "-mpatmos-")) return false;
  BackendOptions *backend = &options->backend;
  size_t length = strcspn(word, "=");
  const char *flag = string_copy(word, length), *name = string_after(flag, "-mpatmos-");
  const char *value = word + length + (word[length] == '=');
  bool on = !string_among(value, "false 0");
  if (strcmp(name, "disable-vliw") == 0)
    backend->dual_issue = !on;
  else if (strcmp(name, "disable-stack-cache") == 0)
    backend->stack_cache_size = on ? 0 : backend_default_options().stack_cache_size;
  else if (strcmp(name, "stack-cache-size") == 0)
    backend->stack_cache_size = size_value(flag, value, 0);
  else if (strcmp(name, "method-cache-size") == 0)
    backend->method_cache_size = size_value(flag, value, 256);
  else if (strcmp(name, "preferred-subfunction-size") == 0)
    backend->preferred_block_size = size_value(flag, value, 64);
  else if (strcmp(name, "max-subfunction-size") == 0)
    backend->max_block_size = size_value(flag, value, 64);
  else if (strcmp(name, "stack-base") == 0)
    options_define_symbol(options, "_stack_cache_base", address_value(flag, value));
  else if (strcmp(name, "shadow-stack-base") == 0)
    options_define_symbol(options, "_shadow_stack_base", address_value(flag, value));
  else if (strcmp(name, "heap-end") == 0)
    options_define_symbol(options, "__heap_end", address_value(flag, value));
  else
    report_warning("%s has no effect", word);
  return true;
}

static bool target_flag(CommandLine *line, const char *word) {
  Options *options = line->options;
  const char *target = string_after(word, "--target=");
  if (strcmp(word, "-target") == 0) target = next_word(line, word);
  if (target) {
    if (!string_after(target, "patmos")) fatal("the target is Patmos, not %s", target);
  } else if (string_among(word, "-mdual-issue -msingle-issue")) {
    options->backend.dual_issue = strcmp(word, "-mdual-issue") == 0;
  } else if (string_among(word, "-Xllc -Xopt -mllvm")) {
    const char *inner = next_word(line, word);
    if (!patmos_flag(options, inner)) report_warning("%s %s has no effect", word, inner);
  } else if (strcmp(word, "-fpatmos-emit-asm") == 0) {
    options->whole_program_assembly = true;
  } else if (string_after(word, "-fpatmos-") || string_after(word, "-mserialize")) {
    report_warning("%s has no effect", word);
  } else {
    return patmos_flag(options, word);
  }
  return true;
}

static void other_flag(CommandLine *line, const char *word) {
  Options *options = line->options;
  const char *value;
  if ((value = value_of(line, word, "-o")))
    options->output = value;
  else if ((value = value_of(line, word, "-x")))
    line->language = strcmp(value, "none") == 0 ? NULL : value;
  else if (strcmp(word, "-v") == 0)
    options->verbose = true;
  else if (strcmp(word, "-emit-llvm") == 0)
    options->emit_llvm = true;
  else if (string_after(word, "-g") || string_after(word, "-flto") || string_after(word, "-Wa,") ||
           string_among(word, "-pipe -static -s -no-pie -msoft-float -mfloat-abi=soft"))
    return; /* they change nothing here */
  else if (string_after(word, "-W") || string_after(word, "-f") || string_after(word, "-std=") ||
           string_after(word, "--std=") ||
           string_among(word, "-w -ansi -pedantic -pedantic-errors -trigraphs"))
    PUSH(options->clang_flags, word);
  else
    fatal("unknown option %s; see patcc --help", word);
}

/* Linking objects alone optimises unless told not to, since they were compiled as wanted. */
static void choose_default_level(Options *options) {
  EACH(input, options->inputs) {
    if (input->kind == INPUT_C || input->kind == INPUT_PREPROCESSED_C) options->backend.level = 0;
  }
}

Options options_parse(int argc, char **argv) {
  Options options = {
      .mode = MODE_LINK, .backend = backend_default_options(), .link.entry = "_start"};
  CommandLine line = {.options = &options};
  for (int i = 1; i < argc; i++) PUSH(line.words, argv[i]);
  while (line.next < line.words.count) {
    const char *word = next_word(&line, "");
    if (options_answer(word)) exit(0);
    if (word[0] != '-' || !word[1])
      PUSH(options.inputs, (Input){word, kind_of(word, line.language)});
    else if (!mode_flag(&options, word) && !level_flag(&line, word) && !target_flag(&line, word) &&
             !preprocessor_flag(&line, word) && !linker_flag(&line, word))
      other_flag(&line, word);
  }
  options_parse_linker_flags(&options, line.linker_flags);
  if (!line.level_given) choose_default_level(&options);
  if (options.whole_program_assembly && options.mode > MODE_PREPROCESS) options.mode = MODE_LINK;

  BackendOptions *backend = &options.backend;
  if (backend->max_block_size > backend->method_cache_size)
    backend->max_block_size = backend->method_cache_size;
  if (backend->preferred_block_size > backend->max_block_size)
    backend->preferred_block_size = backend->max_block_size;
  if (options.inputs.count == 0 && options.verbose && options_answer("--version")) exit(0);
  if (options.inputs.count == 0) fatal("no input files; see patcc --help");
  return options;
}
