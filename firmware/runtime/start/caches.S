/* Cache control. It runs from the instruction scratchpad, so it needs none of the caches. */
#include "function.inc"

#define CACHE_CONTROL 0xf0010014
#define DATA_CACHE 1
#define METHOD_CACHE 2

/* The nop lets the invalidation take effect before the return looks up the caller. */
#define INVALIDATE(caches) li $r9 = CACHE_CONTROL; li $r10 = caches; swl [$r9] = $r10; nop
#define DISCARD_STACK mfs $r9 = $st; mts $ss = $r9
#define SPILL_STACK mfs $r9 = $ss; mfs $r10 = $st; sub $r9 = $r9, $r10; sspill $r9
#define SMALL_FUNCTION(name) .globl name; .fstart name, .L##name##_end - name, 4; name:

  .section .text.spm,"ax",@progbits

SMALL_FUNCTION(inval_dcache)
  INVALIDATE(DATA_CACHE)
  retnd
END(inval_dcache)

SMALL_FUNCTION(inval_mcache)
  INVALIDATE(METHOD_CACHE)
  retnd
END(inval_mcache)

SMALL_FUNCTION(inval_scache)
  DISCARD_STACK
  retnd
END(inval_scache)

SMALL_FUNCTION(flush_scache)
  SPILL_STACK
  retnd
END(flush_scache)

SMALL_FUNCTION(inval_caches)
  DISCARD_STACK
  INVALIDATE(DATA_CACHE | METHOD_CACHE)
  retnd
END(inval_caches)

SMALL_FUNCTION(clear_caches)
  SPILL_STACK
  INVALIDATE(DATA_CACHE | METHOD_CACHE)
  retnd
END(clear_caches)
