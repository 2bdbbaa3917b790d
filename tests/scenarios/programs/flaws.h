/* The mistakes that the plain driver and the plain file system can be told to make. */
#ifndef SCENARIOS_FLAWS_H
#define SCENARIOS_FLAWS_H

#include "steps.h"

#define FLAWS(X)                                                                                   \
  X(WIDE_REGISTERS, "wide-registers")                                                              \
  X(ZERO_FILL, "zero-fill")                                                                        \
  X(NO_END_BIT, "no-end-bit")                                                                      \
  X(NO_GAP, "no-gap")                                                                              \
  X(NO_RELEASE_CLOCKS, "no-release-clocks")                                                        \
  X(NO_CRC, "no-crc")                                                                              \
  X(COUNTED_TIMEOUTS, "counted-timeouts")                                                          \
  X(QUICK_START, "quick-start")                                                                    \
  X(WAITS_BEFORE_CMD0, "waits-before-cmd0")                                                        \
  X(DESELECTED_CMD0, "deselected-cmd0")                                                            \
  X(ONE_CMD0, "one-cmd0")                                                                          \
  X(COUNTLESS_CMD0, "countless-cmd0")                                                              \
  X(NEEDS_CMD8, "needs-cmd8")                                                                      \
  X(NEEDS_CMD59, "needs-cmd59")                                                                    \
  X(NO_WAIT_AFTER_CMD55, "no-wait-after-cmd55")                                                    \
  X(NO_HCS, "no-hcs")                                                                              \
  X(SHORT_C_SIZE, "short-c-size")                                                                  \
  X(BLOCK_ADDRESSES, "block-addresses")                                                            \
  X(SPARE_BYTE, "spare-byte")                                                                      \
  X(DESELECTS_BEFORE_DATA, "deselects-before-data")                                                \
  X(IGNORES_ERROR_TOKENS, "ignores-error-tokens")                                                  \
  X(TRUSTS_STUFF_BYTE, "trusts-stuff-byte")                                                        \
  X(WRONG_TOKEN, "wrong-token")                                                                    \
  X(NO_STOP_TOKEN, "no-stop-token")                                                                \
  X(TRUSTS_BYTE_AFTER_STOP, "trusts-byte-after-stop")                                              \
  X(NEEDS_MBR, "needs-mbr")                                                                        \
  X(STALE_CLUSTER, "stale-cluster")                                                                \
  X(FIRST_FAT_ONLY, "first-fat-only")

#define FLAW_CONSTANT(constant, name) constant,
#define FLAW_NAME(constant, name) name,

typedef enum { FLAWS(FLAW_CONSTANT) FLAW_COUNT } Flaw;

static bool flawed[FLAW_COUNT];

static const char *step_flaw(char **words) {
  static const char *const names[] = {FLAWS(FLAW_NAME)};
  for (unsigned i = 0; i < FLAW_COUNT; i++) {
    if (strcmp(names[i], words[0]) != 0) continue;
    flawed[i] = true;
    return NULL;
  }
  return "there is no such flaw";
}

#endif
