/* Small programs for a rig, written instruction by instruction. */
#ifndef TESTS_ENGINES_SNIPPET_H
#define TESTS_ENGINES_SNIPPET_H

#include "tests/engines/generator/builder.h"
#include "tests/engines/rig.h"

#define SNIPPET_ENTRY 0x20004u

/* Begins a block with this base. The first one is the entry. */
Builder snippet_begin(Rig *rig, uint32_t base);
void snippet_end(Builder *b);
/* Ends the block with a halt, whose exit code is r1. */
void snippet_halt(Builder *b);

#endif
