/* The Patmos instruction set: the one table that assembler, disassembler and fast engine share.
 *
 *   IsaOp op = isa_op(isa_lookup("add", ISA_ALUI));
 *   op.rd = 1, op.rs1 = 2, op.immediate = 42;
 *   uint32_t words[2];
 *   unsigned count = isa_encode_bundle(&op, NULL, words);
 */
#ifndef TOOLCHAIN_ISA_ISA_H
#define TOOLCHAIN_ISA_ISA_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ISA_NOP 0x00400000u
#define ISA_TWO_WORDS 0x80000000u /* in the first word of a bundle */
#define ISA_NEGATE 8u             /* in a guard or a predicate source; alone it means "never" */
#define ISA_TEXT_BYTES 128        /* holds any disassembled bundle */

typedef enum {
  ISA_ILLEGAL,
  ISA_ALUI,
  ISA_ALUL,
  ISA_ALUR,
  ISA_ALUM,
  ISA_ALUC,
  ISA_ALUCI,
  ISA_ALUP,
  ISA_ALUB,
  ISA_MTS,
  ISA_MFS,
  ISA_LOAD,
  ISA_STORE,
  ISA_STCI,
  ISA_STCR,
  ISA_CFLI,
  ISA_CFLR,
  ISA_FORMATS
} IsaFormat;

/* The values of IsaOp.function, by format. */
enum { ISA_ADD, ISA_SUB, ISA_XOR, ISA_SL, ISA_SR, ISA_SRA, ISA_OR, ISA_AND };
enum { ISA_NOR = 11, ISA_SHADD, ISA_SHADD2 };
enum { ISA_MUL, ISA_MULU };
enum { ISA_CMPEQ, ISA_CMPNEQ, ISA_CMPLT, ISA_CMPLE, ISA_CMPULT, ISA_CMPULE, ISA_BTEST };
enum { ISA_POR = 6, ISA_PAND = 7, ISA_PXOR = 10 };
enum { ISA_WORD, ISA_HALF, ISA_BYTE, ISA_HALF_UNSIGNED, ISA_BYTE_UNSIGNED };
enum { ISA_SRES, ISA_SENS, ISA_SFREE, ISA_SSPILL };
enum { ISA_CALL, ISA_BR, ISA_BRCF, ISA_TRAP };
enum { ISA_RET, ISA_XRET, ISA_CALLR = 4, ISA_BRR, ISA_BRCFR = 10 };

enum { ISA_STACK, ISA_LOCAL, ISA_CACHED, ISA_BYPASS };
enum { ISA_S0, ISA_S_SL = 2, ISA_S_SH, ISA_S_SS = 5, ISA_S_ST, ISA_SRB, ISA_SRO, ISA_SXB, ISA_SXO };

/* One operation. Fields that its format lacks are 0. */
typedef struct {
  IsaFormat format;
  uint8_t guard;
  uint8_t function; /* for a load or store, its size */
  uint8_t variant;  /* the area of a load or store; 1 for delayed control flow */
  uint8_t rd;       /* also pd, and the special register of mts */
  uint8_t rs1;      /* also ps1, ra, and the special register of mfs */
  uint8_t rs2;      /* also ps2, a store's data, and the predicate source of bcopy */
  /* As encoded, so not scaled; that of br is sign-extended. For bcopy, the bit number. */
  uint32_t immediate;
} IsaOp;

typedef struct {
  unsigned words;      /* 1 or 2: the distance to the next bundle */
  unsigned operations; /* 1 or 2. In slot 2, what is illegal there has the format ISA_ILLEGAL */
  IsaOp slot[2];
} IsaBundle;

typedef struct {
  const char *mnemonic;
  IsaFormat format;
  uint8_t function;
  uint8_t variant;
  /* The operands. Punctuation stands for itself, and a letter for a field:
   *   d a b   rd, rs1, rs2 as a general register
   *   D A B   the same as a predicate; A and B may be negated
   *   S T     rd, rs1 as a special register
   *   i       the immediate */
  const char *syntax;
} IsaInstruction;

extern const IsaInstruction isa_instructions[];
extern const size_t isa_instruction_count;

/* The form of `mnemonic` in that format, or null. */
const IsaInstruction *isa_lookup(const char *mnemonic, IsaFormat format);

/* The forms of `mnemonic` one by one, shortest immediate first: pass null, then the last result. */
const IsaInstruction *isa_next_form(const char *mnemonic, const IsaInstruction *previous);

/* Null for an illegal operation, and for the spare codes that execute but have no name. */
const IsaInstruction *isa_instruction_of(const IsaOp *op);

/* The instruction, always executed, with all operands 0. */
IsaOp isa_op(const IsaInstruction *instruction);

/* "sl" for 2 and so on; "s0" and the like for those without a name. */
const char *isa_special_name(unsigned number);

bool isa_allowed_in_slot2(IsaFormat format);
bool isa_immediate_fits(const IsaOp *op);

/* 2 for br, 0 for trap, 3 for other control flow and 0 for the rest. The non-delayed forms have as
 * many bubbles instead. */
unsigned isa_delay_slots(const IsaOp *op);

/* The bytes that one unit of a load's or store's offset stands for. */
unsigned isa_offset_scale(const IsaOp *op);

/* The operation's word, with bit 31 clear. Fields are cut to their width. */
uint32_t isa_encode(const IsaOp *op);

/* `second` is null for a lone operation, which ALUl must be. Returns the number of words. */
unsigned isa_encode_bundle(const IsaOp *first, const IsaOp *second, uint32_t words[2]);

/* Decodes as the hardware does. `next` is the following word, which may belong to the bundle. */
IsaBundle isa_decode(uint32_t word, uint32_t next);

/* Writes the bundle in the LLVM dialect, and returns its number of words. What the dialect cannot
 * express comes out as `.word`. */
unsigned isa_disassemble(uint32_t word, uint32_t next, char text[ISA_TEXT_BYTES]);

#endif
