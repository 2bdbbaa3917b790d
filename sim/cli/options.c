#include "sim/cli/options.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/config/keys.h"
#include "sim/util/memory.h"
#include "sim/util/text.h"

/* What getopt_long returns for each kind of flag, plus its index. */
enum { GOT_HELP = 'h', GOT_SET = 0x100, GOT_CONFIG, GOT_OPTION = 0x200, GOT_KEY = 0x300 };

#define HELP_COLUMN 28
#define HELP_WIDTH 100

static bool takes_key(const Subcommand *command, const Key *key) {
  return key->flag && (key->group & command->key_groups);
}

static void print_flag(char letter, const char *flag, const char *placeholder, const char *help,
                       const char *initial) {
  int column = letter ? printf("  -%c, --%s", letter, flag) : printf("  --%s", flag);
  if (placeholder) column += printf(" %s", placeholder);
  if (column >= HELP_COLUMN - 1) column = printf("\n") - 1;
  Strings words = {0};
  strings_split(&words, help, " ");
  if (initial && placeholder) strings_take(&words, format_string("(%s)", initial));
  for (size_t i = 0; i < words.count; i++) {
    if (column + strlen(words.items[i]) >= HELP_WIDTH) column = printf("\n") - 1;
    column += printf("%*s%s", column < HELP_COLUMN ? HELP_COLUMN - column : 1, "", words.items[i]);
  }
  putchar('\n');
  strings_free(&words);
}

static void print_lines(const char *first, const char *others, const char *name, const char *text) {
  Strings lines = {0};
  strings_split(&lines, text, "\n");
  if (!lines.count) strings_add(&lines, "");
  for (size_t i = 0; i < lines.count; i++)
    printf("%ssdcosim %s%s%s\n", i ? others : first, name, *name ? " " : "", lines.items[i]);
  strings_free(&lines);
}

static void print_help(const Subcommand *command) {
  print_lines("Usage: ", "   or: ", command->name, command->usage);
  printf("\n%s.\n", command->summary);
  if (command->details) printf("\n%s\n", command->details);
  if (command->options || command->key_groups) puts("\nOptions:");
  for (const Option *option = command->options; option && option->flag; option++)
    print_flag(option->letter, option->flag, option->placeholder, option->help, NULL);
  for (const Key *key = keys; key < keys + key_count; key++)
    if (takes_key(command, key))
      print_flag(0, key->flag, key->placeholder, key->help, key->initial);
  if (command->key_groups) {
    print_flag(0, "set", "KEY=VALUE", "set any key; `sdcosim keys` lists them", NULL);
    print_flag(0, "config", "FILE", "set the keys in an INI file, such as faults", NULL);
  }
  puts("\nExamples:");
  print_lines("  ", "  ", "", command->examples);
}

typedef struct {
  struct option *flags;
  size_t count;
  char letters[2 * MOST_OPTIONS + 4];
} FlagTable;

static void add_flag(FlagTable *table, const char *name, bool takes_value, int code) {
  struct option flag = {name, takes_value ? required_argument : no_argument, NULL, code};
  APPEND(table->flags, table->count, flag);
}

static FlagTable flag_table(const Subcommand *command) {
  /* The - keeps operands in place whatever POSIXLY_CORRECT says. */
  FlagTable table = {.letters = "-:h"};
  char *letters = table.letters + strlen(table.letters);
  add_flag(&table, "help", false, GOT_HELP);
  for (int i = 0; command->options && command->options[i].flag; i++) {
    const Option *option = &command->options[i];
    add_flag(&table, option->flag, option->placeholder, GOT_OPTION + i);
    if (option->letter) *letters++ = option->letter;
    if (option->letter && option->placeholder) *letters++ = ':';
  }
  for (size_t i = 0; i < key_count; i++)
    if (takes_key(command, &keys[i]))
      add_flag(&table, keys[i].flag, keys[i].placeholder, GOT_KEY + i);
  if (command->key_groups) {
    add_flag(&table, "set", true, GOT_SET);
    add_flag(&table, "config", true, GOT_CONFIG);
  }
  add_flag(&table, NULL, false, 0);
  return table;
}

static bool refuse_flag(const FlagTable *table, const char *word, Error *error) {
  if (optopt >= GOT_SET) return FAIL(error, "%s: this option takes no value", word);
  if (optopt) return FAIL(error, "unknown option -%c", optopt);
  Strings names = {0};
  for (const struct option *flag = table->flags; flag->name; flag++)
    strings_take(&names, format_string("--%s", flag->name));
  error_set(error, "unknown option %s; the nearest is %s", word, strings_nearest(&names, word));
  strings_free(&names);
  return false;
}

static bool take_flag(const Subcommand *command, int code, Arguments *arguments, Error *error) {
  for (int i = 0; command->options && command->options[i].flag; i++)
    if (code == command->options[i].letter) code = GOT_OPTION + i;
  if (code == GOT_SET) return assignments_add_pair(&arguments->assignments, optarg, error);
  if (code == GOT_CONFIG) return assignments_read_ini(&arguments->assignments, optarg, error);
  if (code >= GOT_KEY)
    assignments_add(&arguments->assignments, keys[code - GOT_KEY].name, optarg ? optarg : "yes");
  else if (code >= GOT_OPTION)
    arguments->options[code - GOT_OPTION] = optarg ? optarg : "";
  else
    strings_add(&arguments->operands, optarg);
  return true;
}

static bool parse(const Subcommand *command, int argc, char **argv, Arguments *arguments,
                  bool *wants_help, Error *error) {
  FlagTable table = flag_table(command);
  bool ok = true;
  optind = 0;
  for (int code; ok && (code = getopt_long(argc, argv, table.letters, table.flags, NULL)) != -1;) {
    if (code == GOT_HELP)
      *wants_help = true;
    else if (code == ':')
      ok = FAIL(error, "%s needs a value", argv[optind - 1]);
    else if (code == '?')
      ok = refuse_flag(&table, argv[optind - 1], error);
    else
      ok = take_flag(command, code, arguments, error);
  }
  while (ok && optind < argc) strings_add(&arguments->operands, argv[optind++]);
  free(table.flags);
  return ok;
}

int subcommand_run(const Subcommand *command, int argc, char **argv) {
  Arguments arguments = {0};
  Error error;
  bool wants_help = false;
  int code = 0;
  if (!parse(command, argc, argv, &arguments, &wants_help, &error))
    code = -1;
  else if (wants_help)
    print_help(command);
  else
    code = command->main(&arguments, &error);
  if (code >= 0 && (fflush(stdout) != 0 || ferror(stdout))) {
    error_set(&error, "cannot write to standard output");
    code = -1;
  }
  if (code < 0) {
    char *printable = text_printable(error.text, strlen(error.text));
    fprintf(stderr, "sdcosim: %s\n", printable);
    free(printable);
  }
  assignments_free(&arguments.assignments);
  strings_free(&arguments.operands);
  return code < 0 ? command->bad_input_code : code;
}

void arguments_collect(const Arguments *arguments, const char *operand_key, Assignments *list) {
  assignments_extend(list, &arguments->assignments);
  char *operands = strings_join(&arguments->operands, " ");
  if (arguments->operands.count) assignments_add(list, operand_key, operands);
  free(operands);
}
