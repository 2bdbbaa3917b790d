/* The user at the terminal during a long run: a line of progress, and Ctrl-C. */
#ifndef SIM_SIMULATION_PROGRESS_H
#define SIM_SIMULATION_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

/* Seconds on a clock that only goes forward. */
double host_seconds(void);

/* From now on SIGINT, SIGTERM and SIGHUP are only noted. A second one ends the program at once. */
void interruptions_catch(void);
/* The signal that was noted, or 0. */
int interruption(void);

/* Redraws the line, a few times a second and only on a terminal. `done` runs from 0 to 1; 0 also
 * stands for unknown. */
void progress_show(uint64_t cycle, double elapsed, double done);
/* Call it before printing anything else. */
void progress_erase(void);
/* Standard output is in the middle of a line, or no longer; progress keeps off such a line. */
void progress_yield_line(bool in_use);

#endif
