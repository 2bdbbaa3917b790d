/* Returns to the loader with the status in r1. A return to base 0 halts a simulator. */
#include "function.inc"

  .weak _exit
FUNCTION(_exit)
  li    $r4 = __patmos_loader
  lwm   $r5 = [$r4 + 0]
  lwm   $r6 = [$r4 + 1]
  mts   $srb = $r5
  mts   $sro = $r6
  mov   $r1 = $r3
  retnd
END(_exit)

  .globl __patmos_loader
  .lcomm .Lreturn_address, 8
  __patmos_loader = .Lreturn_address
