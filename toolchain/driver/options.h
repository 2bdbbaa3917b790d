/* patcc's command line. */
#ifndef TOOLCHAIN_DRIVER_OPTIONS_H
#define TOOLCHAIN_DRIVER_OPTIONS_H

#include "toolchain/asm/asm.h"
#include "toolchain/backend/backend.h"

/* Of several that are asked for, the first in this order wins. */
typedef enum { MODE_DISASSEMBLE, MODE_PREPROCESS, MODE_ASSEMBLY, MODE_OBJECT, MODE_LINK } Mode;

typedef enum {
  INPUT_C,
  INPUT_PREPROCESSED_C,
  INPUT_ASSEMBLY,
  INPUT_ASSEMBLY_WITH_CPP,
  INPUT_OBJECT, /* or an archive */
  INPUT_LIBRARY /* from -l */
} InputKind;

typedef struct {
  const char *path;
  InputKind kind;
} Input;

typedef struct {
  Mode mode;
  LIST(Input) inputs;
  const char *output; /* null for the default */
  bool verbose, syntax_only, emit_llvm, whole_program_assembly;

  Strings clang_flags;        /* for both of clang's runs */
  Strings preprocessor_flags; /* for the first alone */
  Strings listing_flags;      /* for -E alone */
  bool no_standard_includes;
  bool dependencies, has_dependency_file, has_dependency_target;

  BackendOptions backend;

  Strings library_folders;
  Strings required_symbols;
  Text definitions; /* --defsym and the like, as assembly */
  bool no_start_files, no_default_libraries;
  AsmLinkOptions link;
} Options;

/* Handles --help and the other questions itself, and exits after them. */
Options options_parse(int argc, char **argv);

/* Flags for the linker, as they come through -Wl, -Xlinker or -Xgold. */
void options_parse_linker_flags(Options *options, Strings flags);
uint32_t options_number(const char *flag, const char *text);
void options_define_symbol(Options *options, const char *name, const char *value);

/* Answers the flag if it is a question such as --help or --version. */
bool options_answer(const char *flag);

/* A path below the folder that holds the headers and libraries for Patmos. */
const char *sysroot_path(const char *below);

#endif
