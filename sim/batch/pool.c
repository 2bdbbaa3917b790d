#include "sim/batch/pool.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sim/simulation/progress.h"
#include "sim/util/file.h"
#include "sim/util/memory.h"

typedef struct {
  const Pool *pool;
  char *folder;
  pid_t *pids; /* by job; 0 unless it is running */
  size_t started, running, delivered;
} Run;

static char *result_path(const Run *run, size_t job) {
  return format_string("%s/%zu.json", run->folder, job);
}

static void end_group(int number) {
  (void)number;
  kill(0, SIGKILL);
}

/* A job leads a process group, so that what it has started ends with it, even if we are killed. */
static _Noreturn void do_job(const Run *run, size_t job) {
  setpgid(0, 0);
  signal(SIGTERM, end_group);
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  char *folder = format_string("%s/%zu", run->folder, job);
  if (!folder_make(folder, &(Error){{0}})) _exit(1);
  setenv("TMPDIR", folder, true);
  json_t *result = run->pool->work(run->pool->context, job, folder);
  folder_remove(folder);
  _exit(json_dump_file(result, result_path(run, job), JSON_COMPACT) != 0);
}

static bool start_job(Run *run, Error *error) {
  pid_t pid = fork();
  if (pid < 0) return FAIL(error, "cannot start a job: %s", strerror(errno));
  if (pid == 0) do_job(run, run->started);
  setpgid(pid, pid);
  run->pids[run->started++] = pid;
  run->running++;
  return true;
}

/* Returns when a job has ended, or soon after Ctrl-C. */
static void await_job(Run *run) {
  pid_t pid;
  while ((pid = waitpid(-1, NULL, WNOHANG)) == 0 && !interruption()) usleep(2000);
  for (size_t job = run->delivered; pid > 0 && job < run->started; job++) {
    if (run->pids[job] != pid) continue;
    run->pids[job] = 0;
    run->running--;
  }
}

static bool deliver_finished(Run *run) {
  bool go_on = true;
  while (go_on && run->delivered < run->started && !run->pids[run->delivered]) {
    char *path = result_path(run, run->delivered);
    go_on = run->pool->done(run->pool->context, run->delivered++, json_load_file(path, 0, NULL));
    free(path);
  }
  fflush(stdout);
  return go_on;
}

bool pool_run(const Pool *pool, Error *error) {
  Run run = {.pool = pool, .folder = folder_make_temporary(error)};
  if (!run.folder) return false;
  run.pids = allocate(pool->jobs * sizeof(pid_t));
  interruptions_catch();
  bool ok = true;
  while (ok && !interruption() && deliver_finished(&run) && run.delivered < pool->jobs) {
    while (ok && run.started < pool->jobs && run.running < pool->workers)
      ok = start_job(&run, error);
    if (ok) await_job(&run);
  }
  for (size_t job = run.delivered; job < run.started; job++) {
    if (!run.pids[job]) continue;
    kill(-run.pids[job], SIGKILL);
    waitpid(run.pids[job], NULL, 0);
  }
  folder_remove(run.folder);
  free(run.folder);
  free(run.pids);
  return ok;
}
