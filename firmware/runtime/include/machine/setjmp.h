#ifndef MACHINE_SETJMP_H
#define MACHINE_SETJMP_H

/* r20 to r31, then s0, sl, sh, ss, st, srb and sro. */
#define _JBLEN 19
typedef int jmp_buf[_JBLEN];

#endif
