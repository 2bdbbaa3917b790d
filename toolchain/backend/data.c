// Variables, aliases and constructor lists as assembly directives.
#include <inttypes.h>

#include "toolchain/backend/module.h"

enum { BYTES_PER_LINE = 24 };

static bool add_link_values(LinkValue *sum, LinkValue other) {
  if ((sum->plus && other.plus) || (sum->minus && other.minus)) return false;
  if (other.plus) sum->plus = other.plus;
  if (other.minus) sum->minus = other.minus;
  sum->offset = (int32_t)(sum->offset + other.offset);
  return true;
}

bool evaluate_constant(Module *module, LLVMValueRef constant, LinkValue *value) {
  *value = (LinkValue){0};
  if (!LLVMIsAConstant(constant)) return false;
  if (LLVMIsNull(constant) || LLVMIsUndef(constant)) return true;
  if (LLVMIsAConstantInt(constant)) {
    value->offset = LLVMConstIntGetSExtValue(constant);
    return true;
  }
  if (LLVMIsAGlobalValue(constant)) {
    value->plus = global_symbol(module, constant);
    return true;
  }
  if (LLVMIsABlockAddress(constant)) {
    value->plus = block_symbol(module, LLVMValueAsBasicBlock(LLVMGetOperand(constant, 1)));
    return true;
  }
  LLVMOpcode opcode = ir_opcode(constant);
  if (!opcode || ir_bits(LLVMTypeOf(constant)) < 32 ||
      !evaluate_constant(module, LLVMGetOperand(constant, 0), value))
    return false;
  LinkValue other;
  switch (opcode) {
  case LLVMBitCast:
  case LLVMAddrSpaceCast:
  case LLVMPtrToInt:
  case LLVMIntToPtr:
  case LLVMTrunc: return true;
  case LLVMGetElementPtr: {
    PointerStep step = ir_pointer_step(module->layout, constant);
    return !step.indices.count && add_link_values(value, (LinkValue){.offset = step.offset});
  }
  case LLVMAdd:
  case LLVMSub:
    if (ir_bits(LLVMTypeOf(constant)) != 32 ||
        !evaluate_constant(module, LLVMGetOperand(constant, 1), &other))
      return false;
    if (opcode == LLVMSub) other = (LinkValue){other.minus, other.plus, -other.offset};
    return add_link_values(value, other);
  default: return false;
  }
}

const char *link_value_text(LinkValue value) {
  if (!value.plus && value.minus) fail("the negative of an address is not a link-time constant");
  if (!value.plus) return format("%" PRId64, value.offset);
  const char *text = value.plus->name;
  if (value.minus) text = format("%s-%s", text, value.minus->name);
  return value.offset ? format("%s%+" PRId64, text, value.offset) : text;
}

// An initial value is first laid out as bytes, with the addresses in it kept aside.
typedef struct {
  uint32_t offset;
  const char *text;
} AddressWord;

typedef struct {
  Module *module;
  uint8_t *bytes;
  VECTOR(AddressWord) addresses;
} Image;

static void lay_out(Image *image, LLVMValueRef constant, uint32_t offset) {
  if (LLVMIsNull(constant) || LLVMIsUndef(constant)) return;
  LLVMTypeRef type = LLVMTypeOf(constant);
  if (ir_is_aggregate(type)) {
    for (unsigned i = 0; i < ir_member_count(type); i++)
      lay_out(image, ir_member(constant, i),
              offset + ir_member_offset(image->module->layout, type, i));
    return;
  }
  int size = (ir_bits(type) + 7) / 8;
  if (LLVMIsAConstantInt(constant) || LLVMIsAConstantFP(constant)) {
    const uint32_t *words = ir_constant_words(constant);
    for (int i = 0; i < size; i++) image->bytes[offset + size - 1 - i] = words[i / 4] >> i % 4 * 8;
    return;
  }
  LinkValue value;
  if (size < 4 || !evaluate_constant(image->module, constant, &value))
    fail("the linker cannot work out the initial value %s", ir_text(constant));
  PUSH(image->addresses, (AddressWord){offset + size - 4, link_value_text(value)});
}

