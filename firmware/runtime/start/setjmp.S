/* A jmp_buf holds r20 to r31, then s0, sl, sh, ss, st, srb and sro. Only what a caller may count on
 * is stored, since each store stalls. */
#include "function.inc"

FUNCTION(setjmp)
  swc   [$r3 + 1] = $r21
  swc   [$r3 + 2] = $r22
  swc   [$r3 + 3] = $r23
  swc   [$r3 + 4] = $r24
  swc   [$r3 + 5] = $r25
  swc   [$r3 + 6] = $r26
  swc   [$r3 + 7] = $r27
  swc   [$r3 + 8] = $r28
  swc   [$r3 + 10] = $r30
  swc   [$r3 + 11] = $r31
  mfs   $r9 = $s0
  swc   [$r3 + 12] = $r9
  mfs   $r9 = $st
  swc   [$r3 + 16] = $r9
  mfs   $r9 = $srb
  swc   [$r3 + 17] = $r9
  mfs   $r9 = $sro
  swc   [$r3 + 18] = $r9
  clr   $r1
  retnd
END(setjmp)

FUNCTION(longjmp)
  lwc   $r21 = [$r3 + 1]
  lwc   $r22 = [$r3 + 2]
  lwc   $r23 = [$r3 + 3]
  lwc   $r24 = [$r3 + 4]
  lwc   $r25 = [$r3 + 5]
  lwc   $r26 = [$r3 + 6]
  lwc   $r27 = [$r3 + 7]
  lwc   $r28 = [$r3 + 8]
  lwc   $r30 = [$r3 + 10]
  lwc   $r31 = [$r3 + 11]
  lwc   $r9 = [$r3 + 12]
  lwc   $r10 = [$r3 + 16]
  lwc   $r11 = [$r3 + 17]
  lwc   $r12 = [$r3 + 18]
  /* Drops the frames in between, as sfree would. The caller's sens refills what was spilled. */
  mfs   $r13 = $ss
  cmpult $p1 = $r13, $r10
  ($p1) mts $ss = $r10
  mts   $st = $r10
  mov   $r1 = $r4
  cmpeq $p1 = $r4, 0
  ($p1) li $r1 = 1
  mts   $s0 = $r9
  mts   $srb = $r11
  mts   $sro = $r12
  retnd
END(longjmp)
