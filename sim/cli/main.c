#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "sim/cli/options.h"
#include "sim/util/memory.h"

extern const Subcommand command_run, command_bench, command_sweep, command_regress, command_image,
    command_replay, command_view, command_keys;

static const Subcommand *const commands[] = {
    &command_run,   &command_bench,  &command_sweep, &command_regress,
    &command_image, &command_replay, &command_view,  &command_keys,
};

static void print_overview(FILE *out) {
  fputs("Usage: sdcosim COMMAND [ARGUMENT...]\n\n"
        "A cycle-accurate testbench for SD-card storage on Patmos.\n\nCommands:\n",
        out);
  for (size_t i = 0; i < COUNT_OF(commands); i++)
    fprintf(out, "  %-9s %s\n", commands[i]->name, commands[i]->summary);
  fputs("\nExamples:\n", out);
  for (size_t i = 0; i < COUNT_OF(commands); i++)
    fprintf(out, "  sdcosim %.*s\n", (int)strcspn(commands[i]->examples, "\n"),
            commands[i]->examples);
  fputs("\n`sdcosim COMMAND --help` says more; `sdcosim --version` gives the version.\n", out);
}

static int refuse_command(const char *word) {
  Strings names = {0};
  for (size_t i = 0; i < COUNT_OF(commands); i++) strings_add(&names, commands[i]->name);
  fprintf(stderr, "sdcosim: unknown command \"%s\"; the nearest is %s\n", word,
          strings_nearest(&names, word));
  strings_free(&names);
  return EXIT_BAD_INPUT;
}

int main(int argc, char **argv) {
  /* A write past the file size limit then fails like any other, and is reported. */
  signal(SIGXFSZ, SIG_IGN);
  if (argc < 2) {
    print_overview(stderr);
    return EXIT_BAD_INPUT;
  }
  if (strcmp(argv[1], "--version") == 0) {
    puts("sdcosim " SDCOSIM_VERSION);
    return 0;
  }
  if (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0 ||
      strcmp(argv[1], "help") == 0) {
    if (argc == 2) {
      print_overview(stdout);
      return 0;
    }
    argv[1] = argv[2];
    argv[2] = "--help";
  }
  for (size_t i = 0; i < COUNT_OF(commands); i++)
    if (strcmp(argv[1], commands[i]->name) == 0)
      return subcommand_run(commands[i], argc - 1, argv + 1);
  return refuse_command(argv[1]);
}
