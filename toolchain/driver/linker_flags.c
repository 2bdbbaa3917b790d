/* The flags of a GNU linker that mean something for a static Patmos program. */
#include "toolchain/driver/options.h"

#include <string.h>

void options_define_symbol(Options *options, const char *name, const char *value) {
  if (!*name || strpbrk(name, " ,;#\n") || strpbrk(value, ";#\n"))
    fatal("--defsym needs NAME=EXPRESSION, not '%s=%s'", name, value);
  text_add_format(&options->definitions, ".globl %s\n%s = %s\n", name, name, value);
}

/* A linker reads addresses as hexadecimal, with or without 0x. */
static void place_section(Options *options, const char *flag, const char *name, const char *text) {
  bool prefixed = string_after(text, "0x") || string_after(text, "0X");
  uint32_t address = options_number(flag, prefixed ? text : string_format("0x%s", text));
  if (address % 4) fatal("%s: the address of %s must be a multiple of 4", flag, name);
  PUSH(options->link.starts, (AsmSectionStart){name, address});
}

static void flag_with_value(Options *options, const char *flag, const char *value) {
  if (string_among(flag, "--defsym -defsym --section-start")) {
    const char *equals = strchr(value, '=');
    if (!equals) fatal("%s needs NAME=VALUE, not '%s'", flag, value);
    const char *name = string_copy(value, equals - value);
    if (strstr(flag, "defsym"))
      options_define_symbol(options, name, equals + 1);
    else
      place_section(options, flag, name, equals + 1);
  } else if (string_among(flag, "-Ttext -Tdata -Tbss")) {
    place_section(options, flag, string_format(".%s", flag + 2), value);
  } else if (string_among(flag, "-e --entry")) {
    options->link.entry = value;
  } else if (string_among(flag, "-u --undefined")) {
    PUSH(options->required_symbols, value);
  } else if (string_among(flag, "-T --script")) {
    report_warning("%s is not read: .text.spm goes to 0x10000 and the rest to 0x20000, unless "
                   "--section-start says otherwise",
                   value);
  } else {
    report_warning("%s has no effect", flag);
  }
}

void options_parse_linker_flags(Options *options, Strings flags) {
  static const char with_value[] =
      "--defsym -defsym --section-start -Ttext -Tdata -Tbss -e --entry "
      "-u --undefined -T --script -Map --Map -z";
  static const char always_so[] = "--gc-sections --start-group --end-group -( -) -static -Bstatic "
                                  "--no-undefined --as-needed --no-as-needed -O1 -O2 -s";
  for (size_t i = 0; i < flags.count; i++) {
    const char *word = flags.items[i];
    size_t length = strcspn(word, "=");
    const char *flag = string_copy(word, length);
    if (string_among(flag, with_value)) {
      if (!word[length] && i + 1 == flags.count) fatal("the linker's %s needs a value", flag);
      flag_with_value(options, flag, word[length] ? word + length + 1 : flags.items[++i]);
    } else if (string_after(word, "-T")) {
      flag_with_value(options, "-T", word + 2);
    } else if (!string_among(word, always_so)) {
      fatal("the linker's option %s is not supported", word);
    }
  }
}
