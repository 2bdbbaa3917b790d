#include "sim/simulation/progress.h"

#include <signal.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "sim/board/socket.h"
#include "sim/util/text.h"

/* A process has one terminal and one set of signal handlers. */
static volatile sig_atomic_t noted_signal;
static double next_drawing = 1;
static bool drawn, line_in_use;

double host_seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec + now.tv_nsec / 1e9;
}

static void note_signal(int number) { noted_signal = number; }

void interruptions_catch(void) {
  static const int numbers[] = {SIGINT, SIGTERM, SIGHUP};
  struct sigaction action = {.sa_handler = note_signal, .sa_flags = SA_RESETHAND | SA_RESTART}, old;
  for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
    sigaction(numbers[i], &action, &old);
    if (numbers[i] == SIGHUP && old.sa_handler == SIG_IGN)
      sigaction(SIGHUP, &old, NULL); /* nohup */
  }
}

int interruption(void) { return noted_signal; }

void progress_show(uint64_t cycle, double elapsed, double done) {
  if (elapsed < next_drawing) return;
  next_drawing = elapsed + 0.25;
  if (!isatty(STDERR_FILENO) || (line_in_use && isatty(STDOUT_FILENO))) return;
  fprintf(stderr, "\r%s simulated, %.1f million cycles/s",
          duration_text(cycle * BOARD_CYCLE_PS).text, cycle / elapsed / 1e6);
  if (done > 0 && done < 1) fprintf(stderr, ", about %.0f s left", elapsed * (1 - done) / done);
  fputs("\033[K", stderr);
  drawn = true;
}

void progress_erase(void) {
  if (drawn) fputs("\r\033[K", stderr);
  drawn = false;
}

void progress_yield_line(bool in_use) { line_in_use = in_use; }
