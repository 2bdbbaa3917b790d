#include "sim/engine/fast/memory.h"

#include <string.h>

/* Cycles into a burst: the strobe of its first halfword, and the delivery of its first word. */
enum { FIRST_STROBE = 4, FIRST_DELIVERY = 17 };

void data_cache_invalidate(Memory *memory) {
  memset(memory->tags, 0, sizeof memory->tags);
  memory->invalid_from = NEVER;
}

void data_cache_fill(Memory *memory, uint32_t address) {
  uint32_t line = address & ~(BURST_BYTES - 1);
  memcpy(data_cache_cell(memory, line), &memory->sram[sram_index(line)], BURST_BYTES);
  memory->tags[line / BURST_BYTES % DATA_CACHE_LINES] = line + BURST_BYTES - 1;
}

uint64_t memory_store(Memory *memory, uint64_t cycle, uint32_t address, Lanes lanes) {
  data_cache_update(memory, address, lanes);
  memory->move = (Move){MOVE_STORE, cycle + 1, address & ~3u, 1, lanes};
  return STORE_CYCLES;
}

static uint64_t spill_down_to(Memory *memory, uint64_t cycle, uint32_t low, uint32_t *spill) {
  uint32_t bytes = *spill - low;
  memory->move = (Move){.kind = MOVE_SPILL, cycle + 1, low & ~3u, bytes / 4};
  *spill = low;
  uint64_t bursts = ((uint64_t)bytes + low % BURST_BYTES + BURST_BYTES - 1) / BURST_BYTES;
  return BURST_CYCLES * later(bursts, 1);
}

static uint64_t fill_up_to(Memory *memory, uint64_t cycle, uint32_t high, uint32_t *spill) {
  uint32_t low = *spill, bytes = high - low;
  memory->move = (Move){.kind = MOVE_FILL, cycle + 1, low & ~3u, bytes / 4};
  *spill = high;
  return BURST_CYCLES * (((uint64_t)bytes + low % BURST_BYTES) / BURST_BYTES + 1);
}

uint64_t memory_control_stack(Memory *memory, uint64_t cycle, unsigned function, uint32_t bytes,
                              uint32_t *top, uint32_t *spill) {
  bool beyond_cached = *spill - *top < bytes;
  switch (function) {
  case ISA_SRES:
    *top -= bytes;
    if (*spill - *top <= STACK_CACHE_BYTES) return 0;
    return spill_down_to(memory, cycle, *top + STACK_CACHE_BYTES, spill);
  case ISA_SENS: return beyond_cached ? fill_up_to(memory, cycle, *top + bytes, spill) : 0;
  case ISA_SFREE:
    *top += bytes;
    if (beyond_cached) *spill = *top;
    return 0;
  default: return spill_down_to(memory, cycle, *spill - bytes, spill);
  }
}

/* Whether the next word has moved completely. The SRAM takes its low half first. */
static bool move_word(Memory *memory, uint64_t cycle) {
  const Move *move = &memory->move;
  unsigned place = move->address % BURST_BYTES / 4;
  uint32_t *in_sram = &memory->sram[sram_index(move->address)];
  uint32_t *in_stack = stack_cell(memory, 0, move->address);
  if (move->kind == MOVE_FILL) {
    if (cycle <= move->burst + FIRST_DELIVERY + place) return false;
    *in_stack = *in_sram;
    return true;
  }
  uint64_t strobe = move->burst + FIRST_STROBE + 4 * place;
  if (cycle <= strobe) return false;
  Lanes lanes = move->kind == MOVE_STORE ? move->lanes : (Lanes){*in_stack, UINT32_MAX};
  bool complete = cycle > strobe + 2;
  if (!complete) lanes.mask &= 0xFFFF;
  lane_write(in_sram, lanes);
  return complete;
}

void memory_move_until(Memory *memory, uint64_t cycle) {
  Move *move = &memory->move;
  while (move->words > 0 && move_word(memory, cycle)) {
    move->words--;
    move->address += 4;
    if (move->address % BURST_BYTES == 0) move->burst += BURST_CYCLES;
  }
}
