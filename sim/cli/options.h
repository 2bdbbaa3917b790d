/* A subcommand's command line, and the help that describes it. */
#ifndef SIM_CLI_OPTIONS_H
#define SIM_CLI_OPTIONS_H

#include <stdint.h>

#include "sim/config/assignments.h"
#include "sim/util/strings.h"

/* Exit codes of every command but `run`. */
enum { EXIT_CHECK_FAILED = 1, EXIT_BAD_INPUT = 2 };

/* A flag of one command alone, which stands for no key. */
typedef struct {
  const char *flag;        /* without its dashes */
  char letter;             /* 0 for none */
  const char *placeholder; /* null if it takes no value */
  const char *help;
} Option;

#define MOST_OPTIONS 16

typedef struct {
  Assignments assignments; /* from --set, --config and the flags that stand for keys */
  Strings operands;
  const char *options[MOST_OPTIONS]; /* by index in Subcommand.options; "" if given with no value */
} Arguments;

typedef struct {
  const char *name;
  const char *summary;
  const char *usage;     /* what follows the name; one form a line */
  const char *details;   /* paragraphs of help, or null */
  const char *examples;  /* one a line, without "sdcosim " */
  unsigned key_groups;   /* whose flags it takes: KEYS_BOARD and so on */
  const Option *options; /* ends with a null flag; may be null */
  int bad_input_code;
  /* Returns the exit code. A negative one stands for bad_input_code, and prints the error. */
  int (*main)(const Arguments *arguments, Error *error);
} Subcommand;

/* argv[0] is the subcommand's name. Returns the exit code. */
int subcommand_run(const Subcommand *command, int argc, char **argv);

/* Adds the assignments, then the operands, if there are any, as the value of `operand_key`. */
void arguments_collect(const Arguments *arguments, const char *operand_key, Assignments *list);

#endif
