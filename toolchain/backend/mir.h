// The machine IR: Patmos operations in a control-flow graph. It starts in SSA form over virtual
// registers and ends as scheduled bundles. passes.h lists the steps in between.
#ifndef TOOLCHAIN_BACKEND_MIR_H
#define TOOLCHAIN_BACKEND_MIR_H

#include "toolchain/backend/backend.h"
#include "toolchain/backend/support.h"

// A register. R0 reads as zero and drops writes, so it also stands for "none". A predicate is
// negated by negating its number.
typedef int Reg;

enum {
  R0 = 0,
  FIRST_RESULT = 1,
  FIRST_ARGUMENT = 3,
  LAST_ARGUMENT = 8,
  SCRATCH = 29,
  FRAME_POINTER = 30,
  STACK_POINTER = 31,
  P0 = 32,
  ALWAYS = P0,
  NEVER = -P0,
  // Special registers, as far as the order of operations depends on them.
  PRODUCT = 40,
  RETURN_BASE,
  RETURN_OFFSET,
  STACK_TOP,
  FIRST_VIRTUAL = 64,
};

// The hardware's numbers of the special registers.
enum { S0 = 0, SL = 2, SH = 3, SS = 5, ST = 6, SRB = 7, SRO = 8 };

typedef uint64_t RegSet; // physical registers
#define REG_BIT(reg) ((RegSet)1 << (reg))
#define REG_RANGE(first, last) (REG_BIT((last) + 1) - REG_BIT(first))
#define CALLER_SAVED REG_RANGE(1, 20)
#define CALLEE_SAVED REG_RANGE(21, 28)
#define PREDICATES REG_RANGE(P0 + 1, P0 + 7)

// Below, a is src[0]. b is src[1] or, if that is R0, imm plus the address of symbol.
typedef enum {
  // dst = a op b. With a = R0, OP_ADD loads a constant.
  OP_ADD,
  OP_SUB,
  OP_XOR,
  OP_SL,
  OP_SR,
  OP_SRA,
  OP_OR,
  OP_AND,
  OP_NOR,
  OP_SHADD,
  OP_SHADD2,
  // Only in SSA form: the low word, and the signed and unsigned high word, of a * b.
  OP_MUL_LOW,
  OP_MUL_HIGH,
  OP_MULU_HIGH,
  // Predicate dst = a op b. The "or equal" forms appear only when operands are made encodable.
  OP_CMPEQ,
  OP_CMPLT,
  OP_CMPULT,
  OP_BTEST,
  OP_CMPLE,
  OP_CMPULE,
  OP_PAND,
  OP_POR,
  OP_PXOR,
  OP_BCOPY,    // dst = a with bit imm replaced by the predicate src[2]
  OP_SELECT,   // dst = src[2] ? src[0] : src[1]; only in SSA form
  OP_INCOMING, // dst = the address of the arguments on the shadow stack
  // Everything above depends on its operands alone.
  OP_PHI,
  OP_COPY, // the only way into and out of an allocatable physical register before allocation
  OP_LOAD, // dst = [a + imm]
  OP_MFS,  // dst = special register imm
  // Everything below has an effect besides dst.
  OP_STORE, // [a + imm] = src[1]
  OP_MTS,   // special register imm = a
  OP_MUL,
  OP_MULU,
  OP_SRES,
  OP_SENS,
  OP_SFREE,
  OP_NOP,
  OP_ASM,
  OP_CALL, // symbol, or else a
  OP_GOTO, // to target; replaces OP_JUMP and OP_BRANCH once blocks are in their final order
  // One of these ends each block.
  OP_JUMP,
  OP_BRANCH,   // along edge 0 if the predicate a holds, else along edge 1
  OP_COMPUTED, // to the address a, which comes from the block's table or is a label's
  OP_RETURN,
  OP_TAIL_CALL,
  OP_UNREACHABLE,
} Op;

// The first four are in the hardware's order. A spill's imm is a slot until the frame is laid out.
typedef enum { AREA_STACK, AREA_LOCAL, AREA_CACHED, AREA_BYPASS, AREA_SPILL } Area;

