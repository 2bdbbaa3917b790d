/* Other programs, started without a shell, with what they print collected. */
#ifndef SIM_UTIL_PROCESS_H
#define SIM_UTIL_PROCESS_H

#include <stdbool.h>
#include <sys/types.h>

#include "sim/util/error.h"

/* A null-terminated argument vector: ARGV("mdir", "-i", image). */
#define ARGV(...) ((const char *const[]){__VA_ARGS__, NULL})

typedef struct {
  const char *const *argv;        /* the program is sought on the PATH, then in /usr/sbin */
  const char *input;              /* its standard input; empty if null */
  const char *folder;             /* where it runs; ours if null */
  const char *const *environment; /* optional NAME=VALUE additions */
} Command;

typedef struct {
  pid_t pid;
  int out_fd, err_fd;
  /* Once finished: */
  int exit_code;   /* 128 + N after signal N */
  char *out, *err; /* each followed by a zero */
  size_t out_length;
} Process;

/* False only if the program could not be started. */
bool process_start(Process *process, Command command, Error *error);
/* Waits for the program to end. */
void process_finish(Process *process);
void process_free(Process *process);

/* Runs a tool that must succeed and returns its standard output. Otherwise null, and the error
 * quotes its complaint. */
char *process_output(Command command, Error *error);
/* The same, for a tool whose output is of no interest. */
bool process_succeeds(Command command, Error *error);

/* The command as a user would type it. */
char *command_text(const char *const *argv);

#endif
