/* The entry point: remembers the loader's return address and sets up both stacks. */
#include "function.inc"

FUNCTION(_start)
  li    $r1 = __patmos_loader
  mfs   $r2 = $srb
  swm   [$r1 + 0] = $r2
  mfs   $r2 = $sro
  swm   [$r1 + 1] = $r2
  li    $r31 = _shadow_stack_base
  li    $r1 = _stack_cache_base
  mts   $ss = $r1
  mts   $st = $r1
  callnd __patmos_start
END(_start)