enum { UNBOUNDED_DEPTH = 1 << 24 };

typedef struct {
  const char *name;
  LLVMValueRef global; // NULL for a label
  bool is_weak;        // assembly may replace it
  bool is_started;     // it has been written, or is being compiled
  // What a call does. Until the function has been compiled, these hold the worst case.
  bool is_private; // every caller is known, so it need not preserve the predicates
  RegSet clobbers;
  int stack_depth; // bytes of stack cache that it and its callees reserve
} Symbol;

typedef struct Block Block;
typedef struct Function Function;
typedef VECTOR(Block *) Blocks;

typedef struct {
  Block *from;
  Reg value;
} PhiInput;

typedef struct {
  Area area;
  int size;
  int alignment; // of the address, in bytes
  bool is_signed, is_volatile;
  const void *object; // the variable accessed, if known
} Access;

typedef struct Insn {
  struct Insn *prev, *next;
  Block *block;
  Op op;
  Reg dst, src[3];
  Reg guard; // R0 if there is none
  int32_t imm;
  Symbol *symbol;
  Access access;
  VECTOR(PhiInput) inputs;
  RegSet reads, writes; // of calls, returns and assembly
  const char *text;     // of assembly, whose imm bounds its size in bytes
  Block *target;
  double probability; // that an OP_GOTO is taken, per execution of its block
  int extension;      // a copy's source is zero-extended from this width; sign-extended if negative
  bool calls;         // assembly that overwrites the return address
  bool may_be_tail;   // a call whose result is returned at once
  bool is_far;        // a jump to another method-cache block
  bool is_delayed;    // a transfer whose delay slots follow
  bool is_paired;     // shares a bundle with the operation before it
} Insn;

typedef struct {
  Block *to;
  double odds; // relative to the block's other edges
} Edge;

typedef struct Loop {
  Block *header;
  struct Loop *parent;
  Blocks blocks; // in reverse postorder, with those of inner loops
  double trips;  // estimated iterations per entry
} Loop;

struct Block {
  Function *function;
  int id;
  Insn *first, *last;
  VECTOR(Edge) edges; // no two lead to the same block
  bool has_stated_odds;
  Blocks table; // the jump table that OP_COMPUTED reads, if any
  Symbol *table_label;
  Symbol *address_label; // set if the program takes this block's address
  LLVMBasicBlockRef origin;
  // From cfg_analyze().
  Blocks preds;
  int index; // in function->blocks
  Block *idom;
  int dom_first, dom_count;
  Loop *loop;
  double frequency; // per call of the function
  // From later passes.
  RegSet live_in;
  Block *head; // the entry of the method-cache block that holds this one
};

typedef struct {
  bool is_predicate;
  // In SSA form.
  Insn *def;
  int uses;
  bool is_replaced;
  Reg replacement;
  uint32_t zeros; // bits known to be 0
  int sign_bits;  // leading bits known to be equal
  // In register allocation.
  bool is_reload; // lives for one instruction, so spilling it would gain nothing
} RegInfo;

struct Function {
  Symbol *symbol;
  const BackendOptions *options;
  const char *section;
  bool is_naked, calls_setjmp, for_size;
  Blocks blocks; // the entry comes first
  int block_ids;
  VECTOR(Loop *) loops; // inner loops come first
  VECTOR(RegInfo *) regs;
  VECTOR(Symbol *) address_labels;
  Reg frame_base;  // FRAME_POINTER if the function moves STACK_POINTER
  int shadow_size; // bytes of shadow stack
  int cache_size;  // bytes of stack cache
  int spill_slots;
};

