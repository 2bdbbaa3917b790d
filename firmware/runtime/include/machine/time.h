/* clock() counts processor cycles, so CLOCKS_PER_SEC is a register and not a constant. */
#ifndef MACHINE_TIME_H
#define MACHINE_TIME_H

#define _CLOCKS_PER_SEC_ (*(volatile __attribute__((address_space(1))) unsigned *)0xF0000004)

struct timespec;
int nanosleep(const struct timespec *duration, struct timespec *remaining);

#endif
