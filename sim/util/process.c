#include "sim/util/process.h"

#include <errno.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sim/util/memory.h"
#include "sim/util/strings.h"
#include "sim/util/text.h"

/* Files in memory stand in for pipes, so neither side ever has to wait for the other. */
static int memory_file(const char *text) {
  int fd = memfd_create("sdcosim", MFD_CLOEXEC);
  if (fd < 0 || !text || pwrite(fd, text, strlen(text), 0) >= 0) return fd;
  close(fd);
  return -1;
}

static char *take_contents(int fd, size_t *length) {
  off_t size = lseek(fd, 0, SEEK_END);
  char *bytes = allocate(size > 0 ? size + 1 : 1);
  ssize_t count = size > 0 ? pread(fd, bytes, size, 0) : 0;
  *length = count > 0 ? count : 0;
  close(fd);
  return bytes;
}

static bool is_overridden(const char *variable, const char *const *additions) {
  for (; additions && *additions; additions++)
    if (strncmp(variable, *additions, strcspn(*additions, "=") + 1) == 0) return true;
  return false;
}

static int spawn(Process *process, Command command, int in_fd) {
  Strings environment = {0};
  for (const char *const *added = command.environment; added && *added; added++)
    strings_add(&environment, *added);
  for (char **variable = environ; *variable; variable++)
    if (!is_overridden(*variable, command.environment)) strings_add(&environment, *variable);

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, in_fd, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, process->out_fd, STDOUT_FILENO);
  posix_spawn_file_actions_adddup2(&actions, process->err_fd, STDERR_FILENO);
  if (command.folder) posix_spawn_file_actions_addchdir_np(&actions, command.folder);

  char *const *argv = (char *const *)command.argv;
  int cause = posix_spawnp(&process->pid, argv[0], &actions, NULL, argv, environment.items);
  if (cause == ENOENT && !strchr(argv[0], '/')) {
    char *path = format_string("/usr/sbin/%s", argv[0]);
    cause = posix_spawn(&process->pid, path, &actions, NULL, argv, environment.items);
    free(path);
  }
  posix_spawn_file_actions_destroy(&actions);
  strings_free(&environment);
  return cause;
}

bool process_start(Process *process, Command command, Error *error) {
  *process = (Process){.out_fd = memory_file(NULL), .err_fd = memory_file(NULL)};
  int in_fd = memory_file(command.input);
  bool have_files = in_fd >= 0 && process->out_fd >= 0 && process->err_fd >= 0;
  int cause = have_files ? spawn(process, command, in_fd) : errno;
  close(in_fd);
  if (!cause) return true;
  close(process->out_fd);
  close(process->err_fd);
  return FAIL(error, "cannot start %s: %s", command.argv[0],
              cause == ENOENT ? "it is not installed" : strerror(cause));
}

void process_finish(Process *process) {
  int status = 0;
  while (waitpid(process->pid, &status, 0) < 0 && errno == EINTR) continue;
  process->exit_code = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  size_t err_length;
  process->out = take_contents(process->out_fd, &process->out_length);
  process->err = take_contents(process->err_fd, &err_length);
}

void process_free(Process *process) {
  free(process->out);
  free(process->err);
  process->out = process->err = NULL;
}

char *process_output(Command command, Error *error) {
  Process process;
  if (!process_start(&process, command, error)) return NULL;
  process_finish(&process);
  if (process.exit_code == 0) {
    free(process.err);
    return process.out;
  }
  Strings lines = {0};
  strings_split(&lines, *process.err ? process.err : process.out, "\n");
  char *complaint = strings_join(&lines, "; ");
  if (*complaint)
    error_set(error, "%s: %s", command.argv[0], complaint);
  else
    error_set(error, "%s failed with exit code %d", command.argv[0], process.exit_code);
  free(complaint);
  strings_free(&lines);
  process_free(&process);
  return NULL;
}

bool process_succeeds(Command command, Error *error) {
  char *output = process_output(command, error);
  bool succeeded = output != NULL;
  free(output);
  return succeeded;
}

char *command_text(const char *const *argv) {
  char *text;
  size_t length;
  FILE *out = string_stream(&text, &length);
  for (size_t i = 0; argv[i]; i++) {
    if (i) fputc(' ', out);
    text_put_shell(out, argv[i]);
  }
  fclose(out);
  return text;
}