// NOLINTBEGIN(bugprone-macro-parentheses)
// These allow removing `insn`, and pass over what is inserted next to it.
#define EACH_INSN(insn, block)                                                                     \
  for (Insn *insn = (block)->first, *insn##_next; insn && (insn##_next = insn->next, true);        \
       insn = insn##_next)
#define EACH_INSN_BACKWARDS(insn, block)                                                           \
  for (Insn *insn = (block)->last, *insn##_prev; insn && (insn##_prev = insn->prev, true);         \
       insn = insn##_prev)
#define EACH_PHI(phi, block)                                                                       \
  for (Insn *phi = (block)->first; phi && phi->op == OP_PHI; phi = phi->next)
// Declares `use` as a pointer to each register operand in turn.
#define EACH_USE(use, insn) for (Reg *use = next_use(insn, NULL); use; use = next_use(insn, use))
// NOLINTEND(bugprone-macro-parentheses)

// mir.c: registers and instructions.
static inline bool is_virtual(Reg reg) { return abs(reg) >= FIRST_VIRTUAL; }
static inline RegInfo *reg_info(const Function *fn, Reg reg) { return fn->regs.at[abs(reg)]; }
static inline void rename_use(Reg *use, Reg to) { *use = *use < 0 ? -to : to; }
static inline bool is_pure(const Insn *insn) { return insn->op <= OP_INCOMING; }
static inline bool is_alu(const Insn *insn) { return insn->op <= OP_SHADD2; }
static inline bool is_compare(const Insn *insn) {
  return insn->op >= OP_CMPEQ && insn->op <= OP_CMPULE;
}
static inline bool is_access(const Insn *insn) {
  return insn->op == OP_LOAD || insn->op == OP_STORE;
}
static inline bool is_main_memory(const Insn *insn) { return insn->access.area >= AREA_CACHED; }
static inline bool is_call(const Insn *insn) {
  return insn->op == OP_CALL || insn->op == OP_TAIL_CALL;
}
static inline bool is_exit(const Insn *insn) {
  return insn->op == OP_RETURN || insn->op == OP_TAIL_CALL;
}

Function *new_function(Symbol *symbol, const BackendOptions *options);
Block *new_block(Function *fn);
Reg new_reg(Function *fn, bool is_predicate);
Reg *next_use(Insn *insn, Reg *previous);
bool has_effect(const Insn *insn);
bool is_rematerializable(const Insn *insn);
bool offset_fits(int32_t offset, int size);
bool accesses_conflict(const Insn *a, const Insn *b, bool base_kept);
bool is_long(const Insn *insn);
int insn_size(const Insn *insn);
RegSet insn_reads(const Insn *insn);
RegSet insn_writes(const Insn *insn);
void remove_insn(Insn *insn);

// mir.c: instructions are built at a cursor.
void cursor_at_end(Block *block);
void cursor_before(Insn *insn);
void cursor_after(Insn *insn);
void cursor_after_phis(Block *block);
Block *cursor_block(void);
Insn *build(Insn model);
void move_to_cursor(Insn *insn);
Reg build_value(Insn model); // into a new register
Reg build_op(Op op, Reg a, Reg b);
Reg build_imm(Op op, Reg a, uint32_t imm);
Reg build_constant(uint32_t value);
Reg build_address(Symbol *symbol);
Reg build_select(Reg condition, Reg if_true, Reg if_false);
Insn *build_copy(Reg dst, Reg src);
Insn *build_phi(bool is_predicate);
void build_jump(Block *to);
void build_branch(Reg condition, Block *if_true, Block *if_false, double probability);

// cfg.c
void add_edge(Block *from, Block *to, double odds);
double edge_probability(const Block *from, const Block *to);
bool can_redirect(const Block *from);
void redirect_edge(Block *from, Block *old_to, Block *new_to);
Block *split_edge(Block *from, Block *to);
Block *split_block_before(Insn *insn);
Reg *phi_input(Insn *phi, const Block *from);
// Drops unreachable blocks, sorts the rest into reverse postorder and finds their predecessors.
void cfg_order(Function *fn);
// The same, and finds dominators, loops and frequencies.
void cfg_analyze(Function *fn);
bool dominates(const Block *a, const Block *b);
bool loop_contains(const Loop *loop, const Block *block);
void guess_loop_odds(Function *fn);

#endif
