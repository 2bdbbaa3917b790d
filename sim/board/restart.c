#include "sim/board/restart.h"

#include "sim/util/memory.h"
#include "toolchain/isa/isa.h"

void restart_prepare(Board *board) {
  const IsaOp code[] = {
      {.format = ISA_MTS, .rd = ISA_SRB},
      {.format = ISA_MTS, .rd = ISA_SRO},
      {.format = ISA_CFLI, .function = ISA_BRCF, .immediate = board->entry / 4},
  };
  size_t first = COUNT_OF(board->sram) - COUNT_OF(code);
  board->sram[first - 1] = 4 * COUNT_OF(code);
  for (size_t i = 0; i < COUNT_OF(code); i++) board->sram[first + i] = isa_encode(&code[i]);
  board->entry = 4 * first;
}
