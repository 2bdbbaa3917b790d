/* Calls the body of an exception handler, whose address is in r1, and resumes the program.
 *
 * patcc's stub has pushed r1 on the shadow stack, reserved 32 words of the stack cache, and put the
 * earlier spill pointer in word 0. The body keeps r21 to r28, r30 and r31 like any function. */
#include "function.inc"

#define FRAME_WORDS 32
#define SAVE_SPECIAL(word, name) mfs $r2 = name; sws [word] = $r2
#define RESTORE_SPECIAL(word, name) lws $r2 = [word]; nop; mts name = $r2

FUNCTION(__patmos_run_handler)
  sws   [2] = $r2
  sws   [3] = $r3
  sws   [4] = $r4
  sws   [5] = $r5
  sws   [6] = $r6
  sws   [7] = $r7
  sws   [8] = $r8
  sws   [9] = $r9
  sws   [10] = $r10
  sws   [11] = $r11
  sws   [12] = $r12
  sws   [13] = $r13
  sws   [14] = $r14
  sws   [15] = $r15
  sws   [16] = $r16
  sws   [17] = $r17
  sws   [18] = $r18
  sws   [19] = $r19
  sws   [20] = $r20
  sws   [29] = $r29
  SAVE_SPECIAL(21, $s0)
  SAVE_SPECIAL(22, $sl)
  SAVE_SPECIAL(23, $sh)
  SAVE_SPECIAL(24, $srb)
  SAVE_SPECIAL(25, $sro)
  SAVE_SPECIAL(26, $sxb)
  SAVE_SPECIAL(27, $sxo)

  callnd $r1
  sens  FRAME_WORDS

  RESTORE_SPECIAL(21, $s0)
  RESTORE_SPECIAL(22, $sl)
  RESTORE_SPECIAL(23, $sh)
  RESTORE_SPECIAL(24, $srb)
  RESTORE_SPECIAL(25, $sro)
  RESTORE_SPECIAL(26, $sxb)
  RESTORE_SPECIAL(27, $sxo)
  /* The program counts on as much of its stack being in the cache as there was before. */
  lws   $r1 = [0]
  mfs   $r2 = $st
  sub   $r1 = $r1, $r2
  sub   $r1 = $r1, 4 * FRAME_WORDS
  lws   $r2 = [2]
  lws   $r3 = [3]
  lws   $r4 = [4]
  lws   $r5 = [5]
  lws   $r6 = [6]
  lws   $r7 = [7]
  lws   $r8 = [8]
  lws   $r9 = [9]
  lws   $r10 = [10]
  lws   $r11 = [11]
  lws   $r12 = [12]
  lws   $r13 = [13]
  lws   $r14 = [14]
  lws   $r15 = [15]
  lws   $r16 = [16]
  lws   $r17 = [17]
  lws   $r18 = [18]
  lws   $r19 = [19]
  lws   $r20 = [20]
  lws   $r29 = [29]
  sfree FRAME_WORDS
  sens  $r1
  lwc   $r1 = [$r31]
  add   $r31 = $r31, 4
  xretnd
END(__patmos_run_handler)