static void write_bytes(FILE *out, const uint8_t *bytes, uint32_t from, uint32_t to) {
  while (from < to) {
    uint32_t end = from;
    while (end < to && !bytes[end]) end++;
    if (end == to || end - from >= BYTES_PER_LINE) {
      fprintf(out, "\t.zero %u\n", end - from);
      from = end;
      continue;
    }
    for (int i = 0; i < BYTES_PER_LINE && from < to; i++)
      fprintf(out, i ? ",%d" : "\t.byte %d", bytes[from++]);
    fputc('\n', out);
  }
}

static void write_section(FILE *out, LLVMValueRef variable, bool is_zero) {
  const char *name = LLVMGetSection(variable);
  bool is_constant = LLVMIsGlobalConstant(variable);
  if (!name || !name[0]) name = is_constant ? ".rodata" : is_zero ? ".bss" : ".data";
  fprintf(out, "\n\t.section %s,\"%s\",%s\n", name, is_constant ? "a" : "aw",
          is_zero && starts_with(name, ".bss") ? "@nobits" : "@progbits");
}

// Its address in main memory would be used in the local space, and reach something else.
static void refuse_if_in_scratchpad(LLVMValueRef variable) {
  const char *section = LLVMGetSection(variable);
  if (LLVMGetPointerAddressSpace(LLVMTypeOf(variable)) == SPACE_LOCAL && !(section && section[0]))
    fail("the linker places nothing in the data scratchpad; reach it through an _SPM pointer");
}

void write_variable(Module *module, const Symbol *symbol) {
  FILE *out = module->out;
  LLVMValueRef variable = symbol->global, value = LLVMGetInitializer(variable);
  fail_context("variable", ir_name(variable));
  refuse_if_in_scratchpad(variable);
  uint64_t size = LLVMABISizeOfType(module->layout, LLVMTypeOf(value));
  if (size > INT32_MAX) fail("%" PRIu64 " bytes is too large", size);
  bool is_zero = LLVMIsNull(value) || LLVMIsUndef(value);
  int alignment = (int)LLVMGetAlignment(variable);
  if (!alignment) alignment = (int)LLVMPreferredAlignmentOfGlobal(module->layout, variable);

  write_section(out, variable, is_zero);
  write_linkage(out, symbol);
  fprintf(out, "\t.type %s,@object\n\t.align %d\n%s:\n", symbol->name, alignment, symbol->name);
  if (is_zero) {
    fprintf(out, "\t.zero %" PRIu64 "\n", size);
  } else {
    Image image = {.module = module, .bytes = arena_alloc(size)};
    lay_out(&image, value, 0);
    uint32_t written = 0;
    EACH (address, image.addresses) {
      write_bytes(out, image.bytes, written, address.offset);
      fprintf(out, "\t.word %s\n", address.text);
      written = address.offset + 4;
    }
    write_bytes(out, image.bytes, written, size);
  }
  fprintf(out, "\t.size %s, %" PRIu64 "\n", symbol->name, size);
}

void write_alias(Module *module, const Symbol *symbol) {
  fail_context("alias", ir_name(symbol->global));
  LinkValue value;
  if (!evaluate_constant(module, LLVMAliasGetAliasee(symbol->global), &value))
    fail("its target is not a link-time constant");
  write_linkage(module->out, symbol);
  fprintf(module->out, "\t.set %s, %s\n", symbol->name, link_value_text(value));
}

typedef struct {
  int priority, position;
  LLVMValueRef function;
} Constructor;

static int by_priority(const void *left, const void *right) {
  const Constructor *a = left, *b = right;
  return a->priority != b->priority ? a->priority - b->priority : a->position - b->position;
}

void write_constructors(Module *module, const char *list_name, const char *section) {
  LLVMValueRef list = LLVMGetNamedGlobal(module->ir, list_name);
  if (!list || !LLVMGetInitializer(list)) return;
  list = LLVMGetInitializer(list);
  VECTOR(Constructor) constructors = {0};
  for (unsigned i = 0; i < ir_member_count(LLVMTypeOf(list)); i++) {
    LLVMValueRef entry = ir_member(list, i), function = ir_strip_casts(ir_member(entry, 1));
    int priority = (int)LLVMConstIntGetZExtValue(ir_member(entry, 0));
    if (!LLVMIsNull(function)) PUSH(constructors, (Constructor){priority, i, function});
  }
  SORT(constructors, by_priority);
  fprintf(module->out, "\n\t.section %s,\"aw\",@progbits\n\t.align 4\n", section);
  EACH (constructor, constructors)
    fprintf(module->out, "\t.word %s\n", global_symbol(module, constructor.function)->name);
}
