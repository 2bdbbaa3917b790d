/* The cycle and microsecond counters. */
#ifndef MACHINE_RTC_H
#define MACHINE_RTC_H

#include <machine/patmos.h>

#define __PATMOS_TIMER_BASE 0xF0020000
#define __PATMOS_TIMER_HICLK (__PATMOS_TIMER_BASE + 0x0)
#define __PATMOS_TIMER_LOCLK (__PATMOS_TIMER_BASE + 0x4)
#define __PATMOS_TIMER_HIUSEC (__PATMOS_TIMER_BASE + 0x8)
#define __PATMOS_TIMER_LOUSEC (__PATMOS_TIMER_BASE + 0xC)

/* The low word goes first both ways: reading it latches the high word, and writing the high word
 * arms the timer. The barriers keep the code being timed on its side of the reading. */
static __inline__ unsigned long long __patmos_timer_read(unsigned high_address) {
  unsigned low, high;
  __asm__ __volatile__("" : : : "memory");
  low = __PATMOS_REGISTER(high_address + 4);
  high = __PATMOS_REGISTER(high_address);
  __asm__ __volatile__("" : : : "memory");
  return (unsigned long long)high << 32 | low;
}

static __inline__ void __patmos_timer_arm(unsigned high_address, unsigned long long time) {
  __PATMOS_REGISTER(high_address + 4) = (unsigned)time;
  __PATMOS_REGISTER(high_address) = (unsigned)(time >> 32);
}

static __inline__ unsigned long long get_cpu_cycles(void) {
  return __patmos_timer_read(__PATMOS_TIMER_HICLK);
}

static __inline__ unsigned long long get_cpu_usecs(void) {
  return __patmos_timer_read(__PATMOS_TIMER_HIUSEC);
}

/* The times are absolute. One that has passed never fires. */
static __inline__ void arm_clock_timer(unsigned long long cycle) {
  __patmos_timer_arm(__PATMOS_TIMER_HICLK, cycle);
}

static __inline__ void arm_usec_timer(unsigned long long microsecond) {
  __patmos_timer_arm(__PATMOS_TIMER_HIUSEC, microsecond);
}

#endif
