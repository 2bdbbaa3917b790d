/* patcc: takes each input as far as the command line asks. */
#include "toolchain/driver/clang.h"
#include "toolchain/driver/link.h"
#include "toolchain/driver/rewrite.h"

#include <errno.h>
#include <llvm-c/Core.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LARGEST_BATCH = 48 };

static bool is_source(const Input *input) { return input->kind < INPUT_OBJECT; }

static const char *output_for(const Options *options, const Input *input) {
  if (options->output) return options->output;
  const char *slash = strrchr(input->path, '/');
  const char *suffix = options->mode != MODE_ASSEMBLY ? ".o" : options->emit_llvm ? ".ll" : ".s";
  return path_with_suffix(slash ? slash + 1 : input->path, suffix);
}

static void check_inputs(const Options *options) {
  size_t sources = 0;
  EACH(input, options->inputs) {
    if (input->kind == INPUT_LIBRARY) continue;
    sources += is_source(input);
    if (!is_source(input) && options->mode != MODE_LINK && options->mode != MODE_DISASSEMBLE)
      report_warning("%s is not used, since nothing is linked", input->path);
    struct stat in, out;
    if (strcmp(input->path, "-") == 0) continue;
    if (stat(input->path, &in) != 0 || access(input->path, R_OK) != 0)
      fatal("cannot read %s: %s", input->path, strerror(errno));
    if (S_ISDIR(in.st_mode)) fatal("%s is a folder", input->path);
    if (options->output && S_ISREG(in.st_mode) && stat(options->output, &out) == 0 &&
        in.st_dev == out.st_dev && in.st_ino == out.st_ino)
      fatal("the output would overwrite the input %s", input->path);
  }
  if (options->output && options->mode != MODE_LINK && sources > 1)
    fatal("-o names one file, but -c, -S or -E makes one for each of the %zu sources", sources);
}

/* As after `patcc -o main.c util.c`, where the name of the output was left out. */
static void check_output(const Options *options) {
  if (!options->output || options->mode < MODE_ASSEMBLY || !file_is_regular(options->output))
    return;
  const char *suffix = strrchr(options->output, '.');
  if (suffix && string_among(suffix, ".c .C .h"))
    fatal("the output would overwrite the source file %s", options->output);
}

static const char *read_text(const char *path) {
  Text text = text_decode(file_read(path), path);
  if (strlen(text_string(&text)) != text.length) fatal("%s is not a text file", path);
  return text_string(&text);
}

/* How many inputs from this one on can go through clang together. */
static size_t batch_size(const Options *options, const Input *first) {
  const Input *end = options->inputs.items + options->inputs.count;
  if (first->kind != INPUT_C || options->dependencies || options->mode == MODE_PREPROCESS) return 1;
  size_t count = 1;
  while (count < LARGEST_BATCH && first + count < end && first[count].kind == INPUT_C) count++;
  return count;
}

static Strings preprocess(const Options *options, const Input *inputs, size_t count) {
  if (inputs->kind == INPUT_C || inputs->kind == INPUT_ASSEMBLY_WITH_CPP)
    return clang_preprocess(options, inputs, count, output_for(options, inputs));
  Strings texts = {0};
  PUSH(texts, read_text(inputs->path));
  return texts;
}

static void compile(const Options *options, const Input *inputs, Strings texts, Object **objects) {
  if (inputs->kind == INPUT_ASSEMBLY || inputs->kind == INPUT_ASSEMBLY_WITH_CPP) {
    objects[0] = object_from_assembly(inputs->path, texts.items[0]);
    return;
  }
  Strings names[LARGEST_BATCH] = {0};
  for (size_t i = 0; i < texts.count; i++)
    texts.items[i] = rewrite_source(inputs[i].path, texts.items[i], &names[i]);
  Strings modules = clang_compile(options, texts);
  for (size_t i = 0; i < modules.count; i++)
    objects[i] = object_from_ir(inputs[i].path, modules.items[i], names[i], &options->backend);
}

static void write_text(const char *path, const char *text) {
  file_write(path, text, strlen(text), false);
}

static void write_assembly(const Options *options, const Object *object, const char *path) {
  if (!object->module) {
    write_text(options->output ? path : "-", object->assembly);
  } else if (options->emit_llvm) {
    write_text(path, LLVMPrintModuleToString(object->module));
  } else {
    module_visit_globals(object->module, global_keep_if_helper, NULL);
    backend_declare_helpers(object->module);
    write_text(path, module_generate_code(object->module, &options->backend));
  }
}

static void translate(const Options *options, const Input *inputs, size_t count, Object **objects) {
  Strings texts = preprocess(options, inputs, count);
  if (options->mode == MODE_PREPROCESS) {
    write_text(options->output ? options->output : "-", texts.items[0]);
    return;
  }
  compile(options, inputs, texts, objects);
  for (size_t i = 0; i < count && !options->syntax_only; i++) {
    if (options->mode == MODE_OBJECT) object_save(objects[i], output_for(options, &inputs[i]));
    if (options->mode == MODE_ASSEMBLY)
      write_assembly(options, objects[i], output_for(options, &inputs[i]));
  }
}

int main(int argc, char **argv) {
  Options options = options_parse(argc, argv);
  check_inputs(&options);
  check_output(&options);
  if (options.mode == MODE_DISASSEMBLE) {
    EACH(input, options.inputs) { asm_disassemble_file(input->path); }
    return 0;
  }
  Object **objects = allocate(options.inputs.count * sizeof(void *));
  for (size_t i = 0, count; i < options.inputs.count; i += count) {
    const Input *input = &options.inputs.items[i];
    count = batch_size(&options, input);
    if (is_source(input)) translate(&options, input, count, objects + i);
  }
  if (options.mode == MODE_LINK) link_program(&options, objects);
  return 0;
}
