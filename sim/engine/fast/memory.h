/* Data memory: the data cache, the stack cache, the scratchpad, and their traffic to the SRAM. */
#ifndef SIM_ENGINE_FAST_MEMORY_H
#define SIM_ENGINE_FAST_MEMORY_H

#include "sim/board/board.h"
#include "sim/engine/fast/common.h"

#define BURST_BYTES 16u
#define BURST_CYCLES 21u
#define STORE_CYCLES 20u
#define DATA_CACHE_LINES 256u
#define STACK_CACHE_BYTES 2048u
#define SCRATCHPAD_BYTES 2048u

/* The words that a stalled bundle is moving. They move as their cycles pass, so that a run may end,
 * and a reset may strike, halfway through. */
typedef struct {
  enum { MOVE_STORE, MOVE_SPILL, MOVE_FILL } kind;
  uint64_t burst;   /* the first cycle of the burst that holds `address` */
  uint32_t address; /* of the next word */
  uint32_t words;
  Lanes lanes; /* of a store */
} Move;

typedef struct {
  uint32_t *sram;
  uint32_t tags[DATA_CACHE_LINES]; /* the address of a valid line's last byte, otherwise 0 */
  uint32_t lines[DATA_CACHE_LINES * BURST_BYTES / 4];
  uint32_t stack[STACK_CACHE_BYTES / 4];
  uint32_t scratchpad[SCRATCHPAD_BYTES / 4];
  uint64_t invalid_from; /* an invalidation that is on its way, or NEVER */
  Move move;
} Memory;

static inline uint32_t sram_index(uint32_t address) { return address % BOARD_SRAM_BYTES / 4; }

static inline bool data_cache_holds(const Memory *memory, uint32_t address) {
  return memory->tags[address / BURST_BYTES % DATA_CACHE_LINES] == (address | (BURST_BYTES - 1));
}

static inline uint32_t *data_cache_cell(Memory *memory, uint32_t address) {
  return &memory->lines[address % sizeof memory->lines / 4];
}

static inline void data_cache_update(Memory *memory, uint32_t address, Lanes lanes) {
  if (data_cache_holds(memory, address)) lane_write(data_cache_cell(memory, address), lanes);
}

static inline uint32_t *stack_cell(Memory *memory, uint32_t top, uint32_t address) {
  return &memory->stack[(top + (address & ~3u)) % STACK_CACHE_BYTES / 4];
}

/* The data cache hears stack stores too, under their address without the top of the stack. */
static inline void stack_store(Memory *memory, uint32_t top, uint32_t address, Lanes lanes) {
  lane_write(stack_cell(memory, top, address), lanes);
  data_cache_update(memory, address, lanes);
}

static inline uint32_t *scratchpad_cell(Memory *memory, uint32_t address) {
  return &memory->scratchpad[address % SCRATCHPAD_BYTES / 4];
}

void data_cache_invalidate(Memory *memory);
void data_cache_fill(Memory *memory, uint32_t address);

/* These begin a move for a bundle that issues in `cycle`, and return its stall. */
uint64_t memory_store(Memory *memory, uint64_t cycle, uint32_t address, Lanes lanes);
uint64_t memory_control_stack(Memory *memory, uint64_t cycle, unsigned function, uint32_t bytes,
                              uint32_t *top, uint32_t *spill);

/* Carries out what the move does before `cycle`. */
void memory_move_until(Memory *memory, uint64_t cycle);

#endif
