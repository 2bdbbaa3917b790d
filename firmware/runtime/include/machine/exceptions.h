/* Exceptions and interrupts.
 *
 *   void handler(void) __attribute__((naked));
 *   void handler(void) { exc_prologue(); ticks++; exc_epilogue(); }
 *
 *   exc_register(EXC_INTR_CLOCK, handler);
 *   intr_unmask(EXC_INTR_CLOCK);
 *   intr_enable();
 */
#ifndef MACHINE_EXCEPTIONS_H
#define MACHINE_EXCEPTIONS_H

#include <machine/patmos.h>

typedef void (*exc_handler_t)(void);

#define EXC_STATUS __PATMOS_REGISTER(__PATMOS_EXCUNIT_BASE + 0x00)
#define EXC_MASK __PATMOS_REGISTER(__PATMOS_EXCUNIT_BASE + 0x04)
#define EXC_PEND __PATMOS_REGISTER(__PATMOS_EXCUNIT_BASE + 0x08)
#define EXC_SOURCE __PATMOS_REGISTER(__PATMOS_EXCUNIT_BASE + 0x0C)
#define EXC_VEC(number) (((_IODEV exc_handler_t volatile *)(__PATMOS_EXCUNIT_BASE + 0x80))[number])

#define EXC_ILLEGAL_OP 0
#define EXC_ILLEGAL_ADDRESS 1
#define EXC_INTR_CLOCK 16
#define EXC_INTR_USEC 17

static __inline__ void exc_register(unsigned number, exc_handler_t handler) {
  EXC_VEC(number) = handler;
}

static __inline__ unsigned exc_get_source(void) { return EXC_SOURCE; }

static __inline__ void intr_enable(void) {
  __asm__ __volatile__("" : : : "memory");
  EXC_STATUS |= 1;
}

/* An interrupt can still be taken in the two bundles after the store. */
static __inline__ void intr_disable(void) {
  EXC_STATUS &= ~1u;
  __asm__ __volatile__("nop; nop" : : : "memory");
}

#define SEI intr_enable
#define CLI intr_disable

static __inline__ unsigned intr_get_mask(void) { return EXC_MASK; }
static __inline__ void intr_mask(unsigned number) { EXC_MASK &= ~(1u << number); }
static __inline__ void intr_unmask(unsigned number) { EXC_MASK |= 1u << number; }
static __inline__ void intr_mask_all(void) { EXC_MASK = 0; }
static __inline__ void intr_unmask_all(void) { EXC_MASK = ~0u; }

static __inline__ unsigned intr_get_pending(void) { return EXC_PEND; }
static __inline__ int intr_is_pending(unsigned number) { return EXC_PEND >> number & 1; }
static __inline__ void intr_clear_pending(unsigned number) { EXC_PEND = ~(1u << number); }
static __inline__ void intr_clear_all_pending(void) { EXC_PEND = 0; }

#define trap(number) __asm__ __volatile__("trap %0" : : "i"(number) : "memory")

/* The first and last statements of a naked handler; what stands between them is ordinary C. patcc
 * knows a handler by this call, and wraps it in code that saves and restores the machine's state.
 */
static __inline__ void __patmos_handler_begins(void) {}
#define exc_prologue() __patmos_handler_begins()
#define exc_epilogue() return

#endif
