/* Time since reset: clock() and times() count cycles, and the rest microseconds. */
#include "system.h"

#include <machine/rtc.h>
#include <sys/time.h>
#include <sys/times.h>
#include <time.h>
#include <unistd.h>

enum { MICROSECONDS = 1000000 };

WEAK clock_t clock(void) { return get_cpu_cycles(); }

WEAK clock_t _times(struct tms *times) {
  *times = (struct tms){.tms_utime = get_cpu_cycles()};
  return times->tms_utime;
}

WEAK int _gettimeofday(struct timeval *time, void *zone) {
  (void)zone;
  unsigned long long now = get_cpu_usecs();
  if (time) *time = (struct timeval){.tv_sec = now / MICROSECONDS, .tv_usec = now % MICROSECONDS};
  return 0;
}

/* The first microsecond may be nearly over, so it does not count. */
static void wait_microseconds(unsigned long long count) {
  unsigned long long start = get_cpu_usecs();
  while (get_cpu_usecs() - start <= count) {
  }
}

WEAK int nanosleep(const struct timespec *duration, struct timespec *remaining) {
  if (duration->tv_sec < 0 || duration->tv_nsec < 0 || duration->tv_nsec >= 1000L * MICROSECONDS)
    return fail(EINVAL);
  wait_microseconds(duration->tv_sec * MICROSECONDS + (duration->tv_nsec + 999) / 1000);
  if (remaining) *remaining = (struct timespec){0};
  return 0;
}

WEAK int usleep(useconds_t microseconds) {
  wait_microseconds(microseconds);
  return 0;
}

WEAK unsigned sleep(unsigned seconds) {
  wait_microseconds((unsigned long long)seconds * MICROSECONDS);
  return 0;
}
