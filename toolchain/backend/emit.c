// Writes a scheduled function as assembly text.
#include "toolchain/backend/module.h"
#include "toolchain/backend/passes.h"

enum { BURST_SIZE = 16 };

static const char *const MNEMONICS[] = {
    [OP_ADD] = "add",       [OP_SUB] = "sub",       [OP_XOR] = "xor",       [OP_SL] = "sl",
    [OP_SR] = "sr",         [OP_SRA] = "sra",       [OP_OR] = "or",         [OP_AND] = "and",
    [OP_NOR] = "nor",       [OP_SHADD] = "shadd",   [OP_SHADD2] = "shadd2", [OP_CMPEQ] = "cmpeq",
    [OP_CMPLT] = "cmplt",   [OP_CMPULT] = "cmpult", [OP_BTEST] = "btest",   [OP_CMPLE] = "cmple",
    [OP_CMPULE] = "cmpule", [OP_PAND] = "pand",     [OP_POR] = "por",       [OP_PXOR] = "pxor",
    [OP_MUL] = "mul",       [OP_MULU] = "mulu",     [OP_SRES] = "sres",     [OP_SENS] = "sens",
    [OP_SFREE] = "sfree",
};

static const char *const SPECIALS[] = {
    [S0] = "s0", [SL] = "sl", [SH] = "sh", [SRB] = "srb", [SRO] = "sro"};

static const char *reg_text(Reg reg) {
  static char names[2 * (P0 + 8)][8];
  if (abs(reg) >= P0 + 8) fail("internal error: a register was not allocated");
  char *name = names[reg + P0 + 8];
  if (!name[0])
    snprintf(name, sizeof names[0], "%s$%c%d", reg < 0 ? "!" : "", abs(reg) >= P0 ? 'p' : 'r',
             abs(reg) % P0);
  return name;
}

static const char *label_of(const Block *block) {
  const Function *fn = block->function;
  if (block == fn->blocks.at[0]) return fn->symbol->name;
  return format(block->head == block ? "%s.block.%d" : ".L%s.%d", fn->symbol->name, block->id);
}

static const char *second_operand(const Insn *insn) {
  bool lacks_short_form = insn->op > OP_AND && is_alu(insn) && !is_long(insn);
  if (insn->src[1] || lacks_short_form) return reg_text(insn->src[1]);
  return link_value_text((LinkValue){.plus = insn->symbol, .offset = insn->imm});
}

static void write_binary(FILE *out, const Insn *insn) {
  const char *dst = reg_text(insn->dst), *a = reg_text(insn->src[0]);
  if (insn->op == OP_ADD && !insn->src[0] && !insn->src[1])
    fprintf(out, "li %s = %s", dst, second_operand(insn));
  else if (has_immediate(insn, OP_ADD) && insn->imm < 0 && !is_long(insn))
    fprintf(out, "sub %s = %s, %d", dst, a, -insn->imm);
  else
    fprintf(out, "%s %s = %s, %s", MNEMONICS[insn->op], dst, a, second_operand(insn));
}

static void write_access(FILE *out, const Insn *insn) {
  const Access *access = &insn->access;
  char size = "?bh?w"[access->size], area = "slcm"[access->area];
  const char *base = reg_text(insn->src[0]);
  int offset = insn->imm / access->size;
  if (insn->op == OP_STORE)
    fprintf(out, "s%c%c [%s + %d] = %s", size, area, base, offset, reg_text(insn->src[1]));
  else
    fprintf(out, "l%c%s%c %s = [%s + %d]", size, access->size < 4 && !access->is_signed ? "u" : "",
            area, reg_text(insn->dst), base, offset);
}

static void write_transfer(FILE *out, const Insn *insn) {
  bool is_far = insn->is_far || insn->op == OP_TAIL_CALL;
  fputs(insn->op == OP_CALL ? "call" : insn->op == OP_RETURN ? "ret" : is_far ? "brcf" : "br", out);
  if (!insn->is_delayed) fputs("nd", out);
  if (insn->op == OP_RETURN) return;
  if (insn->target)
    fprintf(out, " %s", label_of(insn->target));
  else
    fprintf(out, " %s", insn->symbol ? insn->symbol->name : reg_text(insn->src[0]));
}

