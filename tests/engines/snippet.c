#include "tests/engines/snippet.h"

Builder snippet_begin(Rig *rig, uint32_t base) {
  Board *board = &rig->bench->board;
  if (!board->entry) board->entry = base;
  return (Builder){.board = board, .here = base, .base = base};
}

void snippet_end(Builder *b) { *word_at(b, b->base - 4) = b->here - b->base; }

void snippet_halt(Builder *b) {
  emit(b, op("brcfnd", ISA_CFLI, 0, 0, 0, 0));
  snippet_end(b);
}
