/* Where each format keeps its fields. Encoder and decoder read the same table. */
#include "toolchain/isa/isa.h"

typedef struct {
  uint8_t shift, width;
} Field;

typedef struct {
  uint32_t mask, match;
  Field function, variant, rd, rs1, rs2, immediate;
} Layout;

/* clang-format off */
#define OPCODE(code, bits) .mask = ((1u << (bits)) - 1) << (27 - (bits)), .match = (code) << 22
#define SUBCODE(code, sub) .mask = 0x07C00070u, .match = (code) << 22 | (sub) << 4
#define STACK_CODE(sub) .mask = 0x07CC0000u, .match = 0x0Cu << 22 | (sub) << 18
#define FUNCTION .function = {0, 4}
#define RD .rd = {17, 5}
#define PD .rd = {17, 3}
#define RS1 .rs1 = {12, 5}
#define RS2 .rs2 = {7, 5}

static const Field GUARD = {27, 4};

static const Layout layouts[ISA_FORMATS] = {
  [ISA_ILLEGAL] = {OPCODE(0x0Du, 5)},
  [ISA_ALUI] = {OPCODE(0x00u, 2), .function = {22, 3}, RD, RS1, .immediate = {0, 12}},
  [ISA_ALUL] = {SUBCODE(0x1Fu, 0), FUNCTION, RD, RS1},
  /* Bit 4 is ignored. */
  [ISA_ALUR] = {.mask = 0x07C00060u, .match = 0x08u << 22, FUNCTION, RD, RS1, RS2},
  [ISA_ALUM] = {SUBCODE(0x08u, 2), FUNCTION, RS1, RS2},
  [ISA_ALUC] = {SUBCODE(0x08u, 3), FUNCTION, PD, RS1, RS2},
  [ISA_ALUCI] = {SUBCODE(0x08u, 6), FUNCTION, PD, RS1, .immediate = {7, 5}},
  [ISA_ALUP] = {SUBCODE(0x08u, 4), FUNCTION, PD, .rs1 = {12, 4}, .rs2 = {7, 4}},
  [ISA_ALUB] = {SUBCODE(0x08u, 5), RD, RS1, .rs2 = {0, 4}, .immediate = {7, 5}},
  [ISA_MTS] = {SUBCODE(0x09u, 2), .rd = {0, 4}, RS1},
  [ISA_MFS] = {SUBCODE(0x09u, 3), RD, .rs1 = {0, 4}},
  [ISA_LOAD] = {OPCODE(0x0Au, 5), .function = {9, 3}, .variant = {7, 2}, RD, RS1,
                .immediate = {0, 7}},
  [ISA_STORE] = {OPCODE(0x0Bu, 5), .function = {19, 3}, .variant = {17, 2}, RS1, RS2,
                 .immediate = {0, 7}},
  [ISA_STCI] = {STACK_CODE(0), .function = {20, 2}, .immediate = {0, 18}},
  [ISA_STCR] = {STACK_CODE(1), .function = {20, 2}, RS1},
  [ISA_CFLI] = {OPCODE(0x10u, 2), .function = {23, 2}, .variant = {22, 1}, .immediate = {0, 22}},
  [ISA_CFLR] = {OPCODE(0x18u, 4), FUNCTION, .variant = {22, 1}, RS1, RS2},
};
/* clang-format on */

static uint32_t get(uint32_t word, Field field) {
  return word >> field.shift & ((1u << field.width) - 1);
}

static uint32_t put(uint32_t value, Field field) {
  return (value & ((1u << field.width) - 1)) << field.shift;
}

static bool is_relative(const IsaOp *op) {
  return op->format == ISA_CFLI && op->function == ISA_BR;
}

bool isa_immediate_fits(const IsaOp *op) {
  if (op->format == ISA_ALUL) return true;
  unsigned width = layouts[op->format].immediate.width;
  uint32_t bias = is_relative(op) ? 1u << (width - 1) : 0;
  return (op->immediate + bias) >> width == 0;
}

uint32_t isa_encode(const IsaOp *op) {
  const Layout *layout = &layouts[op->format];
  return layout->match | put(op->guard, GUARD) | put(op->function, layout->function) |
         put(op->variant, layout->variant) | put(op->rd, layout->rd) | put(op->rs1, layout->rs1) |
         put(op->rs2, layout->rs2) | put(op->immediate, layout->immediate);
}

unsigned isa_encode_bundle(const IsaOp *first, const IsaOp *second, uint32_t words[2]) {
  words[0] = isa_encode(first);
  words[1] = 0;
  if (!second && first->format != ISA_ALUL) return 1;
  words[0] |= ISA_TWO_WORDS;
  words[1] = first->format == ISA_ALUL ? first->immediate : isa_encode(second);
  return 2;
}

static IsaFormat format_of(uint32_t word) {
  for (IsaFormat format = ISA_ALUI; format < ISA_FORMATS; format++)
    if ((word & layouts[format].mask) == layouts[format].match) return format;
  return ISA_ILLEGAL;
}

static IsaOp decode_operation(uint32_t word) {
  IsaFormat format = format_of(word);
  const Layout *layout = &layouts[format];
  IsaOp op = {.format = format,
              .guard = get(word, GUARD),
              .function = get(word, layout->function),
              .variant = get(word, layout->variant),
              .rd = get(word, layout->rd),
              .rs1 = get(word, layout->rs1),
              .rs2 = get(word, layout->rs2),
              .immediate = get(word, layout->immediate)};
  if (is_relative(&op)) op.immediate = (op.immediate ^ 0x200000u) - 0x200000u;
  /* Only stack control and control flow trap on a spare code. */
  if (format >= ISA_STCR && !isa_instruction_of(&op)) return (IsaOp){.guard = op.guard};
  return op;
}

IsaBundle isa_decode(uint32_t word, uint32_t next) {
  IsaBundle bundle = {.words = word & ISA_TWO_WORDS ? 2 : 1, .operations = 1};
  bundle.slot[0] = decode_operation(word);
  if (bundle.slot[0].format == ISA_ALUL) bundle.slot[0].immediate = next;
  bool has_long_opcode = get(word, (Field){22, 5}) == 0x1F;
  if (bundle.words == 2 && !has_long_opcode) {
    IsaOp second = decode_operation(next);
    bundle.slot[1] = isa_allowed_in_slot2(second.format) ? second : (IsaOp){.guard = second.guard};
    bundle.operations = 2;
  }
  return bundle;
}