static void write_operation(FILE *out, const Insn *insn) {
  const char *dst = reg_text(insn->dst), *a = reg_text(insn->src[0]);
  if (insn->guard) fprintf(out, "(%s) ", reg_text(insn->guard));
  switch (insn->op) {
  case OP_COPY: fprintf(out, insn->dst >= P0 ? "por %s = %s, !$p0" : "mov %s = %s", dst, a); break;
  case OP_BCOPY:
    fprintf(out, "bcopy %s = %s, %d, %s", dst, a, insn->imm, reg_text(insn->src[2]));
    break;
  case OP_LOAD:
  case OP_STORE: write_access(out, insn); break;
  case OP_MFS: fprintf(out, "mfs %s = $%s", dst, SPECIALS[insn->imm]); break;
  case OP_MTS: fprintf(out, "mts $%s = %s", SPECIALS[insn->imm], a); break;
  case OP_MUL:
  case OP_MULU: fprintf(out, "%s %s, %s", MNEMONICS[insn->op], a, reg_text(insn->src[1])); break;
  case OP_SRES:
  case OP_SENS:
  case OP_SFREE: fprintf(out, "%s %d", MNEMONICS[insn->op], insn->imm); break;
  case OP_NOP: fputs("nop", out); break;
  case OP_ASM: fputs(insn->text, out); break;
  default:
    if (insn->op >= OP_CALL)
      write_transfer(out, insn);
    else
      write_binary(out, insn);
  }
}

// Returns its size in bytes, or less if it holds inline assembly.
static int write_block(FILE *out, const Block *block) {
  int size = 0;
  fprintf(out, "%s:\n", label_of(block));
  if (block->address_label) fprintf(out, "%s:\n", block->address_label->name);
  EACH_INSN (insn, block) {
    if (insn->op == OP_UNREACHABLE) continue;
    bool opens_bundle = insn->next && insn->next->is_paired;
    fputs(insn->is_paired ? " ; " : opens_bundle ? "\t{ " : "\t", out);
    write_operation(out, insn);
    fputs(insn->is_paired ? " }\n" : opens_bundle ? "" : "\n", out);
    size += insn->op == OP_ASM ? insn->imm / 2 : insn_size(insn);
  }
  return size;
}

// The program may hold the address of a label that nothing jumps to.
static void write_unused_labels(FILE *out, const Function *fn) {
  EACH (label, fn->address_labels) {
    bool is_placed = false;
    EACH (block, fn->blocks) is_placed |= block->address_label == label;
    if (!is_placed) fprintf(out, "%s:\n", label->name);
  }
}

static void write_table(FILE *out, const Block *block) {
  fprintf(out, "\t.section .rodata,\"a\",@progbits\n\t.align 4\n%s:\n", block->table_label->name);
  EACH (entry, block->table) fprintf(out, "\t.word %s\n", label_of(entry));
}

void write_function(Function *fn, FILE *out) {
  const char *name = fn->symbol->name;
  fprintf(out, "\n\t.section %s,\"ax\",@progbits\n", fn->section);
  write_linkage(out, fn->symbol);
  fprintf(out, "\t.type %s,@function\n", name);
  for (int i = 0; i < fn->blocks.count;) {
    const Block *head = fn->blocks.at[i];
    const char *start = label_of(head), *end = format(".L%s.end", start);
    fprintf(out, "\t.fstart %s, %s-%s, %d\n", start, end, start, BURST_SIZE);
    int size = 0;
    for (; i < fn->blocks.count && fn->blocks.at[i]->head == head; i++)
      size += write_block(out, fn->blocks.at[i]);
    if (size > fn->options->method_cache_size)
      fail("%d bytes of code that cannot be divided do not fit in the method cache", size);
    if (size == 0) fputs("\tnop\n", out); // the cache cannot load an empty block
    fprintf(out, "%s:\n", end);
    if (i == fn->blocks.count) fprintf(out, "\t.size %s, %s-%s\n", name, end, name);
  }
  write_unused_labels(out, fn);
  EACH (block, fn->blocks) {
    if (block->table.count) write_table(out, block);
  }
}
